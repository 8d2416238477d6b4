import { hash, is, Map, type List, type Set } from 'immutable';
import { PRICE, type Meter } from '../meter.js';
import { ABSENT, type Absent } from './values.js';

// Immutable has no public way to skip the nodes that two collections share, so this file, and no
// other, reads its private fields. It never writes them, recognises nodes by their fields (minifiers
// rename classes), and falls back to the public API on a shape that it does not know.

/** A key with its value in each of two Maps; `ABSENT` where a Map lacks the key. */
export type KeyChange<K = unknown> = readonly [key: K, before: unknown, after: unknown];

type Entry = readonly [unknown, unknown];

interface MapNode {
  readonly entry?: Entry;
  readonly entries?: readonly Entry[];
  readonly nodes?: readonly (MapNode | undefined)[];
  readonly bitmap?: number;
  readonly count?: number;
}

interface ListNode {
  readonly array?: readonly unknown[];
}

interface ListFields {
  readonly size: number;
  readonly _origin: number;
  readonly _capacity: number;
  readonly _level: number;
  readonly _root?: ListNode;
  readonly _tail?: ListNode;
}

const BITS = 5;
const WIDTH = 1 << BITS;
const FEW = 8;

/**
 * The keys whose values are not the same (`Object.is`) in two Maps, in no set order.
 * O(c log n) for c changes between related versions, and O(n) at worst.
 */
export function changedKeys<K>(
  a: Map<K, unknown>,
  b: Map<K, unknown>,
  meter?: Meter,
): KeyChange<K>[] {
  const changes: KeyChange[] = [];
  const compare = (before: Entry[], after: Entry[]): boolean => {
    if (meter) {
      for (const [key] of before) meter.lookUp(a, key, PRICE.found);
      for (const [key] of after) meter.lookUp(b, key, PRICE.found);
    }
    if (before.length > FEW || after.length > FEW) compareByLookup(before, after, a, b, changes);
    else compareFew(before, after, changes);
    return true;
  };
  everyUnshared(a, b, compare, () => (changes.length = 0));
  return changes as KeyChange<K>[];
}

/** A test of the entries that two Maps have for one range of hashes, each in its Map's order of iteration. */
type RangeTest = (before: Entry[], after: Entry[]) => boolean;

/**
 * Whether `test` passes for all that two Maps do not share. On meeting an unknown node it calls
 * `startOver`, and then tests the Maps whole.
 */
export function everyUnshared<K>(
  a: Map<K, unknown>,
  b: Map<K, unknown>,
  test: RangeTest,
  startOver?: () => void,
): boolean {
  if (a === b) return true;
  const [rootA, rootB] = [rootOf(a), rootOf(b)];
  const passed = rootA === null || rootB === null ? undefined : testNodes(rootA, rootB, test);
  if (passed !== undefined) return passed;
  startOver?.();
  return test([...a], [...b]);
}

/** The root node: `undefined` for an empty Map, and `null` for a Map whose fields are unknown. */
function rootOf(map: Map<unknown, unknown>): MapNode | undefined | null {
  return (map as { _root?: MapNode })._root ?? (map.size === 0 ? undefined : null);
}

/** Whether `test` passes for all that two nodes do not share, or `undefined` on meeting an unknown node. */
function testNodes(
  x: MapNode | undefined,
  y: MapNode | undefined,
  test: RangeTest,
): boolean | undefined {
  if (x === y) return true;
  if (x && y && isBranch(x) && isBranch(y)) {
    // Nodes with equal bitmaps, as after most edits, have their children at the same indices already.
    const aligned = x.bitmap === y.bitmap;
    const left = aligned ? x.nodes! : childrenOf(x);
    const right = aligned ? y.nodes! : childrenOf(y);
    for (let at = 0, end = Math.max(left.length, right.length); at < end; at++) {
      const p = left[at];
      const q = right[at];
      const passed = p === q || testNodes(p, q, test);
      if (!passed) return passed;
    }
    return true;
  }
  const before: Entry[] = [];
  const after: Entry[] = [];
  return collect(x, before) && collect(y, after) ? test(before, after) : undefined;
}

function isBranch(node: MapNode): boolean {
  return Array.isArray(node.nodes) && typeof (node.bitmap ?? node.count) === 'number';
}

function childrenOf({ nodes = [], bitmap }: MapNode): readonly (MapNode | undefined)[] {
  if (bitmap === undefined) return nodes;
  const children = new Array<MapNode | undefined>(WIDTH);
  for (let at = 0, next = 0; at < WIDTH; at++) {
    if ((bitmap >>> at) & 1) children[at] = nodes[next++];
  }
  return children;
}

function collect(node: MapNode | undefined, into: Entry[]): boolean {
  if (!node) return true;
  if (isBranch(node)) return node.nodes!.every((child) => collect(child, into));
  if (node.entry) into.push(node.entry);
  else if (node.entries) for (const entry of node.entries) into.push(entry);
  else return false;
  return true;
}

// A handful of entries are quicker to match against each other than to hash.
function compareFew(before: Entry[], after: Entry[], changes: KeyChange[]): void {
  for (const [key, value] of before) {
    const index = after.findIndex((entry) => is(entry[0], key));
    const other = index < 0 ? ABSENT : after.splice(index, 1)[0]![1];
    if (!Object.is(value, other)) changes.push([key, value, other]);
  }
  for (const [key, value] of after) changes.push([key, ABSENT, value]);
}

