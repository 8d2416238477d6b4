import { showPath } from '../../core/errors.js';
import { Dict } from '../../core/values/dict.js';
import { changesBetween, type ObjectLike } from '../../core/values/keyed.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT, listAt } from '../../core/values/values.js';
import { fold, isPosition, lettersOf, wordsOf, type Steps } from '../keys/keys.js';
import { childOf, isSection, isVacant } from '../keys/stored-values.js';
import { outlineAt, withOutlineKeys, type Outline } from './outline.js';

/** The key that a variable's name matches. */
export interface Match {
  /** If there is a `problem`, only the segments that matched before it. */
  readonly key: Steps;
  /** The view's value at `key`, or a sample for an appended item. `ABSENT` if the key is new. */
  readonly value: unknown;
  readonly problem?: string;
  readonly isAmbiguous?: true;
  /** Present if the key lies past the end of an array. */
  readonly isAppended?: true;
}

/** All items past the end of an array share one child of its `KeyIndex`, stored under this step. */
const NEW_ITEM = -1;

/** Matches the names of one layer's variables against the keys of one view. */
export class Matcher {
  /** The first spelling of each new key. Later variables reuse it, and so reach the same key. */
  readonly #newKeys = new Map<string, string>();

  constructor(
    private readonly view: Dict,
    private readonly index: KeyIndex,
    private readonly outline: Outline | undefined,
  ) {}

  /**
   * Matches a name that has been split at the separator. It first tries each of `names` as one
   * segment (`DB__POOL_SIZE`), then the letters alone (`DB_POOL_SIZE`), and else makes a new key.
   * An existing key is preferred to an appended array item.
   */
  match(names: readonly string[]): Match {
    const plain = this.#bySegments(names);
    const isFound = plain.value !== ABSENT || plain.isAmbiguous;
    if (isFound && !plain.isAppended) return plain;
    const all = this.#byLetters(names);
    const existing = all.filter(({ isAppended }) => !isAppended);
    const spelt = existing.length > 0 || isFound ? existing : all;
    return spelt.length > 1 ? ambiguous(spelt.map(({ key }) => key)) : (spelt[0] ?? plain);
  }

  /** Whether the view has an object or an array under this name. */
  hasSection(name: string): boolean {
    return isSection(this.view.get(name));
  }

  /** The key with exactly these segments, in this spelling, whether or not it exists yet. */
  exactly(names: readonly string[]): Match {
    return this.#bySegments(names, true);
  }

