import type { Change } from '../core/change.js';
import { Dict, revealed } from '../core/dict.js';
import { show } from '../core/errors.js';
import { keysOf, valueAt, withValues, type ObjectLike } from '../core/keyed.js';
import { spend } from '../core/limits.js';
import { toPlain } from '../core/plain.js';
import { MASK, masked } from '../core/sealed.js';
import { shapeOf } from '../core/shape.js';
import { ABSENT, same, sameItems, tagOf } from '../core/values.js';
import { fold, isPosition, type Segments } from './keys.js';
import { eachLayer } from './layers.js';
import type { Parts } from './parts.js';
import { parseSecrets } from './patterns.js';
import { isUnset } from './tree.js';

/** The patterns of a config and of all its layers: what is secret in one is secret in all. */
export function patternsOf(...configs: Parts[]): readonly Segments[] {
  const patterns: Segments[] = [];
  for (const parts of configs) {
    eachLayer(parts, ({ secrets }) => secrets.forEach((pattern) => patterns.push(pattern)));
  }
  return parseSecrets(patterns);
}

/**
 * The secrets at and beneath one key. Matching errs towards hiding: names compare folded, since a
 * variable may spell them otherwise; a flat name such as `DB_PASSWORD` or `db.password` stands for
 * the nested one; and a position stands for every item, since items move.
 */
export class Secrets {
  /** What is left to match of each pattern. An empty one has matched. */
  readonly #rests: readonly Segments[];

  constructor(patterns: readonly Segments[]) {
    const rests = new Map<string, Segments>();
    for (let rest of patterns) {
      rests.set(JSON.stringify(rest), rest);
      // `**` may also stand for no segment.
      while (rest[0] === '**') rests.set(JSON.stringify((rest = rest.slice(1))), rest);
    }
    this.#rests = [...rests.values()];
  }

  /** Whether this very key is secret, or lies inside a secret. */
  get covers(): boolean {
    return this.#rests.some((rest) => rest.length === 0);
  }

  /** The secrets further down. A number in `path` is a position in an array. */
  at(path: readonly unknown[]): Secrets {
    return path.reduce<Secrets>((secrets, step) => secrets.#into(step), this);
  }

  #into(step: unknown): Secrets {
    if (this.#rests.length === 0 || this.covers) return this;
    spend(this.#rests.length);
    const text = typeof step === 'string' ? step : show(step);
    const name = fold(text);
    const rests = this.#rests.flatMap((rest) => {
      const head = rest[0]!;
      if (head === '**') return [rest];
      const wild = head === '*' || (typeof step === 'number' && isPosition(head));
      return wild ? [rest.slice(1)] : afterRun(rest, name);
    });
    const nested = text.includes('.') ? this.at(text.split('.')).#rests : [];
    return new Secrets([...rests, ...nested]);
  }

  /** `value` with each secret in it replaced, or left out for `ABSENT`. The rest is shared. */
  replace(value: unknown, by: (secret: unknown) => unknown): unknown {
    if (this.#rests.length === 0 || isUnset(value)) return value;
    if (this.covers) return by(value);
    if (Array.isArray(value)) {
      const items = value.map((item, index) => this.#into(index).replace(item, by));
      return sameItems(items, value) ? value : Object.freeze(items.filter((x) => x !== ABSENT));
    }
    if (shapeOf(value) !== 'object') return this.#reachInto(value) ? by(value) : value;
    const writes: [string, unknown][] = [];
    for (const key of keysOf(value as ObjectLike)) {
      const before = valueAt(value as ObjectLike, key);
      const after = this.#into(key).replace(before, by);
      if (!same(before, after)) writes.push([key, after]);
    }
    const result = withValues(value as ObjectLike, writes);
    return result === value || result instanceof Dict ? result : Object.freeze(result);
  }

  /** Whether a leaf, such as a Map or a class instance, would show a secret if it were printed. */
  #reachInto(leaf: unknown): boolean {
    if (!isOpaque(leaf)) return false;
    const seen = new Map<object, Set<string>>();
    const open: [Secrets, unknown][] = [[this, leaf]];
    for (const [secrets, value] of open) {
      if (secrets.covers) return true;
      if (secrets.#rests.length === 0 || !isOpaque(value)) continue;
      const [tried, id] = [seen.get(value) ?? new Set<string>(), JSON.stringify(secrets.#rests)];
      if (tried.has(id)) continue;
      seen.set(value, tried.add(id));
      for (const [key, child] of entriesIn(value)) open.push([secrets.#into(key), child]);
    }
    return false;
  }

  /** `value` as plain data that is safe to show. */
  mask(value: unknown): unknown {
    return revealed(this.replace(value, () => MASK));
  }

  /** Changes between two views, safe to show. */
  maskChanges(changes: readonly Change[]): Change<unknown, string | number>[] {
    return (changes as Change<unknown, string | number>[]).map((change) => {
      const here = this.at(change.path);
      const safe = {
        ...change,
        ...('before' in change && { before: here.mask(change.before) }),
        ...('after' in change && { after: here.mask(change.after) }),
      };
      if (!same(safe.before, change.before) || !same(safe.after, change.after)) masked.add(safe);
      return safe;
    });
  }

  /** A function that takes the secrets of `value` out of any text that quotes them. */
  scrubber(value: unknown): (text: string) => string {
    const quotes = new Set<string>();
    const seen = new Set<unknown>();
    const collect = (secret: unknown): unknown => {
      if (seen.size === seen.add(secret).size) return secret;
      if (isOpaque(secret)) {
        for (const [, inner] of entriesIn(revealed(secret) as object)) collect(inner);
      } else if (['string', 'number', 'bigint'].includes(typeof secret)) {
        const text = String(secret);
        if (text !== '') quotes.add(text).add(JSON.stringify(text).slice(1, -1));
      }
      return secret;
    };
    this.replace(value, collect);
    const longestFirst = [...quotes].sort((a, b) => b.length - a.length);
    const scrub = (text: string, from: number): string => {
      const at = longestFirst.findIndex((quote, index) => index >= from && text.includes(quote));
      if (at < 0) return text;
      return text
        .split(longestFirst[at]!)
        .map((piece) => scrub(piece, at + 1))
        .join(MASK);
    };
    return (text) => scrub(text, 0);
  }
}

/** What is left of `pattern` if its first segments, run together, spell the folded `name`. */
function afterRun(pattern: Segments, name: string): Segments[] {
  let run = '';
  for (const [at, segment] of pattern.entries()) {
    if (!name.startsWith((run += fold(segment)))) break;
    if (run === name) return [pattern.slice(at + 1)];
  }
  return [];
}

function isOpaque(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !['date', 'bytes'].includes(shapeOf(value));
}

/** What printing an opaque value would list. */
function entriesIn(value: object): Iterable<readonly [unknown, unknown]> {
  if (Array.isArray(value)) return value.entries();
  if (tagOf(value) === 'Map') return value as Map<unknown, unknown>;
  if (tagOf(value) === 'Set') return [...(value as Set<unknown>)].entries();
  if (['leaf', 'object'].includes(shapeOf(value))) return Object.entries(value);
  const plain = toPlain(value);
  return isOpaque(plain) ? entriesIn(plain) : [];
}
