import { checkChoice, checkOptions, checkType } from '../../core/arguments.js';
import { keyNotFound, scopesError, show, type ScopesError } from '../../core/errors.js';
import { toObject } from '../../core/structure/to-plain.js';
import { checked, type Check } from '../../core/value-checks.js';
import { ABSENT } from '../../core/values/values.js';
import type { Signal, StepReadOptions, StepScope } from '../step-types.js';
import { threw, unsupplied, type Fault } from './faults.js';
import { LISTING, type Answers, type Question, type Read } from './reads.js';

/** A step as it is about to run. */
export interface Reader {
  readonly name: string;
  readonly answers: Answers;
  /** Whether a miss is an error. */
  readonly strict: boolean;
}

/** Answers the questions of one call of a function, and notes each once. */
export class Tracker {
  readonly #reader: Reader;
  readonly #reads = new Set<Read>();
  #misses: Map<unknown, string> | undefined;
  #isClosed = false;

  constructor(reader: Reader) {
    this.#reader = reader;
  }

  /** The scope to hand to the function. */
  scope(signal: Signal | undefined): StepScope {
    const get = (key: string, options?: StepReadOptions): unknown => {
      const value = this.#ask(key, false, options);
      if (value !== ABSENT) return value;
      if (this.#reader.strict) throw this.#miss(key);
      return undefined;
    };
    const getOrThrow = (key: string, options?: StepReadOptions): unknown => {
      const value = this.#ask(key, false, options);
      if (value === ABSENT) throw this.#miss(key);
      return value;
    };
    const keys = (options?: StepReadOptions): string[] => [
      ...(this.#ask(LISTING, false, options) as string[]),
    ];
    return {
      get,
      getOrThrow,
      getAs: <T>(key: string, check: Check<T>): T => checked(getOrThrow(key), check, { key }),
      has: (key, options) => this.#ask(key, true, options) as boolean,
      keys,
      toObject: (options?: StepReadOptions) =>
        toObject(keys(options).map((key) => [key, get(key, options)])),
      signal,
    };
  }

  /** Ends the call, and gives what it read. */
  close(): Read[] {
    this.#isClosed = true;
    return [...this.#reads];
  }

  /** Ends a call that threw `error`. Only a miss of this very scope is more than a failure. */
  faultOf(error: unknown): Fault {
    this.#isClosed = true;
    const key = this.#misses?.get(error);
    return key === undefined ? threw(error) : unsupplied(key);
  }

  #miss(key: string): ScopesError {
    if (!this.#reader.strict) return keyNotFound(key);
    const [{ what }, step] = [unsupplied(key), this.#reader.name];
    const error = scopesError('MISSING_INPUT', `The step ${show(step)} ${what}`, { step, key });
    (this.#misses ??= new Map()).set(error, key);
    return error;
  }

  #ask(key: Question['key'], presence: boolean, options: StepReadOptions | undefined): unknown {
    if (key !== LISTING) checkType('The key', key, 'string');
    const levels = options === undefined ? undefined : checkOptions(options, ['levels']).levels;
    if (levels !== undefined) checkChoice('levels', levels, ['local']);
    const { name, answers } = this.#reader;
    if (this.#isClosed) {
      const message = `The scope of the step ${show(name)} was read after the step had ended, so the read cannot be tracked. Read it before returning.`;
      throw scopesError('INVALID_ARGUMENT', message, { step: name });
    }
    const read = answers.to({ key, presence, local: levels !== undefined });
    this.#reads.add(read);
    return read.answer;
  }
}
