import { checkChoice, checkOptions, checkType } from '../../core/arguments.js';
import { MAX_DEPTH, tooDeep } from '../../core/depth.js';
import {
  invalidType,
  keyNotFound,
  scopesError,
  show,
  type ScopesError,
} from '../../core/errors.js';
import type { KeyPath } from '../../core/structure/protocol.js';
import { toObject } from '../../core/structure/to-plain.js';
import { checked, type Check } from '../../core/value-checks.js';
import { valueAlong } from '../../core/values/nested.js';
import { ABSENT } from '../../core/values/values.js';
import type { Signal, StepReadOptions, LookupScope } from '../step-types.js';
import { threw, unsupplied, type Fault } from './faults.js';
import { BLOCKED, LISTING, WHOLE, type Question } from './questions.js';
import type { Answers, Read } from './reads.js';
import type { Watch } from './watch.js';

/** What it takes to make the scope of one step. */
export interface Reader {
  readonly name: string;
  readonly answers: Answers;
  /** Whether reading a missing key is an error. */
  readonly strict: boolean;
  /** Set under `verify`, to detect that the step mutates a value which it has read. */
  readonly watch: Watch | undefined;
}

const NO_READS: readonly Read[] = [];

/** Makes the scope for one call of a function, and records each distinct read of that call. */
export class Tracker {
  readonly #reader: Reader;
  #reads: Set<Read> | undefined;
  #misses: Map<unknown, string> | undefined;
  #isClosed = false;

  constructor(reader: Reader) {
    this.#reader = reader;
  }

  /** The scope to hand to the function. */
  scope(signal: Signal | undefined): LookupScope {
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
      getIn: (path, options) => this.#askPart(path as KeyPath, false, options) as never,
      has: (key, options) => this.#ask(key, true, options) as boolean,
      hasIn: (path, options) => this.#askPart(path, true, options) as boolean,
      keys,
      toObject: (options?: StepReadOptions) =>
        toObject(keys(options).map((key) => [key, get(key, options)])),
      signal,
    };
  }

  close(): readonly Read[] {
    this.#isClosed = true;
    return this.#reads ? [...this.#reads] : NO_READS;
  }

  /**
   * Ends a call that threw `error`. That is `MISSING_INPUT` only if this scope itself threw it.
   * Anything else is `STEP_FAILED`, even the `MISSING_INPUT` of a pipeline that the step ran by
   * hand.
   */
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

  #askPart(given: KeyPath, presence: boolean, options: StepReadOptions | undefined): unknown {
    if (!Array.isArray(given) || typeof given[0] !== 'string') {
      throw invalidType(
        'The path',
        "an array that begins with a key of the scope, such as ['authors', id]",
        given,
      );
    }
    if (given.length > MAX_DEPTH) throw tooDeep('The path leads to data that is');
    const [key, path] = [given[0], given.slice(1)];
    const answer = this.#ask(key, presence, options, path);
    // Follow the path again to throw its error. The step may catch that and inspect it, so this
    // records a read of the whole value.
    if (answer === BLOCKED) return valueAlong({ [key]: this.#ask(key, false, options) }, given);
    if (answer !== ABSENT) return answer;
    if (this.#reader.strict && !this.#ask(key, true, options)) throw this.#miss(key);
    return undefined;
  }

  #ask(
    key: Question['key'],
    presence: boolean,
    options: StepReadOptions | undefined,
    path = WHOLE,
  ): unknown {
    if (key !== LISTING) checkType('The key', key, 'string');
    const levels = options === undefined ? undefined : checkOptions(options, ['levels']).levels;
    if (levels !== undefined) checkChoice('levels', levels, ['local']);
    const { name, answers, watch } = this.#reader;
    if (this.#isClosed) {
      const message = `The scope of the step ${show(name)} was read after the step had ended, so the read cannot be tracked. Read it before returning.`;
      throw scopesError('INVALID_ARGUMENT', message, { step: name });
    }
    const read = answers.to({ key, path, presence, local: levels !== undefined });
    if (read.answer !== BLOCKED) (this.#reads ??= new Set()).add(read);
    watch?.note(read);
    return read.answer;
  }
}
