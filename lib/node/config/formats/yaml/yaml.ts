import type { Alias, ParsedNode, Scalar, YAMLMap } from 'yaml';
import {
  BARE_KEY,
  frozen,
  isOutOfRange,
  isRealDay,
  type Parsed,
} from '../../../../config/loading/loading.js';
import { scopesError } from '../../../../core/errors.js';
import { isPlainObject, tagOf } from '../../../../core/values/values.js';
import { checkTop, Container, entryOf, exactInteger } from '../document.js';
import { fileError, MAX_NESTING, outOfRange, tooDeep } from '../file-errors.js';
import { loadYaml } from '../parsers.js';
import { invisibleIn } from '../paste-hints.js';
import { MOST_VALUES, YamlParser } from './yaml-parser.js';
import { customTag, functionFor, type Tags } from './yaml-tags.js';

/**
 * A parsed value with its `size` (how many values it holds) and `height` (how deep it nests), both
 * with aliases expanded.
 */
interface Measured extends Parsed {
  readonly size: number;
  readonly height: number;
  /** For a scalar, its text. That is the name when the scalar is used as a key. */
  readonly text?: string;
}

/**
 * Splits a timestamp into its date and time, its milliseconds, and the sign and size of its offset.
 */
const TIMESTAMP = /^(\d+-\d+-\d+(?:\D+\d+:\d+:\d+)?)(?:\.(\d{1,3})\d*)?\s*(?:([+-])(.*))?/;

/** The value of a key with nothing after its colon. */
const NO_VALUE: Measured = { value: null, spelling: BARE_KEY, text: '', size: 1, height: 0 };

/** Reads the documents that are not empty, with their anchors, merge keys and tags. */
export function readYaml(
  text: string,
  file: string,
  tags: Tags | undefined,
  several: boolean,
): Parsed[] {
  return new YamlReader(file, tags).read(text, several);
}

class YamlReader {
  readonly #yaml = loadYaml();
  readonly #parser: YamlParser;
  /**
   * An anchor maps to `undefined` while its own node is being read, which is how a cycle is
   * detected.
   */
  readonly #anchors = new Map<string, Measured | undefined>();
  /** The total size of the aliases expanded so far. */
  #aliased = 0;

  constructor(
    private readonly file: string,
    private readonly tags: Tags | undefined,
  ) {
    this.#parser = new YamlParser(file);
  }

