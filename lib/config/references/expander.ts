import type { Map as ImmutableMap } from 'immutable';
import { hasCode, showPath } from '../../core/errors.js';
import type { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import { isInArray, parseBrackets, splitKey, type Segments, type Steps } from '../keys/keys.js';
import { adopt, childOf, readIn, withPositions } from '../keys/stored-values.js';
import type { Reading } from '../variables/from-text.js';
import { idOf, READ_OF_LAYERS, readOf, readThrough } from './expansions.js';
import type { Expansion, Failure } from './expansions.js';
import { asText, MAX_SIZE, MAX_TOTAL_SIZE, sizeOf } from './sizes.js';
import {
  isTemplate,
  parseTemplate,
  replaceTemplates,
  soleReference,
  type Template,
} from './templates.js';
import { templatesIn, type Pieces, type Reference } from './templates.js';

/** What expanding needs to know beyond the merged view. */
export interface Surroundings {
  /** The text of a variable: `null` if a snapshot left it out, `ABSENT` if one does not tell. */
  variable(name: string): string | undefined | null | typeof ABSENT;
  /** Whether a snapshot left the secret at `key` out. */
  isOmitted(key: Segments): boolean;
  /** `text` as the type that `key` is meant to have. */
  typed(text: string, key: Steps): Reading;
  /** Told of each piece of work, in entries visited. */
  onWork(entries: number): void;
}

type Draft = { -readonly [P in keyof Expansion]: Expansion[P] } & {
  reads: string[];
  keys: Segments[];
  variables: string[];
};

/** Work that yields each template that it needs, and is given what that came to. */
type Task<T> = Generator<Template, T, Expansion>;

/** Ends the expansion of one template. Without a failure, the cause lies elsewhere. */
class Stop extends Error {
  constructor(readonly failure?: Failure) {
    super();
  }
}

const LITERAL = 'For a literal "${", write "$${"';

/** Expands templates over one merged view. Chains of any length are followed without recursion. */
export class Expander {
  /** What it has expanded. */
  readonly done = new Map<string, Expansion>();

  /** `known` still hold, and together are of `size`. The values of `older` are there to be shared. */
  constructor(
    private readonly view: Dict,
    private readonly surroundings: Surroundings,
    private readonly known: ImmutableMap<string, Expansion>,
    private readonly older: ImmutableMap<string, Expansion>,
    private size: number,
  ) {}

  /** Expands the template at `key`, and first all that it needs. */
  expand(key: Steps, text: string): void {
    const stack: [id: string, key: Steps, task: Task<Expansion>][] = [];
    const open = new Map<string, number>();
    let step: IteratorResult<Template, Expansion> = { done: false, value: [key, text] };
    for (;;) {
      let answer: Expansion | undefined;
      if (step.done) {
        const [id] = stack.pop()!;
        open.delete(id);
        this.done.set(id, (answer = step.value));
      } else {
        const id = idOf(step.value[0]);
        answer = this.done.get(id) ?? this.known.get(id);
        if (open.has(id)) {
          const circle = stack.slice(open.get(id)).map(([, at]) => at);
          step = stack.at(-1)![2].throw(new Stop(circular(circle)));
          continue;
        }
        if (!answer) open.set(id, stack.push([id, step.value[0], this.#task(step.value)]) - 1);
      }
      if (stack.length === 0) return;
      const [, , task] = stack.at(-1)!;
      step = answer ? task.next(answer) : task.next();
    }
  }

  *#task([key, text]: Template): Task<Expansion> {
    const blank = { reads: [], keys: [], variables: [], isCopy: false, rank: 0, size: 0 };
    const draft: Draft = { key, text, value: ABSENT, ...blank };
    try {
      this.surroundings.onWork(1 + (text.length >>> 2));
      const pieces = parseTemplate(text);
      if (!pieces) {
        const problem = `has a reference that is not closed, or has no name. ${LITERAL}`;
        throw new Stop({ code: 'INVALID_CONFIG', problem });
      }
      const value = yield* this.#whole(pieces, draft);
      const size = pieces.every((piece) => typeof piece === 'string') ? 0 : this.#measure(value);
      const old = this.older.get(idOf(key));
      const shared = old && isInArray(old.key) === isInArray(key) ? old.value : undefined;
      draft.value = adopt(value, shared, key.length, isInArray(key));
      this.size += draft.size = size;
    } catch (error) {
      if (error instanceof Stop) draft.failure = error.failure;
      else if (!hasCode(error, 'TOO_DEEP')) throw error;
      else draft.failure = { code: 'TOO_DEEP', problem: 'would nest too deep. Flatten it' };
    }
    return draft;
  }

  #measure(value: unknown): number {
    const size = sizeOf(value);
    this.surroundings.onWork(size >>> 4);
    if (size <= MAX_SIZE && this.size + size <= MAX_TOTAL_SIZE) return size;
    throw tooLarge(size > MAX_SIZE);
  }

  /** The value of pieces that are all of a template, or the fallback of a reference that is. */
  *#whole(pieces: Pieces, draft: Draft): Task<unknown> {
    const reference = soleReference(pieces);
    if (!reference) return yield* this.#text(pieces, draft);
    const value = yield* this.#resolve(reference, draft);
    if (value === ABSENT && soleReference(reference.fallback)) {
      return yield* this.#whole(reference.fallback!, draft);
    }
    draft.isCopy = value !== ABSENT;
    if (draft.isCopy && !reference.isVariable) return value;

    const text = draft.isCopy ? (value as string) : yield* this.#text(reference.fallback!, draft);
    draft.reads.push(READ_OF_LAYERS);
    const read = this.surroundings.typed(text, draft.key);
    if ('value' in read) return read.value;
    if (!draft.isCopy) return text;
    const problem = `is that of the variable ${reference.name}, which must be ${read.expected}`;
    throw new Stop({ code: 'INVALID_ENV', problem, variable: reference.name });
  }

  *#text(pieces: Pieces, draft: Draft): Task<string> {
    let text = '';
    for (const piece of pieces) {
      const value = typeof piece === 'string' ? piece : yield* this.#resolve(piece, draft);
      const { name, fallback } = piece as Reference;
      const part = value === ABSENT ? yield* this.#text(fallback!, draft) : asText(value);
      if (part === undefined) {
        const problem = `has ${name} inside a text, but that is null or no single value. Refer to a key inside it, or give a fallback`;
        throw new Stop({ code: 'WRONG_TYPE', problem });
      }
      text += part;
      if (text.length > MAX_SIZE && pieces.length > 1) throw tooLarge(true);
    }
    return text;
  }

  /** The value that a reference names, or `ABSENT` if its fallback counts. */
  *#resolve({ name, isVariable, fallback }: Reference, draft: Draft): Task<unknown> {
    const isBlank = (value: unknown): boolean => value === '' || (value ?? ABSENT) === ABSENT;
    if (isVariable) {
      const text = this.#variable(name, draft);
      if (fallback && isBlank(text)) return ABSENT;
      if (text !== undefined) return text;
      const problem = `refers to the variable ${name}, which is not set in env. Set it, give a fallback as in \${env:${name}:-text}, or if a .env file sets it, refer to its key`;
      throw new Stop({ code: 'KEY_NOT_FOUND', problem, variable: name });
    }
    const readings = [splitKey(name), parseBrackets(name)?.map(String)].filter((key) => !!key);
    for (const key of readings) {
      const value = yield* this.#read(key, draft);
      if (value === ABSENT) continue;
      if (fallback && isBlank(value)) return ABSENT;
      draft.keys.push(key);
      return value;
    }
    draft.reads.push(READ_OF_LAYERS);
    if (readings.some((key) => this.surroundings.isOmitted(key))) throw omitted(readings, draft);
    if (fallback) return ABSENT;
    throw new Stop(missing(name, childOf(this.view, readings.at(-1)![0]!) !== ABSENT));
  }

  #variable(name: string, draft: Draft): string | undefined {
    draft.reads.push(READ_OF_LAYERS);
    const text = this.surroundings.variable(name);
    if (text !== undefined) draft.variables.push(name);
    if (text === null) throw new Stop();
    if (text !== ABSENT) return text;
    const problem = `refers to the variable ${name}, but this config has kept only the variables that were in use, as one from a snapshot has. Reload with env`;
    throw new Stop({ code: 'KEY_NOT_FOUND', problem, variable: name });
  }

  /** The value at `key` once it is expanded, or `ABSENT`. */
  *#read(key: Segments, draft: Draft): Task<unknown> {
    this.surroundings.onWork(key.length ** 2);
    draft.reads.push(
      readOf(key),
      ...key.slice(1).map((_, at) => readThrough(key.slice(0, at + 1))),
    );
    let [node, at]: [unknown, number] = [this.view, 0];
    while (at < key.length && !isTemplate(node)) node = childOf(node, key[at++]!);
    const reached = withPositions(this.view, key.slice(0, at));

    const needed = new Map<string, Expansion>();
    if (typeof node === 'object') this.#measure(node);
    for (const template of templatesIn(node, reached)) {
      const expansion = yield template;
      needed.set(idOf(template[0]), expansion);
      draft.rank = Math.max(draft.rank, expansion.rank + 1);
    }
    const value = replaceTemplates(node, (_, inner) => needed.get(idOf(inner))!.value, reached);
    if (value === ABSENT && node !== ABSENT) throw omitted([key], draft);
    return readIn(value, key.slice(at));
  }
}

