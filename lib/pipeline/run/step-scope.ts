import { checkChoice, checkOptions, checkType } from '../../core/arguments.js';
import { keyNotFound, ScopesError, show } from '../../core/errors.js';
import { toObject } from '../../core/structure/to-plain.js';
import { checked, type Check } from '../../core/value-checks.js';
import { ABSENT } from '../../core/values/values.js';
import type { Signal, StepReadOptions, StepScope } from '../pipeline-types.js';
import { ask, LISTING, type Frame, type Question, type Read } from './reads.js';

/** Answers the questions of one step while it runs, and notes each once. */
export class Tracker {
  readonly frame: Frame;
  readonly #name: string;
  readonly #reads: Read[] = [];
  // For each key, its reads by kind of question.
  readonly #known = new Map<unknown, (Read | undefined)[]>();
  #isClosed = false;

  constructor(name: string, frame: Frame) {
    this.#name = name;
    this.frame = frame;
  }

  answer(question: Question): unknown {
    if (this.#isClosed) {
      const message = `The scope of the step ${show(this.#name)} was read after the step had ended, so the read cannot be tracked. Read it before returning.`;
      throw new ScopesError('INVALID_ARGUMENT', message, { step: this.#name });
    }
    let kinds = this.#known.get(question.key);
    if (!kinds) this.#known.set(question.key, (kinds = []));
    const kind = Number(question.presence) + 2 * Number(question.local);
    if (!kinds[kind]) this.#reads.push((kinds[kind] = ask(this.frame, question)));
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
