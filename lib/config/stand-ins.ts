import { show } from '../core/errors.js';
import { revealed } from '../core/values/dict.js';
import { isNative } from '../core/values/native.js';
import { shapeOf } from '../core/values/shape.js';
import { ABSENT, isReference } from '../core/values/values.js';
import { childOf, mapChildren } from './keys/stored-values.js';
import { asText } from './references/sizes.js';

// A schema may make a URL of a text, which no snapshot holds without a codec. A journal keeps plain
// data in its place, and a log has to see that the two are one setting.

/** Whether `value` is a function, a native collection, or of a class that this library does not know. */
export function isInstance(value: unknown): value is object {
  return isReference(value) && (shapeOf(value) === 'leaf' || isNative(value));
}

/** The text of `instance`, or else what it was made of, or else what sort of thing it is. */
export function standInFor(instance: object, source: unknown): unknown {
  return (
    asText(instance) ??
    (source === ABSENT || isInstance(source) ? show(instance) : revealed(source))
  );
}

/** A stored value with a stand-in for each instance in it. `source` is what it was made of. */
export function withStandIns(value: unknown, source: unknown = ABSENT): unknown {
  if (isInstance(value)) return standInFor(value, source);
  return mapChildren(value, (child, step) => withStandIns(child, childOf(source, String(step))));
}
