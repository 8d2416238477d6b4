import type { Matches } from '../../core/compare/catalog.js';
import { ABSENT, sameItems } from '../../core/values/values.js';
import {
  allReaders,
  IndexDraft,
  keysRead,
  readersReached,
  type ReaderIndex,
} from '../call/reader-index.js';
import { Answers, type Lookups, type Question, type Read } from '../call/reads.js';
import { changedAt, changedIn, type Change, type Comparer } from '../run/reuse.js';
import { NO_QUESTIONS, type Entries, type Entry, type ItemMemo } from './entries.js';
import { Turnover } from './groups.js';
import type { Items } from './items.js';
import { NO_ROWS, rowsOf, withChanges, type RowChanges } from './ledger.js';

/** What the items of one step read: in its last run, and in this one. */
export class ItemReads {
  readonly #last: Items;
  readonly #before: Answers;
  readonly #now: Answers;
  readonly #comparer: Comparer;
  // Consecutive items that ask the same questions share one array of them, which is answered and checked once.
  readonly #oldReads = new Map<readonly Question[], readonly Read[]>();
  readonly #changes = new Map<readonly Read[], Change | undefined>();
  readonly #questions = new Map<Read, Question>();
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

  /** The old entries that may get another answer now. One may be in several of these ledgers. */
  reached(): Entries[] {
    return keysRead(this.#last.readers).flatMap(([key, readers]) =>
      readersReached(
        readers,
        this.#before.to(key).answer,
        this.#now.to(key).answer,
        this.#comparer.alike,
      ),
    );
  }

  /** The last time that an old entry finished, if it ever did. */
  memoOf({ item, result, questions, earlier }: Entry): ItemMemo | undefined {
    if (result === ABSENT) return earlier;
    let reads = this.#oldReads.get(questions);
    if (!reads)
      this.#oldReads.set(questions, (reads = questions.map((one) => this.#before.to(one))));
    return { item, reads, result };
  }

  /** Why the item of `memo` has to run, if one of its reads would get another answer now. */
  changeOf({ reads }: ItemMemo): Change | undefined {
    if (!this.#changes.has(reads)) {
      const keys = changedIn(reads, this.#now, this.#comparer);
      this.#changes.set(reads, keys.length > 0 ? changedAt(keys) : undefined);
    }
    return this.#changes.get(reads);
  }

  /** `reads` without their answers, which an entry would keep alive after the step has got newer ones. */
  questionsOf(reads: readonly Read[]): readonly Question[] {
    if (reads.length === 0) return NO_QUESTIONS;
    if (!sameItems(reads, this.#latest.reads)) {
      this.#latest = { reads, questions: reads.map((read) => this.#questionOf(read)) };
    }
    return this.#latest.questions;
  }

  /** The index and the answers for the entries after `changes`. */
  after(changes: RowChanges<Entry>): Pick<Items, 'readers' | 'reads'> {
    const draft = new IndexDraft(() => new Turnover());
    const turnovers = new Map<Question, Turnover>();
    for (const side of ['gone', 'came'] as const) {
      for (const entry of changes[side]) {
        for (const question of entry.questions) {
          let turnover = turnovers.get(question);
          if (!turnover) turnovers.set(question, (turnover = draft.editOf(question)));
          turnover.note(side, entry);
        }
      }
    }
    const readers = draft.applyTo(this.#last.readers, (old, turnover) => {
      const entries = withChanges(old ?? NO_ROWS, turnover);
      return entries.size > 0 ? entries : undefined;
    });
    return { readers, reads: keysRead(readers).map(([key]) => this.#now.to(key)) };
  }

  /** What the step has read through its items: one read for each key, however many parts of it they looked up. */
  ofStep({ readers: index }: Items): Read[] {
    return keysRead(index).map(([key, readers]) =>
      this.#now.to(readers.value ? key : { ...key, lookups: new TableReaders(key, readers) }),
    );
  }

  #questionOf(read: Read): Question {
    let question = this.#questions.get(read);
    if (!question) {
      const { key, path, presence, local } = read;
      this.#questions.set(read, (question = { key, path, presence, local }));
    }
    return question;
  }
}

/** The lookups in one table, as the index of readers knows them. */
class TableReaders implements Lookups {
  readonly #table: Question;
  readonly #readers: ReaderIndex<Entries>;

  constructor(table: Question, readers: ReaderIndex<Entries>) {
    this.#table = table;
    this.#readers = readers;
  }

  differ(before: unknown, after: unknown, alike: Matches): boolean {
    return readersReached(this.#readers, before, after, alike).length > 0;
  }

  questions(): Question[] {
    const entries = new Set(allReaders(this.#readers).flatMap((some) => rowsOf(some)));
    return [...entries]
      .flatMap(({ questions }) => questions)
      .filter(({ key, local }) => key === this.#table.key && local === this.#table.local);
  }
}