/** What lacks a secret is secret still, so the keys count as used. */
function omitted(keys: readonly Segments[], draft: Draft): Stop {
  draft.keys.push(...keys);
  return new Stop();
}

function missing(name: string, startsWell: boolean): Failure {
  const advice = /^[A-Z][A-Z\d_]*$/.test(name)
    ? `For a variable of the environment, write \${env:${name}}; for one of a .env file, name its key`
    : `Set it, or give a fallback: \${${name}:-text}`;
  const problem = `refers to ${name}, which has no value. ${advice}`;
  const discreet = `refers to a key that has no value. ${LITERAL}`;
  return { code: 'KEY_NOT_FOUND', problem, ...(!startsWell && { discreet }) };
}

/** `circle` ends with the key that closes it. */
function circular(circle: readonly Steps[]): Failure {
  const names = [circle.at(-1)!, ...circle.slice(0, 8)].map(showPath);
  const way = [...names, ...(circle.length > 8 ? ['…'] : [])].join(' → ');
  return { code: 'CYCLE', problem: `refers to itself: ${way}. Write one of them out` };
}

function tooLarge(byItself: boolean): Stop {
  const excess = byItself
    ? `expands to more than ${MAX_SIZE >>> 20} MiB`
    : `takes all that is expanded past ${MAX_TOTAL_SIZE >>> 20} MiB`;
  return new Stop({ code: 'TOO_LARGE', problem: `${excess}. Use fewer references` });
}
