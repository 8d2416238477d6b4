import { KIND } from '../core/structure/protocol.js';
import { History } from '../history/history.js';
import { Log } from './log.js';
import type { Kinds } from './reader.js';
import {
  readText,
  saveSettingsOf,
  writeText,
  type DeserializeOptions,
  type SerializeOptions,
} from './snapshot-text.js';
import type { SaveSettings } from './writer.js';

// The snapshot functions of the /history entry. They know only `History`, so that a bundle of that
// entry does not include the other structures.

const ONLY_HISTORY: Kinds = {
  named: (name) => (name === History[KIND].name ? History[KIND] : undefined),
  advice: 'Use the main entry',
};

/**
 * Saves a history, or any data, as JSON text. It works as the `serialize` of the main entry does,
 * but refuses every structure of this library except `History`. Costs the size of one version, plus
 * what changed in the others.
 *
 * @throws `NOT_SERIALIZABLE`, `TOO_DEEP`, `CYCLE` or `TOO_LARGE`
 * @example
 * deserialize<History<number>>(serialize(History.of(0).push(1))).undo().present; // => 0
 */
export function serialize(value: unknown, options: SerializeOptions = {}): string {
  return writeText(value, options, ONLY_HISTORY);
}

/**
 * Loads what a `serialize` or `SnapshotLog` of either entry saved, provided that it holds no
 * structure except `History`. `T` is not checked against the text. O(length).
 *
 * @throws `BAD_SNAPSHOT`, `UNSUPPORTED_FORMAT` or `UNKNOWN_CODEC`
 */
export function deserialize<T = unknown>(text: string, options: DeserializeOptions = {}): T {
  return readText(text, options, ONLY_HISTORY) as T;
}

/**
 * Saves successive versions of a value, each at the cost of what changed. Store the `text` of each
 * `add`, and `deserialize` reads the joined texts as the last value that was stored completely.
 * Unlike the `SnapshotLog` of the main entry, it refuses every structure except `History`.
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
    return new SnapshotLog(saveSettingsOf(options, ONLY_HISTORY));
  }
}
