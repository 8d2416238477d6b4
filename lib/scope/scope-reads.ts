import { Map } from 'immutable';
import { checkOptions, checkType } from '../core/arguments.js';
import { sortedByKey } from '../core/compare/key-order.js';
import { invalidArgument } from '../core/errors.js';
import { printable } from '../core/printable.js';
import { drawEntries, MOST_LINES, type Format } from '../core/structure/drawing.js';
import { storedKey, withEntries } from '../core/values/keyed.js';
import { ABSENT, type Absent } from '../core/values/values.js';
import { bindingsIn, DEFAULT_NAMESPACE, namespacesOf, valueIn } from './level.js';
import type { Chain } from './level-chain.js';

// The reads of a scope that take options, and its drawing.

/** Which levels a read visits. */
export interface LevelsOption {
  /**
   * How many parents to visit besides this level. `'local'` visits up to and including the nearest
   * level that has the option `local`. Defaults to all.
   */
  readonly levels?: number | 'local' | undefined;
}

/** Which namespace an operation acts in. */
export interface NamespaceOption {
  /**
   * Without this option, a write goes to `'default'`. A read tries, at each level, `'default'` and
   * then the other namespaces, oldest first. A namespace disappears with its last binding.
   */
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
function minDepthOf<K, V>(chain: Chain<K, V>, options: ReadOptions = {}): number {
  const { levels } = checkOptions(options, ['levels', 'namespace']);
  if (levels === undefined || levels === Infinity) return 0;
  if (levels === 'local') return chain.localDepth;
  if (Number.isInteger(levels) && levels >= 0) return Math.max(0, chain.depth - levels);
  throw invalidArgument('levels', "a whole number from 0, or 'local'", levels);
}

function namespaceOf(options: NamespaceOption | undefined): string | undefined {
  const namespace = options?.namespace;
  return namespace === undefined ? undefined : checkType('namespace', namespace, 'string');
}

/** The namespace that a write goes to. */
export function namespaceToWrite(options: NamespaceOption | undefined): string {
  if (options === undefined) return DEFAULT_NAMESPACE;
  return namespaceOf(checkOptions(options, ['namespace'])) ?? DEFAULT_NAMESPACE;
}

/** The nearest value of `key`, or `ABSENT`. */
export function lookUpIn<K, V>(chain: Chain<K, V>, key: K, options?: ReadOptions): V | Absent {
  if (options === undefined) return chain.lookup(key);
  const namespace = namespaceOf(options);
  const depth = chain.depthOf(key, minDepthOf(chain, options), namespace);
  return depth < 0 ? ABSENT : valueIn(chain.levelAt(depth), key, namespace);
}

/** The bindings of `key` at the nearest level that has it, one for each namespace that binds it. */
export function nearestBindings<K, V>(
  chain: Chain<K, V>,
  key: K,
  options?: ReadOptions,
): Binding<K, V>[] {
  const namespace = namespaceOf(options);
  const depth = chain.depthOf(key, minDepthOf(chain, options), namespace);
  return depth < 0 ? [] : bindingsAt(chain, depth, key, namespace);
}

/** The bindings of `key` at every level, nearest first. */
export function allBindings<K, V>(
  chain: Chain<K, V>,
  key: K,
  options?: ReadOptions,
): Binding<K, V>[] {
  const [minDepth, namespace] = [minDepthOf(chain, options), namespaceOf(options)];
  return chain.depthsOf(key, minDepth).flatMap((depth) => bindingsAt(chain, depth, key, namespace));
}

/** The bindings of `key` at one level, in the order in which a read tries them. */
function bindingsAt<K, V>(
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

/** The visible bindings as one Map. */
export function flatten<K, V>(chain: Chain<K, V>, options: ReadOptions | undefined): Map<K, V> {
  const only = namespaceOf(options);
  let flat = Map<K, V>();
  for (let depth = minDepthOf(chain, options); depth <= chain.depth; depth++) {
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
    const namespaces = namespacesOf(level).map(
      ({ name, bindings }, index) =>
        (index > 0 ? `${printable(name)}: ` : '') + drawEntries(sortedByKey(bindings), format),
    );
    const name = level.name ? ` ${printable(level.name)}` : '';
    lines.push(`  ${depth}${name}${level.local ? ' (local)' : ''} ${namespaces.join(' ')}`);
  }
  if (last > 0) lines.push(`  … ${last} more`);
  return lines.join('\n');
}
