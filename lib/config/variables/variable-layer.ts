import { equal } from '../../core/compare/equal.js';
import { compareKeys } from '../../core/compare/key-order.js';
import { showPath } from '../../core/errors.js';
import { lastIndexWhere, sorted } from '../../core/values/arrays.js';
import { Dict } from '../../core/values/dict.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import { parseArrayRules, toPattern } from '../keys/key-patterns.js';
import { isInArray, outsideArrays, startsWith, type Segments, type Steps } from '../keys/keys.js';
import { adopt, childOf, isUnset, readIn, UNSET, writeIn } from '../keys/stored-values.js';
import { afterWrite, originAt, placeOfNode, setByCode, type Origins } from '../layers/origins.js';
import { readText, type Beneath } from './beneath.js';
import { readFlag } from './flags.js';
import { KeyFinder, type Finding } from './key-finder.js';
import type { KeyIndex } from './name-matcher.js';
import { keysSetBy, listVariables, misfit, spelling, storeVariables } from './variables.js';
import type { Naming, Variable } from './variables.js';

/**
 * The parts of a layer of variables over what is `beneath` it, with one index for each of its views.
 * They share all that is unchanged.
 *
 * @throws `INVALID_ENV`
 */
export function readVariables(
  parts: Parts,
  beneath: Beneath,
  indexes: readonly KeyIndex[],
): Partial<Parts> {
  const finder = new KeyFinder(parts.naming!, beneath, indexes);
  const layer = new VariableLayer(parts, beneath, finder);
  const given = listVariables(parts.variables);
  // Of two flags for one key the later counts, so that one has to claim it first.
  const inOrder = sorted(given, (a, b) => (b.position ?? 0) - (a.position ?? 0));
  const read = new Map(inOrder.map((variable) => [variable, layer.add(variable)]));
  const arrays = parseArrayRules(layer.copied.map((key) => [toPattern(key), 'replace'] as const));
  return {
    values: adopt(layer.values().toObject(), parts.values) as Dict,
    origins: adopt(layer.origins.toObject(), parts.origins) as Origins,
    arrays: equal(arrays, parts.arrays) ? parts.arrays : arrays,
    variables: storeVariables(
      given.map((variable) => read.get(variable)!),
      parts.variables,
    ),
  };
}

/** The parts in which code has taken `path` over from the variables that had a say in it. */
export function takenOver(parts: Parts, path: Segments): Pick<Parts, 'variables' | 'origins'> {
  let { variables, origins } = parts;
  for (const variable of listVariables(variables)) {
    const keys = keysSetBy(variable).map(outsideArrays);
    if (!keys.some((whole) => startsWith(whole, path) || startsWith(path, whole))) continue;
    variables = variables!.set(variable.name, ABSENT);
    for (const whole of keys) origins = afterWrite(origins, parts.values, whole);
  }
  return { variables, origins };
}

type Writable<T> = { -readonly [P in keyof T]: T[P] };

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

  constructor(
    parts: Parts,
    private readonly beneath: Beneath,
    private readonly finder: KeyFinder,
  ) {
    [this.#values, this.origins] = setByCode(parts.values, parts.origins);
    this.copied = parts.arrays
      .map(({ key }) => key)
      .filter((key) => readIn(this.#values, key) !== ABSENT);
    this.#naming = parts.naming!;
    this.#file = parts.file;
    this.#view = beneath.views[0];
  }

  /** Writes what `variable` says, and returns it with the keys that it has now. */
  add(variable: Variable): Variable {
    const findings = this.finder.find(variable);
    if (variable.text === null) {
      const known = findings.filter(({ value }) => value !== ABSENT).map(({ key }) => key);
      for (const key of [...keysSetBy(variable), ...known]) this.#withhold(variable, key);
      return variable;
    }
    if (this.#naming.onlyKnown && !findings[0]!.isKnown) return variable;
    for (const finding of findings) this.#set(variable, finding);
    // Field by field, since V8 copies a spread object several times slower.
    const read: Writable<Variable> = { name: variable.name, text: variable.text };
    if (variable.line !== undefined) read.line = variable.line;
    if (variable.file !== undefined) read.file = variable.file;
    if (variable.position !== undefined) read.position = variable.position;
    if (variable.form !== undefined) read.form = variable.form;
    read.key = findings[0]!.key;
    if (findings[0]!.value === ABSENT) read.isNew = true;
    if (findings.length > 1) read.alsoSets = findings.slice(1).map(({ key }) => key);
    return read;
  }

  #set(variable: Variable, finding: Finding): void {
    const { key, value, problem } = finding;
    if (problem) throw misfit(variable, this.#file, problem, key.length > 0 ? key : undefined);
    if (this.#naming.flags && this.#claims.get(JSON.stringify(key))?.whole) return;
    const credited = this.#claim(variable, key);
    const mayRefer = this.#file !== null && variable.file === undefined;
    const read = variable.form
      ? readFlag(this.beneath, variable, finding)
      : readText(this.beneath, variable.text!, key, value, mayRefer);
    if ('expected' in read) {
      const wrong = `sets ${showPath(key)}, so it must be ${read.expected}`;
      throw misfit(variable, this.#file, wrong, key);
    }
    if (this.#hasPlaceFor(key)) this.#write(credited, key, read.value);
  }

  /** All that has been written. */
  values(): Dict {
    return [...this.#drafts.values()]
      .filter(({ path }) => !isUnset(readIn(this.#values, path)))
      .reduce((values, { path, items }) => writeIn(values, path, items) as Dict, this.#values);
  }

  /** Refuses variables that disagree about a key. Of those that agree, returns the one to credit. */
  #claim(variable: Variable, key: Steps): Variable {
    key.forEach((_, at) => {
      const [part, whole] = [key.slice(0, at + 1), at === key.length - 1];
      const rival = this.#claims.get(JSON.stringify(part));
      if (!rival) this.#claims.set(JSON.stringify(part), { variable, whole });
      else if (whole ? !rival.whole || rival.variable.text !== variable.text : rival.whole) {
        const problem = `and ${spelling(rival.variable)} both set ${showPath(part)}. Keep one`;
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
    const named = key.slice(0, lastIndexWhere(key, (step) => typeof step === 'string') + 1);
    if (readIn(this.#view, named.map(String)) === ABSENT || !this.#hasPlaceFor(named)) return;
    this.#write(variable, named, isInArray(named) ? ABSENT : UNSET);
  }

  #write(variable: Variable, key: Steps, value: unknown): void {
    const { line } = variable;
    const [path, array] = [key.map(String), outsideArrays(key)];
    if (array.length === path.length) {
      this.#values = writeIn(this.#values, path, value) as Dict;
    } else {
      const [items, at] = [this.#draftOf(array), key[array.length] as number];
      const inItem = ['0', ...path.slice(array.length + 1)];
      [items[at]] = writeIn([items[at]], inItem, value) as unknown[];
    }
    const origin = { variable: spelling(variable), ...(line !== undefined && { line }) };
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