  read(text: string, several: boolean): Parsed[] {
    return this.#parser.parse(text, several).map((node) => {
      this.#anchors.clear();
      return checkTop(this.file, this.#lineOf(node), this.#convert(node));
    });
  }

  #convert(node: ParsedNode | null): Measured {
    if (!node) return NO_VALUE;
    if (this.#yaml.isAlias(node)) return this.#expand(node);
    if (node.anchor) this.#anchors.set(node.anchor, undefined);
    const tag = customTag(node.tag);
    const plain = this.#yaml.isScalar(node) ? this.#scalar(node) : this.#collection(node);
    const result = tag ? this.#tagged(node, tag, plain) : plain;
    if (result.height > MAX_NESTING) throw tooDeep(this.file, this.#lineOf(node));
    // If a nested node has reused the anchor's name, that later definition wins.
    if (node.anchor && !this.#anchors.get(node.anchor)) this.#anchors.set(node.anchor, result);
    return result;
  }

  #tagged(node: ParsedNode, tag: string, { value, size, height }: Measured): Measured {
    const read = functionFor(this.tags, tag);
    // The tag is not quoted, since it may be a password that starts with "!".
    if (!read)
      this.#refuse(
        node,
        'unknown tag; give a function for it in the option tags, or put a value that starts with "!" in quotes',
      );
    const [file, line] = [this.file, this.#lineOf(node)];
    let result: unknown;
    try {
      result = frozen(read(frozen(value), tag));
    } catch (cause) {
      const message = `${file}:${line}: The function for the tag failed; see the cause.`;
      throw scopesError('INVALID_FILE', message, { file, line, cause });
    }
    if (tagOf(result) !== 'Promise') return { value: result, size, height };
    (result as Promise<unknown>).catch(() => undefined);
    throw fileError('INVALID_FILE', file, line, 'The function for the tag must be synchronous.');
  }

  #scalar(node: Scalar.Parsed): Measured {
    const { source: text, type, tag } = node;
    const value = typeof node.value === 'bigint' ? exactInteger(node.value) : node.value;
    const scalar = { value, text, size: 1, height: 0 };
    // Under YAML 1.1 the `yaml` package parses `.` and `e5` as numbers, and gets NaN. They are
    // text.
    if (Number.isNaN(value) && !/^\.nan$/i.test(text)) {
      if (tag) this.#refuse(node, 'no such number');
      return { ...scalar, value: text };
    }
    if (typeof value === 'number' && isOutOfRange(text, value)) {
      if (tag) throw outOfRange(this.file, this.#lineOf(node));
      return { ...scalar, value: text };
    }
    if (typeof value === 'number' || typeof value === 'bigint') {
      // If the number would not print as it was written, as with `1.10`, keep its text too. A
      // bigint is checked by a pattern, since printing a million digits would take seconds.
      const printsBack =
        typeof value === 'bigint' ? /^-?[1-9]\d*$/.test(text) : String(value) === text;
      return tag || printsBack ? scalar : { ...scalar, spelling: [text, value] };
    }
    if (tagOf(value) === 'Date') return { ...scalar, value: this.#date(node) };
    // An invisible character typed as indentation or padding would silently move a key to the top
    // level, or turn a number into a string.
    const invisible = type === 'PLAIN' && invisibleIn(text.charAt(0) + text.slice(-1));
    if (invisible) this.#refuse(node, `unquoted text starts or ends with ${invisible}`);
    return value === null && text === '' && !tag ? NO_VALUE : scalar;
  }

  /**
   * Parses a timestamp. The `yaml` package would roll hour 25 into the next day, read year 1 as
   * 1901, and read `+00:20` as 20 hours.
   */
  #date(node: Scalar.Parsed): Date {
    const [, time = '', fraction = '', sign = '', zone = ''] = TIMESTAMP.exec(node.source)!;
    const [year, month, day, hour = 0, minute = 0, second = 0] = time.split(/\D+/).map(Number);
    if (!isRealDay(time) || hour > 23 || minute > 59 || second > 60)
      this.#refuse(node, 'no such date');
    const [hours = 0, minutes = 0] = zone.split(':').map((part) => Number(sign + (part || '0')));
    const date = new Date(0);
    date.setUTCFullYear(year!, month! - 1, day);
    date.setUTCHours(hour - hours, minute - minutes, second, Number(fraction.padEnd(3, '0')));
    return date;
  }

  #collection(node: Exclude<ParsedNode, Alias.Parsed | Scalar.Parsed>): Measured {
    if (node.tag && /:(?:set|omap|pairs)$/.test(node.tag)) {
      this.#refuse(node, '!!set, !!omap and !!pairs are not supported; use a plain list');
    }
    const container = new Container(this.file, this.#yaml.isMap(node) ? {} : []);
    let [size, height] = [1, 1];
    const measure = (child: ParsedNode | null): Measured => {
      const measured = this.#convert(child);
      size += measured.size;
      height = Math.max(height, measured.height + 1);
      return measured;
    };
    if (this.#yaml.isMap(node)) this.#fill(container, node, measure);
    else for (const item of node.items) container.add(undefined, this.#lineOf(item), measure(item));
    const { value, keys, spelling } = container;
    return { value, keys, spelling, size, height };
  }

  /** A map's own keys win over merged ones, and of merged maps the first wins. */
  #fill(into: Container, map: YAMLMap.Parsed, read: (node: ParsedNode | null) => Parsed): void {
    const pairs = map.items.map(({ key, value }) => ({
      key,
      name: this.#nameOf(key),
      parsed: read(value),
      merges: this.#yaml.isScalar(key) && key.source === '<<' && key.type === 'PLAIN',
    }));
    const own = new Set(
      pairs.filter(({ parsed }) => parsed.value !== undefined).map(({ name }) => name),
    );
    // For each key that a merged map has but does not get to set, the first such map.
    const hidden = new Map<string, Parsed>();
    for (const { key, name, parsed, merges } of pairs) {
      if (!merges && parsed.value !== undefined) into.add(name, this.#lineOf(key), parsed);
      for (const source of merges ? mapsIn(parsed) : []) {
        if (!isPlainObject(source.value)) this.#refuse(key, '"<<" can only merge maps');
        for (const inherited of Object.keys(source.value)) {
          if (!own.has(inherited) && !into.has(inherited))
            into.inherit(inherited, this.#lineOf(key), source);
          else if (!hidden.has(inherited)) hidden.set(inherited, source);
        }
      }
    }
    // A bare `db:` does not erase a section or list that `<<` provides, just as it does not erase
    // one from a weaker layer.
    for (const { key, name, parsed } of pairs) {
      const source = parsed === NO_VALUE && hidden.get(name);
      const inherited = source && entryOf(source, name).value;
      if (source && (isPlainObject(inherited) || Array.isArray(inherited)))
        into.inherit(name, this.#lineOf(key), source);
    }
  }

  #nameOf(key: ParsedNode): string {
    const isPlain = !key.tag || key.tag.startsWith('tag:yaml.org,2002:');
    const { text } = this.#convert(key);
    if (isPlain && text !== undefined) return text;
    this.#refuse(key, 'a key must be text; a value that starts with "{" may need quotes');
  }

  #expand(alias: Alias.Parsed): Measured {
    const target = this.#anchors.get(alias.source);
    if (!target && this.#anchors.has(alias.source)) {
      const problem = 'An alias stands inside its own anchor. Remove the circular reference.';
      throw fileError('CYCLE', this.file, this.#lineOf(alias), problem);
    }
    if (!target) {
      this.#refuse(alias, 'an alias has no anchor; a value that starts with "*" needs quotes');
    }
    if ((this.#aliased += target.size) <= MOST_VALUES) return target;
    const problem = `Its aliases expand to more than ${MOST_VALUES} values. Use fewer.`;
    throw fileError('TOO_LARGE', this.file, this.#lineOf(alias), problem);
  }

  #lineOf(node: ParsedNode): number {
    return this.#parser.lineAt(node.range[0]);
  }

  #refuse(node: ParsedNode, cause: string): never {
    throw this.#parser.invalid(node.range[0], cause);
  }
}

/** What a merge key names: one map, or a list of them. */
function mapsIn(merged: Parsed): Parsed[] {
  if (!Array.isArray(merged.value)) return [merged];
  return merged.value.map((_, index) => entryOf(merged, String(index)));
}
