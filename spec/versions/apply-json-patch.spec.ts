import fc from 'fast-check';
import { applyPatch, compare } from 'fast-json-patch';
import { fromJS, List, Map as ImmutableMap, Record } from 'immutable';
import { applyJsonPatch, diff, equal, Scope, toJsonPatch } from 'immutable-scopes';
import { attempt, codeOf, thrown } from '../support/errors';
import { runs } from '../support/runs';

const name = fc.constantFrom('a', 'b', '0', '', 'a/b', '~1');
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(0, 1, null, 'x'),
    fc.array(tie('json'), { maxLength: 3 }),
    fc.dictionary(name, tie('json'), { maxKeys: 3, noNullPrototype: true }),
  ),
}));
const plain = (value) => JSON.parse(JSON.stringify(value));

test('our patches and those of fast-json-patch turn one value into the other', () => {
  fc.assert(
    fc.property(json, json, (a, b) => {
      const [old, now] = [{ a }, { a: b }];
      const text = JSON.stringify(old);
      for (const operations of [toJsonPatch(diff(old, now)), compare(old, now, true)]) {
        expect(applyJsonPatch(old, operations)).toEqual(now);
        expect(plain(applyJsonPatch(fromJS(old), operations))).toEqual(now);
      }
      expect(JSON.stringify(old)).toBe(text);
    }),
    runs(100),
  );
});

test('any operation does what fast-json-patch does, or is refused by both', () => {
  const pointer = fc
    .array(fc.constantFrom('/a', '/b', '/0', '/1'), { minLength: 1, maxLength: 2 })
    .map((keys) => keys.join(''));
  const operation = fc.record({
    op: fc.constantFrom('add', 'remove', 'replace', 'copy', 'test'),
    path: pointer,
    from: pointer,
    value: json,
  });
  const start = { a: [0, [1]], b: { a: null, 0: 1 } };
  fc.assert(
    fc.property(operation, (one) => {
      let expected;
      try {
        expected = { value: applyPatch(plain(start), [plain(one)], true).newDocument };
      } catch {
        expected = { code: 'PATCH_CONFLICT' };
      }
      expect(attempt(() => applyJsonPatch(start, [one]))).toEqual(expected);
    }),
    runs(300),
  );
});

test.each([
  [[1, 2, 3], { op: 'move', from: '/0', path: '/2' }, [2, 3, 1]],
  [[1, 2], { op: 'move', from: '/0', path: '/-' }, [2, 1]],
  [{ a: { b: 1 } }, { op: 'move', from: '/a/b', path: '/a' }, { a: 1 }],
  [{ a: { b: 1 } }, { op: 'move', from: '/a', path: '' }, { b: 1 }],
  [{ a: 1 }, { op: 'copy', from: '', path: '/b' }, { a: 1, b: { a: 1 } }],
  [{ a: 1 }, { op: 'add', path: '/a', value: null }, { a: null }],
  [1, { op: 'replace', path: '', value: 2 }, 2],
  [{}, { op: 'add', path: '/~01', value: 1 }, { '~1': 1 }],
  [ImmutableMap([[1, 'a']]), { op: 'replace', path: '/1', value: 'b' }, ImmutableMap([[1, 'b']])],
  [
    new Map([[1, 'a']]),
    { op: 'add', path: '/2', value: 'b' },
    new Map([
      [1, 'a'],
      [2, 'b'],
    ]),
  ],
  [List([1]), { op: 'add', path: '/0', value: 0 }, List([0, 1])],
])('%p with %j', (value, operation, expected) => {
  expect(equal(applyJsonPatch(value, [operation]), expected)).toBe(true);
});

test('it shares what it leaves alone, and a test sees the JSON form', () => {
  const state = {
    rows: [{ n: 1 }, { n: 2 }],
    more: new Map([['at', List([new Date(0), new Set('a')])]]),
    point: Record({ x: 0 })(),
  };
  const checks = [
    { op: 'test', path: '/more', value: { at: ['1970-01-01T00:00:00.000Z', ['a']] } },
    { op: 'move', from: '/rows', path: '/rows' },
  ];
  expect(applyJsonPatch(state, checks)).toBe(state);
  const next = applyJsonPatch(
    state,
    ['/rows/0/n', '/point/x'].map((path) => ({ op: 'replace', path, value: 5 })),
  );
  expect([next.rows[1] === state.rows[1], next.more === state.more, next.point.x]).toEqual([
    true,
    true,
    5,
  ]);
});

test('every key is data', () => {
  expect(
    Object.keys(applyJsonPatch({}, [{ op: 'add', path: '/__proto__', value: { x: 1 } }])),
  ).toEqual(['__proto__']);
  for (const path of ['/__proto__/x', '/constructor/prototype/x']) {
    expect(codeOf(() => applyJsonPatch({}, [{ op: 'add', path, value: 1 }]))).toBe(
      'PATCH_CONFLICT',
    );
  }
});

test.each([
  ['PATCH_CONFLICT', { op: 'add', path: '/list/01', value: 1 }],
  ['PATCH_CONFLICT', { op: 'remove', path: '/list/-' }],
  ['PATCH_CONFLICT', { op: 'replace', path: '/list/length', value: 0 }],
  ['PATCH_CONFLICT', { op: 'remove', path: '' }],
  ['PATCH_CONFLICT', { op: 'move', from: '/list', path: '/list/0' }],
  ['PATCH_CONFLICT', { op: 'add', path: '/set/a', value: 'a' }],
  ['PATCH_CONFLICT', { op: 'add', path: '/scope/a', value: 1 }],
  ['PATCH_CONFLICT', { op: 'remove', path: '/point/x' }],
  ['PATCH_CONFLICT', { op: 'test', path: '/list/0', value: '1' }],
  ['INVALID_ARGUMENT', { op: 'add', path: '/a' }],
  ['INVALID_ARGUMENT', { op: 'copy', path: '/a' }],
  ['INVALID_ARGUMENT', { op: 'remove', path: 'list' }],
  ['INVALID_ARGUMENT', { op: 'remove', path: '/~2' }],
  ['INVALID_ARGUMENT', { op: 'remove', path: ['list'] }],
  ['INVALID_ARGUMENT', { op: 'merge', path: '' }],
  ['INVALID_ARGUMENT', null],
])('%s for %j', (code, operation) => {
  const state = { list: [1, 2], set: new Set(), scope: Scope.empty(), point: Record({ x: 0 })() };
  const error = thrown(() =>
    applyJsonPatch(state, [{ op: 'test', path: '/list/0', value: 1 }, operation]),
  );
  expect([error.code, error.index]).toEqual([code, code === 'PATCH_CONFLICT' ? 1 : undefined]);
});
