import { KIND } from '../core/structure/protocol.js';
import { History } from '../history/history.js';
import { Log } from './log.js';
import type { Kinds } from './reader.js';
import {
  readText,
  savingOf,
  writeText,
  type DeserializeOptions,
  type SerializeOptions,
} from './snapshot-text.js';
import type { Saving } from './writer.js';

// The snapshots of the /history entry, which bring no other structure into a bundle.

const ONLY_HISTORY: Kinds = {
  named: (name) => (name === History[KIND].name ? History[KIND] : undefined),
  advice: 'Use the main entry',
};

/**
 * A history, or any data, as JSON text. It is the `serialize` of the main entry, but for states that
 * hold no other structure of this library. Costs one version, plus what changed in the others.
 *
 * @throws `NOT_SERIALIZABLE`, `TOO_DEEP`, `CYCLE` or `TOO_LARGE`
 * @example
 * deserialize<History<number>>(serialize(History.of(0).push(1))).undo().present; // => 0
 */
export function serialize(value: unknown, options: SerializeOptions = {}): string {
  return writeText(value, options, ONLY_HISTORY);
}

/**
 * The value that either `serialize` or `SnapshotLog` saved, if it holds no structure but histories. `T` is your word
 * for what the text holds; it is not checked. O(length).
 *
 * @throws `BAD_SNAPSHOT`, `UNSUPPORTED_FORMAT` or `UNKNOWN_CODEC`
 */
export function deserialize<T = unknown>(text: string, options: DeserializeOptions = {}): T {
  return readText(text, options, ONLY_HISTORY) as T;
}

/**
 * Saves one value again and again, at the cost of what changed. It is the `SnapshotLog` of the
 * main entry, but for values that hold no structure other than histories. Join the texts, and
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
    return new SnapshotLog(savingOf(options, ONLY_HISTORY));
  }
}
