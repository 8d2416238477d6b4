import { show } from '../../core/errors.js';
import type { ToPlain } from '../../core/structure/protocol.js';
import { toPlain } from '../../core/structure/to-plain.js';
import { revealed } from '../../core/values/dict.js';
import { shapeOf } from '../../core/values/shape.js';
import { same, tagOf } from '../../core/values/values.js';
import type { Change } from '../../diff/change.js';
import { markMasked, MASK } from '../../diff/sealed.js';
import { fold, type Segments, type Steps } from '../keys/keys.js';
import { isUnset, mapChildren } from '../keys/stored-values.js';
import { PatternNode } from './secret-patterns.js';

/** Gives the replacement for the secret at `key`, or `ABSENT` to remove it. */
export type Replacer = (secret: unknown, key: Steps) => unknown;

/**
 * Matches the secret patterns at and beneath one key. Matching errs towards hiding:
 *
 * - Names are compared folded, since a variable may spell them differently.
 * - A flat name such as `DB_PASSWORD` or `db.password` matches the nested key.
 * - An index matches every item of its array, since items move.
 */
export class Secrets {
  /** Whether this very key is secret, or lies inside a secret. */
  readonly covers: boolean;
  /** The nodes of the pattern trie that this key has reached. */
  readonly #reached: readonly PatternNode[];

  private constructor(
    reached: Iterable<PatternNode>,
    private readonly convert: ToPlain,
  ) {
    this.#reached = [...reached];
    this.covers = this.#reached.some((node) => node.ends);
  }

  /**
   * The matcher for the top level of a config. Matching a key costs the same however many patterns
   * there are. `convert` turns a stored collection or structure into the data that it would print.
   */
  static of(patterns: readonly Segments[], convert: ToPlain = toPlain): Secrets {
    const reached = new Set<PatternNode>();
    if (patterns.length > 0) PatternNode.of(patterns).enter(reached);
    return new Secrets(reached, convert);
  }

  /** Whether nothing here or further down can be secret. */
  get isEmpty(): boolean {
    return this.#reached.length === 0;
  }

  /** The secrets further down. A number in `path` is a position in an array. */
  at(path: readonly unknown[]): Secrets {
    return path.reduce<Secrets>((secrets, step) => secrets.#into(step), this);
  }

  #into(step: unknown): Secrets {
    if (this.isEmpty || this.covers) return this;
    const text = typeof step === 'string' ? step : show(step);
    const reached = new Set(text.includes('.') ? this.at(text.split('.')).#reached : []);
    const name = fold(text);
    for (const node of this.#reached) node.follow(name, typeof step === 'number', reached);
    return new Secrets(reached, this.convert);
  }

  /** `value`, which lies at `key`, with each secret in it replaced. The rest is shared. */
  replace(value: unknown, by: Replacer, key: Steps = []): unknown {
    if (this.isEmpty || isUnset(value)) return value;
    if (this.covers) return by(value, key);
    const shape = shapeOf(value);
    if (shape !== 'array' && shape !== 'object')
      return this.#isInsideLeaf(value) ? by(value, key) : value;
    return mapChildren(value, (child, step) => this.#into(step).replace(child, by, [...key, step]));
  }

  /** Each secret in `value`, with its key. `key` is the key of `value` itself. */
  find(value: unknown, key: Steps = []): [secret: unknown, key: Steps][] {
    const found: [unknown, Steps][] = [];
    this.replace(value, (secret, at) => (found.push([secret, at]), secret), key);
    return found;
  }

  /** Whether `value` is or holds a secret. */
  areIn(value: unknown): boolean {
    const marker = Symbol();
    return !same(
      this.replace(value, () => marker),
      value,
    );
  }

  /** Whether a leaf, such as a Map or a class instance, would show a secret if it were printed. */
  #isInsideLeaf(leaf: unknown): boolean {
    if (!hasContents(leaf)) return false;
    const seen = new Map<object, Set<PatternNode>>();
    const open: [Secrets, unknown][] = [[this, leaf]];
    for (const [secrets, value] of open) {
      if (secrets.covers) return true;
      if (!hasContents(value)) continue;
      const tried = seen.get(value) ?? new Set();
      if (secrets.#reached.every((node) => tried.has(node))) continue;
      seen.set(value, new Set([...tried, ...secrets.#reached]));
      for (const [key, child] of entriesIn(value, this.convert))
        open.push([secrets.#into(key), child]);
    }
    return false;
  }

  /** `value` as plain data that is safe to show. */
  mask(value: unknown): unknown {
    return revealed(this.replace(value, () => MASK));
  }

  /** The changes between two views, with secrets masked. */
  maskChanges(changes: readonly Change[]): Change<unknown, string | number>[] {
    return (changes as Change<unknown, string | number>[]).map((change) => {
      const here = this.at(change.path);
      const safe = {
        ...change,
        ...('before' in change && { before: here.mask(change.before) }),
        ...('after' in change && { after: here.mask(change.after) }),
      };
      const isMasked = !same(safe.before, change.before) || !same(safe.after, change.after);
      return isMasked ? markMasked(safe) : safe;
    });
  }
}

/** Whether `value` is an object whose contents show when it is printed. Dates and bytes are not. */
export function hasContents(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !['date', 'bytes'].includes(shapeOf(value));
}

/** The entries that show when `value` is printed. */
export function entriesIn(
  value: object,
  convert: ToPlain = toPlain,
): Iterable<readonly [unknown, unknown]> {
  if (Array.isArray(value)) return value.entries();
  if (tagOf(value) === 'Map') return value as Map<unknown, unknown>;
  if (tagOf(value) === 'Set') return [...(value as Set<unknown>)].entries();
  if (['leaf', 'object'].includes(shapeOf(value))) return Object.entries(revealed(value) as object);
  const plain = convert(value);
  return hasContents(plain) ? entriesIn(plain) : [];
}
