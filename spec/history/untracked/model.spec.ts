import fc from 'fast-check';
import { List, Map as ImmutableMap } from 'immutable';
import { deserialize, equal, History, Scope, serialize } from 'immutable-scopes';
import { runVersions, scriptOf } from '../../support/arbitraries';
import { runs } from '../../support/runs';
import { describeFixture, describeVersions } from '../../support/versions-contract';

// A board has settings, tags, a row of cells, and cards. Values are few, so that an untracked change
// often writes what one of the steps did.

const bit = fc.nat(1);
const edit = fc.oneof(
  fc.tuple(fc.constant('set'), fc.constantFrom('a', 'b'), fc.constantFrom(0, 1, undefined)),
  fc.tuple(fc.constant('tag'), fc.constantFrom('x', 'y'), fc.boolean()),
  fc.tuple(fc.constant('cell'), fc.nat(2), bit),
  fc.tuple(fc.constantFrom('add', 'remove', 'move'), fc.nat(5), fc.nat(5)),
  fc.tuple(fc.constantFrom('title', 'done'), fc.nat(5), bit),
);
const operation = fc.oneof(
  { weight: 6, arbitrary: fc.tuple(fc.constant('mine'), edit, fc.constantFrom(null, null, 'g')) },
  { weight: 4, arbitrary: fc.tuple(fc.constant('theirs'), edit) },
  { weight: 3, arbitrary: fc.tuple(fc.constantFrom('undo', 'undo', 'redo'), fc.nat(3)) },
  fc.tuple(fc.constant('goto'), fc.nat()),
  fc.tuple(fc.constantFrom('checkpoint', 'checkpoint', 'reload'), fc.constantFrom('p', 'q')),
);

const FIRST = {
  settings: { a: 0 },
  tags: ['x'],
  cells: [0, 0, 0],
  cards: ['A', 'B'].map((id) => ({ id, title: 0, done: 0 })),
};

/** The edit as a function that does the same to any version of the board. */
function changeOf([name, key, value], { cards: shown }, newId) {
  const { id } = shown[key % shown.length] ?? {};
  return (board) => {
    const { settings, tags, cells, cards } = board;
    const others = cards.filter((card) => card.id !== id);
    const card = cards.find((one) => one.id === id);
    switch (name) {
      case 'set': {
        const entries = Object.entries({ ...settings, [key]: value });
        return {
          ...board,
          settings: Object.fromEntries(entries.filter(([, n]) => n !== undefined)),
        };
      }
      case 'tag':
        if (tags.includes(key) === value) return board;
        return { ...board, tags: value ? [...tags, key] : tags.filter((tag) => tag !== key) };
      case 'cell':
        return { ...board, cells: cells.with(key, value) };
      case 'add':
        return { ...board, cards: cards.toSpliced(key, 0, { id: newId, title: 0, done: 0 }) };
      case 'remove':
        return { ...board, cards: others };
      case 'move':
        return card ? { ...board, cards: others.toSpliced(value, 0, card) } : board;
      default:
        if (id === undefined) return board;
        // A card that somebody else has edited is there at every step, with at least that field.
        if (!card) return { ...board, cards: [...cards, { id, [name]: value }] };
        return {
          ...board,
          cards: cards.map((one) => (one === card ? { ...one, [name]: value } : one)),
        };
    }
  };
}

const FORMS = {
  'plain data': { dress: (board) => board, plain: (board) => board },
  'native collections': {
    dress: ({ settings, tags, ...rest }) => ({
      ...rest,
      settings: new Map(Object.entries(settings)),
      tags: new Set(tags),
    }),
    plain: ({ settings, tags, ...rest }) => ({
      ...rest,
      settings: Object.fromEntries(settings),
      tags: [...tags],
    }),
  },
  'a scope of Maps and Lists': {
    dress: ({ settings, tags, cells, cards }) =>
      Scope.from({
        settings: ImmutableMap(settings),
        tags: List(tags),
        cells: List(cells),
        cards: List(cards.map((card) => ImmutableMap(card))),
      }),
    plain: (scope) => scope.toJSON(),
  },
};

function apply(history, [name, argument, group], { dress, plain }, newId) {
  if (name === 'reload') return deserialize(serialize(history));
  if (name === 'goto') return history.goto(history.steps[argument % history.steps.length].id);
  if (name !== 'mine' && name !== 'theirs') return history[name](argument);
  const board = plain(history.present);
  const next = dress(changeOf(argument, board, newId)(board));
  // One step that took a tag out and put another in would read as an edit of it.
  return history.push(next, { group: argument[0] !== 'tag' && group, track: name === 'mine' });
}

