import type { KeyPath } from '../../core/structure/protocol.js';
import { valueAlong } from '../../core/values/nested.js';

/** The key of the question that `scope.keys()` asks. */
export const LISTING: unique symbol = Symbol('listing');
/** The key of a made-up read that each `always` step has. It counts as changed in every run. */
export const OUTSIDE: unique symbol = Symbol('outside');
/** The answer for a path that cannot be followed, such as one into an instance of a class. */
export const BLOCKED: unique symbol = Symbol('blocked');

/** The path of a question about a whole value. */
export const WHOLE: KeyPath = /* @__PURE__ */ Object.freeze([]);

/**
 * One call on a step's scope, such as `get('a')` or `hasIn(['a', 'b'])`. To decide whether a step
 * has to run again, the engine asks the step's questions again and compares the answers.
 */
export interface Question {
  readonly key: string | typeof LISTING | typeof OUTSIDE;
  /** The part of the key's value that is asked for. */
  readonly path: KeyPath;
  /** True for `has` and `hasIn`, which ask only whether the part is there. */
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
