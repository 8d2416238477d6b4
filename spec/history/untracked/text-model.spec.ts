import fc from 'fast-check';
import { deserialize, History, serialize } from 'immutable-scopes/history';
import { runVersions, scriptOf } from '../../support/arbitraries';
import { runs } from '../../support/runs';
import { edited, glyph, haveOneOrder } from '../../support/texts';
import { describeFixture, describeVersions } from '../../support/versions-contract';

const FIRST = [0, 1, 2, 3, 4].map(glyph).join('');

const FORMS = {
  'a text': {
    rules: { '': 'text' },
    start: (text) => text,
    read: (text) => text,
    write: (_, text) => text,
    move: (text) => text,
  },
  'the title of a card that moves': {
    rules: { '*.*.title': 'text' },
    start: (title) => ({ a: [{ id: 1, title }], b: [] }),
    read: ({ a, b }) => [...a, ...b][0].title,
    write: ({ a }, title) => ({ a: [], b: [], [a[0] ? 'a' : 'b']: [{ id: 1, title }] }),
    move: ({ a, b }) => ({ a: b, b: a }),
  },
};

const typing = fc.oneof(
  { weight: 3, arbitrary: fc.tuple(fc.nat(20), fc.constant(0), fc.integer({ min: 1, max: 3 })) },
  { weight: 2, arbitrary: fc.tuple(fc.nat(20), fc.integer({ min: 1, max: 3 }), fc.constant(0)) },
  fc.tuple(fc.nat(20), fc.nat(2), fc.nat(2)),
);
const action = fc.oneof(
  { weight: 10, arbitrary: fc.tuple(fc.constant('type'), typing, fc.constantFrom(null, 'g')) },
  {
    weight: 6,
    arbitrary: fc.tuple(fc.constantFrom('undo', 'undo', 'redo'), fc.constantFrom(1, 1, 2)),
  },
  {
    weight: 4,
    arbitrary: fc.tuple(fc.constantFrom('goto', 'move', 'reload', 'cancelGroup'), fc.nat()),
  },
);
const settings = fc.record({
  compact: fc.boolean(),
  limit: fc.constantFrom(3, Infinity, Infinity),
});

/** Makes new characters, after those of the first text. */
function supply() {
  let made = 5;
  return (count) => Array.from({ length: count }, () => glyph(made++)).join('');
}

function act(history, [name, argument, group], { read, write, move }, fresh, track = true) {
  if (name === 'reload') return deserialize(serialize(history));
  if (name === 'goto') return history.goto(history.steps[argument % history.steps.length].id);
  if (name === 'move') return history.update(move, { track });
  if (name !== 'type') return history[name](argument);
  const [at, removed, added] = argument;
  const text = edited(read(history.present), at, removed, fresh(added));
  return history.push(write(history.present, text), { group, track });
}

/**
 * What one person expects. Each character has an identity, and a step is the ones that it typed and deleted.
 * A character shows if the other has not deleted it, and the steps that lead here have typed and not deleted it.
 */
class Model {
  constructor(fields) {
    Object.assign(this, fields);
  }

  static of(text) {
    const shown = [...text].map((char) => ({ char }));
    const steps = { 0: { typed: [], deleted: [] } };
    return new Model({ shown, others: shown, gone: [], steps, seen: [shown] });
  }

  /** After the text became `text` by an edit: of the step `id`, or else of the other person. */
  edit(text, id, parent) {
    const shown = [...text].map((char) => this.shown.find((one) => one.char === char) ?? { char });
    const typed = shown.filter((one) => !this.shown.includes(one));
    const deleted = this.shown.filter((one) => !shown.includes(one));
    const step = this.steps[id] ?? { parent, typed: [], deleted: [] };
    const grown = {
      ...step,
      typed: [...step.typed, ...typed],
      deleted: [...step.deleted, ...deleted],
    };
    const change =
      id === undefined
        ? { others: [...this.others, ...typed], gone: [...this.gone, ...deleted] }
        : { steps: { ...this.steps, [id]: grown } };
    return new Model({ ...this, ...change, shown, seen: [...this.seen, shown] });
  }

  /** Checks that `text` has just the characters of the step `id`, in an order that agrees with all before. */
  arrive(text, id) {
    const trail = [];
    for (let step = this.steps[id]; step; step = this.steps[step.parent]) trail.push(step);
    const deleted = [...this.gone, ...trail.flatMap((step) => step.deleted)];
    const expected = [...this.others, ...trail.flatMap((step) => step.typed)].filter(
      (one) => !deleted.includes(one),
    );
    expect([...text].sort()).toEqual(expected.map(({ char }) => char).sort());
    const shown = [...text].map((char) => expected.find((one) => one.char === char));
    return new Model({ ...this, shown, seen: [...this.seen, shown] });
  }
}