const unordered = ({ tags, cards, ...rest }) => ({
  ...rest,
  tags: tags.toSorted(),
  cards: cards.toSorted((a, b) => a.id.localeCompare(b.id)),
});

// The model has a whole board for each step, and makes an untracked edit to every one of them.
describe.each(Object.entries(FORMS))('on %s', (_, form) => {
  const { dress, plain } = form;

  test.each([false, true])(
    'every step of every version has its own edits, and all untracked ones (compact: %s)',
    (compact) => {
      const limits = fc.constantFrom(1, 3, Infinity, Infinity);
      fc.assert(
        fc.property(limits, scriptOf(operation, 30), (limit, script) => {
          let made = 0;
          const first = [History.of(dress(FIRST), { limit, compact }), { 0: FIRST }];
          const versions = runVersions(first, script, ([history, boards], step) => {
            const [newId, board] = [`n${made++}`, plain(history.present)];
            const next = apply(history, step, form, newId);
            if (step[0] !== 'mine' && step[0] !== 'theirs') return [next, boards];
            const change = changeOf(step[1], board, newId);
            if (equal(dress(change(board)), history.present)) return [next, boards];
            if (step[0] === 'mine') {
              // A group that comes back to where it began leaves the parent as it was.
              return [
                next,
                next.id < history.id ? boards : { ...boards, [next.id]: change(board) },
              ];
            }
            expect([next.id, next.steps, next.canRedo]).toEqual([
              history.id,
              history.steps,
              history.canRedo,
            ]);
            return [
              next,
              Object.fromEntries(Object.entries(boards).map(([id, old]) => [id, change(old)])),
            ];
          });
          for (const [history, boards] of versions) {
            const ids = history.steps.map(({ id }) => id);
            const found = ids.map((id) => unordered(plain(history.goto(id).present)));
            const expected = ids.map((id) => unordered(boards[id]));
            expect(found).toMatchObject(expected);
            expect(found.map(({ settings }) => settings)).toEqual(
              expected.map(({ settings }) => settings),
            );
            for (const id of ids) {
              expect(plain(history.goto(id).goto(history.id).present)).toEqual(
                plain(history.present),
              );
            }
          }
        }),
        runs(form === FORMS['plain data'] ? 150 : 30, 2),
      );
    },
  );
});

test.each([false, true])(
  'undo keeps the order of the cards, unless the step was a move (compact: %s)',
  (compact) => {
    const form = FORMS['plain data'];
    const notMyMove = operation.filter(([name, change]) => name !== 'mine' || change[0] !== 'move');
    fc.assert(
      fc.property(fc.array(notMyMove, { maxLength: 30, size: 'max' }), (steps) => {
        let history = steps.reduce(
          (done, step, n) => apply(done, step, form, `n${n}`),
          History.of(FIRST, { compact }),
        );
        for (; history.canUndo; history = history.undo()) {
          const [now, old] = [history, history.undo()].map(({ present }) =>
            present.cards.map(({ id }) => id),
          );
          expect(old.filter((id) => now.includes(id))).toEqual(
            now.filter((id) => old.includes(id)),
          );
          expect(history.undo().redo().present).toEqual(history.present);
        }
      }),
      runs(100, 2),
    );
  },
);

describeVersions('History with untracked changes', {
  start: fc
    .tuple(fc.constantFrom(1, 2, Infinity), fc.boolean())
    .map(([limit, compact]) => History.of(FIRST, { limit, compact })),
  edit: fc.tuple(operation, fc.nat(99)).map(
    ([step, n]) =>
      (history) =>
        apply(history, step, FORMS['plain data'], `n${n}`),
  ),
  invariant(history) {
    expect(history.undo().redo(Number(history.canUndo)).id).toBe(history.id);
  },
});

describeFixture(
  'history-untracked',
  () =>
    [
      ['checkpoint', 'start'],
      ['mine', ['title', 0, 1]],
      ['theirs', ['cell', 1, 1]],
      ['mine', ['add', 0, 0]],
      ['mine', ['tag', 'y', true]],
      ['theirs', ['move', 0, 2]],
      ['theirs', ['tag', 'x', false]],
      ['undo', 1],
    ].reduce(
      (history, step) => apply(history, step, FORMS['native collections'], 'C'),
      History.of(FORMS['native collections'].dress(FIRST), {
        limit: 2,
        groupWithin: 500,
        ignore: ['cards.*.open'],
      }),
    ),
  {},
  2,
);
