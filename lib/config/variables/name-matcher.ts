import { showPath } from '../../core/errors.js';
import { Dict } from '../../core/values/dict.js';
import { changesBetween, type ObjectLike } from '../../core/values/keyed.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT } from '../../core/values/values.js';
import { fold, isPosition, lettersOf, wordsOf, type Steps } from '../keys/keys.js';
import { childOf } from '../keys/stored-values.js';

/** The key that the name of a variable stands for. */
export interface Match {
  /** With a `problem`, as much of it as could be followed. */
  readonly key: Steps;
  /** The value that the view has there, or `ABSENT` if the key is new. */
  readonly value: unknown;
  readonly problem?: string;
  readonly isAmbiguous?: true;
}

/** Finds the keys that the variables of one layer stand for in one view. */
export class Matcher {
  readonly #view: Dict;
  readonly #index: KeyIndex;
  /** The first spelling of each new key, which the later ones follow. */
  readonly #newKeys = new Map<string, string>();

  constructor(view: Dict, index: KeyIndex) {
    this.#view = view;
    this.#index = index;
  }

  /** The key with one segment for each of `names`, or failing that the one that they spell. */
  match(names: readonly string[]): Match {
    const plain = this.#bySegments(names);
    if (plain.value !== ABSENT || plain.isAmbiguous) return plain;
    const spelt = this.#byLetters(names);
    return spelt.length > 1 ? ambiguous(spelt.map(({ key }) => key)) : (spelt[0] ?? plain);
  }

  /** The key that has just these segments, whether it is there or can be made. */
  exactly(names: readonly string[]): Match {
    return this.#bySegments(names, true);
  }

  #bySegments(names: readonly string[], isExact = false): Match {
    const key: (string | number)[] = [];
    const refuse = (problem: string): Match => ({ key, value: ABSENT, problem });
    let [value, index]: [unknown, KeyIndex] = [this.#view, this.#index];
    for (const name of names) {
      if (Array.isArray(value)) {
        if (!isPosition(name) || Number(name) >= value.length) {
          const array = `${showPath(key)}, an array of ${value.length}`;
          return refuse(`names no item of ${array}. Give the whole array as JSON`);
        }
        key.push(Number(name));
      } else if (isExact && (shapeOf(value) === 'object' || (value ?? ABSENT) === ABSENT)) {
        key.push(name);
      } else if (shapeOf(value) === 'object') {
        const alike = index.keysOf(value as ObjectLike, lettersOf(name));
        const keys = alike.filter((one) => fold(one) === fold(name));
        if (keys.length > 1) return { ...ambiguous(keys.map((one) => [...key, one])), key };
        key.push(keys[0] ?? this.#newKey(key, name));
      } else if (value === ABSENT || value === null || value === undefined) {
        key.push(this.#newKey(key, name));
      } else {
        return refuse(`reaches beneath ${showPath(key)}, which is not an object`);
      }
      value = childOf(value, String(key.at(-1)));
      if (value !== ABSENT) index = index.child(key.at(-1)!);
    }
    return { key, value };
  }

  #byLetters(names: readonly string[]): Match[] {
    const words = names.flatMap(wordsOf);
    const letters = words.join('');
    // A position is a whole run of digits, so that `GRID_1_2` is not item 12.
    const positions = new Map<number, [number, number]>();
    words.reduce((start, word) => {
      for (const { 0: digits, index } of word.matchAll(/\d+/g)) {
        const at = start + index;
        if (isPosition(digits)) positions.set(at, [Number(digits), at + digits.length]);
      }
      return start + word.length;
    }, 0);

    function search(value: unknown, index: KeyIndex, start: number, key: Steps): Match[] {
      if (start === letters.length) return key.length > 0 ? [{ key, value }] : [];
      const position = Array.isArray(value) && positions.get(start);
      const isObject = shapeOf(value) === 'object';
      const steps = isObject ? index.keysAt(value as ObjectLike, letters, start) : [];
      return (position ? [position] : steps).flatMap(([step, end]) => {
        const child = childOf(value, String(step));
        return child === ABSENT ? [] : search(child, index.child(step), end, [...key, step]);
      });
    }
    return search(this.#view, this.#index, 0, []);
  }

  #newKey(parent: Steps, name: string): string {
    const id = JSON.stringify([...parent, fold(name)]);
    if (!this.#newKeys.has(id)) this.#newKeys.set(id, camelCase(name));
    return this.#newKeys.get(id)!;
  }
}

function ambiguous(keys: readonly Steps[]): Match {
  const choices = keys.map(showPath).sort().join(' or ');
  const problem = `could mean ${choices}. Rename one of these keys, or mark the segments with the separator`;
  return { key: keys[0]!, value: ABSENT, problem, isAmbiguous: true };
}

/** `POOL_SIZE` as `poolSize`. A name with a small letter in it was spelt on purpose, and stays. */
function camelCase(name: string): string {
  if (name !== name.toUpperCase()) return name;
  return name.toLowerCase().replace(/(?<=[^_])_([^_])/gu, (_, next: string) => next.toUpperCase());
}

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
