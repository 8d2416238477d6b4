import { Dict } from '../../core/values/dict.js';
import { changesBetween, type ObjectLike } from '../../core/values/keyed.js';
import { ABSENT } from '../../core/values/values.js';
import { lettersOf } from '../keys/keys.js';

/**
 * The keys of the object at one place in a view, by their letters and digits. It is brought up to
 * date with whichever version it is asked about, at the cost of what differs from the last one.
 */
export class KeyIndex {
  #object: ObjectLike = Dict.EMPTY;
  readonly #keys = new Map<string, string[]>();
  readonly #lengths = new Set<number>();
  readonly #children = new Map<string | number, KeyIndex>();

  /** The index of the place that `step` leads to. */
  child(step: string | number): KeyIndex {
    let child = this.#children.get(step);
    if (!child) this.#children.set(step, (child = new KeyIndex()));
    return child;
  }

  /** The keys of `object` that have just these letters. */
  keysOf(object: ObjectLike, letters: string): readonly string[] {
    this.#update(object);
    return this.#keys.get(letters) ?? [];
  }

  /** The keys of `object` whose letters stand at `start` in `letters`, each with where it ends. */
  keysAt(object: ObjectLike, letters: string, start: number): [key: string, end: number][] {
    this.#update(object);
    return [...this.#lengths].flatMap((length) => {
      const end = start + length;
      const keys = length > 0 && end <= letters.length && this.#keys.get(letters.slice(start, end));
      return keys ? keys.map((key): [string, number] => [key, end]) : [];
    });
  }

  #update(object: ObjectLike): void {
    if (object === this.#object) return;
    for (const [name, was, is] of changesBetween(this.#object, object)) {
      if (was !== ABSENT && is !== ABSENT) continue;
      const [key, letters] = [name as string, lettersOf(name as string)];
      const keys = (this.#keys.get(letters) ?? []).filter((other) => other !== key);
      if (is === ABSENT) this.#children.delete(key);
      else keys.push(key);
      if (keys.length === 0) this.#keys.delete(letters);
      else this.#keys.set(letters, keys.sort());
      this.#lengths.add(letters.length);
    }
    this.#object = object;
  }
}
