import type { Map as ImmutableMap } from 'immutable';
import { checkChoice, checkOptions, checkType } from '../../core/arguments.js';
import { keyNotFound, ScopesError, show } from '../../core/errors.js';
import { toObject } from '../../core/structure/to-plain.js';
import { checked, type Check } from '../../core/value-checks.js';
import { isString } from '../../core/values/guards.js';
import { keysOf, valueAt } from '../../core/values/keyed.js';
import { ABSENT, listAt } from '../../core/values/values.js';
import { Scope } from '../../scope/scope.js';
import type { Signal, StepReadOptions, StepScope } from '../step-types.js';
import type { NamedValues } from './inputs.js';

/** The three levels that a step sees, nearest first. */
export interface Levels {
  readonly bindings: ImmutableMap<string, unknown>;
  readonly inputs: NamedValues;
  readonly context: Scope<string, unknown>;
}

/** The scope that a caller's context stands for. */
export function contextOf(context: unknown = {}): Scope<string, unknown> {
  if (context instanceof Scope) return context as Scope<string, unknown>;
  return Scope.from(context as Record<string, unknown>);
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

export function ask(levels: Levels, { key, presence, local }: Question): Read {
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

/** Answers the questions of one step while it runs, and notes each once. */
export class Tracker {
  readonly levels: Levels;
  readonly #name: string;
  readonly #reads: Read[] = [];
  // For each key, its reads by kind of question.
  readonly #known = new Map<unknown, (Read | undefined)[]>();
  #isClosed = false;

  constructor(name: string, levels: Levels) {
    this.#name = name;
    this.levels = levels;
  }

  answer(question: Question): unknown {
    if (this.#isClosed) {
      const message = `The scope of the step ${show(this.#name)} was read after the step had ended, so the read cannot be tracked. Read it before returning.`;
      throw new ScopesError('INVALID_ARGUMENT', message, { step: this.#name });
    }
    const kinds = listAt(this.#known, question.key);
    const kind = Number(question.presence) + 2 * Number(question.local);
    if (!kinds[kind]) this.#reads.push((kinds[kind] = ask(this.levels, question)));
    return kinds[kind].answer;
  }

  /** Ends the step, and gives what it read. */
  close(): readonly Read[] {
    this.#isClosed = true;
    return this.#reads;
  }
}

/** The {@link StepScope} that a step is handed. */
export class TrackedScope implements StepScope {
  readonly #tracker: Tracker;
  readonly signal: Signal | undefined;

  constructor(tracker: Tracker, signal: Signal | undefined) {
    this.#tracker = tracker;
    this.signal = signal;
  }

  get(key: string, options?: StepReadOptions): unknown {
    const value = this.#ask(key, false, options);
    return value === ABSENT ? undefined : value;
  }

  getOrThrow(key: string, options?: StepReadOptions): unknown {
    const value = this.#ask(key, false, options);
    if (value === ABSENT) throw keyNotFound(key);
    return value;
  }

  getAs<T>(key: string, check: Check<T>): T {
    return checked(this.getOrThrow(key), check, { key, shown: show(key) });
  }

  has(key: string, options?: StepReadOptions): boolean {
    return this.#ask(key, true, options) as boolean;
  }

  keys(options?: StepReadOptions): string[] {
    return [...(this.#ask(LISTING, false, options) as string[])];
  }

  toObject(options?: StepReadOptions): Record<string, unknown> {
    return toObject(this.keys(options).map((key) => [key, this.get(key, options)]));
  }

  #ask(key: Question['key'], presence: boolean, options: StepReadOptions | undefined): unknown {
    if (key !== LISTING) checkType('The key', key, 'string');
    const levels = options === undefined ? undefined : checkOptions(options, ['levels']).levels;
    if (levels !== undefined) checkChoice('levels', levels, ['local']);
    return this.#tracker.answer({ key, presence, local: levels !== undefined });
  }
}
