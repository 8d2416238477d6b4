import fc from 'fast-check';
import { deserialize, serialize } from 'immutable-scopes';
import { portrait } from '../../support/lookalikes';
import { runs } from '../../support/runs';
import {
  callsOf,
  contextOf,
  edit,
  edited,
  outputOf,
  pipelineOf,
  shapeAt,
  start,
  STEPS,
} from './keyed-model';

const NAMES = STEPS.map(({ name }) => name);
const rarely = (arbitrary) =>
  fc.oneof({ weight: 1, arbitrary }, { weight: 4, arbitrary: fc.constant(undefined) });
const turn = fc.record({
  /** How far back the run lies that this one starts from. */
  back: fc.constantFrom(0, 0, 0, 1, 2, 4),
  edits: fc.array(edit, { maxLength: 3 }),
  through: rarely(fc.constantFrom('cache', 'text')),
  goals: rarely(fc.subarray(NAMES, { minLength: 1, maxLength: 2 })),
  force: rarely(fc.subarray(NAMES, { maxLength: 2 })),
  /** The number of the call that throws. */
  failsAt: rarely(fc.nat(6)),
});
const script = fc.array(turn, { minLength: 4, maxLength: 9 });

const inputOf = (run, { over }, data) => (over === 'pages' ? data.pages : run.get(over, over));

/** Plays the turns, and shows `check` each run with the one that it started from. */
function play(first, turns, check) {
  let [calls, failsAt] = [[], undefined];
  const pipeline = pipelineOf((step, item, key) => {
    if (calls.length === failsAt) {
      failsAt = undefined;
      throw new Error('mishap');
    }
    calls.push({ step, item, key });
  });
  const versions = [{ data: first }];
  for (const how of turns) {
    const old = versions[Math.max(0, versions.length - 1 - how.back)];
    const data = how.edits.reduce(edited, old.data);
    const { through } = how;
    const cache = through && old.run?.toCache();
    const previous = cache ? (through === 'text' ? deserialize(serialize(cache)) : cache) : old.run;
    [calls, failsAt] = [[], how.failsAt];
    let run;
    try {
      run = pipeline.run(contextOf(data), { previous, goals: how.goals, force: how.force });
    } catch (error) {
      if (error.cause?.message !== 'mishap') throw error;
      run = error.run;
    }
    const version = { data, run, how, calls };
    versions.push(version);
    check(version, old);
  }
  return versions.slice(1);
}

function expectLikeLoop(step, output, input, data) {
  const shape = shapeAt(data, step.over);
  const expected = outputOf(step, callsOf(step, input, data));
  const expectPairs = (actual, pairs) => {
    expect(Object.getPrototypeOf(actual)).toBe(Object.getPrototypeOf(shape.make([])));
    expect(shape.pairsOf(actual)).toEqual(pairs);
  };
  if (step.name === 'weight') {
    const scale = shape.pairsOf(input).reduce((sum, [, { weight }]) => sum + Math.abs(weight), 0);
    expect(Math.abs(output - expected)).toBeLessThanOrEqual(scale * 1e-14);
  } else if (step.kind === 'reduce') {
    expect(output).toBe(expected);
  } else if (step.kind === 'groupBy') {
    expect(output.size).toBe(expected.size);
    for (const [group, pairs] of expected) expectPairs(output.get(group), pairs);
  } else if (step.kind === 'each' && shape.isSet) {
    const members = new Set(expected.map(([, result]) => result));
    expect([output.size, [...members].every((one) => output.has(one))]).toEqual([
      members.size,
      true,
    ]);
  } else {
    expectPairs(output, expected);
  }
}

