import { lastIndexWhere } from '../../core/values/arrays.js';
import type { Dict } from '../../core/values/dict.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT, isPlainObject, setOwn, type PlainObject } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import { isInArray, outsideArrays, type Segments, type Steps } from '../keys/keys.js';
import { childOf, isVacant, readIn, UNSET } from '../keys/stored-values.js';
import { originAt, placeOfNode, setByCode } from '../layers/origins.js';
import type { Views } from './beneath.js';
import { spelling, type Variable } from './variables.js';

const lengthOf = (value: unknown): number => (Array.isArray(value) ? value.length : 0);

/**
 * The values and origins of a layer of variables while they are being built. A draft starts with
 * the values that code wrote to the layer. It is mutable plain data, so that a write does not copy
 * the object that it goes into.
 */
export class LayerDraft {
  #values: unknown;
  origins: unknown;
  readonly #originsOfCode: Dict;
  /** The objects and arrays that this draft created. Only these are changed in place. */
  readonly #own = new Set<unknown>();
  /**
   * The keys of the arrays that were copied from weaker layers in order to change an item. They
   * must replace their originals, even where the config's policy is to join arrays.
   */
  readonly copied: Segments[];
  /** The working copies of those arrays, by the JSON of their keys. */
  readonly #arrays = new Map<string, { path: Segments; items: unknown }>();

  constructor(
    parts: Parts,
    private readonly views: Views,
  ) {
    const [values, origins] = setByCode(parts.values, parts.origins);
    this.#values = values.toObject();
    this.origins = origins.toObject();
    this.#originsOfCode = origins;
    this.copied = parts.arrays
      .map(({ key }) => key)
      .filter((key) => readIn(this.#values, key) !== ABSENT);
  }

  values(): unknown {
    return [...this.#arrays.values()]
      .filter(({ path }) => readIn(this.#values, path) !== UNSET)
      .reduce((values, { path, items }) => this.#written(values, path, items), this.#values);
  }

  /**
   * Whether a variable may write `key`. It may not if code has set the key, if the key lies inside
   * a withheld secret, or if the containers on its path exist only in a file that is switched off.
   */
  canWrite(key: Steps): boolean {
    let nodes: unknown[] = [this.views[0], this.views.at(-1), this.#values];
    const fits = key.every((step) => {
      const [active, withAllFiles] = nodes;
      nodes = nodes.map((node) => childOf(node, String(step)));
      if (nodes[2] === UNSET) return false;
      if (typeof step === 'string') return isVacant(active) || shapeOf(active) === 'object';
      if (!isVacant(active) && !Array.isArray(active)) return false;
      return step < lengthOf(active) || lengthOf(active) === lengthOf(withAllFiles);
    });
    return fits && originAt(this.#originsOfCode, key.map(String)) !== undefined;
  }

  /** The array, if any, in which writing `key` would leave a gap. */
  gapBefore(key: Steps): { readonly array: Steps; readonly length: number } | undefined {
    const path = outsideArrays(key);
    let node = this.#arrays.get(JSON.stringify(path))?.items ?? readIn(this.views[0], path);
    for (let at = path.length; at < key.length; node = childOf(node, String(key[at++]))) {
      const [step, length] = [key[at], lengthOf(node)];
      if (typeof step === 'number' && step > length) return { array: key.slice(0, at), length };
    }
    return undefined;
  }

  /**
   * Hides the weaker value at `key`, for a secret variable whose text a snapshot left out.
   * Otherwise the config would fall back to that value, which may be a test password.
   */
  withhold(variable: Variable, key: Steps): void {
    // If `key` ends in an index, hide the whole array: removing one item would shift the others.
    const named = key.slice(0, lastIndexWhere(key, (step) => typeof step === 'string') + 1);
    if (readIn(this.views[0], named.map(String)) === ABSENT || !this.canWrite(named)) return;
    this.write(variable, named, isInArray(named) ? ABSENT : UNSET);
  }

  write(variable: Variable, key: Steps, value: unknown): void {
    const { line } = variable;
    const [path, array] = [key.map(String), outsideArrays(key)];
    if (array.length === path.length) {
      this.#values = this.#written(this.#values, path, value);
    } else {
      const copy = this.#copyAt(array);
      copy.items = this.#written(copy.items, key, value, array.length);
    }
    const origin = { variable: spelling(variable), ...(line !== undefined && { line }) };
    this.origins = this.#written(this.origins, placeOfNode(path), origin);
  }

  #copyAt(path: Segments): { items: unknown } {
    const id = JSON.stringify(path);
    if (!this.#arrays.has(id)) {
      this.#arrays.set(id, { path, items: readIn(this.views[0], path) });
      this.copied.push(path);
    }
    return this.#arrays.get(id)!;
  }

  /**
   * `node` with `value` at `key`, starting at segment `at`. `ABSENT` removes the key. A missing
   * container is created: an array for an index, and otherwise an object.
   */
  #written(node: unknown, key: Steps, value: unknown, at = 0): unknown {
    if (at === key.length) return value;
    const name = String(key[at]);
    const child = this.#written(childOf(node, name), key, value, at + 1);
    if (Object.is(child, childOf(node, name))) return node;
    if (!this.#own.has(node)) {
      if (typeof key[at] === 'number') node = Array.isArray(node) ? node.slice() : [];
      else node = isPlainObject(node) ? { ...node } : {};
      this.#own.add(node);
    }
    if (child === ABSENT) Reflect.deleteProperty(node as PlainObject, name);
    else setOwn(node as PlainObject, name, child);
    return node;
  }
}
