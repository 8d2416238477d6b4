import { ALL_KINDS } from './kinds.js';
import { Log } from './log.js';
import { readText, savingOf, writeText } from './snapshot-text.js';
import type { DeserializeOptions, SerializeOptions } from './snapshot-text.js';
import type { Saving } from './writer.js';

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
  return writeText(value, options, ALL_KINDS);
}

/**
 * The value that `serialize` saved, or the last one of a `SnapshotLog`, its versions sharing structure again. `T` is your word for what
 * the text holds; it is not checked. O(length).
 *
 * @throws `BAD_SNAPSHOT`, `UNSUPPORTED_FORMAT` or `UNKNOWN_CODEC`
 */
export function deserialize<T = unknown>(text: string, options: DeserializeOptions = {}): T {
  return readText(text, options, ALL_KINDS) as T;
}

/**
 * Saves one value again and again, at the cost of what changed. Join the texts, and
 * `deserialize` gives the last value that was added whole.
 *
 * @example
 * let [log, saved] = [SnapshotLog.empty(), ''];
 * for (const history of [History.of(0), History.of(0).push(1)]) {
 *   log = log.add(history);
 *   saved = log.startsOver ? log.text : saved + log.text;
 * }
 * deserialize<History<number>>(saved).present; // => 1
 */
export class SnapshotLog extends Log {
  private constructor(saving: Saving) {
    super(saving);
  }

  /** A log of nothing, whose values will be written with the options of `serialize`. O(1). */
  static empty(options: SerializeOptions = {}): SnapshotLog {
    return new SnapshotLog(savingOf(options, ALL_KINDS));
  }
}
