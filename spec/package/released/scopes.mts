import assert from 'node:assert/strict';
import { Map } from 'immutable';
import { Databoard, LeveledMap, parseKey, parsePointer, Scope, ScopeTree } from 'immutable-scopes';
import type {
  ArrayMerge,
  Binding,
  BoardOptions,
  Check,
  Entries,
  LeveledEntry,
  LevelsOption,
  MergeOptions,
  MergeStrategy,
  NamespaceOption,
  ParsedKey,
  ParsedPointer,
  ReadOptions,
  Resolution,
  ScopeOptions,
  Taken,
} from 'immutable-scopes';

// Scope

const entries: Entries<string, number> = { x: 1 };
const frame: ScopeOptions = { name: 'call', local: true };
const globals: Scope<string, number> = Scope.from(entries, { name: 'global' });
const block = globals.extend({ arg: 7 }, frame).extend().set('x', 10);

assert.equal(block.getOrThrow('x').toFixed(), '10');
assert.equal(block.exit().get('x'), 1);
assert.equal(block.assign('arg', 8).parent?.get('arg'), 8);
assert.equal(block.update('x', (x) => x + 1).get('x'), 11);
assert.equal(block.delete('x').get('x'), 1);
assert.deepEqual([block.depth, block.size, block.root.name], [2, 2, 'global']);
assert.deepEqual(block.setAll({ y: 2 }).toObject(), { arg: 7, x: 10, y: 2 });
assert.deepEqual(
  block
    .withEntries([['y', 2]])
    .withParent(undefined)
    .toObject(),
  { y: 2 },
);
assert.deepEqual(block.getEntry('arg'), { key: 'arg', value: 7, depth: 1 });
assert.deepEqual([...globals], [['x', 1]]);
assert.deepEqual(globals.set('x', 2).changesSince(globals), [
  { op: 'replace', path: ['x'], before: 1, after: 2 },
]);
assert.ok(Scope.empty<symbol, Date>().isEmpty());
assert.ok(globals.toMap().equals(Map({ x: 1 })));
assert.equal(Map([[globals, 'found']]).get(Scope.from({ x: 1 }, { name: 'global' })), 'found');
assert.equal(
  globals.pipe(
    (scope) => scope.set('x', 5),
    (scope) => scope.get('x'),
  ),
  5,
);

const bindings: Binding<string, number>[] = block.explain('x');
assert.deepEqual(bindings, [
  { key: 'x', value: 10, depth: 2 },
  { key: 'x', value: 1, depth: 0, name: 'global' },
]);

const innermost: LevelsOption = { levels: 0 };
const types: NamespaceOption = { namespace: 'types' };
const localTypes: ReadOptions = { ...types, levels: 'local' };
assert.deepEqual(block.keys(innermost), ['x']);
assert.ok(block.set('Point', 3, types).has('Point', localTypes));
assert.equal(block.set('x', 3, types).getAll('x')?.size, 2);

const strategy: MergeStrategy = 'replace';
const arrays: ArrayMerge = 'concat';
const appending: MergeOptions = { strategy, arrays };
const build = Scope.from<unknown>({ cc: 'gcc', flags: ['-O2'] });
assert.deepEqual(build.merge({ cc: 'clang' }).get('cc'), ['gcc', 'clang']);
assert.deepEqual(build.merge({ flags: ['-g'] }, appending).get('flags'), ['-O2', '-g']);

// ScopeTree

const root: ScopeTree<string, number> = ScopeTree.from({ a: 1 });
const child = root.extend({ b: 2 });
const forked = root.fork();

assert.equal(child.assign('a', 5).root.get('a'), 5);
assert.equal(child.assignOrSet('c', 3).getLocal('c'), 3);
assert.equal(child.update('b', (b) => b * 2).getOrThrow('b'), 4);
assert.equal(child.root.set('c', 3).at(child.id).get('c'), 3);
assert.equal(forked.root.set('c', 3).at(forked.id).has('c'), false);
assert.deepEqual(child.setAll({ c: 3 }).delete('b').toScope().toObject(), { a: 1, c: 3 });
assert.deepEqual(child.explain('a'), [{ key: 'a', value: 1, id: root.id }]);
assert.deepEqual([child.clone().root.children.length, child.drop().children.length], [2, 0]);
assert.deepEqual([child.lock().isLocked, child.lock().unlock().isLocked], [true, false]);
assert.equal(child.set('b', 3).changesSince(child)[0]?.after, 3);
assert.equal(ScopeTree.empty<string, number>().size, 0);
assert.throws(() => root.lock().extend().assign('a', 2), { code: 'KEY_LOCKED', key: 'a' });
assert.throws(() => child.readonly().assign('a', 2), { code: 'READ_ONLY', key: 'a' });

// Databoard

const ports: BoardOptions = { autoRemap: false, remap: { target: '{goal}', speed: '0.5' } };
const task: Databoard<string> = Databoard.from<string>({ goal: 'dock' }).extend(ports);
const isText: Check<string> = (value): value is string => typeof value === 'string';
const resolution: Resolution = task.resolve('target');

assert.deepEqual(resolution, { id: 0, key: 'goal' });
assert.equal(task.getAs('speed', isText).length, 3);
assert.equal(task.set('target', 'home').drop().get('goal'), 'home');
assert.equal(task.update('target', (place) => `${place}s`).root.get('goal'), 'docks');
assert.equal(task.root.delete('goal').has('goal'), false);
assert.equal(Databoard.empty<number>().toMap().size, 0);
assert.throws(() => task.set('speed', '1'), { code: 'CONSTANT_KEY', key: 'speed' });

const key: ParsedKey = parseKey('@goal');
const pointer: ParsedPointer = parsePointer('{goal}');
assert.deepEqual(key, { kind: 'root', key: 'goal' });
assert.deepEqual(pointer, { kind: 'parent', key: 'goal' });

// LeveledMap

const menu: LeveledMap<string, string> = LeveledMap.from({ food: 'Food', drink: 'Drinks' })
  .setAll(['food'], { cake: 'Cake', tea: 'Tea' })
  .set(['food', 'tea', 'green'], 'Green tea');
const green: LeveledEntry<string, string> = menu.getEntry(['green'], 2);
const tea: Taken<string, string> = menu.take(['food', 'tea']);

assert.deepEqual(green, { parent: 'tea', value: 'Green tea' });
assert.deepEqual([tea.value, tea.descendants.size, tea.map.size], ['Tea', 1, 3]);
assert.deepEqual([menu.size, menu.depth, [...menu].length, menu.keys(0)?.size], [5, 3, 5, 2]);
assert.deepEqual(menu.move(['food', 'tea'], ['drink']).chainOf('tea', 1), ['drink', 'tea']);
assert.deepEqual([...menu.children(['food'])].sort(), ['cake', 'tea']);
assert.equal(menu.update(['food'], (name) => `${name}!`).getOrThrow(['food']), 'Food!');
assert.equal(menu.get(['cake'], 1), 'Cake');
assert.equal(menu.delete(['food']).has(['cake'], 1), false);
assert.ok(LeveledMap.empty<string, number>().isEmpty());
