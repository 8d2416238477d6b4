import fc from 'fast-check';
import { applyPatch } from 'fast-json-patch';
import { List, Map, Range, Set } from 'immutable';
import {
  Config,
  Databoard,
  deserialize,
  diff,
  equal,
  invert,
  LeveledMap,
  patch,
  Scope,
  ScopeTree,
  serialize,
  toJsonPatch,
  win32,
} from 'immutable-scopes';
import { attempt, codeOf, thrown } from '../support/errors';
import { FAMILIES, HOLDERS, lookalikes, lookalikesOf, portrait } from '../support/lookalikes';
import { runs } from '../support/runs';

// What is accepted comes back. What cannot be carried faithfully is refused.

const copyOf = (value) => deserialize(serialize(value));

describe('serialize', () => {
  // What the manual says is converted, sorted or left out.
  const STATED = /a prototype|a hole|a hidden property|the order of a (Map|Set)/;
  const versionsOf = lookalikesOf(Object.keys(FAMILIES).filter((name) => !STATED.test(name)));

  test('each of several versions loads as it was, or they are refused', () => {
    const outcomes = new globalThis.Set();
    fc.assert(
      fc.property(versionsOf, (versions) => {
        const { value, code } = attempt(() => copyOf(versions));
        outcomes.add(code);
        if (!code) expect(value.map(portrait)).toEqual(versions.map(portrait));
      }),
      runs(500),
    );
    expect([...outcomes].sort()).toEqual(['NOT_SERIALIZABLE', undefined]);
  });

  const padding = { a: 1, b: 2, c: 3, d: 4, e: 5, f: 6 };
  test.each([
    ...HOLDERS.map((hold) => [hold, portrait]),
    [(v) => Config.from({ ...padding, v }), (config) => config.get('v')],
    [(v) => Config.from({ ...padding, v: [{ v }] }), (config) => config.get('v.0.v')],
    [(v) => Config.from(padding).set('v', v), (config) => config.get('v')],
    [(v) => Config.empty().push(Config.from({ ...padding, v })), (config) => config.get('v')],
    [(v) => ScopeTree.from({ ...padding, v }).extend(), (tree) => tree.get('v')],
    [(v) => Databoard.from({ ...padding, v }), (board) => board.get('v')],
    [(v) => LeveledMap.from({ ...padding, v }), (map) => map.get(['v'])],
  ])('zero keeps its sign from one version to the next (%#)', (hold, read) => {
    const versions = [0, -0, 0, -0].map(hold);
    expect(copyOf(versions).map(read)).toEqual(versions.map(read));
  });

  test('a key keeps its spelling from one version to the next', () => {
    const versions = ['a', 'A'].map((name) => Map(padding).set(win32.file(name), 1));
    expect(copyOf(versions).map((map) => String(map.findKey((_, key) => key.flavor)))).toEqual([
      'a',
      'A',
    ]);
  });

  test('keys that are made anew for each edit do not end the sharing', () => {
    const grid = Map(Range(0, 500).map((n) => [List([n, n]), 0]));
    const versions = Range(0, 20).map((n) => grid.set(List([n, n]), 1));
    expect(serialize([grid, ...versions]).length).toBeLessThan(1.5 * serialize(grid).length);
  });

  test.each([
    [FAMILIES['a match'][1](), 'the property "index" of one Array'],
    [FAMILIES['a match'][3](), 'a subclass of Array'],
    [FAMILIES['a hole'][2](), 'the property "total" of one Array'],
    [FAMILIES['a symbol key'][1](), 'the property Symbol(tag) of an object'],
    [FAMILIES['a class of Date'][1](), 'a subclass of Date'],
    [FAMILIES['a class of bytes'][2](), 'the property "name" of one Uint8Array'],
  ])('names what would be lost (%#)', (value, what) => {
    const error = thrown(() => serialize({ value }));
    expect([error.code, error.path]).toEqual(['NOT_SERIALIZABLE', ['value']]);
    expect(error.message).toContain(what);
  });
});

