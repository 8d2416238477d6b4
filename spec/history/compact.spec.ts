import fc from 'fast-check';
import { List, Map, Record } from 'immutable';
import { Config, deserialize, History, serialize, undoable } from 'immutable-scopes';
import { runVersions, scriptOf } from '../support/arbitraries';
import { runBuilt } from '../support/child';
import { attempt, codeOf } from '../support/errors';
import { FAMILIES, portrait } from '../support/lookalikes';
import { runs, sized } from '../support/runs';
import { forge } from '../support/snapshots';
import { describeFixture } from '../support/versions-contract';

const upTo = (n) => Array.from({ length: n }, (_, at) => at);
const prose = (words) =>
  upTo(words)
    .map((n) => `${n}😀`)
    .join(' ');
const pairs = upTo(36).map((n) => [`k${n}`, n]);
const Note = Record({ body: '', n: 0 });
const compactOf = (first, ...later) =>
  later.reduce((history, state) => history.push(state), History.of(first, { compact: true }));

const FIRST = {
  text: prose(70),
  list: upTo(34).map((id) => ({ id })),
  table: Object.fromEntries(pairs),
  bare: Object.assign(Object.create(null), Object.fromEntries(pairs)),
  native: new globalThis.Map(pairs),
  members: new Set(upTo(36)),
  items: List([...upTo(34), prose(70)]),
  map: Map({ body: prose(70), n: 0 }),
  note: Note({ body: prose(70) }),
  zoom: 0,
};

const typed = (text, n) => text.slice(0, n * 3) + 'xy'.slice(n % 3) + text.slice(n * 3 + (n % 2));
const rearranged = (entries, n, value) => {
  const key = n % 4 ? `k${n % 40}` : ['__proto__', '7', 'k1'][n % 3];
  const rest = [...entries].filter(([other]) => other !== key);
  return n % 5 ? rest.toSpliced(n % 37, 0, [key, value]) : rest;
};

const EDITS = {
  text: typed,
  list: (list, n, value) =>
    n % 9 ? list.toSpliced(n % 36, n % 3, ...upTo(n % 4).map(() => value)) : list.toReversed(),
  table: (table, n, value) => Object.fromEntries(rearranged(Object.entries(table), n, value)),
  bare: (table, n, value) =>
    Object.setPrototypeOf(Object.fromEntries(rearranged(Object.entries(table), n, value)), null),
  native: (map, n, value) => new globalThis.Map(rearranged(map, n, value)),
  members: (set, n) => new Set(rearranged(set.entries(), n, 0).map(([member]) => member)),
  items: (list, n, value) =>
    n % 2 ? list.splice(n % 30, n % 3, value) : list.update(-1, (text) => typed(text, n)),
  map: (map, n, value) =>
    n % 2
      ? map.delete('n').set(n % 3 ? 'n' : 'm', value)
      : map.update('body', (text) => typed(text, n)),
  note: (note, n, value) =>
    n % 2 ? note.set('n', value) : note.update('body', (text) => typed(text, n)),
  zoom: (_, n) => n,
};

const leaf = fc.constantFrom(
  1,
  2,
  NaN,
  undefined,
  ...Object.values(FAMILIES)
    .slice(0, 6)
    .flat()
    .map((make) => make()),
);
const push = fc.tuple(
  fc.constantFrom('mine', 'mine', 'grouped', 'theirs'),
  fc.constantFrom(...Object.keys(EDITS)),
  fc.nat(99),
  leaf,
);
const operation = fc.oneof(
  { weight: 3, arbitrary: push },
  {
    weight: 2,
    arbitrary: fc.tuple(
      fc.constantFrom('undo', 'undo', 'redo', 'goto', 'checkpoint', 'revert'),
      fc.nat(9),
    ),
  },
);

function apply(history, [name, part, n, value], hasOthers) {
  if (name === 'goto') return history.goto(history.steps[part % history.steps.length].id);
  if (name === 'revert')
    return attempt(() => history.revert(history.id - (part % 3))).value ?? history;
  if (name === 'checkpoint') return history.checkpoint('kept');
  if (name === 'undo' || name === 'redo') return history[name](1 + (part % 2));
  const state = { ...history.present, [part]: EDITS[part](history.present[part], n, value) };
  return history.push(state, { group: name === 'grouped', track: name !== 'theirs' || !hasOthers });
}

