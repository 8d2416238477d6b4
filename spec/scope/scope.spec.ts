import { List, Map, OrderedMap } from 'immutable';
import { Databoard, deserialize, diff, patch, Scope, ScopeTree, serialize } from 'immutable-scopes';
import { inspect } from 'node:util';
import { z } from 'zod';
import { runBuilt } from '../support/child';
import { LONG } from '../support/runs';
import { codeOf, thrown } from '../support/errors';
import { freshNodes, numbered } from '../support/models';

describe.each([Scope, ScopeTree, Databoard])('%p keeps the rules for every structure', (Class) => {
  test.each(['constructor', '__proto__', 'length', 'toString', '', '0'])(
    '%j is an ordinary key',
    (key) => {
      const empty = Class.empty();
      expect([empty.has(key), empty.get(key)]).toEqual([false, undefined]);
      const scope = empty.set(key, { x: 1 }).update(key, ({ x }) => ({ x: x + 1 }));
      const expected = [[key, { x: 2 }]];
      expect(Object.entries(scope.toObject())).toEqual(expected);
      expect(Object.entries(JSON.parse(JSON.stringify(scope)))).toEqual(expected);
      expect([...patch(empty, diff(empty, scope))]).toEqual(expected);
      expect([...deserialize(serialize(scope))]).toEqual(expected);
      expect({}.x).toBeUndefined();
    },
  );

  test('a write that changes nothing returns the same version', () => {
    const scope = Class.from({ n: NaN, zero: 0, u: undefined });
    const writes = [
      scope.set('n', NaN),
      scope.set('zero', -0),
      scope.set('u', undefined),
      scope.delete('absent'),
      scope.update('n', (n) => n),
    ];
    for (const written of writes) expect(written).toBe(scope);
  });

  test('process.env is entries, and an instance of a class is not', () => {
    // Jest's process.env is a copy, so the real one is tried in a process of its own.
    const isWhole = runBuilt(`
      import { ${Class.name} as Class } from 'immutable-scopes';
      console.log(Class.from(process.env).equals(Class.from({ ...process.env })));`);
    expect([isWhole, Class.from(process.env).get('PATH')]).toEqual([true, process.env.PATH]);
    const instance = new (class {
      a = 1;
    })();
    for (const other of [instance, Object.create({ inherited: 1 }), /a/]) {
      expect(codeOf(() => Class.from(other))).toBe('INVALID_ARGUMENT');
    }
  });

  test('a stored undefined is a binding', () => {
    const scope = Class.from({ u: undefined });
    expect([scope.has('u'), scope.getOrThrow('u'), scope.size]).toEqual([true, undefined, 1]);
    expect(thrown(() => scope.getOrThrow('v'))).toMatchObject({ code: 'KEY_NOT_FOUND', key: 'v' });
  });

  test.each([3, 9, 40])('%d keys written in two orders are one value', (count) => {
    const pairs = [...numbered(count), ['aa', 1], ['bB', 2]];
    const [a, b] = [Class.from(pairs), Class.from(pairs.toReversed())];
    a.hashCode();
    expect(a).toStrictEqual(b);
    expect(a).not.toEqual(b.set('aa', 2));
    expect([
      b.equals(a),
      b.hashCode(),
      inspect(b),
      JSON.stringify(b),
      serialize(b),
      b.keys(),
    ]).toEqual([true, a.hashCode(), inspect(a), JSON.stringify(a), serialize(a), a.keys()]);
  });

  test('toEqual looks past what is visible', () => {
    expect(Class.from({ a: 1 }).extend()).not.toEqual(Class.from({ a: 1 }));
  });

  test('entries come in any usual form, and other things are refused', () => {
    const pairs = [['a', 1]];
    const forms = [
      new globalThis.Map(pairs),
      Map(pairs),
      OrderedMap(pairs),
      pairs.values(),
      Object.assign(Object.create(null), { a: 1 }),
    ];
    for (const form of forms) expect(Class.from(form)).toEqual(Class.from({ a: 1 }));
    for (const bad of [null, 'ab', 5, ['ab'], [[1, 2, 3]], new Date(0)]) {
      expect(codeOf(() => Class.from(bad))).toBe('INVALID_ARGUMENT');
    }
  });

  test('a Map that is still being mutated is copied', () => {
    const draft = Map({ a: 1 }).asMutable();
    const scope = Class.from(draft);
    expect([draft.set('a', 2).get('a'), scope.get('a')]).toEqual([2, 1]);
  });

  test('pipe passes the value along', () => {
    expect(
      Class.empty().pipe(
        (s) => s.set('a', 2),
        (s) => s.get('a') * 3,
      ),
    ).toBe(6);
  });

  test('very many levels need no recursion', () => {
    const [reads, patched, lines] = runBuilt(`
      import { diff, patch, ${Class.name} } from 'immutable-scopes';
      import { inspect } from 'node:util';
      let scope = ${Class.name}.from({ outer: 1 });
      for (let depth = 0; depth < ${LONG}; depth++) scope = scope.extend();
      const updated = scope.update('outer', (n) => n + 1);
      console.log(JSON.stringify([
        [scope.get('outer'), updated.root.get('outer'), updated.toObject()],
        patch(scope, diff(scope, updated)).equals(updated),
        inspect(updated).split('\\n').length,
      ]));`);
    expect([reads, patched]).toEqual([[1, 2, { outer: 2 }], true]);
    expect(lines).toBeLessThan(110);
  });
});

