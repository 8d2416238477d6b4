import type { Map as ImmutableMap } from 'immutable';
import { isString } from '../../core/values/guards.js';
import { keysOf, valueAt, type ObjectLike } from '../../core/values/keyed.js';
import { ABSENT, listAt } from '../../core/values/values.js';
import { Scope } from '../../scope/scope.js';

/** The three levels that a step sees, nearest first. */
export interface Levels {
  readonly bindings: ImmutableMap<string, unknown>;
  readonly inputs: ObjectLike;
  readonly context: Scope<string, unknown>;
}

/** The scope that a caller's context stands for. */
export function contextOf(context: unknown = {}): Scope<string, unknown> {
  if (context instanceof Scope) return context as Scope<string, unknown>;
  return Scope.from(context as Record<string, unknown>);
}

/** The key of a read that lists the keys. */
export const LISTING: unique symbol = Symbol('listing');
/** The key of what an `always` step reads: something outside, which every run takes to have changed. */
export const OUTSIDE: unique symbol = Symbol('outside');

/** Something that a step can ask. Whether it must run again is settled by asking again. */
export interface Question {
  readonly key: string | typeof LISTING | typeof OUTSIDE;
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

export const OUTSIDE_READ: Read = {
  key: OUTSIDE,
  presence: false,
  local: false,
  answer: undefined,
  outer: true,
};

/** What one step is told in one run. Its items and tries share one {@link Read} for each question. */
export class Answers {
  // For each key, its reads by kind of question.
  readonly #known = new Map<unknown, (Read | undefined)[]>();

  constructor(readonly levels: Levels) {}

  to(question: Question): Read {
    const kinds = listAt(this.#known, question.key);
    const kind = Number(question.presence) + 2 * Number(question.local);
    return (kinds[kind] ??= ask(this.levels, question));
  }
}

function ask(levels: Levels, { key, presence, local }: Question): Read {
  if (key === OUTSIDE) return OUTSIDE_READ;
  if (key === LISTING) {
    return { key, presence, local, answer: listing(levels, local), outer: !local };
  }
  let value = levels.bindings.get(key, ABSENT);
  if (value === ABSENT) value = valueAt(levels.inputs, key);
  const outer = value === ABSENT && !local;
  if (outer) {
    value = levels.context.get(key);
    if (value === undefined && !levels.context.has(key)) value = ABSENT;
  }
  return { key, presence, local, answer: presence ? value !== ABSENT : value, outer };
}

function listing({ bindings, inputs, context }: Levels, local: boolean): string[] {
  const keys = new Set([...bindings.keys(), ...keysOf(inputs)]);
  // A context may hold other keys than strings, but no step can read those.
  if (!local) for (const key of context.toMap().keys()) if (isString(key)) keys.add(key);
  return [...keys].sort();
}
