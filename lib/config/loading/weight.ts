import { hash } from 'immutable';
import { scopesError } from '../../core/errors.js';
import { PARTS } from '../../core/structure/protocol.js';
import { isPlainObject } from '../../core/values/values.js';
import type { Config } from '../config.js';
import { isPosition } from '../keys/keys.js';
import type { OriginNode } from '../layers/origins.js';
import { isTemplate } from '../references/templates.js';
import { isOurs, type Naming, type Variable } from '../variables/variables.js';
import { isDotenv, type FileContent, type Parsed } from './file-content.js';

// Bounds the time and memory of a load. A file's size says little about those: a variable of 4
// bytes costs as much as 14 numbers in an array. So each file is given a *weight* before it becomes
// a layer. One unit is about 5 µs and 600 bytes, as measured by benchmarks/limits.mjs.

const MAX_WEIGHT = 1_200_000;

/** The basic weights. `docs/config-files.md` lists the totals that they come to. */
export const WEIGHTS = { item: 1, key: 3, note: 5, template: 8, variable: 14, layer: 22 } as const;

/** The options of a load that make a file cost more. */
interface Work {
  readonly expands?: boolean;
  readonly guesses?: boolean;
}

/** Refuses a file that is too heavy to be loaded under the options of `root`. O(size). */
export function checkWeights(files: readonly FileContent[], root: Config): void {
  const { expand, guessed, naming } = root[PARTS]();
  let scales: Scales | undefined;
  for (const one of files) {
    const work = { expands: one.expand ?? expand, guesses: !!guessed };
    // The documents of one file follow one another.
    if (scales?.file !== one.file) scales = new Scales(one.file, work);
    if (isDotenv(one.content)) scales.variables(one.content, naming!);
    else scales.document(one);
  }
}

/** Adds up the weight of one file, and throws `TOO_LARGE` as soon as that is too much. */
export class Scales {
  #weight = 0;
  #layers = 0;
  /**
   * The key names seen so far. A new name costs more even in an array, as V8 makes a class for it.
   */
  readonly #names = new Set<string>(['']);
  /** The last key of the current object that was a number. */
  #position = 0;

  constructor(
    readonly file: string,
    private readonly work: Work = {},
  ) {}

  add(weight: number): void {
    if ((this.#weight += weight) <= MAX_WEIGHT) return;
    const message = `${this.file}: The file holds more than a load can take: the weight of ${MAX_WEIGHT} array items, where a key counts as ${WEIGHTS.key} and a variable as ${WEIGHTS.variable} or more. Split it, or keep data out of the settings.`;
    throw scopesError('TOO_LARGE', message, { file: this.file });
  }

  /** Counts the start of an object or an array. */
  open(): void {
    this.#position = 0;
    this.add(WEIGHTS.item);
  }

  /**
   * Counts a key, or an array item if there is no `name`. Parsers call this without `inArray`, and
   * so count the lower weight.
   */
  entry(name = '', inArray = true): void {
    const isCheap = inArray && this.#names.size === this.#names.add(name).size;
    this.add(isCheap ? WEIGHTS.item : WEIGHTS.key);
    // For a key such as "900", V8 makes room for the 900 numbers before it too.
    const position = name.length < 5 && isPosition(name) ? Number(name) : 0;
    const gap = position > this.#position ? position - this.#position : position;
    this.#position = position || this.#position;
    if (gap < 1024 && position < 5000) this.add(gap / 16);
  }

  /** Counts one layer of settings. A YAML file may have many. */
  document({ content, dottedKeys = [] }: FileContent): void {
    this.#layers++;
    this.add(WEIGHTS.layer + WEIGHTS.note * countNotes((content as Parsed).spelling));
    for (const { name } of dottedKeys) this.add(1 + name.length / 16);
    this.#value((content as Parsed).value, content as Parsed, 0, false);
  }

  /** Counts a `.env` file. Variables without the prefix count only if references may read them. */
  variables(variables: readonly Variable[], naming: Naming): void {
    const mayRefer = this.work.expands || variables.some(({ text }) => isTemplate(text));
    const kept = variables.filter(({ name }) => mayRefer || isOurs(naming, name));
    for (const { name, text } of kept) {
      if (isOurs(naming, name)) {
        const segments = name.slice(naming.prefix.length).split(naming.separator);
        this.add(WEIGHTS.variable * segments.length + name.length / 6);
        if (mayRefer && isTemplate(text)) this.add(WEIGHTS.template);
        // Its text may be read as a list, or as JSON.
        this.add(countOf(/[,[{]/g, text!) * (this.work.guesses ? 1 : 0.25));
      } else this.add(WEIGHTS.key + 1);
      this.#value(text, null, name.length, false);
    }
    const names = kept.map(({ name }) => name);
    this.#collisions(names);
    this.#collisions(names.map((name) => name.toLowerCase()));
  }

  /** `path` is roughly the length of the full key, which each template and each guess copies. */
  #value(value: unknown, origin: OriginNode | undefined, path: number, inArray: boolean): void {
    const { expands, guesses } = this.work;
    if (guesses)
      this.add((inArray ? 2 : 5) + path / 32 + (typeof value === 'string' ? value.length / 32 : 0));
    if (expands && isTemplate(value)) {
      // Each reference looks through the layers.
      const references = countOf(/\$\{/g, value) * (3 + this.#layers / 16);
      this.add((WEIGHTS.template + references + path / 16) * (guesses ? 2 : 1) + value.length / 16);
    }
    const origins = typeof origin === 'object' ? origin?.keys : undefined;
    if (Array.isArray(value)) {
      this.add(value.length > 0 ? 2 : 1);
      value.forEach((item, at) => {
        // Most of an item's cost is the record of its line, which TOML items often lack.
        this.add(origins?.[at] ? WEIGHTS.item : WEIGHTS.item / 4);
        this.#value(item, origins?.[at], path + 8, true);
      });
    } else if (isPlainObject(value)) {
      const names = Object.keys(value);
      this.open();
      for (const name of names) this.entry(name, inArray);
      if (!inArray) {
        this.add(WEIGHTS.item);
        this.#collisions(names);
      }
      for (const name of names)
        this.#value(value[name], origins?.[name], path + 8 + name.length, inArray);
    }
  }

  /**
   * Counts hash collisions. Immutable keeps names with the same hash, such as `Aa` and `BB`, in a
   * list that every write has to search.
   */
  #collisions(names: readonly string[]): void {
    if (names.length < 32) return;
    const counts = new Map<number, number>();
    for (const name of names) {
      const count = counts.get(hash(name)) ?? 0;
      counts.set(hash(name), count + 1);
      if (count > 16) this.add(count * (1 + name.length / 32));
    }
  }
}

/** The number of entries in a tree of spellings. Each of those values is read twice. */
function countNotes(notes: unknown): number {
  if (!isPlainObject(notes)) return 0;
  return Object.values(notes).reduce<number>((count, note) => count + 1 + countNotes(note), 0);
}

function countOf(pattern: RegExp, text: string): number {
  let count = 0;
  while (pattern.test(text)) count++;
  return count;
}
