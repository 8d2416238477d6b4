import {
  isOutOfRange,
  isRealDay,
  Scales,
  type OriginNode,
  type Parsed,
} from '../../../config/loading/loading.js';
import { isReference, setOwn, type PlainObject } from '../../../core/values/values.js';
import { fileError, MAX_NESTING, outOfRange, tooDeep } from './file-errors.js';
import { loadToml } from './parsers.js';
import { tokensOf, TomlTokens } from './toml-tokens.js';

// smol-toml checks the syntax and parses the values, but it reports no line numbers and accepts any
// date that `Date` does. So `TomlWalk` goes through the accepted text again, alongside the parsed
// values, to record lines and to check dates and numbers.

const DAY = String.raw`\d{4}-\d\d-\d\d`;
const TIME = String.raw`\d\d:\d\d(?::\d\d(?:\.\d+)?)?`;
const DATE_TIME = new RegExp(`^(?:${DAY}(?:[T ]${TIME}(?:Z|[+-]\\d\\d:\\d\\d)?)?|${TIME})$`, 'i');
const LEAP_SECOND = new RegExp(`^((?:${DAY}[T ])?\\d\\d:\\d\\d):60`, 'i');

/** Reads TOML 1.1. */
export function readToml(text: string, file: string): Parsed {
  weigh(text, new Scales(file));
  return new TomlWalk(text, file).read(parse(withoutLeapSeconds(text), file));
}

/**
 * Throws `TOO_LARGE` if the text has too many tables and keys. This has to be checked before
 * parsing, since the parser cannot be interrupted.
 */
