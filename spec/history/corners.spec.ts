import { List, Map as ImmutableMap, Record, Stack } from 'immutable';
import {
  Config,
  deserialize,
  History,
  LeveledMap,
  Scope,
  serialize,
  undoable,
} from 'immutable-scopes';
import { thrown } from '../support/errors';
import { times } from '../support/lists';

describe('a compact step', () => {
  const numbers = times(500, (n) => n);
  const edited = numbers.with(250, -1);
  const Doc = Record({ numbers: [] });
  const compact = (state) => History.of(state, { compact: true });

  // Saved apart from the present, the first state would be a splice of it.
  test.each([
    ['a Map', (value) => ImmutableMap({ numbers: value })],
    ['a List', (value) => List([value])],
    ['a native Map', (value) => new Map([['numbers', value]])],
  ])('keeps no copy of an array inside %s', (_, around) => {
    const history = compact(around(numbers)).push(around(edited));
    expect(serialize(history)).not.toContain('["splice"');
    expect(history.undo().present).toEqual(around(numbers));
  });

  test.each([
    ['a key that a Map gains', ImmutableMap({ numbers }), ImmutableMap({ numbers: edited, n: 1 })],
    ['a field of a Record', Doc({ numbers }), Doc({ numbers: edited })],
    ['a text that is replaced', 'a'.repeat(500), 'b'.repeat(500)],
    ['a text that becomes a list', 'a'.repeat(500), numbers],
    ['every item', numbers, numbers.map((n) => -n - 1)],
    [
      'a removal, an edit and an insertion',
      times(40, (n) => ({ id: n, numbers })),
      times(40, (n) => ({ id: n, numbers: n === 20 ? edited : numbers }))
        .slice(3)
        .toSpliced(30, 0, 'new'),
    ],
  ])('takes back and repeats %s', (_, before, after) => {
    const undone = compact(before).push(after).undo();
    expect([undone.present, undone.redo().present]).toEqual([before, after]);
  });

  test('shares what a move leaves alone, also after an untracked change', () => {
    const history = compact({ a: numbers, b: numbers.slice(1) })
      .update((state) => ({ ...state, a: edited }))
      .update((state) => ({ ...state, b: state.b.with(0, -1) }), { track: false });
    expect(history.undo().present.a).toEqual(numbers);
    expect(history.undo().present.b).toBe(history.present.b);
  });

  test('is refused if the present was mutated into another shape', () => {
    for (const mutate of [(s) => (s.a = { ...s.a }), (s) => (s.a = 1), (s) => delete s.a]) {
      const history = compact({ a: numbers }).push({ a: [...edited] });
      mutate(history.present);
      expect(thrown(() => history.undo()).code).toBe('INVALID_STRUCTURE');
    }
  });

  const config = (options?) => Config.from({ pin: 'hush' }, options);
  const rest = Object.fromEntries(times(40, (n) => [`k${n}`, n]));

  test.each([
    ['a key', (value) => ({ ...rest, ...(value && { config: value }) })],
    ['an item', (value) => ({ list: value ? [...numbers, 0, value] : numbers })],
  ])('omits a later secret from a config that it added as %s', (_, around) => {
    const history = compact(around())
      .push(around(config()))
      .push(around(config({ secrets: ['pin'] }).set('pin', 'other')));
    expect(serialize(history, { secrets: 'omit' })).not.toContain('hush');
  });
});

