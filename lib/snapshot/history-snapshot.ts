import { KIND } from '../core/structure/protocol.js';
import { childAt } from '../core/values/containers.js';
import { History } from '../history/history.js';
import { sizeOf } from './delta.js';
import {
  readText,
  writeText,
  type DeserializeOptions,
  type SerializeOptions,
} from './snapshot-text.js';
import type { Loader, Loaders } from './work/work.js';

// The snapshots of the /history entry, which bring no other structure into a bundle.

/** The loader of a History, and of no other structure. */
export function historyLoader(name: unknown): Loader | undefined {
  const kind = History[KIND];
  if (name !== kind.name) return undefined;
  return {
    kind,
    rebuild(work, parts, base) {
      const { steps, checkpoints, ignore, rules, untracked } = parts;
      work.spend(4 * sizeOf(steps) + sizeOf(checkpoints) + sizeOf(ignore) + sizeOf(rules));
      work.spend(sizeOf(childAt(untracked, 'writes')));
      return kind.rebuild(parts, base as History<unknown> | undefined, 'verbatim');
    },
  };
}

const ONLY_HISTORY: Loaders = { named: historyLoader, advice: 'Use the main entry' };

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
 * The value that either `serialize` saved, if it holds no structure but histories. `T` is your word
 * for what the text holds; it is not checked. O(length).
 *
 * @throws `BAD_SNAPSHOT`, `UNSUPPORTED_FORMAT` or `UNKNOWN_CODEC`
 */
export function deserialize<T = unknown>(text: string, options: DeserializeOptions = {}): T {
  return readText(text, options, ONLY_HISTORY) as T;
}
