import { invalidArgument } from '../core/errors.js';

/**
 * Teaches snapshots a type that they do not know. Give the same codecs to `serialize` and
 * `deserialize`.
 *
 * @example
 * const urls: Codec<URL, string> = {
 *   name: 'URL',
 *   test: (value) => value instanceof URL,
 *   encode: (url) => url.href,
 *   decode: (href) => new URL(href),
 * };
 */
export interface Codec<T = unknown, Data = unknown> {
  /** Stored in the snapshot, to find the codec again. */
  readonly name: string;
  /** Whether this codec handles `value`. It is asked about objects, functions and symbols. */
  test(value: unknown): boolean;
  /** Turns `value` into data that a snapshot can hold. */
  encode(value: T): Data;
  /** Rebuilds the value from what `encode` returned. */
  decode(data: Data): T;
}

export function checkCodecs(codecs: readonly Codec[]): readonly Codec[] {
  const list: unknown = codecs;
  if (!Array.isArray(list)) throw invalidArgument('codecs', 'an array', list);
  const names = new Set<unknown>();
  for (const codec of list as (Partial<Record<keyof Codec, unknown>> | null)[]) {
    const methods = [codec?.test, codec?.encode, codec?.decode];
    const isComplete =
      typeof codec?.name === 'string' && methods.every((f) => typeof f === 'function');
    if (!isComplete || names.size === names.add(codec.name).size) {
      throw invalidArgument(
        'Each codec',
        '{ name, test, encode, decode } with its own name',
        codec,
      );
    }
  }
  return codecs;
}