describe.each(Object.entries(FORMS))('in %s', (_, form) => {
  const { rules, start, read } = form;

  test('two people who type, delete, undo and redo each take back their own characters alone', () => {
    const typingOnly = action.filter(([name]) => name === 'type');
    const ungrouped = typingOnly.filter(([, , group]) => !group);
    const scripts = fc.oneof(
      ...[action, action, action, typingOnly, ungrouped].map((one) =>
        scriptOf(fc.tuple(fc.nat(1), one), 40),
      ),
    );
    fc.assert(
      fc.property(settings, scripts, (options, script) => {
        const fresh = supply();
        const person = [History.of(start(FIRST), { ...options, rules }), Model.of(FIRST)];
        const versions = runVersions([person, person], script, (people, [who, step]) => {
          const [[history, model], [other, theirs]] = [people[who], people[1 - who]];
          const next = act(history, step, form, fresh);
          const text = read(next.present);
          // A group that comes back to where it began is a move to its parent.
          const isEdit = ['type', 'move'].includes(step[0]) && next.id >= history.id;
          const own = isEdit ? model.edit(text, next.id, history.id) : model.arrive(text, next.id);
          const received = [other.push(next.present, { track: false }), theirs.edit(text)];
          return who === 0 ? [[next, own], received] : [received, [next, own]];
        });
        for (const [history, model] of [...versions.at(-1), ...versions[versions.length >> 1]]) {
          const { seen, gone } = history.steps.reduce(
            (done, { id }) => done.arrive(read(history.goto(id).present), id),
            model,
          );
          // Characters that the other has deleted still order those around them, until a step is rebased without them.
          const hasMoves = script.some(([, [, [name, , group]]]) => name !== 'type' || group);
          const counts = (one) => !hasMoves || !gone.includes(one);
          expect(haveOneOrder(seen.map((shown) => shown.filter(counts)))).toBe(true);
        }
      }),
      runs(120, 2),
    );
  });

  // The property above tells characters apart by their looks, as any diff could. Here they look alike.
  test('a text of two letters behaves as one of distinct characters, if each keystroke shows its place', () => {
    const letters = (text) => [...text].map((char) => (char.length > 1 ? '😀' : 'a')).join('');
    const isPlain = (before, after) => {
      const [short, long] = [before, after]
        .map((text) => [...letters(text)])
        .sort((a, b) => a.length - b.length);
      const count = long.length - short.length;
      const gives = (_, at) => long.toSpliced(at, count).join('') === short.join('');
      return [...short, ''].filter(gives).length === 1;
    };
    const keystroke = fc.tuple(
      fc.boolean(),
      action.filter(([name, keys]) => name !== 'type' || keys[1] * keys[2] === 0),
    );
    fc.assert(
      fc.property(
        settings,
        fc.array(keystroke, { minLength: 40, maxLength: 80 }),
        (options, script) => {
          const fresh = supply();
          let [distinct, alike] = [FIRST, letters(FIRST)].map((text) =>
            History.of(start(text), { ...options, rules }),
          );
          for (const [track, [name, keys, isGrouped]] of script) {
            // A group only types or only deletes. One that did both could end as it began, and be no step.
            const step = [name, keys, isGrouped && `deletes: ${keys[1] > 0}`];
            const next = act(distinct, step, form, fresh, track);
            const text = read(next.present);
            if (step[0] === 'type' && !isPlain(read(distinct.present), text)) continue;
            const twin =
              step[0] === 'type'
                ? alike.push(form.write(alike.present, letters(text)), { group: step[2], track })
                : act(alike, step, form, fresh, track);
            [distinct, alike] = [next, twin];
            expect(read(alike.present)).toBe(letters(text));
          }
        },
      ),
      runs(120, 2),
    );
  });
});

const { rules, start } = FORMS['the title of a card that moves'];
const play = (history, [track, step, n]) =>
  act(
    history,
    step,
    FORMS['the title of a card that moves'],
    (count) => glyph(n).repeat(count),
    track,
  );

describeVersions('History of a shared text', {
  start: settings.map((options) =>
    History.of(start(FIRST), { ...options, rules, skipEmpty: true }),
  ),
  edit: fc.tuple(fc.boolean(), action, fc.nat(9)).map((turn) => (history) => play(history, turn)),
});

describeFixture(
  'history-text',
  () =>
    [
      [true, ['type', [1, 0, 3]], 5],
      [true, ['type', [2, 1, 0], 'g'], 0],
      [true, ['type', [5, 1, 1], 'g'], 6],
      [false, ['type', [2, 0, 1]], 7],
      [true, ['undo', 1], 0],
      [false, ['type', [0, 1, 0]], 0],
    ].reduce(play, History.of(start(FIRST), { rules, skipEmpty: true })),
  {},
  3,
);
