import type { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import { isInArray } from '../keys/keys.js';
import type { Beneath } from './beneath.js';
import { KeyIndex, Matcher, type Match } from './name-matcher.js';
import { outlineAt, withOutlineKeys, type Outline } from './outline.js';
import { keysNamed, spelling, type Naming, type Variable } from './variables.js';

const MAX_SEGMENTS = 64;
const NEGATION = '--no-';

/** A key that a variable or flag sets. */
export interface Finding extends Match {
  /** Whether a weaker layer, the schema or the option `variables` has this key or its section. */
  readonly isKnown: boolean;
  /** Present for a flag such as `--no-cache`, where the key is `cache`. */
  readonly isNegated?: true;
  /** Present if the option `variables` assigns the variable to this key. */
  readonly isNamed?: true;
}

/** Finds the keys of one layer's variables, among the keys of the weaker layers and the schema. */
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
      const withSchema = outline ? (withOutlineKeys(outline, view) as Dict) : view;
      return new Matcher(withSchema, indexes[at] ?? new KeyIndex(), outline);
    });
  }

  /** Returns one key, or several if the option `variables` assigns the variable to several. */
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
    if (names.length === 0 || names.length > MAX_SEGMENTS) {
      const problem = names.length === 0 ? 'names no key' : `has over ${MAX_SEGMENTS} segments`;
      return { key: [], value: ABSENT, problem, isKnown: false };
    }
    const { key, value, problem, isAmbiguous, isAppended } = this.#best((one) => one.match(names));
    // Any name is known inside a record of the schema. A top-level record is excluded, since it
    // would match every variable of the environment.
    const topIsNamed = key.length > 1 && Object.hasOwn(this.#outline?.keys ?? {}, key[0]!);
    const isInRecord = !problem && topIsNamed && !!outlineAt(this.#outline, key);
    // A new key in a known section is known too, if the separator is distinctive: `DB__USER` is
    // surely meant for this config, while `DB_USER` may be another program's.
    const isInSection =
      names.length > 1 &&
      this.naming.separator !== '_' &&
      this.#matchers.some((one) => one.hasSection(String(key[0])));
    const isKnown = value !== ABSENT || !!isAmbiguous || isInRecord || isInSection;
    return { key, value, problem, isAmbiguous, isAppended, isKnown };
  }

  /** The match in the active layers, unless only the second view has the key or its array. */
  #best(ask: (matcher: Matcher) => Match): Match {
    const match = ask(this.#matchers[0]!);
    if (match.value !== ABSENT || match.isAmbiguous) return match;
    const other = this.#matchers[1] && ask(this.#matchers[1]);
    const isItem = ({ key, problem }: Match): boolean => !problem && isInArray(key);
    return other && (other.value !== ABSENT || (isItem(other) && !isItem(match))) ? other : match;
  }
}
