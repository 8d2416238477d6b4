import { show } from '../core/errors.js';
import { revealed } from '../core/values/dict.js';
import { isNative } from '../core/values/native.js';
import { shapeOf } from '../core/values/shape.js';
import { ABSENT, isReference } from '../core/values/values.js';
import { childOf, mapChildren } from './keys/stored-values.js';
import { asText } from './references/sizes.js';

// A schema may turn a string into a class instance, such as a URL, which a snapshot cannot hold
// without a codec. A journal saves plain data in its place: the *stand-in*. A log compares an
// instance with its stand-in, so that a restart does not show as a change.

/** Whether `value` is a function, a native collection, or of a class that this library does not know. */
export function isInstance(value: unknown): value is object {
  return isReference(value) && (shapeOf(value) === 'leaf' || isNative(value));
}

/**
 * The stand-in for `instance`: its own text if it has one, or else the `source` that the schema
 * converted, or else a description such as "an instance of Pool".
 */
export function standInFor(instance: object, source: unknown): unknown {
  return (
    asText(instance) ??
    (source === ABSENT || isInstance(source) ? show(instance) : revealed(source))
  );
}

/**
 * A stored value with a stand-in for each instance in it. `source` is the value before conversion.
 */
export function withStandIns(value: unknown, source: unknown = ABSENT): unknown {
  if (isInstance(value)) return standInFor(value, source);
  return mapChildren(value, (child, step) => withStandIns(child, childOf(source, String(step))));
}
