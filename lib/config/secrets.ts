import type { Change } from '../core/change.js';
import { Dict, revealed } from '../core/dict.js';
import { ScopesError } from '../core/errors.js';
import { keysOf, valueAt, withValues, type ObjectLike } from '../core/keyed.js';
import { spend } from '../core/limits.js';
import { PARTS, type SecretsPolicy } from '../core/protocol.js';
import { shapeOf } from '../core/shape.js';
import { ABSENT, same } from '../core/values.js';
import type { Config } from './config.js';
import { fold, isPosition, type Segments } from './keys.js';
import { eachLayer } from './layers.js';
import { box, unbox } from './overrides.js';
import type { Parts } from './parts.js';
import { parseSecrets } from './patterns.js';
import { sameItems } from './tree.js';

/** What is shown in place of a secret. */
export const MASK = '[secret]';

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
 * variable may spell them otherwise, and a position stands for every item, since items move.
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
    const name = fold(String(step));
    return new Secrets(
      this.#rests.flatMap((rest) => {
        const head = rest[0]!;
        if (head === '**') return [rest];
        const matches = typeof step === 'number' ? isPosition(head) : fold(head) === name;
        return matches || head === '*' ? [rest.slice(1)] : [];
      }),
    );
  }

  /** `value` with each secret in it replaced, or left out for `ABSENT`. The rest is shared. */
  replace(value: unknown, by: (secret: unknown) => unknown): unknown {
    if (this.covers) return by(value);
    if (this.#rests.length === 0) return value;
    if (Array.isArray(value)) {
      const items = value.map((item, index) => this.#into(index).replace(item, by));
      return sameItems(items, value) ? value : Object.freeze(items.filter((x) => x !== ABSENT));
    }
    if (shapeOf(value) !== 'object') return value;
    const writes: [string, unknown][] = [];
    for (const key of keysOf(value as ObjectLike)) {
      const before = valueAt(value as ObjectLike, key);
      const after = this.#into(key).replace(before, by);
      if (!same(before, after)) writes.push([key, after]);
    }
    const result = withValues(value as ObjectLike, writes);
    return result === value || result instanceof Dict ? result : Object.freeze(result);
  }

  /** `value` as plain data that is safe to show. */
  mask(value: unknown): unknown {
    return revealed(this.replace(value, () => MASK));
  }

  /** `change`, safe to show. */
  maskChange(change: Change): Change {
    const here = this.at(change.path);
    return {
      ...change,
      ...('before' in change && { before: here.mask(change.before) }),
      ...('after' in change && { after: here.mask(change.after) }),
    };
  }

  /** A function that takes the secrets of `value` out of any text that quotes them. */
  scrubber(value: unknown): (text: string) => string {
    const quotes = new Set<string>();
    const collect = (secret: unknown): unknown => {
      if (Array.isArray(secret) || shapeOf(secret) === 'object') {
        Object.values(revealed(secret) as object).forEach(collect);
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

  /** A branch of overrides without those that are secret. */
  omitOverrides(branch: Dict): Dict {
    if (this.#rests.length === 0) return branch;
    return branch.keys().reduce((kept, key) => {
      const [here, override] = [this.#into(key), branch.get(key)];
      if (here.covers) return kept.set(key, ABSENT);
      if (!(override instanceof Dict)) {
        return kept.set(
          key,
          box(
            here.replace(unbox(override), () => ABSENT),
            override,
          ),
        );
      }
      const inner = here.omitOverrides(override);
      return kept.set(key, inner.size === 0 ? ABSENT : inner);
    }, branch);
  }

  /** Own values without those that are secret. */
  omitValues(values: Dict): Dict {
    return this.covers ? Dict.EMPTY : (this.replace(values, () => ABSENT) as Dict);
  }
}

/** The version of `config` that a snapshot may hold. `edit` gives a config some other parts. */
export function forSnapshot(
  config: Config,
  policy: SecretsPolicy | undefined,
  edit: (config: Config, changes: Partial<Parts>) => Config,
): Config {
  const patterns = policy === 'include' ? [] : patternsOf(config[PARTS]());
  if (patterns.length === 0) return config;
  if (policy !== 'omit') {
    const message = `The config has secrets. Pass { secrets: 'omit' } to leave them out, or { secrets: 'include' } to save them as plain text.`;
    throw new ScopesError('HAS_SECRETS', message, { secrets: patterns });
  }
  const secrets = new Secrets(patterns);
  function omit(layer: Config): Config {
    const { values, overrides, layers } = layer[PARTS]();
    return edit(layer, {
      values: secrets.omitValues(values),
      overrides: secrets.omitOverrides(overrides),
      layers: layers.reduce((done, inner, index) => done.set(index, omit(inner)), layers),
    });
  }
  return omit(config);
}
