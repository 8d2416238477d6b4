import { Map as ImmutableMap } from 'immutable';
import { PRICE, type Meter } from '../../core/meter.js';
import {
  broken,
  checkRecord,
  type FieldTests,
  type KeyPath,
} from '../../core/structure/protocol.js';
import { isAnything, isBoolean, isOneOf, isString, orNull } from '../../core/values/guards.js';
import { ABSENT, isPlainObject, type PlainObject } from '../../core/values/values.js';
import { LISTING, OUTSIDE, type Read } from '../call/reads.js';
import { signatureOf } from '../graph/signature.js';
import { NOTHING, SKIPPED, type Items, type Memo, type Memos } from '../run/memo.js';

// Memos as a snapshot can hold them, and back. docs/snapshots.md lists these parts.

/** A value, a miss (`key` alone), the answer to `has`, or that to `keys`. */
type SavedRead = { readonly local?: true } & (
  | { readonly key: string; readonly value?: unknown; readonly has?: boolean }
  | { readonly keys: readonly string[] }
);

/** One array for each field, which is far shorter to save than one object for each item. */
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
  /** `null` if only some of its items are of use. */
  readonly outputs: PlainObject | null;
  readonly reads: readonly SavedRead[];
}

/** The memos that another process could reuse. O(their reads and items). */
export function savedSteps(memos: Memos): ImmutableMap<string, SavedStep> {
  const steps: [string, SavedStep][] = [];
  for (const [name, { step, reads, outputs, items, owed }] of memos) {
    const signature = typeof step === 'string' ? step : signatureOf(step);
    if (signature === undefined) continue;
    const isWhole = !owed && outputs !== SKIPPED;
    const isAlways = (step as { always?: true }).always ?? reads.some(({ key }) => key === OUTSIDE);
    if (isAlways || !(isWhole || items)) continue;
    const saved = {
      signature,
      items: items ? savedItems(items) : null,
      outputs: isWhole ? (outputs as PlainObject) : null,
      reads: isWhole ? reads.map(savedRead) : [],
    };
    steps.push([name as string, saved]);
  }
  return ImmutableMap(steps);
}

function savedItems({ keyed, ids, memos }: Items): SavedItems {
  const done = memos.filter((memo) => memo !== undefined);
  const saved = once((reads: readonly Read[]) => reads.map(savedRead));
  return {
    keyed,
    ids: ids.filter((_, at) => memos[at]),
    items: done.map(({ item }) => item),
    results: done.map(({ result }) => result),
    reads: done.map(({ reads }) => saved(reads)),
  };
}

function savedRead({ key, presence, local, answer }: Read): SavedRead {
  const where = local && { local };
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
  };
  const { signature, items, outputs, reads } = checkRecord<SavedStep>(value, tests, path);
  meter?.spend(1, 2 * PRICE.checked);
  meter?.spend(Object.keys(outputs ?? {}).length, PRICE.stored);
  return {
    step: signature,
    reads: reads.map((read) => readFrom(read, path, meter)),
    outputs: outputs ? Object.freeze({ ...outputs }) : NOTHING,
    items: items === null ? undefined : itemsFrom(items, path, meter),
    owed: outputs ? undefined : { ran: true, reason: 'new' },
  };
}

function itemsFrom(value: unknown, path: KeyPath, meter?: Meter): Items {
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
  const loaded = once((saved: readonly unknown[]) =>
    saved.map((read) => readFrom(read, path, meter)),
  );
  const memos = items.map((item, at) => ({ item, reads: loaded(reads[at]!), result: results[at] }));
  return { keyed, ids, memos };
}

function readFrom(value: unknown, path: KeyPath, meter?: Meter): Read {
  const has = (field: string): boolean => isPlainObject(value) && Object.hasOwn(value, field);
  const isKeys = (keys: unknown): boolean => Array.isArray(keys) && keys.every(isString);
  const answer = has('has') ? { has: isBoolean } : has('value') && { value: isAnything };
  const tests = {
    ...(has('keys') ? { keys: isKeys } : { key: isString, ...answer }),
    ...(has('local') && { local: isOneOf([true]) }),
  };
  const read = checkRecord(value, tests as FieldTests<PlainObject>, path);
  meter?.spend(1, PRICE.checked);
  meter?.spend((read.keys as unknown[] | undefined)?.length ?? 0);
  return {
    key: (read.key as string | undefined) ?? LISTING,
    presence: has('has'),
    local: has('local'),
    answer: read.keys ?? read.has ?? (has('value') ? read.value : ABSENT),
    // A run that starts from a cache asks every read again, and so learns how far it gets.
    outer: !has('local'),
  };
}

/** `convert`, done once for each object, so that what was shared stays so. */
function once<A, B>(convert: (value: A) => B): (value: A) => B {
  const known = new Map<A, B>();
  return (value) => {
    if (!known.has(value)) known.set(value, convert(value));
    return known.get(value)!;
  };
}
