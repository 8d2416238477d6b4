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
 * The values and origins of a layer of variables while they are written. It starts with what code
 * set. They are plain data, so that a write does not cost the size of what it is written into.
 */
export class LayerDraft {
  #values: unknown;
  origins: unknown;
  readonly #originsOfCode: Dict;
  /** The objects and arrays that this draft made. It changes them in place, and copies any other. */
  readonly #own = new Set<unknown>();
  /** A layer gives whole arrays. One with an item changed must not be joined to its original. */
  readonly copied: Segments[];
  /** The arrays whose items are being set, so that each is copied once. */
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

  /** All that has been written. */
  values(): unknown {
    return [...this.#arrays.values()]
      .filter(({ path }) => readIn(this.#values, path) !== UNSET)
      .reduce((values, { path, items }) => this.#written(values, path, items), this.#values);
  }

  /** Not if the item that `key` lies in is switched off or withheld, or if code has set the key. */
  hasPlaceFor(key: Steps): boolean {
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

  /** A secret that a snapshot left out hides what is beneath it still, such as a test password. */
  withhold(variable: Variable, key: Steps): void {
    // Without one item the others would move up, so the whole array goes.
    const named = key.slice(0, lastIndexWhere(key, (step) => typeof step === 'string') + 1);
    if (readIn(this.views[0], named.map(String)) === ABSENT || !this.hasPlaceFor(named)) return;
    this.write(variable, named, isInArray(named) ? ABSENT : UNSET);
  }

  /** Gives `key` this value, and `variable` as its origin. */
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
   * `node` with `value` at `key`, from the step `at` on. `ABSENT` removes. A missing container is
   * made: an array for a position, else an object.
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
