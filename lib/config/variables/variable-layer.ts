import { equal } from '../../core/compare/equal.js';
import { compareKeys } from '../../core/compare/key-order.js';
import { showPath } from '../../core/errors.js';
import { Dict } from '../../core/values/dict.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import { parseArrayRules, toPattern } from '../keys/key-patterns.js';
import { isInArray, outsideArrays, startsWith, type Segments, type Steps } from '../keys/keys.js';
import { adopt, childOf, isUnset, readIn, UNSET, writeIn } from '../keys/stored-values.js';
import { afterWrite, originAt, placeOfNode, setByCode, type Origins } from '../layers/origins.js';
import { fromText } from './from-text.js';
import { Matcher, type KeyIndex, type Match } from './name-matcher.js';
import { listVariables, misfit, storeVariables, type Naming, type Variable } from './variables.js';

const MOST_SEGMENTS = 64;

/** What lies beneath a layer, and then, if it differs, what would if no file were switched off and
 * no secret had been left out of a snapshot. */
export type Beneath = readonly [Dict, ...Dict[]];

/**
 * The parts of a layer of variables over `beneath`, with one index for each of those views. They
 * share all that is unchanged.
 *
 * @throws `INVALID_ENV`
 */
export function readVariables(
  parts: Parts,
  beneath: Beneath,
  indexes: readonly KeyIndex[],
): Partial<Parts> {
  const matchers = beneath.map((view, at) => new Matcher(view, indexes[at]!));
  const layer = new VariableLayer(parts, beneath[0], matchers);
  const variables = listVariables(parts.variables).map((variable) => layer.add(variable));
  const arrays = parseArrayRules(layer.copied.map((key) => [toPattern(key), 'replace'] as const));
  return {
    values: adopt(layer.values().toObject(), parts.values) as Dict,
    origins: adopt(layer.origins.toObject(), parts.origins) as Origins,
    arrays: equal(arrays, parts.arrays) ? parts.arrays : arrays,
    variables: storeVariables(variables, parts.variables),
  };
}

/** The parts in which code has taken `path` over from the variables that had a say in it. */
export function takenOver(parts: Parts, path: Segments): Pick<Parts, 'variables' | 'origins'> {
  let { variables, origins } = parts;
  for (const { name, key } of listVariables(variables)) {
    const whole = key && outsideArrays(key);
    if (!whole || !(startsWith(whole, path) || startsWith(path, whole))) continue;
    variables = variables!.set(name, ABSENT);
    origins = afterWrite(origins, parts.values, whole);
  }
  return { variables, origins };
}

class VariableLayer {
  #values: Dict;
  origins: Dict;
  /** A layer gives whole arrays. One with an item changed must not be joined to its original. */
  readonly copied: Segments[];
  readonly #claims = new Map<string, { variable: Variable; whole: boolean }>();
  /** The arrays whose items are being set, so that each is copied once. */
  readonly #drafts = new Map<string, { path: Segments; items: unknown[] }>();
  readonly #naming: Naming;
  readonly #file: string | null;
  readonly #view: Dict;
  readonly #matchers: readonly Matcher[];