describe('an ignored path', () => {
  const undone = (ignore, before, after) =>
    History.of({ n: 0, at: before }, { ignore: [`at.${ignore}`] })
      .push({ n: 1, at: after })
      .undo().present.at;
  const [a, b] = [
    { id: 'a', open: false },
    { id: 'b', open: false },
  ];
  const open = (row) => ({ ...row, open: true });

  test.each([
    ['0.open', [a, b], [open(b), a], [a, open(b)]],
    ['0.open', [a], [open(b), a], [a]],
    ['0.open', [{ open: false }], [{ open: true }], [{ open: true }]],
    ['*', { x: 1 }, [2], { x: 1 }],
    ['*', { x: 1 }, { y: 2 }, { y: 2 }],
    ['*.open', 1, { x: open(a) }, 1],
    ['*.open', { x: a }, null, { x: a }],
    ['**', { x: 1 }, { x: 2 }, { x: 2 }],
  ])('%s, from %j to %j and back, gives %j', (ignore, before, after, expected) => {
    expect(undone(ignore, before, after)).toEqual(expected);
  });

  test('follows a record out of a section that is gone', () => {
    const history = History.of({ todo: { a }, done: null }, { ignore: ['*.*.open'] });
    expect(history.push({ todo: null, done: { a: open(a) } }).undo().present).toEqual({
      todo: { a: open(a) },
      done: null,
    });
  });

  test('stays at its index under the rule positions', () => {
    const history = History.of(
      { rows: [a, b] },
      { ignore: ['rows.*.open'], rules: { rows: 'positions' } },
    );
    expect(history.push({ rows: [open(b), a] }).undo().present.rows).toEqual([open(a), b]);
  });

  test('reaches into a scope, a config and a leveled map', () => {
    const scopes = [a, open(a)].map((x) => Scope.from({ x }));
    expect(undone('*.open', ...scopes).get('x')).toEqual(open(a));
    const configs = [a, open(b)].map((x) => Config.from({ ui: { deep: { x } }, open: x.open }));
    expect(undone('ui.**.open', ...configs).toObject()).toEqual({
      ui: { deep: { x: open(a) } },
      open: false,
    });
    expect(undone('*.deep', ...configs).get('ui.deep.x')).toEqual(open(b));
    const maps = [1, 2].map((n) => LeveledMap.empty().set(['p'], n).set(['p', 'c'], n));
    const map = undone('p.*', ...maps);
    expect([map.get(['p']), map.get(['p', 'c'])]).toEqual([1, 2]);
  });
});

test('a group of false, or a push without a time, joins no step', () => {
  const grouped = History.of(0).push(1, { group: false }).push(2, { group: false });
  const timed = History.of(0, { groupWithin: 9 }).push(1, { at: 0 }).push(2).push(3, { at: 1 });
  const named = History.of(0, { groupWithin: 9 })
    .push(1, { group: 'a', at: 0 })
    .push(2, { group: 'a' });
  expect([grouped, timed, named].map((history) => history.undo().present)).toEqual([1, 2, 0]);
  expect(History.of(0).push(1, { at: 0 }).push(2, { at: 0 }).undo().present).toBe(1);
});

test('an undo takes only its own item from a Stack', () => {
  const history = History.of(Stack(['a'])).push(Stack(['mine', 'a']));
  const theirs = history.push(Stack(['mine', 'a', 'theirs']), { track: false });
  expect(theirs.undo().present).toEqual(Stack(['a', 'theirs']));
});

test('asOf takes the later of two steps with one time, or the only step', () => {
  expect(History.of('a').asOf(0).present).toBe('a');
  expect(History.of('a').push('b', { at: 1 }).push('c', { at: 1 }).undo(2).asOf(1).present).toBe(
    'c',
  );
});

test('toJSON masks a config in the meta of a step', () => {
  const meta = Config.from({ pin: 1 }, { secrets: ['pin'] });
  expect(History.of(0, { meta }).toJSON().steps[0].meta).toEqual({ pin: '[secret]' });
});

describe('log', () => {
  const changesOf = (history, path) => history.log(path).flatMap(({ changes }) => changes);

  test('takes keys as they are in an array, and with brackets in a string', () => {
    const config = Config.from({ 'a.b': 1, list: [1] });
    const history = History.of({ config }).push({
      config: config.set(['a.b'], 2).set('list.0', 2),
    });
    expect(changesOf(history, ['config', 'a.b'])).toMatchObject([{ path: ['config', 'a.b'] }]);
    expect(changesOf(history, 'config.list[0]')).toMatchObject([{ path: ['config', 'list', 0] }]);
    expect(changesOf(history, [])).toHaveLength(2);
  });

  test('names an index as a number, on whichever side the array is', () => {
    const history = History.of({ a: null })
      .push({ a: [1] })
      .push({ a: null });
    expect(changesOf(history, 'a.0').map(({ path }) => path)).toEqual([
      ['a', 0],
      ['a', 0],
    ]);
  });

  test('follows the rule of the list that it is asked about', () => {
    const rules = { 'a.rows': 'positions' };
    const history = History.of({ a: { rows: [{ id: 1 }] } }, { rules }).push({
      a: { rows: [{ id: 2 }] },
    });
    expect(changesOf(history, 'a')).toMatchObject([
      { op: 'replace', path: ['a', 'rows', 0, 'id'] },
    ]);
  });
});