function compareByLookup(
  before: readonly Entry[],
  after: readonly Entry[],
  a: Map<unknown, unknown>,
  b: Map<unknown, unknown>,
  changes: KeyChange[],
): void {
  for (const [key, value] of before) {
    const other = b.get(key, ABSENT);
    if (!Object.is(value, other)) changes.push([key, value, other]);
  }
  for (const [key, value] of after) if (!a.has(key)) changes.push([key, ABSENT, value]);
}

/**
 * `map.get(key, ABSENT)`. A small Map is a list, which Immutable searches with a general test of
 * equality that takes several times as long as `===` does on text.
 */
export function lookUp<K, V>(map: Map<K, V>, key: K): V | Absent {
  const entries = typeof key === 'string' ? rootOf(map)?.entries : undefined;
  if (!entries || entries.length > FEW) return map.get(key, ABSENT);
  for (let at = 0; at < entries.length; at++) {
    const stored = entries[at]![0];
    if (typeof stored !== 'string') return map.get(key, ABSENT);
    if (stored === key) return entries[at]![1] as V;
  }
  return ABSENT;
}

/**
 * How many keys of a Map or Set, ordered or not, have to be compared with `key` to find it: all the
 * keys of a small one, and otherwise those with the same hash. Collisions are easy to make: 0.5,
 * 1.5 and 2.5 all hash alike.
 */
export function rivalsOf(collection: unknown, key: unknown): number {
  let inner = collection as { _map?: object; _root?: MapNode };
  while (inner._map) inner = inner._map;
  let node = inner._root;
  for (let rest = node && isBranch(node) ? hash(key) : 0; node && isBranch(node); rest >>>= BITS) {
    node = childrenOf(node)[rest & (WIDTH - 1)];
  }
  return node?.entries?.length ?? 0;
}

/** A Map or Set of up to this size may be a list, in the order of insertion. A larger one is in the order of its hashes. */
export const MOST_UNHASHED = 8;

/**
 * A signed 32-bit number by which a larger Map orders `key`. Each level of its trie takes the next five bits
 * of the hash, from the lowest. Keys with one hash have one rank, and are in the order of their insertion.
 */
export function hashRankOf(key: unknown): number {
  const code = hash(key);
  let rank = 0;
  for (let shift = 0; shift < 30; shift += BITS)
    rank = (rank << BITS) | ((code >>> shift) & (WIDTH - 1));
  return ((rank << 2) | (code >>> 30)) ^ (1 << 31);
}

/**
 * The order in which to add `entries` to an empty Map or Set, so that those with one hash are listed as they are
 * here. When the ninth key turns the list into a trie, Immutable puts that key in before the other eight.
 */
export function insertionOrderOf<T>(entries: readonly T[]): readonly T[] {
  if (entries.length <= MOST_UNHASHED) return entries;
  const reordered = entries.slice().copyWithin(0, 1, MOST_UNHASHED + 1);
  reordered[MOST_UNHASHED] = entries[0]!;
  return reordered;
}

/**
 * How many entries an OrderedMap or OrderedSet will copy on its next removal. A removal leaves a
 * gap in its internal list, and once half of that list is gaps, Immutable rebuilds all of it.
 */
export function gapsClosedIn(collection: unknown): number {
  type Ordered = { size: number; _list?: { size: number }; _map?: Ordered };
  const { size, _list = (collection as Ordered)._map?._list } = collection as Ordered;
  return _list && _list.size >= Math.max(WIDTH, 2 * (size - 1)) ? _list.size : 0;
}

/** The Map in which a Set keeps its members. O(1), or O(n) for a Set of an unknown shape. */
export function membersOf<T>(set: Set<T>): Map<T, unknown> {
  const map: unknown = (set as { _map?: unknown })._map;
  return Map.isMap(map) && map.size === set.size ? (map as Map<T, unknown>) : set.toMap();
}

/**
 * How many items from `a[i]` and `b[j]` on are known to be the same, because the two Lists share
 * the node that holds them. With 0 they may still be the same. O(log n).
 */
export function sharedRun(a: List<unknown>, i: number, b: List<unknown>, j: number): number {
  const [x, y] = [a, b] as unknown as [ListFields, ListFields];
  const [p, q] = [x._origin + i, y._origin + j];
  // Unknown fields give NaN here, which is unequal to itself.
  if (p % WIDTH !== q % WIDTH || !(x._level >= 0 && y._level >= 0)) return 0;
  let run = 0;
  for (let level = 0, span = WIDTH; level <= x._level; level += BITS, span *= WIDTH) {
    const node = nodeAt(x, p, level);
    if (!node || p % span !== q % span || node !== nodeAt(y, q, level)) break;
    run = span - (p % span);
  }
  return Math.min(run, reach(x, p), reach(y, q));
}

function tailStart(list: ListFields): number {
  return list._capacity < WIDTH ? 0 : ((list._capacity - 1) >>> BITS) << BITS;
}

// The last block of a List lives outside its trie, so a run stops where that block starts.
function reach(list: ListFields, position: number): number {
  return (position < tailStart(list) ? tailStart(list) : list._capacity) - position;
}

function nodeAt(list: ListFields, position: number, level: number): ListNode | undefined {
  if (position >= tailStart(list)) return level === 0 ? list._tail : undefined;
  if (level > list._level || position >>> list._level >= WIDTH) return undefined;
  let node = list._root;
  for (let at = list._level; node && at > level; at -= BITS) {
    node = node.array?.[(position >>> at) & (WIDTH - 1)] as ListNode | undefined;
  }
  return node;
}
