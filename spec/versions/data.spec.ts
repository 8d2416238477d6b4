import fc from 'fast-check';
import { applyPatch } from 'fast-json-patch';
import { List, Map, OrderedMap, OrderedSet, Set, Stack } from 'immutable';
import { diff, equal, History, invert, merge3, patch, Scope, toJsonPatch } from 'immutable-scopes';
import { entriesOf, key, scalar } from '../support/arbitraries';
import { codeOf, thrown } from '../support/errors';
import { runs } from '../support/runs';
import { describeFixture, describeVersions } from '../support/versions-contract';

const { data } = fc.letrec((tie) => ({
  data: fc.oneof(
    { maxDepth: 2 },
    fc.oneof(scalar, fc.bigInt(), fc.date(), fc.uint8Array({ maxLength: 3 })),
    fc.array(scalar).map(Set),
    fc.array(scalar).map(OrderedSet),
    ...[Array.from, List, Stack].map((make) =>
      fc.array(tie('data'), { maxLength: 8 }).map((items) => make(items)),
    ),
    ...[Object.fromEntries, Map, OrderedMap, Scope.from].map((make) =>
      fc.array(fc.tuple(key, tie('data')), { maxLength: 8 }).map((pairs) => make(pairs)),
    ),
  ),
}));

/** Sets, inserts or removes something in `value`, down the route that `choices` pick. */
function edited(value, [choice, ...deeper], name, item) {
  const inner = (old) => (deeper.length > 0 ? edited(old, deeper, name, item) : item);
  if (Array.isArray(value) || List.isList(value)) {
    const list = List(value);
    const at = choice % (list.size + 1);
    const result = [list.insert(at, item), list.delete(at), list.set(at, inner(list.get(at)))][
      choice % 3
    ];
    return Array.isArray(value) ? result.toArray() : result;
  }
  if (Set.isSet(value)) return choice % 2 ? value.add(name) : value.delete(value.minBy(String));
  if (value?.constructor === Object || Map.isMap(value) || value instanceof Scope) {
    const keyed = value.constructor === Object ? OrderedMap(Object.entries(value)) : value;
    const at = [name, ...[...keyed.keys()].sort()][choice % (keyed.size + 1)];
    const result = choice % 4 ? keyed.set(at, inner(keyed.get(at))) : keyed.delete(at);
    return keyed === value ? result : Object.fromEntries(result);
  }
  return item;
}

describeVersions('Nested data', {
  start: entriesOf(data).map(Map),
  edit: fc
    .tuple(fc.array(fc.nat(), { minLength: 1, maxLength: 3 }), key, data)
    .map((args) => (value) => edited(value, ...args)),
});

describeFixture('data', () => {
  const object = { a: 1, b: 'two', c: null, d: true, ['__proto__']: 5 };
  const list = List([1, 2, 3, 4, 5, 6, 7, 8]);
  const set = Set([1, 2, 3, 4]);
  return {
    scalars: [
      undefined,
      NaN,
      Infinity,
      -Infinity,
      -0,
      -(2n ** 70n),
      new Date(86_400_000),
      'é\ud800',
    ],
    bytes: [Uint8Array.of(0, 255), Buffer.from('hi'), Float64Array.of(0.5), new ArrayBuffer(1)],
    collections: [
      Map([[List([1]), 2]]),
      OrderedMap({ b: 1, a: 2 }),
      OrderedSet([2, 1]),
      Stack([1, 2]),
    ],
    differences: [
      object,
      { ...object, a: 2 },
      object,
      list,
      list.insert(2, 0).pop(),
      set,
      set.delete(1).add(9),
    ],
  };
});