describe('Scope', () => {
  test('very many levels that each bind a key save, load and unwind', () => {
    const result = runBuilt(`
      import { deserialize, Scope, serialize } from 'immutable-scopes';
      let scope = Scope.from({ n: 0, total: 0 });
      for (let n = 1; n <= ${LONG}; n++) scope = scope.extend({ n });
      const { length } = scope.explain('n');
      scope = deserialize(serialize(scope)).assign('total', 7);
      while (scope.depth > 0) scope = scope.exit();
      console.log(JSON.stringify([length, scope]));`);
    expect(result).toEqual([LONG + 1, { n: 0, total: 7 }]);
  });

  test('extend and set copy nothing', () => {
    const bindings = Map(numbered(5000));
    const root = Scope.from(bindings);
    expect(root.extend({ a: 1 }).exit()).toBe(root);
    expect(root.extend().extend().toMap()).toBe(bindings);
    expect(freshNodes(bindings, root.extend().assign('k1', 0).toMap())).toBeLessThan(8);
  });

  test('the first key object is kept', () => {
    const name = (line) =>
      Object.assign(Object.create({ equals: () => true, hashCode: () => 1 }), { line });
    const scope = Scope.from([[name(1), 'a']])
      .set(name(2), 'b')
      .setAll([[name(3), 'c']]);
    expect(scope.extend().assign(name(4), 'd').getEntry(name(5))).toEqual({
      key: { line: 1 },
      value: 'd',
      depth: 0,
    });
    expect(scope.extend([[name(6), 'e']]).getEntry(name(7)).key.line).toBe(6);
    expect(scope.getEntry('absent')).toBeUndefined();
  });

  test('getAll gives every namespace of the nearest level that has the key', () => {
    const scope = Scope.from({ x: 0 })
      .extend()
      .set('x', 1, { namespace: 'a' })
      .set('x', 2, { namespace: 'b' })
      .extend();
    expect(scope.getAll('x')).toEqual(Map({ a: 1, b: 2 }));
    expect(scope.getAll('x', { levels: 0 })).toBeUndefined();
  });

  test('a namespace ends with its last binding', () => {
    const scope = Scope.from({ x: 0 });
    const types = { namespace: 'types' };
    expect(scope.set('t', 1, types).delete('t', types)).toEqual(scope);
  });

  test('assigning in a namespace further out leaves the nearer bindings in front', () => {
    const types = { namespace: 'types' };
    const scope = Scope.empty().extend().set('x', 1, types).extend({ x: 2 }).extend({ x: 3 });
    const assigned = scope.assign('x', 9, types);
    expect(assigned.explain('x').map(({ value }) => value)).toEqual([3, 2, 9]);
    expect([assigned, assigned.exit(), assigned.exit().exit()].map((s) => s.get('x'))).toEqual([
      3, 2, 9,
    ]);
  });

  test('is empty again once its only binding is gone', () => {
    const inner = Scope.empty().extend({ a: 1 });
    expect([inner.isEmpty(), inner.delete('a').isEmpty()]).toEqual([false, true]);
  });

  test.each(['name', 'local', 'strategy', 'arrays'])('a bad %s is named', (option) => {
    expect(thrown(() => Scope.empty({ [option]: 1 })).message).toContain(option);
  });

  test('withParent moves one level, with its settings', () => {
    const inner = Scope.from({ a: 1 }).extend({ b: 2 }, { name: 'inner', local: true });
    const moved = inner.withParent(Scope.from({ c: 3 }).extend());
    expect([moved.toObject(), moved.depth, moved.name, moved.keys({ levels: 'local' })]).toEqual([
      { b: 2, c: 3 },
      2,
      'inner',
      ['b'],
    ]);
    expect(inner.withParent(undefined).toObject()).toEqual({ b: 2 });
    expect(inner.withParent(inner.parent)).toBe(inner);
  });

  test.each([
    [{}, 1, { k: 2 }, [1, { k: 2 }]],
    [{}, [1, [2]], [3], [1, [2], 3]],
    [{ strategy: 'keep' }, [1], [2], [1]],
    [{ strategy: 'replace' }, [1], [2], [2]],
    [{ strategy: 'replace', arrays: 'concat' }, { k: 1 }, [2], [{ k: 1 }, 2]],
    [{ strategy: 'keep' }, { constructor: 1 }, { constructor: 2, b: 3 }, { constructor: 1, b: 3 }],
  ])('merge with %j of %j and %j is %j', (options, older, newer, expected) => {
    expect(
      Scope.from({ constructor: older }).merge({ constructor: newer }, options).get('constructor'),
    ).toEqual(expected);
  });

  test('merge keeps __proto__ as data, and returns this when it adds nothing', () => {
    const scope = Scope.from({ o: { a: 1 } }, { strategy: 'keep' });
    expect(JSON.stringify(scope.merge(JSON.parse('{"o":{"__proto__":{"x":1}}}')))).toBe(
      '{"o":{"a":1,"__proto__":{"x":1}}}',
    );
    expect(scope.merge({ o: { a: 2 } })).toBe(scope);
  });

  test('keys that are no property names are never lost', () => {
    const scope = Scope.from([
      [1, 'number'],
      ['1', 'text'],
      [List([1]), Map({ constructor: 1 })],
    ]);
    expect(codeOf(() => scope.toObject())).toBe('WRONG_TYPE');
    expect(scope.toJSON()).toEqual([
      [1, 'number'],
      ['1', 'text'],
      [[1], { constructor: 1 }],
    ]);
  });

  test.each([
    (s) => s.get('a', { levels: -1 }),
    (s) => s.keys({ levels: 1.5 }),
    (s) => s.has('a', { levels: 'LOCAL' }),
    (s) => s.set('a', 1, { namespace: 0 }),
    (s) => s.merge({}, { strategy: 'first' }),
    (s) => s.extend({}, { arrays: 'union' }),
    (s) => s.withParent({}),
    (s) => s.update('a', 5),
  ])('%s is refused', (misuse) => {
    expect(codeOf(() => misuse(Scope.from({ a: 1 })))).toBe('INVALID_ARGUMENT');
  });

  test('console.log draws the levels', () => {
    const scope = Scope.from({ x: 1 }, { name: 'global' })
      .extend({ 'a b': 'c' }, { local: true })
      .set('t', [], { namespace: 'types' });
    expect(inspect(scope)).toBe(
      "Scope\n  1 (local) { 'a b': 'c' } types: { t: [] }\n  0 global { x: 1 }",
    );
    expect(inspect({ scope }, { depth: 0 })).toBe('{ scope: [Scope] }');
  });
});

