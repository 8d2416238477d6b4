import type { Map as ImmutableMap } from 'immutable';
import { isString } from '../../core/values/guards.js';
import { keysOf, valueAt, type ObjectLike } from '../../core/values/keyed.js';
import { ABSENT } from '../../core/values/values.js';
import { Scope } from '../../scope/scope.js';
import { BLOCKED, OUTSIDE, partOf, valueOfKey, type Question } from './questions.js';
import type { ReaderIndex } from './reader-index.js';

/** The three levels that a step sees, nearest first. */
export interface Levels {
  readonly bindings: ImmutableMap<string, unknown>;
  readonly inputs: ObjectLike;
  readonly context: Scope<string, unknown>;
}

/** The `context` argument of a run, as a `Scope`. */
export function contextOf(context: unknown = {}): Scope<string, unknown> {
  if (context instanceof Scope) return context as Scope<string, unknown>;
  return Scope.from(context as Record<string, unknown>);
}

/** A question with its answer: a value or `ABSENT`, a boolean, or the sorted keys. */
export interface Read extends Question {
  readonly answer: unknown;
  /** Whether the lookup got past the bindings and inputs, so that a change of the context can affect it. */
  readonly reachedContext: boolean;
  /**
   * Set if a keyed step's items read only parts of this value, by `getIn` or `hasIn`. `answer` is
   * then the whole value, but the step depends only on those parts.
   */
  readonly lookups?: Lookups;
}

/**
 * The parts of one value that the items of a step looked up. There may be too many to check one by
 * one, so a change is checked against the index `readers`.
 */
export interface Lookups {
  readonly readers: ReaderIndex<unknown>;
  questions(): Question[];
}

export const OUTSIDE_READ: Read = {
  .../* @__PURE__ */ valueOfKey(OUTSIDE),
  answer: undefined,
  reachedContext: true,
};

/** The reads that have been made of one key or one part of its value, and of the parts inside that. */
interface ReadTree {
  value?: Read;
  presence?: Read;
  parts?: Map<unknown, ReadTree>;
}

/**
 * Answers the questions of one step in one run. Each answer is cached, so the step's items and
 * tries share one {@link Read} object for each question.
 */
export class Answers {
  readonly #ask: (question: Question) => Read;
  readonly #everywhere: ReadTree = {};
  readonly #locally: ReadTree = {};

  /** `ask` only has to answer for the whole value of a key. */
  private constructor(ask: (question: Question) => Read) {
    this.#ask = ask;
  }

  static from(levels: Levels): Answers {
    return new Answers((question) => ask(levels, question));
  }

  /** Answers from earlier reads of whole values, and not from a live scope. Any other key is `ABSENT`. */
  static implied(reads: readonly Read[]): Answers {
    const answers = new Answers((question) => ({
      ...question,
      answer: ABSENT,
      reachedContext: false,
    }));
    for (const read of reads) answers.#knownAt(read).value = read;
    return answers;
  }

  to(question: Question & Pick<Read, 'lookups'>): Read {
    const { key, path, presence, local, lookups } = question;
    if (key === OUTSIDE) return OUTSIDE_READ;
    const root = this.#knownAt(question);
    const whole = (root.value ??= this.#ask(valueOfKey(key, local)));
    if (lookups) return { ...whole, lookups };
    const known = path.reduce(partIn, root);
    const found = presence ? known.presence : known.value;
    if (found) return found;
    const part = partOf(whole.answer, path);
    const answer = presence && part !== BLOCKED ? part !== ABSENT : part;
    const read: Read = { key, path, presence, local, answer, reachedContext: whole.reachedContext };
    return (known[presence ? 'presence' : 'value'] = read);
  }

  #knownAt({ key, local }: Question): ReadTree {
    return partIn(local ? this.#locally : this.#everywhere, key);
  }
}

function partIn(known: ReadTree, key: unknown): ReadTree {
  let part = (known.parts ??= new Map<unknown, ReadTree>()).get(key);
  if (!part) known.parts.set(key, (part = {}));
  return part;
}

/**
 * `reads`, in which each read that has `lookups` is replaced by the reads of the single parts.
 * O(the items).
 */
export function withLookupsListed(reads: readonly Read[]): Read[] {
  return reads.flatMap((read) => {
    if (!read.lookups) return [read];
    const answers = Answers.implied([read]);
    return [...new Set(read.lookups.questions().map((question) => answers.to(question)))];
  });
}

function ask(levels: Levels, { key, path, presence, local }: Question): Read {
  if (typeof key !== 'string') {
    return { key, path, presence, local, answer: listing(levels, local), reachedContext: !local };
  }
  let answer = levels.bindings.get(key, ABSENT);
  if (answer === ABSENT) answer = valueAt(levels.inputs, key);
  const reachedContext = answer === ABSENT && !local;
  if (reachedContext) {
    answer = levels.context.get(key);
    if (answer === undefined && !levels.context.has(key)) answer = ABSENT;
  }
  return { key, path, presence, local, answer, reachedContext };
}

function listing({ bindings, inputs, context }: Levels, local: boolean): string[] {
  const keys = new Set([...bindings.keys(), ...keysOf(inputs)]);
  // A context may hold other keys than strings, but no step can read those.
  if (!local) for (const key of context.toMap().keys()) if (isString(key)) keys.add(key);
  return [...keys].sort();
}