describe('patch', () => {
  test('gives the new value, and keeps all else that lay beside a change', () => {
    const family = fc.constantFrom('a symbol key', 'a match', 'key order').map((x) => FAMILIES[x]);
    fc.assert(
      fc.property(family, fc.nat(), lookalikes, (makers, n, [added]) => {
        const make = makers[n % makers.length];
        const key = Array.isArray(make()) ? 1 : 'z';
        const changes = diff({ held: make() }, { held: Object.assign(make(), { [key]: added }) });
        const { held } = patch({ held: make() }, changes);
        expect(portrait(held)).toBe(portrait(Object.assign(make(), { [key]: added })));
        expect(portrait(patch({ held }, invert(changes)).held)).toBe(portrait(make()));
      }),
      runs(200),
    );
  });

  test.each([
    [{ op: 'add', path: ['m'], value: 2 }, '"value", but no "after"'],
    [{ op: 'replace', path: ['n'], value: 2 }, '"value", but no "after"'],
    [{ op: 'replace', path: ['n'], old: 1, after: 2 }, '"old", but no "before"'],
    [{ op: 'remove', path: ['n'], oldValue: 1 }, '"oldValue", but no "before"'],
    [{ op: 'add', path: ['m'], before: 2 }, '"before", but no "after"'],
  ])('%j is refused for its fields', (change, words) => {
    for (const use of [(changes) => patch({ n: 1 }, changes), invert, toJsonPatch]) {
      const { code, message } = thrown(() => use([change]));
      expect([code, message]).toEqual(['INVALID_ARGUMENT', expect.stringContaining(words)]);
    }
  });

  test('a removal without a before, or a path that is text, is told so', () => {
    const errors = [['n'], '/n'].map((path) =>
      thrown(() => patch({ n: 1 }, [{ op: 'remove', path }])),
    );
    expect(errors).toMatchObject([
      { code: 'PATCH_CONFLICT', message: expect.stringContaining('no "before"') },
      {
        code: 'INVALID_ARGUMENT',
        message: expect.stringContaining('an array of keys, but got "/n"'),
      },
    ]);
  });

  test('changes may have been through JSON, or carry notes of their own', () => {
    const [a, b] = [{ x: undefined }, { x: 1, y: undefined }];
    expect(patch(a, JSON.parse(JSON.stringify(diff(a, b))))).toStrictEqual(b);
    expect(patch({}, [{ op: 'add', path: ['x'], after: 1, by: 'me' }])).toEqual({ x: 1 });
  });

  const member = { n: 1 };
  test.each([
    [Set([1]), { op: 'add', path: [2], after: 3 }],
    [Set([1]), { op: 'replace', path: [1], before: 1, after: 2 }],
    [Set([member]), { op: 'add', path: [member, 'm'], after: 2 }],
    [{}, { op: 'add', path: [member], after: 2 }],
    [{ null: 1 }, { op: 'remove', path: [null], before: 1 }],
  ])('what %j has no place for is a conflict (%#)', (value, change) => {
    expect(codeOf(() => patch(value, [change]))).toBe('PATCH_CONFLICT');
  });

  test('a symbol is a key of its own', () => {
    const key = Symbol('key');
    expect(patch({}, [{ op: 'add', path: [key], after: 1 }])).toEqual({ [key]: 1 });
  });

  test('members and keys that are plain objects go by content, in equal, diff and patch alike', () => {
    const pairs = fc.array(fc.tuple(fc.nat(6), fc.nat(1)), { maxLength: 9 });
    const makers = fc.constantFrom(
      (all) => Set(all.map(([n]) => ({ n }))),
      (all) => Map(all.map(([n, value]) => [{ n }, value])),
      (all) => Scope.from(all.map(([n, value]) => [List([{ n }]), value])),
    );
    fc.assert(
      fc.property(makers, pairs, pairs, (make, these, those) => {
        expect(diff(make(these), make(these.toReversed()))).toEqual([]);
        const [a, b] = [make(these), make(those)];
        const changes = diff(a, b);
        expect(changes.length === 0).toBe(equal(a, b));
        expect(equal(patch(make(these), changes), b)).toBe(true);
        expect(equal(patch(make(those), invert(changes)), a)).toBe(true);
        expect(Scope.from({ a }).hashCode()).toBe(Scope.from({ a: make(these) }).hashCode());
      }),
      runs(200),
    );
  });
});

