import type { Map as ImmutableMap } from 'immutable';
import type { Matches } from '../../core/compare/catalog.js';
import { isString } from '../../core/values/field-tests.js';
import { keysOf, valueAt } from '../../core/values/keyed.js';
import { ABSENT } from '../../core/values/values.js';
import type { Scope } from '../../scope/scope.js';
import type { Parcel } from './inputs.js';

/** The three levels that a step sees, nearest first. */
export interface Frame {
  readonly bindings: ImmutableMap<string, unknown>;
  readonly inputs: Parcel;
  readonly context: Scope<string, unknown>;
}

/** The key of a read that lists the keys. */
export const LISTING: unique symbol = Symbol('listing');

/** Something that a step can ask. Whether it must run again is settled by asking again. */
export interface Question {
  readonly key: string | typeof LISTING;
  /** Whether only the presence of the key matters. */
  readonly presence: boolean;
  /** Whether the context is left out. */
  readonly local: boolean;
}

/** A question with its answer: a value or `ABSENT`, a boolean, or the sorted keys. */
export interface Read extends Question {
  readonly answer: unknown;
  /** Whether it got as far as the context, and so a change there can matter. */
  readonly outer: boolean;
}

export function ask(frame: Frame, { key, presence, local }: Question): Read {
  if (key === LISTING) {
    return { key, presence, local, answer: listing(frame, local), outer: !local };
  }
  let value = frame.bindings.get(key, ABSENT);
  if (value === ABSENT) value = valueAt(frame.inputs, key);
  const outer = value === ABSENT && !local;
  if (outer) {
    value = frame.context.get(key);
    if (value === undefined && !frame.context.has(key)) value = ABSENT;
  }
  return { key, presence, local, answer: presence ? value !== ABSENT : value, outer };
}

function listing({ bindings, inputs, context }: Frame, local: boolean): string[] {
  const keys = new Set([...bindings.keys(), ...keysOf(inputs)]);
  // A context may hold other keys than strings, but no step can read those.
  if (!local) for (const key of context.toMap().keys()) if (isString(key)) keys.add(key);
  return [...keys].sort();
}

/** The keys on which two rounds of the same questions disagree, sorted. */
export function disagreements(
  before: readonly Read[],
  after: readonly Read[],
  alike: Matches,
): string[] {
  const keys = before.flatMap(({ key, answer }, at) => {
    const now = after[at]!.answer;
    if (alike(answer, now)) return [];
    if (key !== LISTING) return [key];
    const [old, fresh] = [new Set(answer as string[]), new Set(now as string[])];
    return [...old, ...fresh].filter((name) => old.has(name) !== fresh.has(name));
  });
  return keys.length > 1 ? [...new Set(keys)].sort() : keys;
}
