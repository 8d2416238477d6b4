import { checkChoice, eachEntry, type Entries } from '../../core/arguments.js';
import { compareKeys } from '../../core/compare/key-order.js';
import { invalidArgument, invalidType } from '../../core/errors.js';
import { entriesInText, PRICE, type Meter } from '../../core/meter.js';
import { sorted } from '../../core/values/arrays.js';
import type { ConfigKey } from './key-types.js';
import { parseBrackets, splitKey, type Segments, type Steps } from './keys.js';

/**
 * What an array does with the array of a weaker layer: `replace` it, follow it (`concat`), or
 * follow it and drop repeated items (`union`).
 */
export type ArrayPolicy = 'replace' | 'concat' | 'union';

/** The policy for the keys that match `key`, in which `*` stands for any one segment. */
export interface ArrayRule {
  readonly key: Segments;
  readonly policy: ArrayPolicy;
}

const POLICIES: readonly ArrayPolicy[] = ['replace', 'concat', 'union'];

// All configs share this empty list, so that a snapshot stores it once.
const NONE: readonly never[] = /* @__PURE__ */ Object.freeze([]);

/**
 * A pattern that matches `key`. Patterns cannot escape `*`, so a name with one becomes a wildcard.
 */
export function toPattern(key: Steps): Segments {
  return key.map((step) => (String(step).includes('*') ? '*' : String(step)));
}

/**
 * The ways to read `pattern`. `a[0]` may be item 0 of `a`, or a key with that very name. There is
 * no data here to decide by, so both count.
 */
function readingsOf(pattern: ConfigKey, meter?: Meter): Segments[] {
  const text = typeof pattern === 'string' ? pattern.replaceAll('[*]', '.*') : pattern;
  const readings = [splitKey(text), parseBrackets(text)?.map(String)];
  for (const segment of readings[0]!)
    meter?.spend(1 + entriesInText(segment.length), PRICE.checked);
  return readings.flatMap((segments) => (segments ? [checkPattern(segments, pattern)] : []));
}

function checkPattern(segments: Segments, pattern: ConfigKey): Segments {
  if (segments.length === 0) throw invalidArgument('A key pattern', 'one segment or more', pattern);
  // If `*_token` were taken as a literal name, it would silently protect nothing.
  if (segments.some((segment) => segment.includes('*') && !/^\*\*?$/.test(segment))) {
    throw invalidArgument('A wildcard', 'a whole segment, as in "*.token"', pattern);
  }
  return Object.freeze(segments);
}

// A name sorts before `*`, so the first rule that matches a key is the most exact one.
function comparePatterns(a: Segments, b: Segments): number {
  const at = a.findIndex((segment, index) => segment !== b[index]);
  if (at < 0 || at === b.length) return a.length - b.length;
  return Number(a[at] === '*') - Number(b[at] === '*') || compareKeys(a[at], b[at]);
}

/** `items` sorted by their patterns, keeping the last of those that have the same one. */
function canonical<T>(items: readonly T[], patternOf: (item: T) => Segments): readonly T[] {
  if (items.length === 0) return NONE;
  const compare = (a: T, b: T): number => comparePatterns(patternOf(a), patternOf(b));
  const distinct = sorted(items, compare).filter(
    (item, at, all) => at === all.length - 1 || compare(item, all[at + 1]!) !== 0,
  );
  return Object.freeze(distinct);
}

/** The `secrets` option in stored form: sorted and without repeats. */
export function parseSecrets(patterns: readonly ConfigKey[], meter?: Meter): readonly Segments[] {
  if (!Array.isArray(patterns)) throw invalidType('secrets', 'an array of keys', patterns);
  return canonical(
    Array.from(patterns, (one: ConfigKey) => readingsOf(one, meter)).flat(),
    (pattern) => pattern,
  );
}

/** The `arrays` option in stored form. */
export function parseArrayRules(
  policies: Entries<ConfigKey, ArrayPolicy>,
  meter?: Meter,
): readonly ArrayRule[] {
  const rules: ArrayRule[] = [];
  eachEntry(policies, (pattern, policy) => {
    for (const key of readingsOf(pattern, meter)) {
      if (key.includes('**')) throw invalidArgument('A key of arrays', 'free of "**"', pattern);
      rules.push(Object.freeze({ key, policy: checkChoice('An array policy', policy, POLICIES) }));
    }
  });
  return canonical(rules, (rule) => rule.key);
}

/**
 * An index for each list of rules. A layer of variables has a rule for every array that it edits,
 * so a list can be too long to search.
 */
const indexes = /* @__PURE__ */ new WeakMap<
  object,
  [exact: Map<string, ArrayRule>, wild: ArrayRule[]]
>();

/** The policy that `rules` give for `path`, if any. */
export function policyIn(rules: readonly ArrayRule[], path: Segments): ArrayPolicy | undefined {
  if (rules.length === 0) return undefined;
  if (!indexes.has(rules)) {
    const exact = new Map(rules.map((rule) => [JSON.stringify(rule.key), rule]));
    indexes.set(rules, [exact, rules.filter(({ key }) => key.includes('*'))]);
  }
  const [exact, wild] = indexes.get(rules)!;
  const matches = ({ key }: ArrayRule): boolean =>
    key.length === path.length &&
    key.every((segment, at) => segment === '*' || segment === path[at]);
  return (exact.get(JSON.stringify(path)) ?? wild.find(matches))?.policy;
}
