import fc from 'fast-check';
import { List, Map as ImmutableMap, OrderedMap, Record } from 'immutable';
import {
  Config,
  deserialize,
  equal,
  History,
  LeveledMap,
  Scope,
  serialize,
} from 'immutable-scopes';
import { runs } from '../support/runs';

const byId = (rows) => rows.map((row) => [row.id, row]);
const Row = Record({ id: '', text: 0, open: 0 });
const FORMS = {
  'an array': [(rows) => ({ rows }), 'rows.*.open'],
  'a List of Records': [(rows) => List(rows.map((row) => Row(row))), '*.open'],
  'a List of Maps': [(rows) => List(rows.map((row) => ImmutableMap(row))), ['*', 'open']],
  'an object': [(rows) => Object.fromEntries(byId(rows)), '*.open'],
  'a native Map': [(rows) => ({ rows: new Map(byId(rows)) }), 'rows.*.open'],
  'an OrderedMap': [(rows) => OrderedMap(byId(rows)), '*.open'],
  'a scope': [(rows) => Scope.from(byId(rows)), '*.open'],
  'a section of a config': [
    (rows) => Config.from({ rows: Object.fromEntries(byId(rows)) }),
    'rows.*.open',
  ],
  'an array in a config': [(rows) => Config.from({ rows }), 'rows.*.open'],
};
const shown = (state) => (state instanceof Config ? state.toObject() : state);

const rows = fc
  .shuffledSubarray([...'abcd'])
  .chain((ids) =>
    fc.tuple(
      ...ids.map((id) =>
        fc.record(
          { id: fc.constant(id), text: fc.nat(1), open: fc.nat(2) },
          { noNullPrototype: true },
        ),
      ),
    ),
  );

test.each(Object.entries(FORMS))(
  'in %s, each row keeps its own field through undo',
  (_, [dress, path]) => {
    fc.assert(
      fc.property(rows, rows, fc.boolean(), (old, now, compact) => {
        const history = History.of(dress([]), { ignore: [path], compact })
          .push(dress(old))
          .push(dress(now));
        const carried = old.map((row) => ({
          ...row,
          open: (now.find(({ id }) => id === row.id) ?? row).open,
        }));
        const isStep = !equal(shown(dress(carried)), shown(dress(now)));
        if (isStep) expect(equal(shown(history.undo().present), shown(dress(carried)))).toBe(true);
        else if (!(history.present instanceof Config))
          expect(history.id).toBe(old.length > 0 ? 1 : 0);
      }),
      runs(40),
    );
  },
);

const undone = (old, now, path, options) =>
  History.of(old, { ignore: [path], ...options })
    .push(now)
    .undo().present;

test('rows without ids are followed too', () => {
  const row = (text, open) => ({ text, open });
  const old = [row('a', 0), row('b', 0)];
  expect(undone(old, [row('new', 0), row('a', 0), row('b', 1)], '*.open')).toEqual([
    row('a', 0),
    row('b', 1),
  ]);
  const twins = History.of([row('a', 1), row('a', 0)], { ignore: ['*.open'] });
  expect(twins.push([row('a', 0), row('a', 1)]).canUndo).toBe(false);
});

test('a position follows its record, by the field that the history names', () => {
  const [a, b] = [
    { sku: 'a', open: 0 },
    { sku: 'b', open: 0 },
  ];
  expect(undone([a, b], [{ ...b, open: 1 }, a], '0.open', { id: 'sku' })).toEqual([
    a,
    { ...b, open: 1 },
  ]);
  expect(undone([a], [{ ...b, open: 1 }], '0.open', { id: 'sku' })).toEqual([a]);
});

test.each([
  ['an object', (v, ui) => ({ v, ui })],
  [
    'a native Map',
    (v, ui) =>
      new Map([
        ['v', v],
        ['ui', new Map(Object.entries(ui))],
      ]),
  ],
  ['a native Set', (v, ui) => ({ v, ui: new Set(Object.keys(ui)) })],
  ['a scope', (v, ui) => ({ v, ui: Scope.from(ui) })],
  ['a config', (v, ui) => Config.from({ v, ui })],
  [
    'a LeveledMap',
    (v, ui) =>
      Object.entries(ui).reduce(
        (map, [key, n]) => map.set(['ui', key], n),
        LeveledMap.from({ v, ui: null }),
      ),
  ],
])('a path that ends in * carries the keys that come and go, in %s', (_, state) => {
  const found = undone(state(0, { a: 1, b: 1 }), state(1, { b: 2, c: 2 }), 'ui.*');
  expect(shown(found)).toEqual(shown(state(0, { b: 2, c: 2 })));
});

test('a path leads through a Record and a native Map', () => {
  expect(undone(Row(), Row({ text: 1, open: 1 }), 'open').toJS()).toEqual(Row({ open: 1 }).toJS());
  expect(
    undone(
      { v: 0 },
      {
        v: 1,
        ui: new Map([
          ['z', 1],
          ['w', 1],
        ]),
      },
      'ui.z',
    ),
  ).toEqual({ v: 0, ui: new Map([['z', 1]]) });
});

test('a dotted path finds a number among the keys of a Map', () => {
  const found = undone({ v: 0, m: new Map() }, { v: 1, m: new Map([[1, 'open']]) }, 'm.1');
  expect(found).toEqual({ v: 0, m: new Map([[1, 'open']]) });
});

test('what is ignored may contain itself', () => {
  const state = (v) => {
    const node = { v: 0 };
    return { node: Object.assign(node, { self: node }), v };
  };
  expect(undone(state(0), state(1), 'node').v).toBe(0);
});

test('a wildcard is saved in format 2, since a reader of format 1 would take it for a key', () => {
  const text = serialize(History.of([{ open: 0 }], { ignore: ['*.open'] }));
  expect([JSON.parse(text).version, deserialize(text).push([{ open: 1 }]).canUndo]).toEqual([
    2,
    false,
  ]);
});
