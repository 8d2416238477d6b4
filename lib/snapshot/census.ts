import type { Saved } from '../config/secrets/pooling.js';
import type { SavesSecrets } from '../config/secrets/saving.js';
import { showPath } from '../core/errors.js';
import { kindOf, type HasParts, type KeyPath, type Kind } from '../core/structure/protocol.js';
import { listAt } from '../core/values/values.js';

/** A structure that is being written, and the length of the path to it. */
interface Frame {
  readonly kind: Kind<HasParts>;
  readonly depth: number;
  readonly id: number;
}

/**
 * Notes the structures of a snapshot that can share their secrets, and which are versions of one
 * another: those that stand at one place in the states of one history.
 */
export class Census {
  readonly #series = new Map<HasParts, Set<string>>();
  readonly #open: Frame[] = [];
  #entered = 0;

  /** The parts of `value`, at `path`, are about to be written. */
  enter(value: HasParts, path: KeyPath): void {
    this.meet(value, path);
    this.#open.push({ kind: kindOf(value), depth: path.length, id: this.#entered++ });
  }

  /** The structure that was entered last has been written. */
  leave(): void {
    this.#open.pop();
  }

  /** `value` stands at `path`, and may have been written before. */
  meet(value: HasParts, path: KeyPath): void {
    const own = kindOf<SavesSecrets>(value);
    // The layers of a config go by the secrets of the whole.
    if (!own.shareSecrets || this.#open.some(({ kind }) => kind === own)) return;
    const series = this.#series.get(value) ?? new Set();
    this.#series.set(value, series);
    for (const { kind, depth, id } of this.#open) {
      const place = kind.withinVersion?.(path.slice(depth));
      if (place) series.add(`${id} ${showPath(place)}`);
    }
  }

  /** What to write in place of each structure that has to learn of more secrets. */
  standIns(): Map<HasParts, HasParts> {
    const byKind = new Map<Partial<SavesSecrets>, Saved<HasParts>[]>();
    for (const saved of this.#series) {
      listAt(byKind, kindOf<SavesSecrets>(saved[0])).push(saved);
    }
    return new Map([...byKind].flatMap(([kind, saved]) => [...kind.shareSecrets!(saved)]));
  }
}
