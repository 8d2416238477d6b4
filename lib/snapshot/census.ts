import type { Saved } from '../config/secrets/pooling.js';
import type { SavesSecrets } from '../config/secrets/saving.js';
import { showPath } from '../core/errors.js';
import { kindOf, type HasParts, type KeyPath } from '../core/structure/protocol.js';
import { listAt } from '../core/values/values.js';

/** A structure that is being written, and the length of the path to it. */
interface Frame {
  readonly value: HasParts;
  readonly depth: number;
  readonly id: number;
}

/** For each structure, a name for each series of versions that it is in. */
type Series = Map<HasParts, string[]>;

/**
 * Notes the structures of a snapshot that can share their secrets, and which are versions of one
 * another: those that stand at one place in the states of one history.
 */
export class Census {
  readonly #inHistories: Series = new Map();
  /** Each piece of a log has another History object, so there the path to a history has to name it. */
  readonly #inLog: Series = new Map();
  readonly #open: Frame[] = [];
  #entered = 0;
  /** Those that `hasNewSecrets` has not seen yet. */
  readonly #unseen: HasParts[] = [];
  readonly #secrets = new Set<string>();
  /** The different lists of secrets that the structures have. */
  readonly #lists = new Set<string>();

  /** The parts of `value`, at `path`, are about to be written. */
  enter(value: HasParts, path: KeyPath): void {
    this.meet(value, path);
    this.#open.push({ value, depth: path.length, id: this.#entered++ });
  }

  /** The structure that was entered last has been written. */
  leave(): void {
    this.#open.pop();
  }

  /** `value` stands at `path`, and may have been written before. */
  meet(value: HasParts, path: KeyPath): void {
    const own = kindOf<SavesSecrets>(value);
    // The layers of a config go by the secrets of the whole.
    if (!own.shareSecrets || this.#open.some((frame) => kindOf(frame.value) === own)) return;
    if (!this.#inHistories.has(value)) this.#unseen.push(value);
    const [inHistories, inLog] = [listAt(this.#inHistories, value), listAt(this.#inLog, value)];
    for (const { value: outer, depth, id } of this.#open) {
      const place = kindOf(outer).withinVersion?.(path.slice(depth), outer);
      if (!place) continue;
      inHistories.push(`${id} ${showPath(place)}`);
      inLog.push(showPath([...path.slice(0, depth), ...place]));
    }
    if (inLog.length === 0) inLog.push(showPath(path));
  }

  /** What to write in place of each structure that has to learn of more secrets. */
  standIns(): Map<HasParts, HasParts> {
    return standInsIn(this.#inHistories);
  }

  /**
   * Whether a log has to start over because of the structures met since the last call. It has to if one
   * declares a secret that an earlier piece may hold as plain text, or lacks one that an earlier version
   * declared. While all have the same secrets, only the new structures are looked at.
   */
  hasNewSecrets(): boolean {
    const { size } = this.#secrets;
    for (const value of this.#unseen.splice(0)) {
      const names = kindOf<SavesSecrets>(value).namesOfSecrets!(value);
      for (const name of names) this.#secrets.add(name);
      this.#lists.add(names.join());
    }
    return this.#secrets.size > size || (this.#lists.size > 1 && standInsIn(this.#inLog).size > 0);
  }
}

function standInsIn(series: Series): Map<HasParts, HasParts> {
  const byKind = new Map<Partial<SavesSecrets>, Saved<HasParts>[]>();
  for (const [value, names] of series) {
    listAt(byKind, kindOf<SavesSecrets>(value)).push([value, new Set(names)]);
  }
  return new Map([...byKind].flatMap(([kind, saved]) => [...kind.shareSecrets!(saved)]));
}