describe('undoable', () => {
  const add = (n = 0, { by = 0 }) => n + by;

  test.each([{ id: 'key' }, { groupWithin: 5 }, { compact: true }, { skipEmpty: true }])(
    'applies %j to a history once, and then leaves it alone',
    (options) => {
      const reducer = undoable(add, options);
      const history = reducer(History.of(0), { type: 'other' });
      expect(history).not.toEqual(History.of(0));
      expect(reducer(history, { type: 'other' })).toBe(history);
    },
  );

  test('ends a group', () => {
    const reducer = undoable(add, { group: () => 'one' });
    const [step, end] = [{ type: 'add', by: 1 }, { type: 'history/endGroup' }];
    expect([step, step, end, step].reduce(reducer, History.of(0)).undo().present).toBe(2);
  });

  test.each(['@@INITIAL', 'my/@@redux/x'])("does not take %s for one of Redux's own", (type) => {
    expect(undoable(add)(History.of(0).push(1), { type, by: 1 }).undo().present).toBe(1);
  });

  test.each([
    { id: 0, steps: [{ id: 0 }] },
    { present: 1, id: 'a', steps: [{ id: 'a' }] },
  ])('accepts the state %j, which only looks like a copied history', (state) => {
    expect(undoable((same) => same)(state, { type: 'other' }).present).toBe(state);
  });

  test('keeps what undo has merged when it makes a history compact', () => {
    const merged = History.of({ a: 0, b: 0 })
      .push({ a: 1, b: 0 })
      .push({ a: 1, b: 1 }, { track: false })
      .undo();
    const compact = undoable((same) => same, { compact: true })(merged, { type: 'history/redo' });
    expect([compact.present, compact.undo().present]).toEqual([
      { a: 1, b: 1 },
      { a: 0, b: 1 },
    ]);
  });
});

test('versions that are saved together each go on as they would have', () => {
  const EDITS = [
    (h) => h.push(1).push(2).push(3),
    (h) => h.undo(2),
    (h) => h.push(4).checkpoint('kept'),
    (h) => h.undo().push(5),
    (h) => h.goto(3),
    (h) => h.push(6, { group: 'a' }),
    (h) => h.cancelGroup(),
    (h) => h.push(7).push(8),
    (h) => h.push(9),
    (h) => h.goto('kept'),
    (h) => h.clear(),
  ];
  const versions = EDITS.reduce(
    (all, edit) => [...all, edit(all.at(-1))],
    [History.of(0, { limit: 4 })],
  );
  // A drawing shows the branches, and pushes up to the limit show the depth.
  const future = (history) =>
    times(5, (count) => String(times(count, (n) => -n - 1).reduce((h, n) => h.push(n), history)));
  for (const order of [versions, versions.toReversed()])
    expect(deserialize(serialize(order)).map(future)).toEqual(order.map(future));
});

describe.each([
  [
    'a record in a list',
    (body) => ({ notes: [{ id: 'x'.repeat(300), body }] }),
    (s) => s.notes[0].body,
  ],
  [
    'a key of a Map',
    (body) => ({ notes: ImmutableMap([[7, { body }]]) }),
    (s) => s.notes.get(7).body,
  ],
  ['a scope', (body) => ({ notes: Scope.from({ body }) }), (s) => s.notes.get('body')],
])('in %s', (_, around, read) => {
  test('a value that they set again is still theirs after many other changes', () => {
    const theirs = (history, state) => history.push(state, { track: false });
    const start = History.of(around('old'), { limit: 2 }).push(around('mine'));
    const again = theirs(theirs(start, around('theirs')), around('mine'));
    const busy = times(300, (n) => n).reduce(
      (h, n) => theirs(h, { notes: h.present.notes, [`k${n}`]: n }),
      again,
    );
    expect(read(busy.undo().present)).toBe('mine');
    expect(serialize(busy)).not.toMatch(/k1\b/);
  });
});
