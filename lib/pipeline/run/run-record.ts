import { Map as ImmutableMap, Set as ImmutableSet } from 'immutable';
import { MapDraft } from '../../core/values/map-draft.js';
import type { Step } from '../graph/graph.js';
import type { Inbox, Parcel } from './inputs.js';
import type { TaskId } from './plan.js';
import type { Read } from './reads.js';

/** The last time that a task finished: given this step and these answers, these outputs. */
export interface Memo {
  readonly step: Step;
  readonly reads: readonly Read[];
  readonly outputs: Parcel;
  readonly inbox: Inbox | undefined;
}

/** What a run hands on to the next. It holds values, and never an earlier run. */
export interface Memory {
  readonly memos: ImmutableMap<TaskId, Memo>;
  /** For each key of the context, and for `LISTING`, the tasks whose memos read it. */
  readonly readers: ImmutableMap<unknown, ImmutableSet<TaskId>>;
}

/** A {@link Memory} in the middle of a run. It keeps the index of readers in step with the memos. */
export class MemoryDraft {
  readonly #memos: MapDraft<TaskId, Memo>;
  readonly #readers: Memory['readers'];
  readonly #touched = new Map<unknown, ImmutableSet<TaskId>>();

  constructor(base: Memory | undefined) {
    this.#memos = new MapDraft(base?.memos ?? ImmutableMap<TaskId, Memo>());
    this.#readers = base?.readers ?? ImmutableMap();
  }

  get(id: TaskId): Memo | undefined {
    return this.#memos.get(id);
  }

  /** Replaces `old`, the task's present memo, with `memo` or with none. */
  replace(id: TaskId, old: Memo | undefined, memo: Memo | undefined): void {
    this.#memos.write(id, memo);
    const [before, after] = [old?.reads ?? [], memo?.reads ?? []];
    const alike = (read: Read, at: number): boolean =>
      read.key === after[at]!.key && read.outer === after[at]!.outer;
    if (before.length === after.length && before.every(alike)) return;
    for (const { key, outer } of before) if (outer) this.#readersOf(key).delete(id);
    for (const { key, outer } of after) if (outer) this.#readersOf(key).add(id);
  }

  finish(): Memory {
    const readers = new MapDraft(this.#readers);
    for (const [key, ids] of this.#touched) {
      readers.write(key, ids.size === 0 ? undefined : ids.asImmutable());
    }
    return { memos: this.#memos.finish(), readers: readers.finish() };
  }

  #readersOf(key: unknown): ImmutableSet<TaskId> {
    let ids = this.#touched.get(key);
    if (!ids) {
      ids = (this.#readers.get(key) ?? ImmutableSet<TaskId>()).asMutable();
      this.#touched.set(key, ids);
    }
    return ids;
  }
}
