import type { Saved } from '../config/secrets/pooling.js';
import type { SavesSecrets } from '../config/secrets/saving.js';
import { showPath } from '../core/errors.js';
import { kindOf, type HasParts, type KeyPath } from '../core/structure/protocol.js';
import { listAt } from '../core/values/values.js';

/** A structure that is being written, and the length of the path to it. */
interface OpenStructure {
  readonly value: HasParts;
  readonly depth: number;
  readonly id: number;
}

/** For each structure, the names of the series that it belongs to. */
type Series = Map<HasParts, string[]>;

/**
 * Under `secrets: 'omit'`, a secret that one version of a config declares has to be left out of all
 * its versions. This class follows the writer to learn which configs are versions of one another.
 *
 * A *series* is a set of such versions: the configs at one path in the states of one history, such
 * as every `state.config`. The config's kind then works out what each member lacks
 * (`shareSecrets`).
 */
export class SecretsTracker {
  readonly #inHistories: Series = new Map();
  /**
   * The same for a log. Each piece holds a new History object, so here a history is identified by
   * its path.
   */
  readonly #inLog: Series = new Map();
  readonly #open: OpenStructure[] = [];
  #entered = 0;
  /** The structures that `hasNewSecrets` has not checked yet. */
  readonly #unseen: HasParts[] = [];
  readonly #secrets = new Set<string>();
  /**
   * The distinct lists of secrets among the structures. With only one, no structure can lack a
   * secret.
   */
  readonly #lists = new Set<string>();

  /** Called before the parts of `value`, which is at `path`, are written. */
  enter(value: HasParts, path: KeyPath): void {
    this.meet(value, path);
    this.#open.push({ value, depth: path.length, id: this.#entered++ });
  }

  /** Called after the parts of the structure that was entered last have been written. */
  leave(): void {
    this.#open.pop();
  }

  /**
   * Records that `value` occurs at `path`. It is also called for a value that was written before.
   */
  meet(value: HasParts, path: KeyPath): void {
    const own = kindOf<SavesSecrets>(value);
    // Skip a config inside another. It is a layer, and the outer config's secrets cover it.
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

  /** For each structure that lacks some secrets of its series, a copy that declares them too. */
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
