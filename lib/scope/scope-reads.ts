import { Map } from 'immutable';
import { checkOptions, checkType } from '../core/arguments.js';
import { sortedByKey } from '../core/compare/key-order.js';
import { invalidArgument } from '../core/errors.js';
import { printable } from '../core/printable.js';
import { drawEntries, MOST_LINES, type Format } from '../core/structure/drawing.js';
import { storedKey, withEntries } from '../core/values/keyed.js';
import { bindingsIn, DEFAULT_NAMESPACE, namespacesOf } from './level.js';
import type { Chain } from './level-chain.js';

// What a scope reads from its chain, beyond a plain lookup.

/** Which levels a read visits. */
export interface LevelsOption {
  /**
   * How many parents to visit besides this level, or `'local'`: up to and including the nearest
   * level flagged local. Defaults to all.
   */
  readonly levels?: number | 'local' | undefined;
}

/** Which namespace an operation acts in. */
export interface NamespaceOption {
  /** Without it a write goes to `'default'`, and a read tries that and then the others. */
  readonly namespace?: string | undefined;
}

/** Where a read looks. */
export interface ReadOptions extends LevelsOption, NamespaceOption {}

/** A key's value at one level of a scope. */
export interface Binding<K, V> {
  /** The key object that was stored, which may carry data that key equality ignores. */
  readonly key: K;
  readonly value: V;
  /** The depth of the level; the root is 0. */
  readonly depth: number;
  /** The name of the level, if it has one. */
  readonly name?: string;
  /** The namespace, unless it is the default one. */
  readonly namespace?: string;
}

/** The depth of the outermost level that a read visits. */
export function floorOf<K, V>(chain: Chain<K, V>, options: ReadOptions = {}): number {
  const { levels } = checkOptions(options, ['levels', 'namespace']);
  if (levels === undefined || levels === Infinity) return 0;
  if (levels === 'local') return chain.localDepth;
  if (Number.isInteger(levels) && levels >= 0) return Math.max(0, chain.depth - levels);
  throw invalidArgument('levels', "a whole number from 0, or 'local'", levels);
}

export function namespaceOf(options: NamespaceOption | undefined): string | undefined {
  const namespace = options?.namespace;
  return namespace === undefined ? undefined : checkType('namespace', namespace, 'string');
}

/** The namespace that a write goes to. */
export function targetOf(options: NamespaceOption | undefined): string {
  if (options === undefined) return DEFAULT_NAMESPACE;
  return namespaceOf(checkOptions(options, ['namespace'])) ?? DEFAULT_NAMESPACE;
}

/** The bindings of `key` at one level, in the order in which a read tries them. */
export function bindingsAt<K, V>(
  chain: Chain<K, V>,
  depth: number,
  key: K,
  only: string | undefined,
): Binding<K, V>[] {
  const level = chain.levelAt(depth);
  return namespacesOf(level)
    .filter(({ name, bindings }) => (only ?? name) === name && bindings.has(key))
    .map(({ name, bindings }) => ({
      key: storedKey(bindings, key),
      value: bindings.get(key) as V,
      depth,
      ...(level.name !== null && { name: level.name }),
      ...(name !== DEFAULT_NAMESPACE && { namespace: name }),
    }));
}

export function flatten<K, V>(chain: Chain<K, V>, options: ReadOptions | undefined): Map<K, V> {
  const only = namespaceOf(options);
  let flat = Map<K, V>();
  for (let depth = floorOf(chain, options); depth <= chain.depth; depth++) {
    const level = chain.levelAt(depth);
    if (only !== undefined) flat = withEntries(flat, bindingsIn(level, only));
    else flat = namespacesOf(level).reduceRight((map, ns) => withEntries(map, ns.bindings), flat);
  }
  return flat;
}

export function drawChain<K, V>(chain: Chain<K, V>, format: Format): string {
  const lines = ['Scope'];
  const last = Math.max(0, chain.depth - MOST_LINES);
  for (let depth = chain.depth; depth >= last; depth--) {
    const level = chain.levelAt(depth);
    const spaces = namespacesOf(level).map(
      ({ name, bindings }, index) =>
        (index > 0 ? `${printable(name)}: ` : '') + drawEntries(sortedByKey(bindings), format),
    );
    const words = [
      depth,
      level.name ? printable(level.name) : [],
      level.local ? '(local)' : [],
      spaces,
    ];
    lines.push(`  ${words.flat().join(' ')}`);
  }
  if (last > 0) lines.push(`  … ${last} more`);
  return lines.join('\n');
}
