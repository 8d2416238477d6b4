import type { Map as ImmutableMap } from 'immutable';
import type { Matches } from '../../core/compare/catalog.js';
import type { KeyPath } from '../../core/structure/protocol.js';
import { isString } from '../../core/values/guards.js';
import { keysOf, valueAt, type ObjectLike } from '../../core/values/keyed.js';
import { valueAlong } from '../../core/values/nested.js';
import { ABSENT } from '../../core/values/values.js';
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
/** The answer for a path that cannot be followed, such as one into an instance of a class. */
export const BLOCKED: unique symbol = Symbol('blocked');

/** The path of a question about a whole value. */
export const WHOLE: KeyPath = /* @__PURE__ */ Object.freeze([]);

/** Something that a step can ask. Whether it must run again is settled by asking again. */
export interface Question {
  readonly key: string | typeof LISTING | typeof OUTSIDE;
  /** The part of the key's value that is asked for. */
  readonly path: KeyPath;
  /** Whether only the presence of that matters. */
  readonly presence: boolean;
  /** Whether the context is left out. */
  readonly local: boolean;
}

/** A question with its answer: a value or `ABSENT`, a boolean, or the sorted keys. */
export interface Read extends Question {
  readonly answer: unknown;
  /** Whether it got as far as the context, and so a change there can matter. */
  readonly outer: boolean;
  /** If this is set, the answer is a table, and the step depends only on what its items looked up there. */
  readonly lookups?: Lookups;
}

/** All that the items of a step looked up in one table. There may be too many to ask one by one. */
export interface Lookups {
  /** Whether some lookup has another answer in the table `after` than in `before`. */
  differ(before: unknown, after: unknown, alike: Matches): boolean;
  questions(): Question[];
}

/** The question for the whole value of `key`. */
export function valueOfKey(key: Question['key'], local = false): Question {
  return { key, path: WHOLE, presence: false, local };
}

export const OUTSIDE_READ: Read = {
  .../* @__PURE__ */ valueOfKey(OUTSIDE),
  answer: undefined,
  outer: true,
};

/** What `whole` holds at `path`: a value, `ABSENT` or `BLOCKED`. */
export function partOf(whole: unknown, path: KeyPath): unknown {
  try {
    return valueAlong(whole, path);
  } catch {
    return BLOCKED;
  }
}

/** The reads that have been made of one key or one part of its value, and of the parts inside that. */
interface Known {
  value?: Read;
  presence?: Read;
  parts?: Map<unknown, Known>;
}

/** What one step is told in one run. Its items and tries share one {@link Read} for each question. */
export class Answers {
  readonly #ask: (question: Question) => Read;
  readonly #everywhere: Known = {};
  readonly #locally: Known = {};

  /** `ask` only has to answer for the whole value of a key. */
  private constructor(ask: (question: Question) => Read) {
    this.#ask = ask;
  }

  static from(levels: Levels): Answers {
    return new Answers((question) => ask(levels, question));
  }

  /** The answers that follow from these reads of whole values. Ask only about their keys. */
  static implied(reads: readonly Read[]): Answers {
    const answers = new Answers((question) => ({ ...question, answer: ABSENT, outer: false }));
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
    const read: Read = { key, path, presence, local, answer, outer: whole.outer };
    return (known[presence ? 'presence' : 'value'] = read);
  }

  #knownAt({ key, local }: Question): Known {
    return partIn(local ? this.#locally : this.#everywhere, key);
  }
}

function partIn(known: Known, key: unknown): Known {
  let part = (known.parts ??= new Map<unknown, Known>()).get(key);
  if (!part) known.parts.set(key, (part = {}));
  return part;
}

/** `reads`, with each table in which items looked things up replaced by those lookups. O(the items). */
export function spelledOut(reads: readonly Read[]): Read[] {
  return reads.flatMap((read) => {
    if (!read.lookups) return [read];
    const answers = Answers.implied([read]);
    return [...new Set(read.lookups.questions().map((question) => answers.to(question)))];
  });
}

function ask(levels: Levels, { key, path, presence, local }: Question): Read {
  if (typeof key !== 'string') {
    return { key, path, presence, local, answer: listing(levels, local), outer: !local };
  }
  let answer = levels.bindings.get(key, ABSENT);
  if (answer === ABSENT) answer = valueAt(levels.inputs, key);
  const outer = answer === ABSENT && !local;
  if (outer) {
    answer = levels.context.get(key);
    if (answer === undefined && !levels.context.has(key)) answer = ABSENT;
  }
  return { key, path, presence, local, answer, outer };
}

function listing({ bindings, inputs, context }: Levels, local: boolean): string[] {
  const keys = new Set([...bindings.keys(), ...keysOf(inputs)]);
  // A context may hold other keys than strings, but no step can read those.
  if (!local) for (const key of context.toMap().keys()) if (isString(key)) keys.add(key);
  return [...keys].sort();
}