describe('toJsonPatch', () => {
  const LOST = [
    ...[undefined, NaN, Infinity, 1n, Symbol('s'), () => {}, /a/, new Date(NaN), Buffer.of(1)],
    ...[new globalThis.Map([[1, 1]]), 'a'.match(/a/), { [Symbol('s')]: 1 }, Array(1)],
  ];
  const throughJson = (value) => JSON.parse(JSON.stringify(value));

  test('it turns the old JSON into the new, or is refused', () => {
    const kept = fc.constantFrom(0, 1, 'a', true, null, new Date(0), new URL('file:///a'));
    const { data } = fc.letrec((tie) => ({
      data: fc.oneof(
        { maxDepth: 3 },
        fc.oneof({ weight: 8, arbitrary: kept }, fc.constantFrom(undefined, NaN)),
        fc.subarray(['a', 'b']).map(Set),
        ...[Array.from, List].map((make) =>
          fc.array(tie('data'), { maxLength: 3 }).map((items) => make(items)),
        ),
        ...[Object.fromEntries, Map, Scope.from].map((make) =>
          fc
            .array(fc.tuple(fc.constantFrom('a', 'b'), tie('data')), { maxLength: 2 })
            .map((entries) => make(entries)),
        ),
      ),
    }));
    const outcomes = new globalThis.Set();
    fc.assert(
      fc.property(data, data, (a, b) => {
        const { value, code } = attempt(() => toJsonPatch(diff({ root: a }, { root: b })));
        outcomes.add(code);
        if (code) return;
        const patched = applyPatch(throughJson({ root: a }), throughJson(value), true).newDocument;
        expect(patched).toEqual(throughJson({ root: b }));
      }),
      runs(1500),
    );
    expect([...outcomes].sort()).toEqual(['NOT_SERIALIZABLE', undefined]);
  });

  test.each(LOST.map((value) => [value]))('a value that JSON loses is refused (%#)', (lost) => {
    for (const [after, path] of [
      [lost, ['a']],
      [[Map({ b: lost })], ['a', 0, 'b']],
      [Scope.from({ b: lost }), ['a', 'b']],
    ]) {
      const error = thrown(() => toJsonPatch(diff({}, { a: after })));
      expect([error.code, error.path.slice(0, path.length)]).toEqual(['NOT_SERIALIZABLE', path]);
    }
  });

  test.each([
    ['a Set', Set(['a']), Set(['a', 'b'])],
    ['a Set', Set([0, 1]), Set([1])],
    ['the parts of a Scope', Scope.from({ a: 1 }), Scope.from({ a: 2 })],
    ['two keys have one name', Map([[1, 0]]), Map([[1, 0]]).set('1', 1)],
    ['two keys have one name', Map({ 1: 0 }), Map({ 1: 0 }).set(1, 1)],
  ])('a change is refused with "%s", and so is its inverse', (words, before, after) => {
    const changes = diff({ before }, { before: after });
    for (const each of [changes, invert(changes)]) {
      expect(thrown(() => toJsonPatch(each)).message).toContain(words);
    }
  });

  test('changes beside those are not', () => {
    const [before, after] = [0, 1].map((n) => ({ a: Map([[1, n]]), b: Set([n]) }));
    expect(toJsonPatch(diff(before, after).slice(0, 1))).toEqual([
      { op: 'replace', path: '/a/1', value: 1 },
    ]);
  });
});