  constructor(parts: Parts, view: Dict, matchers: readonly Matcher[]) {
    [this.#values, this.origins] = setByCode(parts.values, parts.origins);
    this.copied = parts.arrays
      .map(({ key }) => key)
      .filter((key) => readIn(this.#values, key) !== ABSENT);
    this.#naming = parts.naming!;
    this.#file = parts.file;
    this.#view = view;
    this.#matchers = matchers;
  }

  /** Writes what `variable` says, and returns it with the key that it has now. */
  add(variable: Variable): Variable {
    const { name, text, line } = variable;
    const { key, value, problem, isAmbiguous } = this.#match(name);
    const isNew = value === ABSENT;
    if (text === null) {
      if (variable.key) this.#withhold(variable, variable.key);
      if (!isNew) this.#withhold(variable, key);
      return variable;
    }
    if (isNew && this.#naming.onlyKnown && !isAmbiguous) return variable;
    if (problem) throw misfit(variable, this.#file, problem, key.length > 0 ? key : undefined);
    const credited = this.#claim(variable, key);
    const read = fromText(text, value);
    if ('expected' in read) {
      const wrong = `sets ${showPath(key)}, so it must be ${read.expected}`;
      throw misfit(variable, this.#file, wrong, key);
    }
    if (this.#hasPlaceFor(key)) this.#write(credited, key, read.value);
    return { name, text, ...(line !== undefined && { line }), key, ...(isNew && { isNew }) };
  }

  /** All that has been written. */
  values(): Dict {
    return [...this.#drafts.values()]
      .filter(({ path }) => !isUnset(readIn(this.#values, path)))
      .reduce((values, { path, items }) => writeIn(values, path, items) as Dict, this.#values);
  }

  #match(name: string): Match {
    const { prefix, separator } = this.#naming;
    const names = name.slice(prefix.length).split(separator).filter(Boolean);
    if (names.length === 0 || names.length > MOST_SEGMENTS) {
      const problem = names.length === 0 ? 'names no key' : `has over ${MOST_SEGMENTS} segments`;
      return { key: [], value: ABSENT, problem };
    }
    const match = this.#matchers[0]!.match(names);
    if (match.value !== ABSENT || match.isAmbiguous) return match;
    const other = this.#matchers[1]?.match(names);
    const isItem = ({ key, problem }: Match): boolean => !problem && isInArray(key);
    return other && (other.value !== ABSENT || (isItem(other) && !isItem(match))) ? other : match;
  }

  /** Refuses variables that disagree about a key. Of those that agree, returns the one to credit. */
  #claim(variable: Variable, key: Steps): Variable {
    key.forEach((_, at) => {
      const [part, whole] = [key.slice(0, at + 1), at === key.length - 1];
      const rival = this.#claims.get(JSON.stringify(part));
      if (!rival) this.#claims.set(JSON.stringify(part), { variable, whole });
      else if (whole ? !rival.whole || rival.variable.text !== variable.text : rival.whole) {
        const problem = `and ${rival.variable.name} both set ${showPath(part)}. Keep one`;
        throw misfit(variable, this.#file, problem, key);
      }
    });
    // Equality and patches do not see the order of variables, so it must not decide.
    const claim = this.#claims.get(JSON.stringify(key))!;
    const { line = 0, name } = claim.variable;
    if (((variable.line ?? 0) - line || compareKeys(variable.name, name)) > 0)
      claim.variable = variable;
    return claim.variable;
  }

  /** Not if the item that `key` lies in is switched off or withheld, or if code has set the key. */
  #hasPlaceFor(key: Steps): boolean {
    let [under, own]: unknown[] = [this.#view, this.#values];
    const fits = key.every((step) => {
      const isItem = typeof step === 'number';
      const isVacant = under === ABSENT || under === null || under === undefined;
      const holds = isItem ? Array.isArray(under) : isVacant || shapeOf(under) === 'object';
      [under, own] = [childOf(under, String(step)), childOf(own, String(step))];
      return holds && (!isItem || under !== ABSENT) && !isUnset(own);
    });
    return fits && originAt(this.origins, key.map(String)) !== undefined;
  }

  /** A secret that a snapshot left out hides what is beneath it still, such as a test password. */
  #withhold(variable: Variable, key: Steps): void {
    // Without one item the others would move up, so the whole array goes.
    const named = key.slice(0, key.findLastIndex((step) => typeof step === 'string') + 1);
    if (readIn(this.#view, named.map(String)) === ABSENT || !this.#hasPlaceFor(named)) return;
    this.#write(variable, named, isInArray(named) ? ABSENT : UNSET);
  }

  #write({ name, line }: Variable, key: Steps, value: unknown): void {
    const [path, array] = [key.map(String), outsideArrays(key)];
    if (array.length === path.length) {
      this.#values = writeIn(this.#values, path, value) as Dict;
    } else {
      const [items, at] = [this.#draftOf(array), key[array.length] as number];
      const inItem = ['0', ...path.slice(array.length + 1)];
      [items[at]] = writeIn([items[at]], inItem, value) as unknown[];
    }
    const origin = { variable: name, ...(line !== undefined && { line }) };
    this.origins = writeIn(this.origins, placeOfNode(path), origin) as Dict;
  }

  #draftOf(path: Segments): unknown[] {
    const id = JSON.stringify(path);
    if (!this.#drafts.has(id)) {
      this.#drafts.set(id, { path, items: [...(readIn(this.#view, path) as unknown[])] });
      this.copied.push(path);
    }
    return this.#drafts.get(id)!.items;
  }
}
