import { ALL_KINDS } from './kinds.js';
import { Log } from './log.js';
import { readText, saveSettingsOf, writeText } from './snapshot-text.js';
import type { DeserializeOptions, SerializeOptions } from './snapshot-text.js';
import type { SaveSettings } from './writer.js';

/**
 * Saves a value as JSON text, with a format version and a checksum. Types survive, and versions
 * that share structure are stored as differences. Costs the size of one version, plus what changed
 * in the others.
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
 * Loads the value that `serialize` saved, or the last value of a `SnapshotLog`. Its versions share
 * structure again. `T` is not checked against the text. O(length).
 *
 * @throws `BAD_SNAPSHOT`, `UNSUPPORTED_FORMAT` or `UNKNOWN_CODEC`
 */
export function deserialize<T = unknown>(text: string, options: DeserializeOptions = {}): T {
  return readText(text, options, ALL_KINDS) as T;
}

/**
 * Saves successive versions of a value, each at the cost of what changed. Store the `text` of each
 * `add`, and `deserialize` reads the joined texts as the last value that was stored completely.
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
  private constructor(settings: SaveSettings) {
    super(settings);
  }

  /** An empty log. It takes the options of `serialize`. O(1). */
  static empty(options: SerializeOptions = {}): SnapshotLog {
    return new SnapshotLog(saveSettingsOf(options, ALL_KINDS));
  }
}
