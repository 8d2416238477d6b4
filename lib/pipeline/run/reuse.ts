import { indistinguishable, Verdicts } from '../../core/compare/indistinguishable.js';
import { Dict } from '../../core/values/dict.js';
import { allKeysOf, valueAt } from '../../core/values/keyed.js';
import { changedKeys } from '../../core/values/shared-nodes.js';
import { ABSENT, isReference, sameItems } from '../../core/values/values.js';
import { Scope } from '../../scope/scope.js';
import { LISTING, OUTSIDE } from '../call/questions.js';
import {
  allReaders,
  readersOfKey,
  readersReached,
  type ReaderIndex,
} from '../call/reader-index.js';
import type { Answers, Read } from '../call/reads.js';
import type { Step } from '../graph/graph.js';
import { signatureOf } from '../graph/signature.js';
import type { Reason } from '../step-types.js';
import { SKIPPED, type Memo, type NamedValues } from './memo.js';
import type { RunRecord } from './run-record.js';

// Decides what a run can reuse from the previous one. A task is *stale* if it was redefined, if the
// context changed in a part that it read, or if an input changed. A stale task runs only if it was
// redefined or one of its reads now has a different answer. Other tasks are never visited.

/**
 * The stale tasks by position. Each has the indices of its changed inputs, or `undefined` if any
 * may have changed.
 */
export type Stale = Map<number, number[] | undefined>;

/** The tasks that are stale at the start of a run over `context` that reuses the plan of `previous`. */
export function staleSince(
  previous: RunRecord,
  redefined: readonly number[],
  context: Scope<string, unknown>,
  comparer: Comparer,
): Stale {
  const { plan, readers, pending } = previous;
  const [older, newer] = [Scope.chainOf(previous.context), Scope.chainOf(context)];
  const changes = newer
    .touchedSince(older)
    .map((key) => [key, older.lookup(key), newer.lookup(key)]);
  const reached = changes.flatMap(([key, before, after]) =>
    readersReached(readersOfKey(readers, key), before, after, comparer.alike),
  );
  if (changes.some(([, before, after]) => (before === ABSENT) !== (after === ABSENT))) {
    reached.push(...allReaders(readersOfKey(readers, LISTING)));
  }
  reached.push(...allReaders(readersOfKey(readers, OUTSIDE)));
  const stale: Stale = new Map();
  for (const ids of reached) {
    for (const id of ids) {
      const position = plan.positions.get(id);
      if (position !== undefined) stale.set(position, []);
    }
  }
  for (const position of [...pending, ...redefined]) stale.set(position, undefined);
  return stale;
}

/** Why a stale step has to run, or `undefined` if its memo is still valid. */
export function reasonToRun(
  step: Step,
  answers: Answers,
  last: Memo | undefined,
  comparer: Comparer,
): Reason | undefined {
  if (!last) return NEW;
  if (!comparer.sameWork(last.step, step)) return { ran: true, reason: 'redefined' };
  if (last.mustRun) return last.mustRun;
  const isSkipped = last.outputs === SKIPPED;
  const reads = isSkipped ? last.whenReads! : last.reads;
  if (reads.some(({ key }) => key === OUTSIDE)) return { ran: true, reason: 'always' };
  const keys = changedIn(reads, answers, comparer);
  if (keys.length > 0) return changedAt(keys);
  // A step that was skipped has no outputs to reuse. A keyed step's memo lacks `items` only if it
  // comes from a cache that was tampered with.
  return isSkipped || (step.each && !last.items) ? { ran: true, reason: 'redefined' } : undefined;
}

/** The keys at which these reads would now get another answer. */
export function changedIn(reads: readonly Read[], answers: Answers, comparer: Comparer): string[] {
  return reads.flatMap((read) => {
    const [{ key, answer, lookups }, now] = [read, answers.to(read).answer];
    const differs = lookups
      ? comparer.readersReached(lookups.readers, answer, now).length > 0
      : !comparer.alike(answer, now);
    if (!differs) return [];
    if (typeof key === 'string') return [key];
    const [old, fresh] = [new Set(answer as string[]), new Set(now as string[])];
    return [...old, ...fresh].filter((name) => old.has(name) !== fresh.has(name));
  });
}

export const NEW: Reason = { ran: true, reason: 'new' };
export const UNCHANGED: Reason = { ran: false, reason: 'unchanged' };

export type Change = Extract<Reason, { reason: 'changed' }>;

export function changedAt(keys: readonly string[]): Change {
  return { ran: true, reason: 'changed', keys: Object.freeze([...new Set(keys)].sort()) };
}

/**
 * Compares old and new values for one run. Two values are *alike* if no step could tell them apart.
 * Each answer is cached, so a pair is compared once, however many steps read it or pass it on.
 */
export class Comparer {
  readonly #verdicts = new Verdicts();
  readonly #reached = new Map<object, { values: unknown[]; found: readonly unknown[] }>();

  readonly alike = (old: unknown, now: unknown): boolean => {
    const verdict = this.alikeOnce(old, now);
    if (old !== now && isReference(old)) this.#verdicts.set(old, now, verdict);
    return verdict;
  };

  /** As `alike`, without caching the answer. It is for pairs that come up once, such as two items. */
  readonly alikeOnce = (old: unknown, now: unknown): boolean =>
    indistinguishable(old, now, this.#verdicts);

  /**
   * {@link readersReached}, remembered. A keyed step asks twice about a changed table: first to
   * decide whether it has to run, and then to find the items that do.
   */
  readersReached<Readers>(
    index: ReaderIndex<Readers>,
    before: unknown,
    after: unknown,
  ): readonly Readers[] {
    const [known, values] = [this.#reached.get(index), [before, after]];
    if (known && sameItems(known.values, values)) return known.found as Readers[];
    const found = readersReached(index, before, after, this.alike);
    this.#reached.set(index, { values, found });
    return found;
  }

  /** Compares each output by itself, which caches the answers that later steps will need for their reads. */
  sameOutputs(old: NamedValues, now: NamedValues): boolean {
    if (old instanceof Dict || old === SKIPPED) return false;
    const [before, after] = [allKeysOf(old), allKeysOf(now)];
    return (
      before.length === after.length &&
      before.every(
        (key, at) => key === after[at] && this.alike(valueAt(old, key), valueAt(now, key)),
      )
    );
  }

  /** Whether `now` computes the same as `old` from the same reads. With a version, the signature decides. */
  sameWork(old: Memo['step'], now: Step): boolean {
    if (old === now) return true;
    const signature = typeof old === 'string' ? old : signatureOf(old);
    if (typeof old === 'string' || signature !== undefined) return signature === signatureOf(now);
    return this.#sameIn(old, now, WORK);
  }

  /** Whether a `redefine` would change nothing. */
  sameStep(old: Step, now: Step): boolean {
    return this.#sameIn(old, now, [...WORK, 'when', 'retry', 'timeout']);
  }

  /** Compares `fields` and the bindings. The order of the bindings is ignored, since a step cannot see it. */
  #sameIn(old: Step, now: Step, fields: readonly (keyof Step)[]): boolean {
    return (
      fields.every((field) => this.alike(old[field], now[field])) &&
      changedKeys(old.bindings, now.bindings).every(([, a, b]) => this.alike(a, b))
    );
  }
}

const WORK = ['action', 'needs', 'injected', 'each', 'version', 'always'] as const;
