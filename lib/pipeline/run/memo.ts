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
/** The outputs of a step whose `when` said no. */
export const SKIPPED: NamedValues = /* @__PURE__ */ Object.freeze({});

/** The last time that a task finished: given this step and these answers, these outputs. */
export interface Memo {
  /** The step; or, from a cache, only its signature. */
  readonly step: Step | string;
  readonly reads: readonly Read[];
  readonly outputs: NamedValues;
  readonly merge?: InputMerge | undefined;
  /** What `when` read. It is asked again whenever the task is stale, so the answers are of no use. */
  readonly whenReads?: readonly Read[] | undefined;
  readonly items?: Items | undefined;
  /** Ids that a keyed step had and `items` may lack. When the step next finishes, it reports those that are still gone. */
  readonly former?: readonly unknown[] | undefined;
  /** Set if the task has to run whatever it would read: it was forced, or left some items undone. */
  readonly mustRun?: Reason | undefined;
}

export type Memos = ImmutableMap<TaskId, Memo>;

/** The values that inputs give for one key, each with the index of its input, in that order. */
export interface Column {
  readonly indices: number[];
  readonly values: unknown[];
}

/**
 * The merge of a task's several inputs. It remembers who gave what, so when ten of ten thousand
 * inputs change, only the keys that those ten give are merged again.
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
  /** A miss that gave `undefined` would now be an error, or the reverse, so the sorts do not mix. */
  readonly strict: boolean;
  readonly memos: Memos;
  /** That of each step that is a pipeline, from its last run, finished or not. */
  readonly nested: ImmutableMap<string, Memory>;
}

/** What `step` keeps of the items in `memo` if none of them may be reused: only their ids. */
export function withoutItems(
  memo: Memo | undefined,
  { each }: Step,
): Pick<Memo, 'items' | 'former'> {
  const former = each &&
    memo && [...(memo.former ?? []), ...(memo.items ? idsIn(memo.items, each) : [])];
  return { items: undefined, former };
}

/** All that the task read, with its `when`. */
export function allReadsOf(memo: Memo | undefined): readonly Read[] {
  return memo?.whenReads ? [...memo.whenReads, ...memo.reads] : (memo?.reads ?? []);
}
