import { isPlainObject, listAt, tagOf } from '../../../../core/values/values.js';
import { readToml } from '../../formats/toml.js';
import type { Addition, Section, Context } from './outline.js';
import { isPrintable, numeral, quoted } from './scalars.js';

const LOCAL_TIME = /^(?:\d{4}-\d\d-\d\d|\d\d:\d\d)[\dT :.]*$/i;

/** Formats new values so that TOML 1.0 can read them too. */
export class TomlValues {
  constructor(private readonly context: Context) {}

  /** Parses the text of one value as the loader would. Returns `undefined` if it is invalid. */
  read(spelling: string): unknown {
    try {
      return (readToml(`value = ${spelling}`, '').value as Section).value;
    } catch {
      return undefined;
    }
  }

  /**
   * `value` on one line. It keeps the form of the `old` text where possible: a float, a local date
   * or a literal string.
   */
  inline(value: unknown, old = ''): string {
    if (typeof value === 'string') {
      if (LOCAL_TIME.test(old) && LOCAL_TIME.test(value) && this.read(value) === value)
        return value;
      return old.startsWith("'") && isPrintable(value) && !value.includes("'")
        ? `'${value}'`
        : quoted(value);
    }
    if (typeof value === 'number') {
      if (!Number.isFinite(value)) return Number.isNaN(value) ? 'nan' : value < 0 ? '-inf' : 'inf';
      return numeral(value).replace(/^-?\d+$/, /^[-+]?[\d_]+[.e]/i.test(old) ? '$&.0' : '$&');
    }
    if (Array.isArray(value)) return `[${value.map((item) => this.inline(item)).join(', ')}]`;
    if (tagOf(value) === 'Date') return (value as Date).toISOString();
    if (!isPlainObject(value)) return String(value);
    const pairs = Object.entries(value).map(([name, one]) => this.pair([name], one));
    return pairs.length > 0 ? `{ ${pairs.join(', ')} }` : '{}';
  }

  /** `key = value`. */
  pair(names: readonly string[], value: unknown): string {
    return `${keyOf(this.#keys(names))} = ${this.inline(value)}`;
  }

  /** Whether `value` is written as a `[table]`, or as an `[[array]]` of them. */
  needsHeader(value: unknown): boolean {
    if (Array.isArray(value)) return value.length > 0 && value.every(isPlainObject);
    return isPlainObject(value) && Object.keys(value).length > 0;
  }

  /**
   * The text of the new tables for additions to the table at `path`. Each starts with a blank line.
   */
  tables(path: readonly string[], added: readonly Addition[]): string {
    const bySection = new Map<string, [string, unknown][]>();
    for (const { names, value } of added) {
      const section = JSON.stringify([...path, ...this.#keys(names.slice(0, -1))]);
      listAt(bySection, section).push([names.at(-1)!, value]);
    }
    return [...bySection]
      .map(([section, entries]) => this.#table(JSON.parse(section) as string[], entries))
      .join('');
  }

  /** One item of the array of tables at `path`, after a blank line. */
  item(path: readonly string[], item: unknown): string {
    return this.#table(path, Object.entries(item as Section), true);
  }

  #table(path: readonly string[], entries: readonly [string, unknown][], isItem = false): string {
    let [pairs, tables] = ['', ''];
    for (const [name, value] of entries) {
      const inner = [...path, ...this.#keys([name])];
      if (!this.needsHeader(value)) pairs += `${this.pair([name], value)}\n`;
      else if (Array.isArray(value)) tables += value.map((item) => this.item(inner, item)).join('');
      else tables += this.#table(inner, Object.entries(value as Section));
    }
    const header = isItem ? `\n[[${keyOf(path)}]]\n` : pairs && `\n[${keyOf(path)}]\n`;
    return header + pairs + tables;
  }

  #keys(names: readonly string[]): string[] {
    return names.map((name) => this.context.keyFor([name]));
  }
}

function keyOf(names: readonly string[]): string {
  return names.map((name) => (/^[\w-]+$/.test(name) ? name : quoted(name))).join('.');
}
