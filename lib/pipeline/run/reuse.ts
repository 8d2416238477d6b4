import { indistinguishable } from '../../core/compare/indistinguishable.js';
import { Dict } from '../../core/values/dict.js';
import { allKeysOf, valueAt } from '../../core/values/keyed.js';
import { changedKeys } from '../../core/values/shared-nodes.js';
import { isReference } from '../../core/values/values.js';
import type { Step } from '../graph/graph.js';
import type { Parcel } from './inputs.js';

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
  sameOutputs(old: Parcel, now: Parcel): boolean {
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
