import { mix } from '../../core/compare/hash.js';
import { MAX_DEPTH } from '../../core/depth.js';
import { show } from '../../core/errors.js';
import { PARTS, type HasParts } from '../../core/structure/protocol.js';
import { isDict } from '../../core/values/dict.js';
import { childrenIn } from '../../core/values/keyed.js';
import { shapeOf } from '../../core/values/shape.js';
import { bytesOf, isReference } from '../../core/values/values.js';
import type { Reason } from '../step-types.js';
import { mutated, type Fault } from './faults.js';
import type { Read } from './reads.js';

// The checks of `verify`. To detect a mutation without freezing or copying anything, it takes a
// digest of a value before a function gets it, and again afterwards.

/** The values that one step has read, each with its digest at that time. */
export class Watch {
  readonly #digests = new Map<Read, number>();

  note(read: Read): void {
    if (!this.#digests.has(read)) this.#digests.set(read, digestOf(read.answer));
  }

  /** The fault, if one of the values is no longer as it was. */
  mutation(): Fault | undefined {
    for (const [{ key, answer }, digest] of this.#digests) {
      if (digestOf(answer) !== digest) return mutated(`the value of ${show(key)}`, { key });
    }
    return undefined;
  }
}

/**
 * Which result to keep, when a step or item that had the result `old` has returned `fresh`.
 *
 * - `'old'`: they are the same. Keep the old object, so that later steps see no change.
 * - `'fresh'`: they differ. Keep the new result.
 * - `'doubt'`: they differ, but the call was made only to verify the old one. Keep the new result,
 *   and report it.
 *
 * A pure function makes new closures and instances on each call. So a verifying call also compares
 * by digest, which ignores functions, and looks at the class and properties of an instance.
 */
export function judgeResult(
  old: unknown,
  fresh: unknown,
  isAlike: boolean,
  reason: Reason,
): 'old' | 'fresh' | 'doubt' {
  if (isAlike) return 'old';
  if (reason.ran) return 'fresh';
  return digestOf(old, true) === digestOf(fresh, true) ? 'old' : 'doubt';
}

/**
 * A 32-bit hash of the content of `root`. By default it does not look inside an instance of an
 * unknown class, since a client or a logger may rightly change its own state. O(size).
 */
export function digestOf(root: unknown, entersInstances = false): number {
  const known = new Map<object, number>();
  function visit(value: unknown, depth: number): number {
    if (typeof value === 'function' || depth > MAX_DEPTH) return 0;
    if (!isReference(value))
      return digestOfText(Object.is(value, -0) ? '-0' : typeof value + String(value));
    if (!known.has(value)) {
      // A placeholder, which ends the walk if the value contains itself.
      known.set(value, 0);
      const shape = shapeOf(value);
      const parts = partsOf(value, entersInstances).map((part) => visit(part, depth + 1));
      // An Immutable Map or Set orders objects by their identity, which differs from call to call.
      if (shape === 'map' || shape === 'set') parts.sort();
      known.set(value, parts.reduce(mix, digestOfText(shape)));
    }
    return known.get(value)!;
  }
  return visit(root, 0);
}

function partsOf(value: object, entersInstances: boolean): readonly unknown[] {
  switch (shapeOf(value)) {
    case 'structure':
      return [(value as HasParts)[PARTS]()];
    case 'date':
      return [(value as Date).getTime()];
    case 'bytes':
      return [bytesOf(value as ArrayBuffer).reduce(mix, 0)];
    case 'object':
    case 'array':
      return isDict(value) ? childrenIn(value) : propertiesOf(value);
    case 'leaf':
      return entersInstances ? [value.constructor?.name, ...propertiesOf(value)] : [];
    case 'seq':
      // It is lazy, and may never end.
      return [];
    default:
      return [...(value as Iterable<unknown>)];
  }
}

/** The keys and values in turn. A getter is not called, since it may answer differently by design. */
function propertiesOf(object: object): unknown[] {
  return Reflect.ownKeys(object).flatMap((key): unknown[] => [
    key,
    Object.getOwnPropertyDescriptor(object, key)!.value,
  ]);
}

function digestOfText(text: string): number {
  let digest = 0;
  for (let at = 0; at < text.length; at++) digest = mix(digest, text.charCodeAt(at));
  return digest;
}
