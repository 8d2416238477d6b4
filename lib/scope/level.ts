import { Map } from 'immutable';
import { checkChoice, checkOptions, checkType } from '../core/arguments.js';
import { PRICE, type Meter } from '../core/meter.js';
import { broken, checkRecord, type KeyPath } from '../core/structure/protocol.js';
import { spliced } from '../core/values/arrays.js';
import { ARRAY_MERGES, STRATEGIES } from '../core/values/deep-merge.js';
import type { ArrayMerge, MergeStrategy } from '../core/values/deep-merge.js';
import { isBoolean, isMap, isOneOf, isString, orNull } from '../core/values/guards.js';
import { changedKeys, lookUp } from '../core/values/shared-nodes.js';
import { ABSENT, type Absent } from '../core/values/values.js';

/** What `merge` does with two values for one key, unless both are objects. */
export interface MergeOptions {
  /**
   * `'combine'` makes an array of both values, old first, with arrays flattened one level. `'keep'`
   * takes the old value, and `'replace'` the new. Defaults to the level's own, which defaults to
   * `'combine'`.
   */
  readonly strategy?: MergeStrategy | undefined;
  /**
   * With `'concat'`, if the value that wins is an array, it is joined with the other value, old
   * first. Defaults to the level's own, which defaults to `'replace'`.
   */
  readonly arrays?: ArrayMerge | undefined;
}

/** The settings of one level of a scope. Inner levels do not inherit them. */
export interface ScopeOptions extends MergeOptions {
  /** A label, which `explain` reports. */
  readonly name?: string | undefined;
  /** Reads with `{ levels: 'local' }` stop after this level. Defaults to `false`. */
  readonly local?: boolean | undefined;
}

export const DEFAULT_NAMESPACE = 'default';

export interface Namespace<K, V> {
  readonly name: string;
  readonly bindings: Map<K, V>;
}

/**
 * One level of a scope. `bindings` is the default namespace. `namespaces` has the others, oldest
 * first, and none of them is empty.
 */
export interface Level<K, V> {
  readonly name: string | null;
  readonly local: boolean;
  readonly strategy: MergeStrategy;
  readonly arrays: ArrayMerge;
  readonly bindings: Map<K, V>;
  readonly namespaces: readonly Namespace<K, V>[];
}

const OPTIONS = ['name', 'local', 'strategy', 'arrays'];
const NO_NAMESPACES: readonly never[] = [];

export function newLevel<K, V>(bindings: Map<K, V>, options: ScopeOptions = {}): Level<K, V> {
  const { name, local, strategy, arrays } = checkOptions(options, OPTIONS);
  return {
    name: name === undefined ? null : checkType('name', name, 'string'),
    local: local === undefined ? false : checkType('local', local, 'boolean'),
    strategy: strategy === undefined ? 'combine' : checkChoice('strategy', strategy, STRATEGIES),
    arrays: arrays === undefined ? 'replace' : checkChoice('arrays', arrays, ARRAY_MERGES),
    bindings,
    namespaces: NO_NAMESPACES,
  };
}

/** Every namespace of the level, in the order in which a read tries them. */
export function namespacesOf<K, V>(level: Level<K, V>): Namespace<K, V>[] {
  return [{ name: DEFAULT_NAMESPACE, bindings: level.bindings }, ...level.namespaces];
}

export function bindingsIn<K, V>(level: Level<K, V>, namespace: string): Map<K, V> {
  if (namespace === DEFAULT_NAMESPACE) return level.bindings;
  return level.namespaces.find(({ name }) => name === namespace)?.bindings ?? Map();
}

export function withBindings<K, V>(
  level: Level<K, V>,
  namespace: string,
  bindings: Map<K, V>,
): Level<K, V> {
  if (namespace === DEFAULT_NAMESPACE) {
    // Spelt out because a spread is slower, and every `set` comes through here.
    const { name, local, strategy, arrays, namespaces } = level;
    return { name, local, strategy, arrays, bindings, namespaces };
  }
  const index = level.namespaces.findIndex(({ name }) => name === namespace);
  const kept = bindings.size === 0 ? [] : [{ name: namespace, bindings }];
  const at = index < 0 ? level.namespaces.length : index;
  return { ...level, namespaces: spliced(level.namespaces, at, ...kept) };
}

/** The value of `key` in `namespace`, or else in the level's first namespace that binds it. */
export function valueIn<K, V>(level: Level<K, V>, key: K, namespace?: string): V | Absent {
  if (namespace !== undefined) return bindingsIn(level, namespace).get(key, ABSENT);
  let value = lookUp(level.bindings, key);
  for (let i = 0; value === ABSENT && i < level.namespaces.length; i++) {
    value = level.namespaces[i]!.bindings.get(key, ABSENT);
  }
  return value;
}

/** Every key of the level. One that is in several namespaces is repeated. */
export function keysIn<K, V>(level: Level<K, V>, meter?: Meter): K[] {
  const keys: K[] = [];
  const add = (_: V, key: K, bindings: Map<K, V>): void => {
    meter?.lookUp(bindings, key);
    keys.push(key);
  };
  level.bindings.forEach(add);
  for (const { bindings } of level.namespaces) bindings.forEach(add);
  return keys;
}

/** Every key that reads differently in two versions of a level. It may list other keys too. */
export function touchedKeys<K, V>(a: Level<K, V>, b: Level<K, V>, meter?: Meter): K[] {
  const keys = changedKeys(a.bindings, b.bindings, meter).map(([key]) => key);
  if (a.namespaces === b.namespaces) return keys;
  for (let i = 0; i < Math.max(a.namespaces.length, b.namespaces.length); i++) {
    const [before, after] = [a, b].map((level) => level.namespaces[i]);
    const [olds, news] = [before?.bindings ?? Map<K, V>(), after?.bindings ?? Map<K, V>()];
    meter?.spend(1, PRICE.found);
    // If the two namespaces have different names, a key that both bind to one value has still changed:
    // a read with the option `namespace` finds it in only one of the two versions.
    const changes =
      before?.name === after?.name
        ? changedKeys(olds, news, meter)
        : [olds, news].flatMap((bindings) => changedKeys(Map<K, V>(), bindings, meter));
    for (const [key] of changes) keys.push(key);
  }
  return keys;
}

/** Returns `value` if it is a valid level, and throws `INVALID_STRUCTURE` at `path` otherwise. */
export function checkLevel<K, V>(value: unknown, path: KeyPath, meter?: Meter): Level<K, V> {
  const level = checkRecord<Level<K, V>>(
    value,
    {
      name: orNull(isString),
      local: isBoolean,
      strategy: isOneOf(STRATEGIES),
      arrays: isOneOf(ARRAY_MERGES),
      bindings: isMap,
      namespaces: Array.isArray,
    },
    path,
  );
  meter?.spend(1 + level.namespaces.length, PRICE.checked);
  const names = new Set([DEFAULT_NAMESPACE]);
  const listPath = [...path, 'namespaces'];
  for (const item of level.namespaces) {
    const tests = { name: isString, bindings: isMap };
    const { name, bindings } = checkRecord<Namespace<K, V>>(item, tests, listPath);
    if (bindings.size === 0 || names.has(name)) {
      throw broken('a namespace is empty or repeated', listPath);
    }
    names.add(name);
  }
  return level;
}
