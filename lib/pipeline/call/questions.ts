import type { KeyPath } from '../../core/structure/protocol.js';
import { valueAlong } from '../../core/values/nested.js';

/** The key of a read that lists the keys. */
export const LISTING: unique symbol = Symbol('listing');
/** The key of what an `always` step reads: something outside, which every run takes to have changed. */
export const OUTSIDE: unique symbol = Symbol('outside');
/** The answer for a path that cannot be followed, such as one into an instance of a class. */
export const BLOCKED: unique symbol = Symbol('blocked');

/** The path of a question about a whole value. */
export const WHOLE: KeyPath = /* @__PURE__ */ Object.freeze([]);

/** Something that a step can ask. Whether it must run again is settled by asking again. */
export interface Question {
  readonly key: string | typeof LISTING | typeof OUTSIDE;
  /** The part of the key's value that is asked for. */
  readonly path: KeyPath;
  /** Whether only the presence of that matters. */
  readonly presence: boolean;
  /** Whether the context is left out. */
  readonly local: boolean;
}

/** The question for the whole value of `key`. */
export function valueOfKey(key: Question['key'], local = false): Question {
  return { key, path: WHOLE, presence: false, local };
}

/** What `whole` holds at `path`: a value, `ABSENT` or `BLOCKED`. */
export function partOf(whole: unknown, path: KeyPath): unknown {
  try {
    return valueAlong(whole, path);
  } catch {
    return BLOCKED;
  }
}
