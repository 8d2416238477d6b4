import fc from 'fast-check';
import { List, Map, OrderedSet, Range, Record } from 'immutable';
import { Config, Databoard, History, LeveledMap, Phases, Pipeline } from 'immutable-scopes';
import { posix, Scope, ScopeTree } from 'immutable-scopes';
import { inspect } from 'node:util';
import { codeOf } from '../support/errors';
import { runs } from '../support/runs';

const config = Config.from(
  { db: { host: 'a', password: 'hunter2' } },
  { secrets: ['db.password'] },
);
const pipeline = Pipeline.from({ a: () => ({ n: 1 }) }).goal('end', { from: ['a'] });
const shown = (value) => String(Scope.from({ v: value })).slice('Scope\n  0 { v: '.length, -2);

test.each([
  Scope.from({ a: 1 }, { name: 'global' }).extend({ b: 'x', c: Map({ d: List([1]) }) }),
  ScopeTree.from({ a: [1] }).fork({ config }),
  Databoard.from({ a: 1 }).extend({ remap: { b: '{a}' } }),
  LeveledMap.from({ a: { n: 1 } }).set(['a', 'b'], null),
  config.push(Config.from({ db: { password: 'hunter3' } })).set('db.password', 'hunter4'),
  History.of(config).push(config.set('db.host', 'b'), { label: 'Move' }),
  Phases.from(['check', 'build']),
  pipeline,
  pipeline.run(),
  pipeline.run().toCache(),
])('toString is what console.log draws, with no secret (%#)', (structure) => {
  expect(`${structure}`).toBe(inspect(structure));
  expect(String(structure)).not.toMatch(/hunter|object Object/);
});

test('so it is for any ordinary data', () => {
  const text = fc.string({
    unit: fc.constantFrom(...'a \'"`\\\n\t\x00\x1b\x7f\x9bé😀'),
    maxLength: 5,
  });
  const few = { maxLength: 3 };
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.oneof(
        text,
        fc.double(),
        fc.bigInt(),
        fc.date(),
        fc.constantFrom(null, undefined, true, Symbol('s'), parseInt),
      ),
      fc.array(tie('value'), few),
      fc
        .array(fc.tuple(fc.constantFrom('a', 'b c', '0'), tie('value')), few)
        .map(Object.fromEntries),
      fc
        .array(fc.tuple(text, tie('value')), { ...few, minLength: 1 })
        .map((pairs) => new globalThis.Map(pairs)),
      fc.array(text, { ...few, minLength: 1 }).map((items) => new Set(items)),
    ),
  }));
  fc.assert(
    fc.property(
      value,
      (v) => void expect(String(Scope.from({ v }))).toBe(inspect(Scope.from({ v }))),
    ),
    runs(300),
  );
});

test("it shows Immutable's collections by their content, and other instances by their class", () => {
  class Token {
    secret = 'hunter2';
  }
  const values = [List([1]), Map({ b: 1, a: List() }), OrderedSet([2, 1]), Record({ x: 0 })()];
  expect(
    [...values, new Token(), Range(0, Infinity), new Uint8Array(1), () => {}, [[config]]].map(
      shown,
    ),
  ).toEqual([
    'List(1) [ 1 ]',
    "Map(2) { 'a' => List(0) [], 'b' => 1 }",
    'OrderedSet(2) { 2, 1 }',
    'Record { x: 0 }',
    '[Token]',
    '[Seq]',
    '[Uint8Array]',
    '[Function (anonymous)]',
    '[ [ [Config] ] ]',
  ]);
});

test('it cuts what is long, deep or cyclic', () => {
  const cyclic = {};
  cyclic.self = cyclic;
  expect(shown(cyclic)).toBe('{ self: { self: [Object] } }');
  expect(shown(Array(1000).fill(0))).toMatch(/0, … 900 more ]$/);
  expect(shown('x'.repeat(1e6))).toMatch(/^'x{10000}'…$/);
});

test('a path keeps its own text, and only that goes into a reference', () => {
  const textOf = (value) =>
    Config.from({ value, text: 'in ${value}' }, { expand: true }).get('text');
  expect([String(posix.dir('/a')), textOf(posix.dir('/a'))]).toEqual(['/a', 'in /a']);
  expect(codeOf(() => textOf(Scope.empty()))).toBe('WRONG_TYPE');
});

test('so it is with the structures of another copy of the package', () => {
  jest.isolateModules(() => {
    const other = jest.requireActual('immutable-scopes');
    const textOf = (value) =>
      Config.from({ value, text: 'in ${value}' }, { expand: true }).get('text');
    expect(other.Scope).not.toBe(Scope);
    expect([textOf(other.posix.dir('/a')), codeOf(() => textOf(other.Scope.empty()))]).toEqual([
      'in /a',
      'WRONG_TYPE',
    ]);
  });
});
