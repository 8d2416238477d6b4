import { memoized } from '../../core/values/cached.js';
import { ABSENT, sameItems } from '../../core/values/values.js';
import type { Question } from '../call/questions.js';
import { allReaders, IndexDraft, keysRead, type ReaderIndex } from '../call/reader-index.js';
import { Answers, type Lookups, type Read } from '../call/reads.js';
import { changedAt, changedIn, type Change, type Comparer } from '../run/reuse.js';
import { NO_QUESTIONS, type Entries, type Entry, type ItemMemo } from './entries.js';
import { EntryChanges } from './groups.js';
import type { Items } from './items.js';
import { NO_ROWS, rowsOf, withChanges, type RowChanges } from './ledger.js';

/** Tracks what the items of one keyed step read, and compares the last run's answers with this run's. */
export class ItemReads {
  readonly #last: Items;
  readonly #before: Answers;
  readonly #now: Answers;
  readonly #comparer: Comparer;
  // Consecutive items that ask the same questions share one array of them (see `questionsOf`). So
  // with these caches, that array is answered and checked once for all of those items.
  readonly #oldReads = memoized((questions: readonly Question[]) =>
    questions.map((question) => this.#before.to(question)),
  );
  readonly #questionOf = memoized(({ key, path, presence, local }: Read): Question => ({
    key,
    path,
    presence,
    local,
  }));
  #latest: { reads: readonly Read[]; questions: readonly Question[] } = {
    reads: [],
    questions: NO_QUESTIONS,
  };

  constructor(last: Items, now: Answers, comparer: Comparer) {
    this.#last = last;
    this.#before = Answers.implied(last.reads);
    this.#now = now;
    this.#comparer = comparer;
  }

  /**
   * The old entries for which some read may now have a different answer. An entry may be in several
   * ledgers.
   */
  reached(): Entries[] {
    return keysRead(this.#last.readers).flatMap(([key, readers]) =>
      this.#comparer.readersReached(readers, this.#before.to(key).answer, this.#now.to(key).answer),
    );
  }

  /** The memo of an entry from the last run, if it has ever finished. */
  memoOf({ item, result, questions, earlier }: Entry): ItemMemo | undefined {
    return result === ABSENT ? earlier : { item, reads: this.#oldReads(questions), result };
  }

  /** The reason to run an item that made these reads, if one of them would now get another answer. */
  readonly changeOf = memoized((reads: readonly Read[]): Change | undefined => {
    const keys = changedIn(reads, this.#now, this.#comparer);
    return keys.length > 0 ? changedAt(keys) : undefined;
  });

  /**
   * `reads` without their answers. An entry that held the answers would keep old versions of tables
   * alive.
   */
  questionsOf(reads: readonly Read[]): readonly Question[] {
    if (reads.length === 0) return NO_QUESTIONS;
    if (!sameItems(reads, this.#latest.reads)) {
      this.#latest = { reads, questions: reads.map((read) => this.#questionOf(read)) };
    }
    return this.#latest.questions;
  }

  /** The index of readers after `changes`, and the present value of each key in it. */
  after(changes: RowChanges<Entry>): Pick<Items, 'readers' | 'reads'> {
    const draft = new IndexDraft(() => new EntryChanges());
    const editOf = memoized((question: Question) => draft.editOf(question));
    for (const side of ['gone', 'came'] as const) {
      for (const entry of changes[side]) {
        for (const question of entry.questions) editOf(question).note(side, entry);
      }
    }
    const readers = draft.applyTo(this.#last.readers, (old, edit) => {
      const entries = withChanges(old ?? NO_ROWS, edit);
      return entries.size > 0 ? entries : undefined;
    });
    return { readers, reads: keysRead(readers).map(([key]) => this.#now.to(key)) };
  }

  /**
   * The reads to record for the step itself: one for each key, however many parts of it the items
   * looked up.
   */
  ofStep({ readers: index }: Items): Read[] {
    return keysRead(index).map(([key, readers]) =>
      this.#now.to(readers.value ? key : { ...key, lookups: lookupsIn(key, readers) }),
    );
  }
}

/**
 * This is outside the class so that the closure, which the run keeps, does not keep the last run's
 * items alive.
 */
function lookupsIn(table: Question, readers: ReaderIndex<Entries>): Lookups {
  function questions(): Question[] {
    const entries = new Set(allReaders(readers).flatMap((some) => rowsOf(some)));
    return [...entries]
      .flatMap((entry) => entry.questions)
      .filter(({ key, local }) => key === table.key && local === table.local);
  }
  return { readers, questions };
}