/** `portrait` does not look into a native Set. */
const seen = (state) => portrait({ ...state, members: [...state.members] });

test('no state of any version can be told from that of a history that keeps them whole', () => {
  const options = fc.record({
    limit: fc.constantFrom(2, Infinity),
    ignore: fc.constantFrom([], ['zoom']),
  });
  fc.assert(
    fc.property(options, fc.boolean(), scriptOf(operation, 14), (settings, hasOthers, script) => {
      const first = [true, false].map((compact) => History.of(FIRST, { ...settings, compact }));
      const versions = runVersions(first, script, (both, step) =>
        both.map((history) => apply(history, step, hasOthers)),
      );
      for (const [compact, whole] of versions) {
        expect([compact.steps, seen(compact.present)]).toEqual([whole.steps, seen(whole.present)]);
        const { id } = whole.steps[script.length % whole.steps.length];
        expect(seen(compact.goto(id).present)).toBe(seen(whole.goto(id).present));
      }
    }),
    runs(150, 2),
  );
});

test.each(Object.entries(FAMILIES))('%s of a large container comes back', (_, family) => {
  // Filled up, a value is one that a compact history would take apart if it could.
  const filled = (value, n) => {
    if (Array.isArray(value)) value.push(...upTo(40), n);
    else if (value?.constructor === Object) Object.assign(value, Object.fromEntries(pairs), { n });
    return { value, text: prose(70), n };
  };
  const states = [...family, family[0]].map((make, n) => filled(make(), n));
  const history = compactOf(...states);
  const there = states.map((_state, id) => history.goto(id));
  const back = states.map((_state, id) => there[0].goto(id));
  for (const found of [there, back])
    expect(found.map(({ present }) => portrait(present))).toEqual(states.map(portrait));
});

describe('the same object', () => {
  const edited = (state, part, n) => ({ ...state, [part]: EDITS[part](state[part], n, 'new') });

  test.each([false, true])(
    'stays wherever a move changes nothing (after an untracked change: %s)',
    (hasOthers) => {
      const mine = compactOf(FIRST, edited(FIRST, 'table', 1)).update((state) =>
        edited(state, 'list', 1),
      );
      const history = mine
        .update((state) => edited(state, 'native', 1), { track: !hasOthers })
        .undo(Number(!hasOthers));
      for (const start of [history, history.undo().redo()]) {
        const { present } = start.undo();
        expect(Object.keys(FIRST).filter((part) => present[part] !== start.present[part])).toEqual([
          'list',
        ]);
        expect(present.list.filter((item, at) => item !== FIRST.list[at])).toEqual([]);
      }
    },
  );

  test('comes back in both places where a step changed both', () => {
    const states = [FIRST.list, FIRST.list.with(0, 0)].map((node) => ({
      node,
      selected: new Set([node]),
      last: node,
    }));
    const { node, selected, last } = compactOf(...states).undo().present;
    expect([selected.has(node), last === node]).toEqual([true, true]);
  });
});

test('a state that contains itself is kept, as without compact', () => {
  const [a, b] = [1, 2]
    .map((n) => ({ n, text: prose(70) }))
    .map((state) => Object.assign(state, { self: state }));
  const { present } = compactOf(a, b).undo();
  expect([present.n, present.self.n]).toEqual([1, 1]);
});

test('a move follows only the steps that it crosses', () => {
  let copies = 0;
  // A delta of a Record is followed by its `set`.
  class Counted extends Note {
    set(key, value) {
      copies++;
      return super.set(key, value);
    }
  }
  const history = upTo(300).reduce(
    (h, n) => h.push(h.present.set('n', n + 1)),
    compactOf(new Counted({ body: prose(70) })),
  );
  const [middle, shared] = [
    history.goto(150),
    history.push(history.present.set('body', prose(71)), { track: false }),
  ];
  const copiesFor = (move) => ((copies = 0), move(), copies);
  expect(
    [() => history.undo(), () => middle.redo(), () => middle.goto(50), () => history.log()].map(
      copiesFor,
    ),
  ).toEqual([1, 1, 100, 300]);
  expect(copiesFor(() => shared.goto(0))).toBeLessThan(20 * 300);
});

