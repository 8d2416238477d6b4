import { Map } from 'immutable';
import { diff, ScopeTree } from 'immutable-scopes';
import { inspect } from 'node:util';
import { runBuilt } from '../support/child';
import { LONG } from '../support/runs';
import { codeOf, thrown } from '../support/errors';
import { numbered } from '../support/models';

const root = ScopeTree.from({ a: 1 });

test.each([
  ['extend', { a: 9, c: 3 }, {}],
  ['fork', { a: 9 }, { a: 1 }],
])('what %s sees of later writes to its parent', (grow, afterWrites, afterDelete) => {
  const { parent, id } = root[grow]();
  expect(parent.set('c', 3).assign('a', 9).at(id).toObject()).toEqual(afterWrites);
  expect(parent.delete('a').at(id).toObject()).toEqual(afterDelete);
  expect(parent.delete('a').has('a')).toBe(false);
  expect(root.toObject()).toEqual({ a: 1 });
});

test.each(['extend', 'fork', 'clone'])('%s copies nothing', (grow) => {
  const bindings = Map(numbered(5000));
  expect(ScopeTree.from(bindings)[grow]().toMap()).toBe(bindings);
});

test('a write to the root touches none of its descendants', () => {
  let tree = root;
  for (let n = 0; n < 100; n++) tree = tree.extend({ n });
  expect(diff(tree.root, tree.root.set('b', 2))).toHaveLength(1);
});

test('explain names the scope that made each binding', () => {
  const child = root.fork({ a: 2 }).extend();
  expect(child.explain('a')).toEqual([
    { key: 'a', value: 2, id: child.parent.id },
    { key: 'a', value: 1, id: root.id },
  ]);
});

test('refusals name the key and the scope', () => {
  const barrier = root.extend({ own: 1 }).readonly();
  expect(thrown(() => barrier.extend().assign('a', 2))).toMatchObject({
    code: 'READ_ONLY',
    key: 'a',
    id: barrier.id,
  });
  expect(barrier.extend().assign('own', 2).parent.get('own')).toBe(2);
  expect(thrown(() => root.lock().extend().assign('a', 2))).toMatchObject({
    code: 'KEY_LOCKED',
    key: 'a',
    id: root.id,
  });
  expect(codeOf(() => root.changesSince({}))).toBe('INVALID_ARGUMENT');
});

test('the id of a dropped scope is never used again', () => {
  const child = root.extend();
  expect(thrown(() => child.drop().extend().at(child.id))).toMatchObject({
    code: 'UNKNOWN_SCOPE',
    id: child.id,
  });
});

test('a clone of the root is a root of its own', () => {
  const twin = root.clone();
  expect([twin.parent, twin.extend().root.id, twin.set('a', 2).at(root.id).get('a')]).toEqual([
    undefined,
    twin.id,
    1,
  ]);
});

test('very many forks, each a level deeper, need no recursion', () => {
  const reads = runBuilt(`
    import { ScopeTree } from 'immutable-scopes';
    let tree = ScopeTree.from({ a: 1 });
    for (let n = 0; n < ${LONG}; n++) tree = tree.fork({ n });
    console.log(JSON.stringify([tree.get('n'), tree.assign('a', 2).root.get('a')]));`);
  expect(reads).toEqual([LONG - 1, 2]);
});

test('console.log draws the tree', () => {
  const tree = root.extend({ b: 2 }).lock().extend().root.extend().readonly();
  expect(inspect(tree).split('\n')).toEqual([
    'ScopeTree',
    '└─ #0 { a: 1 }',
    '   ├─ #1 { b: 2 } (locked)',
    '   │  └─ #2 {}',
    '   └─ #3 {} (read-only) ◀',
  ]);
});

test.each([
  [2 * LONG, 'tree.extend({ n }).drop()'],
  [2 * LONG, 'tree.fork({ n }).drop()'],
  [LONG, "tree.set('a', n).fork({ n }).drop()"],
  [LONG / 2, 'tree.set(n, n).fork().drop().delete(n).lock().fork().drop()'],
])('memory stays flat over %d rounds of %s', (rounds, round) => {
  const growth = runBuilt(`
    import { ScopeTree } from 'immutable-scopes';
    let tree = ScopeTree.from({ a: 1 }).extend();
    const run = (rounds) => { for (let n = 0; n < rounds; n++) tree = ${round}; };
    run(5000);
    const before = heap();
    run(${rounds});
    console.log(heap() - before, tree.has('a') ? '' : 'lost');`);
  expect(growth).toBeLessThan(400_000);
});
