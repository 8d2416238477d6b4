import { type OriginNode, type Parsed } from '../../../config/loading/loading.js';
import {
  isPlainObject,
  isReference,
  setOwn,
  type PlainObject,
} from '../../../core/values/values.js';
import { duplicateKey, fileError } from './file-errors.js';

/** What `parsed`, an object or an array, has under `name`. */
export function entryOf({ value, keys, spelling }: Parsed, name: string): Parsed {
  const origin = ownOf(keys, name) as OriginNode | undefined;
  return {
    value: ownOf(value, name),
    keys: typeof origin === 'object' ? origin?.keys : undefined,
    spelling: ownOf(spelling, name),
  };
}

/** The line of that entry, unless it is that of `parsed` itself or the parser tells none. */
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

/** An object or array that is being read. */
export class Container implements Parsed {
  readonly value: PlainObject | unknown[];
  readonly keys: Record<string, OriginNode> = {};
  spelling: PlainObject | undefined;
  readonly #file: string;

  constructor(file: string, value: PlainObject | unknown[]) {
    this.#file = file;
    this.value = value;
  }

  /** Adds an entry, or for no `key` an item. */
  add(key: string | undefined, line: number, { value, keys, spelling }: Parsed): void {
    const name = key ?? String((this.value as unknown[]).length);
    if (this.has(name)) throw duplicateKey(this.#file, line, name, lineOf(this, name));
    this.put(name, value, keys ? { line, keys } : line, spelling);
  }

  /** Whether it has this entry yet. */
  has(name: string): boolean {
    return Object.hasOwn(this.keys, name);
  }

  /** Takes an entry from another object, with its origin there, or else `line`. */
  inherit(name: string, line: number, from: Parsed): void {
    const { value, spelling } = entryOf(from, name);
    this.put(name, value, from.keys?.[name] ?? line, spelling);
  }

  /** Sets an entry, whether it is there or not. */
  put(name: string, value: unknown, origin: OriginNode, spelling: unknown): void {
    setOwn(this.value as PlainObject, name, value);
    setOwn(this.keys, name, origin);
    if (spelling !== undefined) setOwn((this.spelling ??= {}), name, spelling);
    else if (this.spelling) Reflect.deleteProperty(this.spelling, name);
  }
}