test('the symbol keys of an object are kept, or refused where keys are text', () => {
  const [key, other] = [Symbol('key'), Symbol('other')];
  const entries = { a: 1, [key]: { [key]: 1 } };
  for (const scope of [
    Scope.from(entries),
    Scope.empty().extend(entries),
    ScopeTree.from(entries),
  ]) {
    expect([scope.get(key), scope.toObject()]).toEqual([entries[key], entries]);
  }
  expect(
    Scope.from(entries)
      .merge({ [key]: { [other]: 2 } })
      .get(key),
  ).toEqual({ [key]: 1, [other]: 2 });
  expect(codeOf(() => Databoard.from(entries))).toBe('INVALID_ARGUMENT');
});

test('a level tells its own options, and not those of its parent', () => {
  const optionsOf = ({ name, isLocal, strategy, arrays }) => [name, isLocal, strategy, arrays];
  const outer = Scope.empty({ name: 'a', local: true, strategy: 'keep', arrays: 'concat' });
  const inner = outer.extend().set('x', 1);
  expect([inner.exit(), inner].map(optionsOf)).toEqual([
    ['a', true, 'keep', 'concat'],
    [undefined, false, 'combine', 'replace'],
  ]);
});

test('getAs checks the nearest value, as far as the read looks', () => {
  const isText = (value) => typeof value === 'string';
  const scope = Scope.from({ port: '80', pin: 1234 }).extend().set('port', 1, { namespace: 'n' });
  expect(scope.exit().getAs('port', z.coerce.number())).toBe(80);
  expect(scope.getAs('port', isText, { namespace: 'default' })).toBe('80');
  expect(codeOf(() => scope.getAs('port', isText))).toBe('WRONG_TYPE');
  expect(codeOf(() => scope.getAs('pin', z.number(), { levels: 0 }))).toBe('KEY_NOT_FOUND');
  expect(thrown(() => scope.getAs('pin', isText)).message).toBe(
    'The value of "pin" did not pass the check.',
  );
});

test('a typed scope is an ordinary one', () => {
  const args = [{ user: 'ada', tries: 1 }, { name: 'session' }];
  expect(Scope.typed(...args)).toBeInstanceOf(Scope);
  expect(Scope.typed(...args)).toEqual(Scope.from(...args));
});
