import { compareKeys } from '../compare/key-order.js';
import { MAX_DEPTH } from '../depth.js';
import { invalidArgument, show } from '../errors.js';
import { adapterOf } from '../values/containers.js';
import { isPlainObject, isReference } from '../values/values.js';

// The `rules` option, by which a user says how the values at some paths merge.

/** How the values that a pattern matches are merged. */
export type Rule = 'whole' | 'positions' | 'items' | 'text' | { readonly id: string };

/**
 * Rules by pattern. In a pattern `*` is any one key or item, `**` any number of them, and `''` the
 * whole state.
 */
export type Rules = Readonly<Record<string, Rule>>;

/** In a pattern, any one key or item. */
export const ANY = '*';
/** In a pattern, any number of keys or items, none included. */
export const ANY_DEPTH = '**';

/** A checked copy of `rules`, with the most specific pattern first. */
export function checkRules(rules: Rules): Rules {
  if (!isPlainObject(rules)) throw invalidArgument('rules', 'a plain object of patterns', rules);
  const checked = Object.entries(rules).map(([pattern, rule]) => {
    if (!isPattern(pattern)) {
      throw invalidArgument('Each pattern of rules', 'keys, "*" and "**" joined by dots', pattern);
    }
    if (!isRule(rule)) {
      const expected = `"whole", "positions", "items", "text" or { id: "field" }`;
      throw invalidArgument(`The rule for ${show(pattern)}`, expected, rule);
    }
    return [pattern, typeof rule === 'string' ? rule : { id: rule.id }] as const;
  });
  return Object.fromEntries(checked.sort(([a], [b]) => bySpecificity(a, b)));
}

/** Whether {@link checkRules} would accept `rules`. */
export function areRules(rules: unknown): boolean {
  const isEntry = ([pattern, rule]: [string, unknown]): boolean =>
    isPattern(pattern) && isRule(rule);
  return isPlainObject(rules) && Object.entries(rules).every(isEntry);
}

// A segment such as "point*" is refused. As a literal key it would silently match nothing.
function isPattern(pattern: string): boolean {
  const segments = segmentsOf(pattern);
  return segments.length <= MAX_DEPTH && segments.every((one) => /^([^*]+|\*\*?)$/.test(one));
}

function isRule(rule: unknown): boolean {
  if (!isPlainObject(rule)) return ['whole', 'positions', 'items', 'text'].includes(rule as string);
  return typeof rule.id === 'string' && Object.keys(rule).length === 1;
}

function segmentsOf(pattern: string): string[] {
  return pattern === '' ? [] : pattern.split('.');
}

/**
 * Sorts the more specific pattern first: the one with more literal keys, then with fewer `**`, then
 * with more `*`, and then the one whose literal keys come earlier.
 */
function bySpecificity(a: string, b: string): number {
  const formOf = (pattern: string): string =>
    segmentsOf(pattern)
      .map((segment) => (segment === ANY_DEPTH ? '2' : segment === ANY ? '1' : '0'))
      .join('');
  const [x, y] = [formOf(a), formOf(b)];
  const excess = (digit: string): number => x.split(digit).length - y.split(digit).length;
  return -excess('0') || excess('2') || -excess('1') || compareKeys(x, y) || compareKeys(a, b);
}

/** The part of a pattern that is still to be matched, as a linked list. No `segment` means a full match. */
interface Rest {
  readonly rule: Rule;
  readonly segment?: string;
  readonly next?: Rest;
}

/** The rules that may still match at or beneath one place in a state. */
export class RulesAt {
  readonly #rests: readonly Rest[];

  private constructor(rests: readonly Rest[]) {
    const all = new Set<Rest>();
    for (let rest of rests) {
      // `**` may stand for nothing, so what follows it may match here already.
      for (all.add(rest); rest.segment === ANY_DEPTH;) all.add((rest = rest.next!));
    }
    this.#rests = [...all];
  }

  /** The rules at the top of a state. */
  static of(rules: Rules | null): RulesAt {
    const patterns = Object.keys(rules ?? {}).sort(bySpecificity);
    return new RulesAt(
      patterns.map((pattern) => {
        const rule = rules![pattern]!;
        return segmentsOf(pattern).reduceRight<Rest>((next, segment) => ({ rule, segment, next }), {
          rule,
        });
      }),
    );
  }

  /** The rules at the end of the path `keys`, which starts here. */
  along(keys: readonly unknown[]): RulesAt {
    return keys.reduce<RulesAt>((rules, key) => rules.at(key), this);
  }

  /** The rules beneath `key`. */
  at(key: unknown): RulesAt {
    if (this.#rests.length === 0) return this;
    const name = isReference(key) ? ANY : String(key);
    return new RulesAt(
      this.#rests.flatMap((rest) => {
        if (rest.segment === ANY_DEPTH) return rest;
        return rest.segment === ANY || rest.segment === name ? rest.next! : [];
      }),
    );
  }

  /**
   * The most specific rule that matches here and fits `value`. `whole` fits anything, `text` a string,
   * and the others a list.
   */
  ruleFor(value: unknown): Rule | undefined {
    const fits = (rule: Rule): boolean =>
      rule === 'text'
        ? typeof value === 'string'
        : rule === 'whole' || adapterOf(value)?.sort === 'sequence';
    return this.#rests.find(({ rule, segment }) => segment === undefined && fits(rule))?.rule;
  }
}
