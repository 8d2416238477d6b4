import type { List, Map as ImmutableMap } from 'immutable';
import type { Dict } from '../../core/values/dict.js';
import type { ObjectLike } from '../../core/values/keyed.js';
import type { Read } from '../call/reads.js';
import type { Policy, Step } from '../graph/graph.js';
import { idsIn, type Items } from '../items/items.js';
import type { Reason } from '../step-types.js';
import type { TaskId } from './plan.js';

// What a run remembers for the next one.

/** Inputs or outputs: a frozen object, or a Dict if they were merged. */
export type NamedValues = ObjectLike;

/** The outputs of a step that returned none. */
export const NOTHING: NamedValues = /* @__PURE__ */ Object.freeze({});
/** The outputs of a step whose `when` returned false. Only its identity tells it from `NOTHING`. */
export const SKIPPED: NamedValues = /* @__PURE__ */ Object.freeze({});

/**
 * What a task read and output when it last finished. The outputs can be reused for as long as the
 * step is the same and every read gets the same answer.
 */
export interface Memo {
  /** The step as it was then. A memo from a cache has only the step's signature. */
  readonly step: Step | string;
  readonly reads: readonly Read[];
  readonly outputs: NamedValues;
  readonly merge?: InputMerge | undefined;
  /** What `when` read, so that a change there makes the task stale. `when` is then simply called again. */
  readonly whenReads?: readonly Read[] | undefined;
  readonly items?: Items | undefined;
  /**
   * Ids that a keyed step once had, and that `items` may no longer have. When the step next
   * finishes, `why` lists those that are not in its collection as `removed`.
   */
  readonly former?: readonly unknown[] | undefined;
  /** Set if the task has to run even if its reads are unchanged: it was forced, or has unfinished items. */
  readonly mustRun?: Reason | undefined;
}

export type Memos = ImmutableMap<TaskId, Memo>;

/** For one key: the indices of the inputs that have it, in ascending order, and the value from each. */
export interface Column {
  readonly indices: number[];
  readonly values: unknown[];
}

/**
 * The merged inputs of a task that has more than one. It remembers which input gave which key, so
 * when ten of ten thousand inputs change, only the keys of those ten are merged again.
 */
export interface InputMerge {
  readonly policy: Policy;
  readonly given: List<NamedValues>;
  readonly columns: ImmutableMap<string, Column>;
  readonly merged: Dict;
  /** Whether an input has ever given a symbol key, which `merged` cannot hold. */
  readonly hadSymbols: boolean;
}

/** What a run can start from: an earlier run, or a cache. */
export interface Memory {
  /**
   * A run ignores a memory that differs in this, since a missing key is `undefined` in one kind of
   * pipeline and an error in the other.
   */
  readonly strict: boolean;
  readonly memos: Memos;
  /** The memory of each nested pipeline, by the name of its step, even if its last run did not finish. */
  readonly nested: ImmutableMap<string, Memory>;
}

/**
 * Drops the items of `memo`, for when none may be reused. Their ids are kept, so that `removed` can
 * still be reported.
 */
export function withoutItems(
  memo: Memo | undefined,
  { each }: Step,
): Pick<Memo, 'items' | 'former'> {
  const former = each &&
    memo && [...(memo.former ?? []), ...(memo.items ? idsIn(memo.items, each) : [])];
  return { items: undefined, former };
}

/** All the reads of a task, including those of its `when`. */
export function allReadsOf(memo: Memo | undefined): readonly Read[] {
  return memo?.whenReads ? [...memo.whenReads, ...memo.reads] : (memo?.reads ?? []);
}