  #bySegments(names: readonly string[], isExact = false): Match {
    const key: (string | number)[] = [];
    const refuse = (problem: string): Match => ({ key, value: ABSENT, problem });
    let [value, index]: [unknown, KeyIndex] = [this.view, this.index];
    let isAppended: true | undefined;
    for (const name of names) {
      if (Array.isArray(value)) {
        if (!isPosition(name) || !Number.isSafeInteger(Number(name))) {
          return refuse(`names no item of ${showPath(key)}. Write a position, from 0`);
        }
        key.push(Number(name));
        if (Number(name) >= value.length) {
          [value, index, isAppended] = [this.#newItem(value, key), index.child(NEW_ITEM), true];
          continue;
        }
      } else if (isExact && (shapeOf(value) === 'object' || isVacant(value))) {
        key.push(name);
      } else if (shapeOf(value) === 'object') {
        const alike = index.keysOf(value as ObjectLike, lettersOf(name));
        const keys = alike.filter((one) => fold(one) === fold(name));
        if (keys.length > 1) return { ...ambiguous(keys.map((one) => [...key, one])), key };
        key.push(keys[0] ?? this.#newKey(key, name));
      } else if (isVacant(value)) {
        key.push(this.#newKey(key, name));
      } else {
        return refuse(`reaches beneath ${showPath(key)}, which is not an object`);
      }
      value = childOf(value, String(key.at(-1)));
      if (value !== ABSENT) index = index.child(key.at(-1)!);
    }
    return { key, value, isAppended };
  }

  /**
   * A sample of the item at `key`, which `array` does not have yet. Its keys and types are those
   * that the schema and the first item give.
   */
  #newItem(array: readonly unknown[], key: Steps): unknown {
    return withOutlineKeys(outlineAt(this.outline, key), childOf(array, '0'));
  }

  /** Every key whose segments, run together, have the same letters and digits as `names`. */
  #byLetters(names: readonly string[]): Match[] {
    const words = names.flatMap(wordsOf);
    const letters = words.join('');
    // The possible array indexes, by their offset in `letters`. An index is a whole run of digits,
    // so that `GRID_1_2` is not item 12.
    const positions = new Map<number, [position: number, end: number, isWord: boolean]>();
    words.reduce((start, word) => {
      for (const { 0: digits, index } of word.matchAll(/\d+/g)) {
        const at = start + index;
        if (isPosition(digits))
          positions.set(at, [
            Number(digits),
            at + digits.length,
            digits === word && word.length < 16,
          ]);
      }
      return start + word.length;
    }, 0);

    const search = (value: unknown, index: KeyIndex, start: number, key: Steps): Match[] => {
      if (start === letters.length) return key.length > 0 ? [{ key, value }] : [];
      const [position, after, isWord] = (Array.isArray(value) && positions.get(start)) || [];
      // `HOSTS_2` adds an item, but `HOSTS2` is a name of its own.
      if (isWord && position! >= (value as unknown[]).length) {
        const item = [...key, position!];
        const inside = search(
          this.#newItem(value as unknown[], item),
          index.child(NEW_ITEM),
          after!,
          item,
        );
        return inside.map((match) => ({ ...match, isAppended: true }));
      }
      const isObject = shapeOf(value) === 'object';
      const steps = isObject ? index.keysAt(value as ObjectLike, letters, start) : [];
      return (after ? [[position!, after] as const] : steps).flatMap(([step, end]) => {
        const child = childOf(value, String(step));
        return child === ABSENT ? [] : search(child, index.child(step), end, [...key, step]);
      });
    };
    return search(this.view, this.index, 0, []);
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

/** Turns `POOL_SIZE` into `poolSize`. A name with a lower-case letter in it is left as it is. */
function camelCase(name: string): string {
  if (name !== name.toUpperCase()) return name;
  return name.toLowerCase().replace(/(?<=[^_])_([^_])/gu, (_, next: string) => next.toUpperCase());
}

/**
 * A tree of indexes, one for each object of a view, that finds keys by their letters and digits. An
 * index updates itself to the version of the object that it is asked about, at the cost of what
 * differs from the previous version.
 */
export class KeyIndex {
  #object: ObjectLike = Dict.EMPTY;
  readonly #keys = new Map<string, string[]>();
  readonly #lengths = new Set<number>();
  readonly #children = new Map<string | number, KeyIndex>();

  child(step: string | number): KeyIndex {
    let child = this.#children.get(step);
    if (!child) this.#children.set(step, (child = new KeyIndex()));
    return child;
  }

  /** The keys of `object` that have exactly these letters. */
  keysOf(object: ObjectLike, letters: string): readonly string[] {
    this.#update(object);
    return this.#keys.get(letters) ?? [];
  }

  /**
   * The keys of `object` whose letters occur at offset `start` of `letters`, with the end of each.
   */
  keysAt(object: ObjectLike, letters: string, start: number): [key: string, end: number][] {
    this.#update(object);
    const found: [string, number][] = [];
    for (const length of this.#lengths) {
      const end = start + length;
      const keys = length > 0 && end <= letters.length && this.#keys.get(letters.slice(start, end));
      if (keys) for (const key of keys.sort()) found.push([key, end]);
    }
    return found;
  }

  #update(object: ObjectLike): void {
    if (object === this.#object) return;
    for (const [name, was, is] of changesBetween(this.#object, object)) {
      if (was !== ABSENT && is !== ABSENT) continue;
      const [key, letters] = [name as string, lettersOf(name as string)];
      const keys = listAt(this.#keys, letters);
      if (is === ABSENT) {
        this.#children.delete(key);
        keys.splice(keys.indexOf(key), 1);
      } else keys.push(key);
      if (keys.length === 0) this.#keys.delete(letters);
      this.#lengths.add(letters.length);
    }
    this.#object = object;
  }
}
