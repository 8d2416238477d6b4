import fc from 'fast-check';
import { diff, invert, merge3, patch, Scope } from 'immutable-scopes';
import { runVersions, scriptOf } from '../support/arbitraries';
import { portrait } from '../support/lookalikes';
import { runs } from '../support/runs';
import {
  ask,
  contextEdit,
  edited,
  evaluate,
  goalsOf,
  graphEdit,
  grown,
  interpret,
  policy,
  seed,
  sourcesOf,
} from './model';
import { fanIn } from './samples';

const plainAction = (program) => (scope) => interpret(program, scope);

/** The run, finished or partial, and what ended it early. */
const settled = ({ run, code, step }) => ({ run, failure: { code, step } });
function outcomeOf(action) {
  try {
    return { run: action() };
  } catch (error) {
    if (!error.run) throw error;
    return settled(error);
  }
}

/** The default goal, or the name that `pick` stands for; nothing in a graph that has neither. */
function goalsFor({ nodes, defaultGoal }, pick) {
  const name = pick === null ? defaultGoal : undefined;
  if (name !== undefined) return [name];
  return nodes.filter((_, at) => (at + (pick ?? 0)) % 3 === 0 || at === 0).map(({ name }) => name);
}

const change = fc.record({
  context: fc.array(contextEdit, { maxLength: 2 }),
  graph: fc.option(graphEdit, { freq: 2 }),
  pick: fc.oneof({ weight: 4, arbitrary: fc.constant(null) }, fc.nat(2)),
});

function changed(version, { context, graph, pick }, actionOf) {
  const { pipeline, model } = graph ? edited(version, graph, actionOf) : version;
  const scope = context.reduce((scope, edit) => edit(scope), version.context);
  return { pipeline, model, context: scope, goals: goalsFor(model, pick) };
}

function expectShape({ pipeline, model }) {
  const names = [...pipeline];
  expect(names.toSorted()).toEqual(model.nodes.map(({ name }) => name).sort());
  expect([pipeline.goals, pipeline.defaultGoal]).toEqual([goalsOf(model), model.defaultGoal]);
  const targetsOf = (name) => names.filter((n) => sourcesOf(model, n).includes(name)).sort();
  expect(names.map((name) => [pipeline.sourcesOf(name), pipeline.targetsOf(name)])).toEqual(
    names.map((name) => [sourcesOf(model, name), targetsOf(name)]),
  );
  const backwards = ({ source, target }) => names.indexOf(source) > names.indexOf(target);
  expect(model.edges.filter(backwards)).toEqual([]);
}

function expectResults({ run, failure }, { model, context, goals }) {
  const expected = evaluate(model, context, goals);
  expect(failure).toEqual(expected.failure);
  for (const [name, outputs] of expected.results) expect(run.outputsOf(name)).toEqual(outputs);
  if (!failure) expect(Object.keys(run.outputs)).toEqual(goals);
  return expected;
}

test('every version of a graph agrees with two plain lists, whatever is done to it later', () => {
  fc.assert(
    fc.property(seed, scriptOf(graphEdit, 15), (start, script) => {
      const versions = runVersions(grown(start, plainAction), script, (version, edit) => {
        const next = edited(version, edit, plainAction);
        expect(next.pipeline === version.pipeline).toBe(next.pipeline.equals(version.pipeline));
        return next;
      });
      versions.forEach(expectShape);
    }),
  );
});

test('an incremental run equals one from scratch, and runs no step whose reads are unchanged', () => {
  fc.assert(
    fc.property(seed, scriptOf(change, 12), (start, script) => {
      let calls = [];
      const actionOf = (program, name) => {
        const action = (scope) => {
          const log = [];
          const outputs = interpret(program, scope, log);
          if (name !== undefined) calls.push({ name, action, log });
          return outputs;
        };
        return action;
      };
      const first = { ...grown(start, actionOf), context: Scope.empty(), memos: new Map() };

      const versions = runVersions(first, script, (version, step) => {
        const next = changed(version, step, actionOf);
        const { pipeline, context, goals } = next;
        calls = [];
        const outcome = outcomeOf(() => pipeline.run(context, { goals, previous: version.run }));
        const { views, results } = expectResults(outcome, next);

        const memos = new Map([...version.memos].filter(([name]) => pipeline.has(name)));
        const called = calls.map(({ name }) => name);
        for (const { name, action, log } of calls) {
          const old = memos.get(name);
          // A miss and a stored undefined are different answers.
          const answer = ([method, ...rest]) =>
            (method === 'get' ? ['get', 'has'] : [method]).map((m) =>
              ask(views.get(name), [m, ...rest]),
            );
          const isRepeat =
            old?.action === action && portrait(old.log.map(answer)) === portrait(old.answers);
          expect(isRepeat).toBe(false);
          memos.set(name, { action, log, answers: log.map(answer) });
        }
        expect(called).toEqual([...results.keys()].filter((name) => called.includes(name)));
        const isNested = (name) => next.model.nodes.find((n) => n.name === name).definition.nested;
        const flat = (names) => names.filter((name) => !isNested(name));
        expect(flat(outcome.run.ran)).toEqual(flat(called));

        const scratch = outcomeOf(() => pipeline.run(context, { goals }));
        if (!scratch.failure) {
          expect(outcome.run.equals(scratch.run)).toBe(true);
          expect(portrait(outcome.run.outputs)).toBe(portrait(scratch.run.outputs));
        }
        return { ...next, ...outcome, memos };
      });
      for (const version of versions.slice(1)) expectResults(version, version);
    }),
    runs(200),
  );
});

