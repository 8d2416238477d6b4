import { Map as ImmutableMap } from 'immutable';
import { MAX_DEPTH } from '../../core/depth.js';
import { PRICE, type Meter } from '../../core/meter.js';
import {
  broken,
  checkRecord,
  type FieldTests,
  type KeyPath,
} from '../../core/structure/protocol.js';
import { memoized } from '../../core/values/cached.js';
import { isAnything, isBoolean, isOneOf, isString, orNull } from '../../core/values/guards.js';
import { ABSENT, isPlainObject, type PlainObject } from '../../core/values/values.js';
import { LISTING, OUTSIDE, WHOLE } from '../call/questions.js';
import { Answers, withLookupsListed, type Read } from '../call/reads.js';
import { signatureOf } from '../graph/signature.js';
import { entryOf, hasMemo, idOf, type Entry } from '../items/entries.js';
import { distinctIds, entryWithId } from '../items/item-ids.js';
import { NO_ITEMS, type Items } from '../items/items.js';
import { rowsOf, withChanges } from '../items/ledger.js';
import { NOTHING, SKIPPED, type Memo, type Memos } from '../run/memo.js';
import { NEW } from '../run/reuse.js';

// Converts memos to the plain data that a snapshot can hold, and back. docs/snapshot-format.md
// lists these parts.

/**
 * A read and its answer: `{ key, value }`, `{ key }` alone for a missing key, `{ key, has }`, or
 * `{ keys }`. With a `path`, it is about that part of the value.
 */
type SavedRead = { readonly local?: true } & (
  | {
      readonly key: string;
      readonly path?: KeyPath;
      readonly value?: unknown;
      readonly has?: boolean;
    }
  | { readonly keys: readonly string[] }
);

/** The items of a keyed step. One array for each field saves much shorter than one object for each item. */
export interface SavedItems {
  readonly keyed: boolean;
  readonly ids: readonly unknown[];
  readonly items: readonly unknown[];
  readonly results: readonly unknown[];
  readonly reads: readonly (readonly SavedRead[])[];
}

export interface SavedStep {
  readonly signature: string;
  readonly items: SavedItems | null;
  /** `null` if the step was skipped or has to run again, so that only its items can be reused. */
  readonly outputs: PlainObject | null;
  readonly reads: readonly SavedRead[];
  /**
   * The ids that a keyed step used to have and `items` lacks, so that a later run can report them
   * as removed.
   */
  readonly former?: readonly unknown[];
}

/** The saved form of each memo that another process could reuse. O(their reads and items). */
export function savedSteps(memos: Memos): ImmutableMap<string, SavedStep> {
  const steps: [string, SavedStep][] = [];
  for (const [name, memo] of memos) {
    const { step, reads, outputs, items, mustRun } = memo;
    const signature = typeof step === 'string' ? step : signatureOf(step);
    if (signature === undefined) continue;
    const hasOutputs = !mustRun && outputs !== SKIPPED;
    const isAlways = (step as { always?: true }).always ?? reads.some(({ key }) => key === OUTSIDE);
    const former = formerIn(memo);
    if (isAlways || !(hasOutputs || items || former.length > 0)) continue;
    const saved = {
      signature,
      items: items ? savedItems(items) : null,
      outputs: hasOutputs ? (outputs as PlainObject) : null,
      reads: hasOutputs ? withLookupsListed(reads).map(savedRead) : [],
      ...(former.length > 0 && { former }),
    };
    steps.push([name as string, saved]);
  }
  return ImmutableMap(steps);
}

/** Whether a snapshot needs format 3 for `step`. */
export function needsFormat3({ reads, items, former }: SavedStep): boolean {
  const hasPath = (some: readonly SavedRead[]): boolean => some.some((read) => 'path' in read);
  return former !== undefined || hasPath(reads) || [...new Set(items?.reads)].some(hasPath);
}

function formerIn({ former = [], items = NO_ITEMS }: Memo): unknown[] {
  return distinctIds(former).filter((id) => {
    const entry = entryWithId(items, id);
    return !entry || !hasMemo(entry);
  });
}

function savedItems({ keyed, entries, reads }: Items): SavedItems {
  const done = rowsOf(entries).filter(hasMemo);
  const answers = Answers.implied(reads);
  const savedOnce = memoized(savedRead);
  const answered = memoized((questions: Entry['questions']) =>
    questions.map((one) => savedOnce(answers.to(one))),
  );
  const saved = memoized((some: readonly Read[]) => some.map(savedOnce));
  return {
    keyed,
    ids: done.map(idOf),
    items: done.map((entry) => (entry.earlier ?? entry).item),
    results: done.map((entry) => (entry.earlier ?? entry).result),
    reads: done.map(({ earlier, questions }) =>
      earlier ? saved(earlier.reads) : answered(questions),
    ),
  };
}

