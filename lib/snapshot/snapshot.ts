import { loaderNamed } from './kinds.js';
import { readText, writeText } from './snapshot-text.js';
import type { DeserializeOptions, SerializeOptions } from './snapshot-text.js';

/**
 * A value as JSON text with a format version and a checksum. Types survive, and versions that share
 * structure are stored as differences. Costs one version, plus what changed in the others.
 *
 * @throws `NOT_SERIALIZABLE`, `HAS_SECRETS`, `TOO_DEEP`, `CYCLE` or `TOO_LARGE`
 * @example
 * const scope = Scope.from({ when: new Date(0) });
 * scope.equals(deserialize(serialize(scope))); // => true
 */
export function serialize(value: unknown, options: SerializeOptions = {}): string {
  return writeText(value, options, { named: loaderNamed });
}

/**
 * The value that `serialize` saved, its versions sharing structure again. `T` is your word for what
 * the text holds; it is not checked. O(length).
 *
 * @throws `BAD_SNAPSHOT`, `UNSUPPORTED_FORMAT` or `UNKNOWN_CODEC`
 */
export function deserialize<T = unknown>(text: string, options: DeserializeOptions = {}): T {
  return readText(text, options, { named: loaderNamed }) as T;
}