function weigh(text: string, scales: Scales): void {
  // `words` is the text since the last punctuation or line break. It is a key if `=` follows, or if
  // it is inside a `[header]`.
  let [words, line, isHeader] = ['', 0, false];
  for (const { text: token, line: at } of tokensOf(text)) {
    if (at !== line) [words, line, isHeader] = ['', at, token === '['];
    if (token === '=' || (token === ']' && isHeader && words)) {
      for (const { 0: name, index } of words.matchAll(/[^."']+/g)) {
        if (index > 1) scales.open();
        scales.entry(name);
      }
    }
    if (token === '[' || token === '{') scales.open();
    if (token === ',') isHeader = false;
    words = '[]{},='.includes(token) ? '' : words + token;
  }
}

function parse(text: string, file: string): PlainObject {
  const toml = loadToml();
  try {
    return toml.parse(text, { integersAsBigInt: 'asNeeded', maxDepth: MAX_NESTING });
  } catch (error) {
    if (!(error instanceof toml.TomlError)) throw error;
    // The first line of the message is fixed wording. The rest quotes the file.
    const cause = error.message.split('\n', 1)[0]!.replace('Invalid TOML document: ', '');
    if (cause.includes('excessively nested')) throw tooDeep(file, error.line);
    const problem = cause.includes('redefine') ? 'duplicate key or table; remove one' : cause;
    throw fileError('INVALID_FILE', file, error.line, `Invalid TOML: ${problem}.`);
  }
}

/**
 * Replaces `:60` with `:59` for the parser, since TOML allows leap seconds and `Date` does not.
 * `TomlWalk` adds the second back.
 */
function withoutLeapSeconds(text: string): string {
  if (!text.includes(':60')) return text;
  let [shown, done] = ['', 0];
  for (const { text: token, start } of tokensOf(text)) {
    if (!LEAP_SECOND.test(token)) continue;
    shown += text.slice(done, start) + token.replace(LEAP_SECOND, '$1:59');
    done = start + token.length;
  }
  return shown + text.slice(done);
}

/** A table or an array, with the origins that have been found in it so far. */
interface Branch {
  readonly value: PlainObject;
  readonly origin: { line: number; readonly keys: Record<string, OriginNode> };
  readonly depth: number;
  /** For an array, how many of its items the walk has passed. */
  items: number;
}

class TomlWalk {
  readonly #toml = loadToml();
  readonly #branches = new Map<unknown, Branch>();
  readonly #tokens: TomlTokens;
  readonly #file: string;

  constructor(text: string, file: string) {
    this.#tokens = new TomlTokens(text);
    this.#file = file;
  }

  read(value: PlainObject): Parsed {
    const top: Branch = { value, origin: { line: 1, keys: {} }, depth: 1, items: 0 };
    for (let table = top; this.#tokens.next;) {
      if (this.#tokens.next.text === '[') table = this.#header(top);
      else this.#entry(table);
    }
    return { value, keys: top.origin.keys };
  }

  #header(top: Branch): Branch {
    const { line } = this.#tokens.take();
    const isItem = this.#tokens.skip('[');
    const [parent, name] = this.#key(top, ']');
    let table = this.#branch(parent, name, line);
    if (isItem && this.#tokens.skip(']')) table = this.#branch(table, String(table.items++), line);
    table.origin.line = line;
    return table;
  }

  #entry(table: Branch): void {
    const { line } = this.#tokens.next!;
    this.#value(...this.#key(table, '='), line);
  }

  /**
   * Reads a dotted key up to the mark `end`. Returns the table that holds its last name, and that
   * name.
   */
  #key(table: Branch, end: string): [Branch, string] {
    const { line } = this.#tokens.next!;
    const names = this.#tokens.takeKey(end, (quoted) => parse(`name=${quoted}`, this.#file).name);
    for (const name of names.slice(0, -1)) {
      table = this.#branch(table, name, line);
      if (Array.isArray(table.value)) table = this.#branch(table, String(table.items - 1), line);
    }
    return [table, names.at(-1)!];
  }

  #value(parent: Branch, name: string, line: number): void {
    const first = this.#tokens.take();
    if (first.text === '[' || first.text === '{') {
      const branch = this.#branch(parent, name, line);
      for (
        const end = first.text === '[' ? ']' : '}';
        !this.#tokens.skip(end);
        this.#tokens.skip(',')
      ) {
        if (end === '}') this.#entry(branch);
        else this.#value(branch, String(branch.items++), this.#tokens.next!.line);
      }
      return;
    }
    // A value without an origin inherits its parent's line, which saves memory for a long array on
    // one line.
    if (parent.depth === 1 || line !== parent.origin.line) setOwn(parent.origin.keys, name, line);
    const value = parent.value[name];
    if (isReference(value)) {
      // In `1979-05-27 07:32:00` the time is a token of its own.
      const { next } = this.#tokens;
      const spaced = next?.line === first.line && /^\d/.test(next.text);
      const text = spaced ? `${first.text} ${this.#tokens.take().text}` : first.text;
      setOwn(parent.value, name, this.#time(value, text, first.line));
    } else if (typeof value === 'number' && isOutOfRange(first.text, value)) {
      throw outOfRange(this.#file, first.line);
    }
  }

  #time(parsed: object, text: string, line: number): Date | string {
    const isReal = DATE_TIME.test(text) && (text[2] === ':' || isRealDay(text));
    if (!isReal || !(parsed instanceof this.#toml.TomlDate)) {
      throw fileError('INVALID_FILE', this.#file, line, 'Invalid TOML: no such date or time.');
    }
    const leaps = LEAP_SECOND.test(text);
    if (!parsed.isLocal()) return new Date(+parsed + (leaps ? 1000 : 0));
    // A time without an offset stays a string, since a Date would have to guess the time zone. The
    // string keeps every digit of the fraction of a second, although the parser kept only three.
    const fraction = /\.\d{3}0*[1-9]\d*$/.exec(text)?.[0];
    const local = parsed.toISOString().replace(/\.\d{3}$/, (three) => fraction ?? three);
    return (leaps ? local.replace(':59.', ':60.') : local).replace(/\.000$/, '');
  }

  #branch(parent: Branch, name: string, line: number): Branch {
    const value = parent.value[name] as PlainObject;
    let branch = this.#branches.get(value);
    if (!branch) {
      if (parent.depth === MAX_NESTING) throw tooDeep(this.#file, line);
      branch = { value, origin: { line, keys: {} }, depth: parent.depth + 1, items: 0 };
      this.#branches.set(value, branch);
      setOwn(parent.origin.keys, name, branch.origin);
    }
    return branch;
  }
}