test('a re-run cannot be told from a fresh run, which gives what plain loops do', () => {
  const met = { edited: 0, resumed: 0, loaded: 0 };
  const portraitsOf = (run) =>
    NAMES.map((name) => run.outputsOf(name) && portrait(run.get(name, name)));
  fc.assert(
    fc.property(start, script, (first, turns) => {
      const seen = new Map();
      const versions = play(first, turns, ({ data, run, how }, old) => {
        const fresh = pipelineOf().run(contextOf(data));
        const [actual, expected] = [portraitsOf(run), portraitsOf(fresh)];
        actual.forEach(
          (one, at) => one && expect([NAMES[at], one]).toEqual([NAMES[at], expected[at]]),
        );
        if (run.isComplete && !how.goals) expect(actual).not.toContain(undefined);
        for (const step of STEPS) {
          expectLikeLoop(step, fresh.get(step.name, step.name), inputOf(fresh, step, data), data);
        }
        seen.set(run, actual);
        met.edited += Number(run.why('weight').reason === 'changed');
        met.resumed += Number(old.run?.isComplete === false && run.isComplete);
        met.loaded += Number(how.through === 'text' && run.why('html').reason === 'changed');
      });
      for (const { run } of versions) expect(portraitsOf(run)).toEqual(seen.get(run));
    }),
    runs(150, 2),
  );
  for (const count of Object.values(met)) expect(count).toBeGreaterThan(2);
});

test('an item runs only if it or one of its answers has changed, and removed lists those that are gone', () => {
  const met = { spared: 0, removed: 0 };
  fc.assert(
    fc.property(start, script, (first, turns) => {
      // For each step: the calls that would give what it remembers, and the ids that it has had since it finished.
      const books = new Map();
      play(first, turns, ({ data, run, how, calls }, old) => {
        const book = { ...books.get(old.run) };
        books.set(run, book);
        for (const step of STEPS) {
          const { name } = step;
          // The items of this step are then Sets of objects, which a step can tell from Sets of copies.
          if (name === 'sizes' && shapeAt(data, 'pages').isSet) {
            book[name] = { isUnknown: true };
            continue;
          }
          if (book[name]?.isUnknown) continue;
          const isForced = how.force?.includes(name) && run.why(name).reason !== 'not-needed';
          const { memos = new Map(), had = [] } = book[name] ?? {};
          const made = calls.filter((call) => call.step === step);
          const input = inputOf(run, step, data);
          if (isForced) book[name] = { had };
          if (!['failed', 'unchanged'].includes(run.why(name).reason) && !run.why(name).ran) {
            expect(made).toEqual([]);
            continue;
          }
          const { isKeyed } = shapeAt(data, step.over);
          const idOf = ({ key, item }) => (isKeyed ? key : step.id ? item.id : item);
          const all = callsOf(step, input, data);
          const labelOf = (call) => `${isKeyed} ${portrait(idOf(call))}`;
          const factsOf = ({ item, answers }) => portrait([item, answers]);
          const holds = (call) => !isForced && memos.get(labelOf(call)) === factsOf(call);
          const due = all.filter((call) => !holds(call)).map(labelOf);
          const isDone = run.why(name).reason !== 'failed';
          expect([name, made.map(labelOf)]).toEqual([
            name,
            isDone ? due : due.slice(0, made.length),
          ]);
          met.spared += Number(due.length > 0 && due.length < all.length);

          const undone = new Set(due.slice(made.length));
          const memoOf = (call) =>
            undone.has(labelOf(call)) ? !isForced && memos.get(labelOf(call)) : factsOf(call);
          const textOf = (id) => portrait(Object.is(id, -0) ? 0 : id);
          const ids = all.map((call) => textOf(idOf(call)));
          book[name] = {
            memos: new Map(all.map((call) => [labelOf(call), memoOf(call)])),
            had: isDone ? ids : had,
          };
          if (!isDone) continue;
          const gone = had.filter((id) => !ids.includes(id));
          const removed = (run.why(name).removed ?? []).map(textOf);
          expect([name, removed]).toEqual([name, expect.arrayContaining(gone)]);
          expect(removed.filter((id) => ids.includes(id))).toEqual([]);
          if (old.run?.outputsOf(name)) expect(removed).toHaveLength(gone.length);
          met.removed += Number(gone.length > 0);
        }
      });
    }),
    runs(150, 2),
  );
  for (const count of Object.values(met)) expect(count).toBeGreaterThan(20);
});
