import type { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import { isInArray } from '../keys/keys.js';
import type { Beneath } from './beneath.js';
import { KeyIndex, Matcher, type Match } from './name-matcher.js';
import { outlineAt, withKeysOf, type Outline } from './outline.js';
import { keysNamed, spelling, type Naming, type Variable } from './variables.js';

const MOST_SEGMENTS = 64;
const NEGATION = '--no-';

/** One key that a variable or flag stands for. */
export interface Finding extends Match {
  /** Whether the layers beneath, the schema or the naming know of such a key, or of its section. */
  readonly isKnown: boolean;
  /** Present if the flag is `--no-` and the name of the key. */
  readonly isNegated?: true;
  /** Present if the option `variables` names the variable for this key. */
  readonly isNamed?: true;
}

/** Finds the keys of one layer's variables, by its naming, among all that is beneath it. */
export class KeyFinder {
  readonly #matchers: readonly Matcher[];
  readonly #outline: Outline | undefined;

  constructor(
    private readonly naming: Naming,
    { views, config: { outline } }: Beneath,
    indexes: readonly KeyIndex[] = [],
  ) {
    this.#outline = outline;
    this.#matchers = views.map((view, at) => {
      const withSchema = outline ? (withKeysOf(outline, view) as Dict) : view;
      return new Matcher(withSchema, indexes[at] ?? new KeyIndex(), outline);
    });
  }

  /** There is one, unless the variable was named for several keys. */
  find(variable: Omit<Variable, 'text'>): Finding[] {
    const { form } = variable;
    const name = this.naming.flags ? spelling(variable) : variable.name;
    const named = keysNamed(this.naming, name);
    if (named) {
      return named.map((key) => ({
        ...this.#best((one) => one.exactly(key)),
        isKnown: true,
        isNamed: true,
      }));
    }
    const plain = this.#byName(name.slice(this.naming.prefix.length));
    if (plain.isKnown || !form || !name.startsWith(NEGATION)) return [plain];
    const negated = this.#byName(name.slice(NEGATION.length));
    return [negated.isKnown ? { ...negated, isNegated: true } : plain];
  }

  #byName(name: string): Finding {
    const names = name.split(this.naming.separator).filter(Boolean);
    if (names.length === 0 || names.length > MOST_SEGMENTS) {
      const problem = names.length === 0 ? 'names no key' : `has over ${MOST_SEGMENTS} segments`;
      return { key: [], value: ABSENT, problem, isKnown: false };
    }
    const { key, value, problem, isAmbiguous, isAppended } = this.#best((one) => one.match(names));
    // A record takes any name, but one at the top would take the whole environment.
    const topIsNamed = key.length > 1 && Object.hasOwn(this.#outline?.keys ?? {}, key[0]!);
    const isInRecord = !problem && topIsNamed && !!outlineAt(this.#outline, key);
    // No other program calls a variable `DB__USER`, though any may have a `DB_USER`.
    const isInSection =
      names.length > 1 &&
      this.naming.separator !== '_' &&
      this.#matchers.some((one) => one.hasSection(String(key[0])));
    const isKnown = value !== ABSENT || !!isAmbiguous || isInRecord || isInSection;
    return { key, value, problem, isAmbiguous, isAppended, isKnown };
  }

  #best(ask: (matcher: Matcher) => Match): Match {
    const match = ask(this.#matchers[0]!);
    if (match.value !== ABSENT || match.isAmbiguous) return match;
    const other = this.#matchers[1] && ask(this.#matchers[1]);
    const isItem = ({ key, problem }: Match): boolean => !problem && isInArray(key);
    return other && (other.value !== ABSENT || (isItem(other) && !isItem(match))) ? other : match;
  }
}