test('runAsync equals run, in whatever order the steps finish', async () => {
  const options = fc.record({
    concurrency: fc.constantFrom(1, 2, Infinity),
    keepGoing: fc.boolean(),
  });
  const script = fc.array(fc.tuple(change, options), { minLength: 1, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(fc.scheduler(), seed, script, async (scheduler, start, steps) => {
      let [isAsync, running, most] = [false, 0, 0];
      const later = async (program, scope) => {
        most = Math.max(most, ++running);
        await scheduler.schedule(Promise.resolve());
        running--;
        return interpret(program, scope);
      };
      const actionOf = (program) => (scope) =>
        isAsync && program.reads.length !== 1 ? later(program, scope) : interpret(program, scope);

      let version = { ...grown(start, actionOf), context: Scope.empty() };
      let previous;
      for (const [step, options] of steps) {
        version = changed(version, step, actionOf);
        const { pipeline, context, goals } = version;
        [isAsync, most] = [false, 0];
        const expected = outcomeOf(() => pipeline.run(context, { goals, previous }));
        isAsync = true;
        const promise = pipeline.runAsync(context, { goals, previous, ...options });
        const actual = await scheduler.waitFor(promise.then((run) => ({ run }), settled));
        expectResults(actual, version);
        expect([running, most <= options.concurrency]).toEqual([0, true]);
        if (!expected.failure) {
          expect(JSON.stringify(actual.run)).toBe(JSON.stringify(expected.run));
          expect(pipeline.toMermaid(actual.run)).toBe(pipeline.toMermaid(expected.run));
        }
        previous = actual.run;
      }
    }),
    runs(150),
  );
});

test('many inputs merge as they would one by one, also when a few of them change', () => {
  const leaf = fc.oneof(fc.nat(3), fc.array(fc.nat(3), { maxLength: 2 }));
  const objectOf = (value) =>
    fc.dictionary(fc.constantFrom('a', '__proto__'), value, { noNullPrototype: true });
  const values = fc
    .constantFrom(leaf, fc.array(fc.nat(3)), objectOf(leaf), fc.oneof(leaf, objectOf(leaf)))
    .chain((value) =>
      fc.array(fc.oneof({ weight: 5, arbitrary: value.map((a) => ({ a })) }, objectOf(value)), {
        minLength: 12,
        maxLength: 12,
      }),
    );
  const readers = Array.from({ length: 12 }, (_, n) => (s) => s.get(`in${n}`));
  fc.assert(
    fc.property(policy, values, values, fc.nat(5), (policy, these, those, gap) => {
      const pipeline = fanIn(readers, policy);
      let previous;
      for (const all of [these, these.map((old, n) => (n % (gap + 1) === 0 ? those[n] : old))]) {
        previous = pipeline.run(
          all.map((outputs, n) => [`in${n}`, outputs]),
          { previous },
        );
        const merged = all.reduce((scope, outputs) => scope.merge(outputs, policy), Scope.empty());
        expect(previous.outputs.out).toEqual(merged.toObject());
      }
    }),
    runs(150),
  );
});

test('graphs go through diff, patch and merge3, and stay sound', () => {
  const edits = fc.array(graphEdit, { maxLength: 4 });
  fc.assert(
    fc.property(seed, edits, edits, (start, mine, yours) => {
      const base = grown(start, plainAction);
      const [ours, theirs] = [mine, yours].map((list) =>
        list.reduce((version, edit) => edited(version, edit, plainAction), base),
      );
      const changes = diff(ours.pipeline, theirs.pipeline);
      const patched = patch(ours.pipeline, changes);
      expect(patched.equals(theirs.pipeline)).toBe(true);
      expect(patched.hashCode()).toBe(theirs.pipeline.hashCode());
      expectShape({ ...theirs, pipeline: patched });
      expectShape({ ...ours, pipeline: patch(patched, invert(changes)) });

      const { value } = merge3(base.pipeline, ours.pipeline, theirs.pipeline);
      const names = [...value];
      expect(names.length).toBe(value.size);
      names.forEach((name, at) => {
        expect(names.slice(0, at)).toEqual(expect.arrayContaining(value.sourcesOf(name)));
      });
      expect(names).toEqual(expect.arrayContaining([...value.goals]));
    }),
  );
});
