import { lastIndexWhere } from '../../core/values/arrays.js';
import type { Dict } from '../../core/values/dict.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import { isInArray, outsideArrays, type Segments, type Steps } from '../keys/keys.js';
import { childOf, isUnset, isVacant, readIn, UNSET, writeIn } from '../keys/stored-values.js';
import { originAt, placeOfNode, setByCode } from '../layers/origins.js';
import type { Views } from './beneath.js';
import { spelling, type Variable } from './variables.js';

const lengthOf = (value: unknown): number => (Array.isArray(value) ? value.length : 0);

/**
 * The values and origins of a layer of variables while they are written. It starts with what code
 * set.
 */
export class LayerDraft {
  #values: Dict;
  origins: Dict;
  /** A layer gives whole arrays. One with an item changed must not be joined to its original. */
  readonly copied: Segments[];
  /** The arrays whose items are being set, so that each is copied once. */
  readonly #arrays = new Map<string, { path: Segments; items: unknown[] }>();

  constructor(
    parts: Parts,
    private readonly views: Views,
  ) {
    [this.#values, this.origins] = setByCode(parts.values, parts.origins);
    this.copied = parts.arrays
      .map(({ key }) => key)
      .filter((key) => readIn(this.#values, key) !== ABSENT);
  }

  /** All that has been written. */
  values(): Dict {
    return [...this.#arrays.values()]
      .filter(({ path }) => !isUnset(readIn(this.#values, path)))
      .reduce((values, { path, items }) => writeIn(values, path, items) as Dict, this.#values);
  }

  /** Not if the item that `key` lies in is switched off or withheld, or if code has set the key. */
  hasPlaceFor(key: Steps): boolean {
    let nodes: unknown[] = [this.views[0], this.views.at(-1), this.#values];
    const fits = key.every((step) => {
      const [active, withAllFiles] = nodes;
      nodes = nodes.map((node) => childOf(node, String(step)));
      if (isUnset(nodes[2])) return false;
      if (typeof step === 'string') return isVacant(active) || shapeOf(active) === 'object';
      if (!isVacant(active) && !Array.isArray(active)) return false;
      return step < lengthOf(active) || lengthOf(active) === lengthOf(withAllFiles);
    });
    return fits && originAt(this.origins, key.map(String)) !== undefined;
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
      this.#values = writeIn(this.#values, path, value) as Dict;
    } else {
      const [items, at] = [this.#itemsAt(array), key[array.length] as number];
      items[at] = withValueAt(childOf(items, String(at)), key.slice(array.length + 1), value);
    }
    const origin = { variable: spelling(variable), ...(line !== undefined && { line }) };
    this.origins = writeIn(this.origins, placeOfNode(path), origin) as Dict;
  }

  #itemsAt(path: Segments): unknown[] {
    const id = JSON.stringify(path);
    if (!this.#arrays.has(id)) {
      const beneath = readIn(this.views[0], path);
      this.#arrays.set(id, { path, items: isVacant(beneath) ? [] : [...(beneath as unknown[])] });
      this.copied.push(path);
    }
    return this.#arrays.get(id)!.items;
  }
}

/**
 * An item with `value` inside it. A missing container is made: an array for a position, else an
 * object.
 */
function withValueAt(node: unknown, [step, ...rest]: Steps, value: unknown): unknown {
  if (step === undefined) return value;
  const holder = typeof step === 'number' && isVacant(node) ? [] : node;
  const child = withValueAt(childOf(holder, String(step)), rest, value);
  // Written as the item of an array, it comes out as frozen plain data.
  return (writeIn([holder], ['0', String(step)], child) as unknown[])[0];
}
