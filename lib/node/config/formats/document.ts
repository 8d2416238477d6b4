import { childOf } from '../../../config/keys/stored-values.js';
import type { OriginNode } from '../../../config/layers/origins.js';
import { ABSENT, isPlainObject, setOwn, type PlainObject } from '../../../core/values/values.js';
import { duplicateKey, fileError } from './file-errors.js';

/** A value from a file, with the origins of its keys or items if it has any. */
export interface Parsed {
  readonly value: unknown;
  readonly keys?: Readonly<Record<string, OriginNode>>;
  /** Its note, or those of its keys, if its meaning depends on what is beneath it. */
  readonly spelling?: unknown;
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
    if (this.has(name)) {
      const first = this.keys[name] as number | { line: number };
      throw duplicateKey(this.#file, line, name, typeof first === 'number' ? first : first.line);
    }
    this.#put(name, value, keys ? { line, keys } : line, spelling);
  }

  /** Whether it has this entry yet. */
  has(name: string): boolean {
    return Object.hasOwn(this.keys, name);
  }

  /** Takes an entry from another object, with its origin there, or else `line`. */
  inherit(name: string, line: number, { value, keys, spelling }: Parsed): void {
    const note = childOf(spelling, name);
    this.#put(name, childOf(value, name), keys?.[name] ?? line, note === ABSENT ? undefined : note);
  }

  #put(name: string, value: unknown, origin: OriginNode, spelling: unknown): void {
    setOwn(this.value as PlainObject, name, value);
    setOwn(this.keys, name, origin);
    if (spelling !== undefined) setOwn((this.spelling ??= {}), name, spelling);
    else if (this.spelling) Reflect.deleteProperty(this.spelling, name);
  }
}