function savedRead({ key, path, presence, local, answer }: Read): SavedRead {
  const where = { ...(path.length > 0 && { path }), ...(local && { local }) };
  if (typeof key !== 'string') return { keys: answer as string[], ...where };
  if (presence) return { key, has: answer as boolean, ...where };
  return answer === ABSENT ? { key, ...where } : { key, value: answer, ...where };
}

/**
 * The memos of `steps`, which may come from a damaged file. O(their reads and items).
 *
 * @throws `INVALID_STRUCTURE`
 */
export function memosFrom(steps: ImmutableMap<unknown, unknown>, meter?: Meter): Memos {
  return ImmutableMap(
    Array.from(steps, ([name, step]): [string, Memo] => {
      if (!isString(name)) throw broken('the name of a step is not a string', ['steps']);
      return [name, memoFrom(step, ['steps', name], meter)];
    }),
  );
}

function memoFrom(value: unknown, path: KeyPath, meter?: Meter): Memo {
  const tests = {
    signature: isString,
    items: isAnything,
    outputs: orNull(isPlainObject),
    reads: Array.isArray,
    ...(isPlainObject(value) && 'former' in value && { former: Array.isArray }),
  };
  const { signature, items, outputs, reads, former } = checkRecord(
    value,
    tests as FieldTests<SavedStep>,
    path,
  );
  meter?.spend(1, 2 * PRICE.checked);
  meter?.spend(Object.keys(outputs ?? {}).length, PRICE.stored);
  const itemsOf = items === null ? undefined : itemsFrom(items, path, meter);
  return {
    step: signature,
    reads: reads.map((read) => readFrom(read, path, meter)),
    outputs: outputs ? Object.freeze({ ...outputs }) : NOTHING,
    get items() {
      return itemsOf?.();
    },
    former,
    mustRun: outputs ? undefined : NEW,
  };
}

/**
 * Checks saved items now, and returns a function that makes their entries on first use. The entries
 * take far more memory than the saved form, and may never be needed.
 */
function itemsFrom(value: unknown, path: KeyPath, meter?: Meter): () => Items {
  const { length } = ((value as Partial<SavedItems> | undefined)?.ids ?? []) as unknown[];
  const isColumn = (column: unknown): column is unknown[] =>
    Array.isArray(column) && column.length === length;
  const tests = {
    keyed: isBoolean,
    ids: isColumn,
    items: isColumn,
    results: isColumn,
    reads: (column: unknown) => isColumn(column) && column.every(Array.isArray),
  };
  const { keyed, ids, items, results, reads } = checkRecord<SavedItems>(value, tests, path);
  meter?.spend(length, 2 * PRICE.found);
  const readOnce = memoized((read: unknown) => readFrom(read, path, meter));
  const loaded = memoized((saved: readonly unknown[]) => {
    meter?.spend(saved.length);
    return saved.map(readOnce);
  });
  const readsOf = reads.map(loaded);
  let made: Items | undefined;
  return () => {
    if (made) return made;
    const came = items.map((item, at) =>
      entryOf(at, ids[at], item, { item, reads: readsOf[at]!, result: results[at] }),
    );
    const entries = withChanges(NO_ITEMS.entries, { gone: [], came });
    return (made = { ...NO_ITEMS, keyed, entries });
  };
}

function readFrom(value: unknown, path: KeyPath, meter?: Meter): Read {
  const has = (field: string): boolean => isPlainObject(value) && Object.hasOwn(value, field);
  const isKeys = (keys: unknown): boolean => Array.isArray(keys) && keys.every(isString);
  const isPath = (keys: unknown): boolean => Array.isArray(keys) && keys.length <= MAX_DEPTH;
  const answer = has('has') ? { has: isBoolean } : has('value') && { value: isAnything };
  const tests = {
    ...(has('keys')
      ? { keys: isKeys }
      : { key: isString, ...answer, ...(has('path') && { path: isPath }) }),
    ...(has('local') && { local: isOneOf([true]) }),
  };
  const read = checkRecord(value, tests as FieldTests<PlainObject>, path);
  meter?.spend(1, PRICE.checked);
  meter?.spend((read.keys as unknown[] | undefined)?.length ?? 0);
  return {
    key: (read.key as string | undefined) ?? LISTING,
    path: (read.path as KeyPath | undefined) ?? WHOLE,
    presence: has('has'),
    local: has('local'),
    answer: read.keys ?? read.has ?? (has('value') ? read.value : ABSENT),
    // This is only a safe guess. A run from a cache repeats every read, and records the true value.
    reachedContext: !has('local'),
  };
}
