import { is, Map } from 'immutable';
import { checkCount } from '../core/arguments.js';
import { invalidArgument, scopesError, show, showPath, type ScopesError } from '../core/errors.js';
import { withMember } from '../core/values/keyed.js';
import { same } from '../core/values/values.js';
import { entryAt, withLevel, type Forest, type StoredEntry } from './leveled-entries.js';

// Follows a chain of keys through a forest, and makes the four chain errors.

/** Refuses what is not an array, such as a lone key, and a `start` that is not a level. */
export function checkChain(chain: unknown, start: number): void {
  if (!Array.isArray(chain)) throw invalidArgument('The chain', 'an array of keys', chain);
  checkCount('start', start);
}

/** The chain at index `at` in the path of a `getIn` or `setIn`. It has to be an array. */
export function chainAlong(path: readonly unknown[], at: number): unknown {
  if (Array.isArray(path[at])) return path[at];
  const passed = path.slice(0, at);
  const message = `Cannot follow the path ${showPath(path)}: the value at ${showPath(passed)} is a LeveledMap, whose key is a whole chain. Put that in an array of its own, as in [['food', 'tea'], 'price'].`;
  throw scopesError('INVALID_ARGUMENT', message, { argument: 'The path', path: passed });
}

/** The entry at the end of `chain`, if every key exists and is the child of the one before. */
export function find<K, V>(
  forest: Forest<K, V>,
  chain: readonly K[],
  start: number,
): StoredEntry<K, V> | undefined {
  checkChain(chain, start);
  const last = chain.length - 1;
  const end = last < 0 ? undefined : entryAt(forest, start + last, chain[last] as K);
  // The first key needs no lookup: it has matched the `parent` of an entry, and every parent
  // exists.
  for (let [entry, index] = [end, last - 1]; entry && index >= 0; index--) {
    if (!is(entry.parent, chain[index])) return undefined;
    if (index > 0) entry = entryAt(forest, start + index, chain[index] as K);
  }
  return end;
}

/** The chain from level 0 to the entry at (`level`, `key`). O(level). */
export function chainTo(forest: Forest<unknown, unknown>, level: number, key: unknown): unknown[] {
  const chain = [key];
  for (let at = level; at > 0; at--) chain.push(entryAt(forest, at, chain.at(-1))?.parent);
  return chain.reverse();
}

/** Like {@link find}, but it throws the chain error that says why there is no such entry. */
export function resolve<K, V>(
  forest: Forest<K, V>,
  chain: readonly K[],
  start: number,
): StoredEntry<K, V> {
  const entry = find(forest, chain, start);
  if (entry) return entry;
  if (chain.length === 0) throw chainEmpty();
  const depth = forest.levels.size;
  if (start + chain.length > depth) throw tooMany(start + chain.length - 1, depth);
  for (let index = 0; ; index++) {
    const [level, key] = [start + index, chain[index] as K];
    const found = entryAt(forest, level, key);
    if (!found) throw notExist(level, key);
    if (index > 0 && !is(found.parent, chain[index - 1])) throw incorrect(level, key, found.parent);
  }
}

/** Checks a chain that names a parent. The empty chain is allowed, as the parent of level 0. */
export function resolveParent<K, V>(
  forest: Forest<K, V>,
  chain: readonly K[],
  start: number,
): void {
  checkChain(chain, start);
  if (start + chain.length > 0) resolve(forest, chain, start);
}

/** Checks a chain from level 0 whose last key may be new, and gives the keys before that one. */
export function resolveAbove<K, V>(forest: Forest<K, V>, chain: readonly K[]): K[] {
  checkChain(chain, 0);
  if (chain.length === 0) throw chainEmpty();
  if (chain.length - 1 > forest.levels.size) throw tooMany(chain.length - 1, forest.levels.size);
  const above = chain.slice(0, -1);
  resolveParent(forest, above, 0);
  return above;
}

function chainEmpty(): ScopesError {
  return scopesError('KEY_CHAIN_EMPTY', 'The chain is empty. Give at least one key.', {});
}

function tooMany(level: number, depth: number): ScopesError {
  const message = `The chain reaches level ${level}, but the map has a depth of ${depth}. Shorten the chain, or set the entries above first.`;
  return scopesError('KEY_TOO_MANY', message, { level, depth });
}

function notExist(level: number, key: unknown): ScopesError {
  const message = `There is no key ${show(key)} at level ${level}. Set it first, or ask with has().`;
  return scopesError('KEY_NOT_EXIST', message, { level, key });
}

function incorrect(level: number, key: unknown, parent: unknown): ScopesError {
  const message = `The key ${show(key)} at level ${level} is under ${show(parent)}, and keys are unique within a level. Find its chain with chainOf(), or move() it.`;
  return scopesError('KEY_CHAIN_INCORRECT', message, { level, key, parent });
}

/** Adds an entry under `parent`, or replaces its value. It throws if the key has another parent. */
export function put<K, V>(
  forest: Forest<K, V>,
  level: number,
  parent: K | null,
  key: K,
  value: V,
): Forest<K, V> {
  const entries = forest.levels.get(level) ?? Map<K, StoredEntry<K, V>>();
  const old = entries.get(key);
  if (old && !is(old.parent, parent)) throw incorrect(level, key, old.parent);
  if (old && same(old.value, value)) return forest;
  const updated = entries.set(key, { parent, value });
  if (old) return withLevel(forest, level, updated);
  return withLevel(forest, level, updated, (childIndex) =>
    withMember(childIndex, parent as K, key, true),
  );
}