describe('patch', () => {
  test.each([
    { op: 'replace', path: ['a'], before: 2, after: 3 },
    { op: 'remove', path: ['b'], before: undefined },
    { op: 'add', path: ['a'], after: 1 },
    { op: 'add', path: ['list', 2], after: 1 },
    { op: 'add', path: ['list', 'length'], after: 1 },
    { op: 'add', path: ['a', 'b'], after: 1 },
    { op: 'add', path: ['__proto__', 'x'], after: 1 },
    { op: 'add', path: ['constructor', 'prototype', 'x'], after: 1 },
    { op: 'add', path: [], after: 1 },
  ])('%j is a conflict', (change) => {
    const value = { a: 1, list: [0] };
    expect(
      thrown(() => patch(value, [{ op: 'add', path: ['z'], after: 0 }, change])),
    ).toMatchObject({ code: 'PATCH_CONFLICT', path: change.path });
    expect([value, {}.x]).toEqual([{ a: 1, list: [0] }, undefined]);
  });

  test('a patch that would break a structure is a conflict', () => {
    const base = Scope.empty().extend();
    expect(codeOf(() => patch(base.exit(), diff(base, base.extend())))).toBe('PATCH_CONFLICT');
  });

  test('patches can be joined, and leave the rest shared', () => {
    const [a, b, c] = [{ kept: {}, l: [1] }, { l: [1, 2] }, { l: [2] }].map(
      (part, _, [{ kept }]) => ({ ...part, kept }),
    );
    const joined = [...diff(a, b), ...diff(b, c)];
    expect([patch(a, joined), patch(c, invert(joined))]).toEqual([c, a]);
    expect(patch(a, joined).kept).toBe(a.kept);
  });

  test.each([null, [null], [{ op: 'move', path: [] }], [{ op: 'add', path: '/a' }]])(
    '%j is no list of changes',
    (changes) => {
      expect(codeOf(() => patch({}, changes))).toBe('INVALID_ARGUMENT');
    },
  );
});

describe('toJsonPatch', () => {
  const name = fc.constantFrom('a', 'b', '', '~', '/', '~1', '0', '-');
  const { json } = fc.letrec((tie) => ({
    json: fc.oneof(
      { maxDepth: 3 },
      fc.nat(3),
      fc.constant(null),
      fc.array(tie('json')),
      fc.dictionary(name, tie('json'), { noNullPrototype: true }),
    ),
  }));

  test('fast-json-patch gets the same result from it', () => {
    fc.assert(
      fc.property(json, json, (a, b) => {
        expect(applyPatch(a, toJsonPatch(diff(a, b)), true, false).newDocument).toEqual(b);
      }),
    );
  });

  test('the changes of a scope apply to its JSON', () => {
    const before = Scope.from({ a: 1, b: 2 });
    const after = before.delete('b').extend({ a: Map({ constructor: List([1]) }) });
    expect(
      applyPatch(before.toJSON(), toJsonPatch(after.changesSince(before))).newDocument,
    ).toEqual(after.toJSON());
  });

  test('what JSON cannot express is refused', () => {
    expect(codeOf(() => toJsonPatch(diff({}, { a: undefined })))).toBe('NOT_SERIALIZABLE');
    expect(codeOf(() => toJsonPatch(diff(Map(), Map([[null, 1]]))))).toBe('NOT_SERIALIZABLE');
  });
});

