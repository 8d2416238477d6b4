import { indistinguishable } from '../../core/compare/indistinguishable.js';
import { Dict } from '../../core/values/dict.js';
import { allKeysOf, valueAt } from '../../core/values/keyed.js';
import { changedKeys } from '../../core/values/shared-nodes.js';
import { ABSENT, isReference } from '../../core/values/values.js';
import { Scope } from '../../scope/scope.js';
import type { Step } from '../graph/graph.js';
import type { Reason } from '../step-types.js';
import type { NamedValues } from './inputs.js';
import type { Memo, RunRecord } from './run-record.js';
import { ask, LISTING, type Levels, type Read } from './step-scope.js';

// What a run can take from the previous one. A task is *stale* if it was redefined, the context
// changed at a key that it read, or an input changed. A stale task runs only if it was redefined
// or one of its reads now has another answer. Other tasks are never visited.

/** The stale tasks by position, each with the inputs that changed, or `undefined` for any. */
export type Stale = Map<number, number[] | undefined>;

/** The tasks that are stale at the start of a run over `context`, whose plan fits `previous`. */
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
  const keys: unknown[] = changes
    .filter(([key, before, after]) => readers.has(key) && !comparer.alike(before, after))
    .map(([key]) => key);
  if (changes.some(([, before, after]) => (before === ABSENT) !== (after === ABSENT))) {
    keys.push(LISTING);
  }
  const stale: Stale = new Map();
  for (const key of keys) {
    for (const id of readers.get(key) ?? []) {
      const position = plan.positions.get(id);
      if (position !== undefined) stale.set(position, []);
    }
  }
  for (const position of [...pending, ...redefined]) stale.set(position, undefined);
  return stale;
}

/** Why a stale step has to run; or, if its memo still holds, its reads as they are now. */
export function reasonToRun(
  step: Step,
  levels: Levels,
  last: Memo | undefined,
  comparer: Comparer,
): Reason | Read[] {
  if (!last) return { ran: true, reason: 'new' };
  if (!comparer.sameStep(last.step, step)) return { ran: true, reason: 'redefined' };
  const reads = last.reads.map((read) => ask(levels, read));
  const keys = last.reads.flatMap(({ key, answer }, at) => {
    const now = reads[at]!.answer;
    if (comparer.alike(answer, now)) return [];
    if (key !== LISTING) return [key];
    const [old, fresh] = [new Set(answer as string[]), new Set(now as string[])];
    return [...old, ...fresh].filter((name) => old.has(name) !== fresh.has(name));
  });
  if (keys.length === 0) return reads;
  return { ran: true, reason: 'changed', keys: Object.freeze([...new Set(keys)].sort()) };
}

/**
 * Says, for one run, whether an old value can stand in for a new one: whether no step could tell
 * them apart. It compares two values once, however many steps read them or pass them on.
 */
export class Comparer {
  readonly #verdicts = new Map<unknown, Map<unknown, boolean>>();
  readonly #known = (old: unknown, now: unknown): boolean | undefined =>
    this.#verdicts.get(old)?.get(now);

  readonly alike = (old: unknown, now: unknown): boolean => {
    const verdict = indistinguishable(old, now, this.#known);
    if (old === now || !isReference(old)) return verdict;
    const verdicts = this.#verdicts.get(old) ?? new Map<unknown, boolean>();
    this.#verdicts.set(old, verdicts.set(now, verdict));
    return verdict;
  };

  /** Goes output by output, since that is how later steps will ask. */
  sameOutputs(old: NamedValues, now: NamedValues): boolean {
    if (old instanceof Dict) return false;
    const [before, after] = [allKeysOf(old), allKeysOf(now)];
    return (
      before.length === after.length &&
      before.every(
        (key, at) => key === after[at] && this.alike(valueAt(old, key), valueAt(now, key)),
      )
    );
  }

  /** A step cannot see the order of its bindings. */
  sameStep(old: Step, now: Step): boolean {
    return (
      old === now ||
      (old.injected === now.injected &&
        this.alike(old.action, now.action) &&
        this.alike(old.needs, now.needs) &&
        changedKeys(old.bindings, now.bindings).every(([, a, b]) => this.alike(a, b)))
    );
  }
}