test('steps of a long text or array take little memory, and the limit lets them go', () => {
  const [text, list, dense, limited] = runBuilt(`
    import { History } from 'immutable-scopes/history';
    const steps = ${sized(3000, 600)};
    const bytesPerStep = (first, edit, limit) => {
      const before = heap();
      let history = History.of(first, { compact: true, limit });
      for (let n = 0; n < steps; n++) history = history.push(edit(history.present, n));
      return (heap() - before) / steps + 0 * history.id;
    };
    const typed = ({ text }, n) => ({ text: text.slice(0, n * 9) + 'a longer insertion' + n + text.slice(n * 9 + 20) });
    const words = { text: Array.from({ length: 9000 }, (_, n) => n).join(' ') };
    const shapes = Array.from({ length: 1000 }, (_, id) => ({ id, x: 0 }));
    console.log(JSON.stringify([
      bytesPerStep(words, typed),
      bytesPerStep(shapes, (all, n) => all.with(n % 1000, { id: n % 1000, x: n + 1 })),
      bytesPerStep(0, (_, n) => Array(200).fill(n)),
      bytesPerStep(0, (_, n) => new Array(5000 * (n % 2)).fill(n), 3),
    ]));`);
  // Whole, a step takes 40,000, 8,000, 1,600 and 20,000 bytes.
  expect([text < 2000, list < 2000, dense < 3500, limited < 2000]).toEqual([
    true,
    true,
    true,
    true,
  ]);
});

describe('undoable', () => {
  const reducer = (text, { type }) => (type === 'type' ? `${text}!` : text);

  test.each([true, false])(
    'gives a history that it did not make its own setting (%s)',
    (compact) => {
      const given = History.of(prose(70), { compact: !compact })
        .push(prose(71))
        .undo()
        .push(prose(72))
        .push(`>${prose(72)}`, { track: false })
        .push(prose(73))
        .undo();
      const history = undoable(reducer, { compact })(given, { type: 'type' });
      expect(JSON.parse(serialize(history)).version).toBe(compact ? 3 : 2);
      const expected = given.push(`${given.present}!`);
      for (const { id } of expected.steps)
        expect(history.goto(id).present).toBe(expected.goto(id).present);
    },
  );

  test('refuses what is no boolean', () => {
    expect(codeOf(() => undoable(reducer, { compact: 1 }))).toBe('INVALID_ARGUMENT');
  });
});

test('a secret that one step declares is left out of the others, but not of another place', () => {
  const stateOf = (pw, secrets?) => ({
    text: prose(70),
    list: [Config.from({ pw }, { secrets })],
    other: Config.from({ pw: `open ${pw.length}` }),
  });
  const text = serialize(
    compactOf(stateOf('tuna'), stateOf('cod'), stateOf('trout', ['pw']), stateOf('haddock')),
    { secrets: 'omit' },
  );
  expect(text.match(/tuna|cod|trout|haddock|open \d/g).sort()).toEqual([
    'open 3',
    'open 4',
    'open 5',
    'open 7',
  ]);
});

test('a forged step that does not fit its state is refused by the move across it', () => {
  const [nodes, root] = JSON.parse(serialize(compactOf(prose(70), `${prose(70)}!`))).data;
  const forged = nodes.map((node) =>
    node[0] === 'array' && node[1] === 'text' ? node.with(2, 9999) : node,
  );
  expect(codeOf(() => deserialize(forge(forged, root)).undo())).toBe('INVALID_STRUCTURE');
});

describeFixture(
  'history-compact',
  () => {
    const { text, list, table, native, zoom } = FIRST;
    return [
      ['mine', 'text', 4],
      ['mine', 'list', 7, 1],
      ['mine', 'table', 5],
      ['theirs', 'native', 2, 1],
      ['mine', 'table', 2, 1],
      ['undo', 1],
    ].reduce(
      (history, step) => apply(history, step, true),
      History.of({ text, list, table, native, zoom }, { compact: true }),
    );
  },
  {},
  3,
);