describe('merge3', () => {
  test('each key follows the side that changed it', () => {
    const side = fc.dictionary(fc.constantFrom('a', 'b', 'c', 'd'), fc.nat(2), {
      noNullPrototype: true,
    });
    fc.assert(
      fc.property(side, side, side, (base, ours, theirs) => {
        const { value, conflicts } = merge3(base, ours, theirs);
        const keys = ['a', 'b', 'c', 'd'];
        expect(keys.map((k) => value[k])).toEqual(
          keys.map((k) => (ours[k] === base[k] ? theirs[k] : ours[k])),
        );
        expect(conflicts).toEqual(
          keys
            .filter((k) => new globalThis.Set([base[k], ours[k], theirs[k]]).size === 3)
            .map((k) => ({ path: [k], base: base[k], ours: ours[k], theirs: theirs[k] })),
        );
      }),
    );
  });

  test.each([['id'], ['name']])(
    'an edit never lands in another record, known by its %s',
    (field) => {
      const record = (n) => ({ [field]: n, twin: n, ours: null, theirs: null });
      const step = fc.tuple(
        fc.constantFrom('edit', 'edit', 'remove', 'insert', 'move'),
        fc.nat(),
        fc.nat(),
      );
      const apply = (base, side, steps) =>
        steps.reduce((items, [op, i, j], n) => {
          if (op === 'insert' || items.length === 0) {
            // Without an id, a record that is new cannot be told from one that was edited all over.
            return field === 'id'
              ? items.toSpliced(i % (items.length + 1), 0, record(side + n))
              : items;
          }
          const [at, item] = [i % items.length, items[i % items.length]];
          if (op === 'edit') return items.with(at, { ...item, [side]: item[field] });
          const rest = items.toSpliced(at, 1);
          return op === 'move' && field === 'id' ? rest.toSpliced(j % items.length, 0, item) : rest;
        }, base);
      const steps = fc.array(step, { maxLength: 4 });
      fc.assert(
        fc.property(fc.nat(5), steps, steps, (size, mine, yours) => {
          const base = Array.from({ length: size }, (_, n) => record(n));
          const [ours, theirs] = [apply(base, 'ours', mine), apply(base, 'theirs', yours)];
          const { value } = merge3(base, ours, theirs);
          const isMixed = (item) =>
            Object.values(item).some((x) => x !== null && x !== item[field]);
          expect(value.filter(isMixed)).toEqual([]);
        }),
        runs(500),
      );
    },
  );

  test('an edited record is followed past a removal or an insertion beside it', () => {
    const [ann, bob] = ['ann', 'bob'].map((name) => ({ name, admin: false }));
    const [mailed, raised] = [
      { ...bob, mail: 'b' },
      { ...bob, admin: true },
    ];
    const both = { ...raised, mail: 'b' };
    expect(merge3([ann, bob], [mailed], [ann, raised])).toEqual({ value: [both], conflicts: [] });
    expect(merge3([bob], [ann, { ...mailed }], [raised]).value[0]).toBe(ann);
    expect(merge3([ann, bob], [mailed], [{ ...ann, admin: true }, bob])).toEqual({
      value: [mailed],
      conflicts: [{ path: [0], base: ann, theirs: { ...ann, admin: true } }],
    });
    expect(merge3([ann, 0, bob], [bob, 0, ann], [ann, 0, raised]).value).toEqual([raised, 0, ann]);
  });

  test('two histories that both went on conflict as a whole', () => {
    const base = History.of({ a: 0, b: 0 });
    const ours = base.push({ a: 1, b: 0 });
    const { value, conflicts } = merge3(base, ours, base.push({ a: 0, b: 1 }));
    expect([value === ours, conflicts.map(({ path }) => path)]).toEqual([true, [[]]]);
  });

  test('edits to separate stretches of a list all survive', () => {
    const stretch = (from) =>
      fc
        .tuple(fc.subarray([from, from + 1, from + 2]), fc.subarray([from + 0.5, from + 1.5]))
        .map((parts) => parts.flat().sort((a, b) => a - b));
    const fence = ['w', 'x', 'y', 'z', 'W', 'X', 'Y', 'Z'];
    fc.assert(
      fc.property(stretch(0), stretch(10), (left, right) => {
        const join = (start = [0, 1, 2], end = [10, 11, 12]) => List([...start, ...fence, ...end]);
        for (const sides of [
          [join(left), join(undefined, right)],
          [join(undefined, right), join(left)],
        ]) {
          expect(merge3(join(), ...sides)).toEqual({ value: join(left, right), conflicts: [] });
        }
      }),
    );
  });

  test.each([
    [[0, 0, 0], [1, 0, 0], [0, 0, 2], [1, 0, 2], []],
    [[{ a: 0, b: 0 }], [{ a: 1, b: 0 }], [{ a: 0, b: 1 }, 5], [{ a: 1, b: 1 }, 5], []],
    [[1], [1, 2], [1, 2], [1, 2], []],
    [[1], [1, 2], [1, 3], [1, 2], [{ path: [1], ours: [2], theirs: [3] }]],
    [[1, 2], [2], [5, 2], [2], [{ path: [0], base: 1, theirs: 5 }]],
    [Set([1, 2]), Set([2, 3]), Set([1, 4]), Set([3, 4]), []],
  ])('%j with %j and %j is %j', (base, ours, theirs, value, conflicts) => {
    const merged = merge3(base, ours, theirs);
    expect([equal(merged.value, value), merged.conflicts]).toStrictEqual([true, conflicts]);
  });
});
