import { ABSENT } from '../../core/values/values.js';
import type { Question } from '../call/questions.js';
import type { Read } from '../call/reads.js';
import type { Ledger, Ranked } from './ledger.js';

/** What an item was, read and returned when it last finished. */
export interface ItemMemo {
  readonly item: unknown;
  readonly reads: readonly Read[];
  readonly result: unknown;
}

/**
 * One item of a keyed step. Its rank is its index, or in a large Immutable Map or Set a number made
 * from its key's hash. Either way, sorting by rank gives the order of the collection. Only the run
 * that creates an entry writes to it, and later runs share it.
 */
export interface Entry extends Ranked {
  /** Its key in a Map or an object, or else its `id`; `ABSENT` if it has neither. */
  readonly key: unknown;
  readonly item: unknown;
  /** `ABSENT` unless the item is up to date. */
  result: unknown;
  /**
   * The questions that it asked. The answers are kept once for the step, in `Items.reads`, so that
   * a new version of a table does not have to be written into every entry.
   */
  questions: readonly Question[];
  /** While it has no `result`: an earlier memo that may still prove valid, such as one from a cache. */
  earlier: ItemMemo | undefined;
}

export type Entries = Ledger<Entry>;

export const NO_QUESTIONS: readonly Question[] = [];

/** An entry that is not up to date. */
export function entryOf(rank: number, key: unknown, item: unknown, earlier?: ItemMemo): Entry {
  return { rank, key, item, result: ABSENT, questions: NO_QUESTIONS, earlier };
}

/** Whether the item has finished, in this run or in one whose memo is kept. */
export function hasMemo({ result, earlier }: Entry): boolean {
  return result !== ABSENT || earlier !== undefined;
}

/** What identifies an item: its key, its id, or else the item itself. */
export function idOf({ key, item }: Entry): unknown {
  return key === ABSENT ? item : key;
}
