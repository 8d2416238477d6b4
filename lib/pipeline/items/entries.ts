import { ABSENT } from '../../core/values/values.js';
import type { Question } from '../call/questions.js';
import type { Read } from '../call/reads.js';
import type { Ledger, Ranked } from './ledger.js';

/** The last time that an item finished, with the answers that it got. */
export interface ItemMemo {
  readonly item: unknown;
  readonly reads: readonly Read[];
  readonly result: unknown;
}

/**
 * One item of a keyed step. Its rank is its index, or in a large Immutable Map or Set the rank of its
 * hash, so entries are in the order of their collection. Only the run that makes an entry writes to it.
 */
export interface Entry extends Ranked {
  /** Its key in a Map or an object, or else its `id`; `ABSENT` if it has neither. */
  readonly key: unknown;
  readonly item: unknown;
  /** `ABSENT` unless the item is up to date. */
  result: unknown;
  /** What it asked for that result. The step keeps the answers, so that new ones do not touch every entry. */
  questions: readonly Question[];
  /** If it is not up to date: a memo that may turn out to hold, such as one from a cache. */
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

/** What an item is known by: its key, its id, or else itself. */
export function idOf({ key, item }: Entry): unknown {
  return key === ABSENT ? item : key;
}
