import { type OriginNode, type Parsed } from '../../../config/loading/loading.js';
import {
  isPlainObject,
  isReference,
  setOwn,
  type PlainObject,
} from '../../../core/values/values.js';
import { duplicateKey, fileError } from './file-errors.js';

/** The child `name` of a parsed object or array, with its line numbers and spellings. */
export function entryOf({ value, keys, spelling }: Parsed, name: string): Parsed {
  const origin = ownOf(keys, name) as OriginNode | undefined;
  return {
    value: ownOf(value, name),
    keys: typeof origin === 'object' ? origin?.keys : undefined,
    spelling: ownOf(spelling, name),
  };
}

/**
 * The line of the child `name`. It is `undefined` if the parser recorded none, as TOML does not for
 * a child on its parent's line.
 */
export function lineOf({ keys }: Parsed, name: string): number | undefined {
  const origin = ownOf(keys, name) as OriginNode | undefined;
  return typeof origin === 'number' ? origin : origin?.line;
}

function ownOf(object: unknown, name: string): unknown {
  return isReference(object) && Object.hasOwn(object, name) ? Reflect.get(object, name) : undefined;
}

/** Returns the top level of a file if it is an object. */
export function checkTop(file: string, line: number, top: Parsed): Parsed {
  if (isPlainObject(top.value)) return top;
  const found = Array.isArray(top.value) ? 'a list' : 'a single value';
  const problem = `The top level is ${found}, but must be an object of keys and values.`;
  throw fileError('INVALID_FILE', file, line, problem);
}

/** An integer as a number, unless that would round it. */
export function exactInteger(integer: bigint): number | bigint {
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
}

/**
 * Builds a parsed object or array. Beside the `value` it collects the line of each key (`keys`),
 * and how a value was written where that can affect its type (`spelling`; see
 * `config/variables/spellings.ts`).
 */
export class Container implements Parsed {
  readonly value: PlainObject | unknown[];
  readonly keys: Record<string, OriginNode> = {};
  spelling: PlainObject | undefined;
  readonly #file: string;

  constructor(file: string, value: PlainObject | unknown[]) {
    this.#file = file;
    this.value = value;
  }

  /** Adds an entry, or appends an array item if `key` is `undefined`. Throws on a duplicate key. */
  add(key: string | undefined, line: number, { value, keys, spelling }: Parsed): void {
    const name = key ?? String((this.value as unknown[]).length);
    if (this.has(name)) throw duplicateKey(this.#file, line, name, lineOf(this, name));
    this.put(name, value, keys ? { line, keys } : line, spelling);
  }

  has(name: string): boolean {
    return Object.hasOwn(this.keys, name);
  }

  /**
   * Copies an entry from `from`, for a YAML `<<`. It keeps its original line, or gets `line` if it
   * has none.
   */
  inherit(name: string, line: number, from: Parsed): void {
    const { value, spelling } = entryOf(from, name);
    this.put(name, value, from.keys?.[name] ?? line, spelling);
  }

  /** Sets an entry, with no check for duplicates. */
  put(name: string, value: unknown, origin: OriginNode, spelling: unknown): void {
    setOwn(this.value as PlainObject, name, value);
    setOwn(this.keys, name, origin);
    if (spelling !== undefined) setOwn((this.spelling ??= {}), name, spelling);
    else if (this.spelling) Reflect.deleteProperty(this.spelling, name);
  }
}
