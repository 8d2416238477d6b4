import type { Map as ImmutableMap } from 'immutable';
import { hasCode } from '../../core/errors.js';
import { PRICE } from '../../core/meter.js';
import type { Dict } from '../../core/values/dict.js';
import { ABSENT, sameItems } from '../../core/values/values.js';
import { isInArray, parseBrackets, splitKey, type Segments, type Steps } from '../keys/keys.js';
import { adopt, childOf, isVacant, readIn, withPositions } from '../keys/stored-values.js';
import { idOf, READ_OF_LAYERS, readOf, readThrough } from './expansions.js';
import type { Expansion, Failure } from './expansions.js';
import {
  circular,
  forgotten,
  MALFORMED,
  missing,
  tooLarge,
  unfit,
  unprintable,
} from './failures.js';
import { asText, MAX_SIZE, MAX_TOTAL_SIZE, sizeOf } from './sizes.js';
import type { Definition, PartsAround } from './surroundings.js';
import { areOfDotenv, isTemplate, markedAsDotenv, mayBeVariable } from './templates.js';
import { parseTemplate, replaceTemplates, soleReference, templatesIn } from './templates.js';
import type { Pieces, Reference } from './templates.js';

type Draft = { -readonly [P in keyof Expansion]: Expansion[P] } & {
  reads: string[];
  keys: Segments[];
  variables: string[];
  /** If the template is the text of a `.env` variable, the rank of that file. */
  file?: number | undefined;
  dotenvTexts?: Set<Expansion>;
};

/** A template to expand. With `file`, it is the text of the variable `key` in that `.env` file. */
type Need = readonly [key: Steps, text: string, file?: number];

/** A generator that yields each template that it depends on, and is resumed with its expansion. */
type Task<T> = Generator<Need, T, Expansion>;

/**
 * What a reference resolves to: a key's value, a variable's text, or a fallback to expand instead.
 */
type Found = { readonly value: unknown; readonly isText?: true } | { readonly instead: Pieces };

/**
 * The limit on the total size processed. A value counts twice: when it is read, and as a result.
 */
const MAX_WORK = 2 * MAX_TOTAL_SIZE + 4 * MAX_SIZE;

/**
 * Aborts the expansion of one template. It has no `failure` if the template is not at fault: it
 * depends on one that failed, or on a secret that a snapshot left out.
 */
class Stop extends Error {
  constructor(readonly failure?: Failure) {
    super();
  }
}

/** Expands templates over one merged view. Chains of any length are followed without recursion. */
export class Expander {
  /** The templates of the view that have been expanded so far. */
  readonly done = new Map<string, Expansion>();
  /** The `.env` variables expanded along the way. They are not values of the view. */
  readonly #ofVariables = new Map<string, Expansion>();
  #spent = 0;

  /**
   * `known` are the expansions that are still valid, and `size` is their total size. `older` are
   * those of the previous version, whose values are reused where they are equal.
   */
  constructor(
    private readonly view: Dict,
    private readonly surroundings: PartsAround,
    private readonly known: ImmutableMap<string, Expansion>,
    private readonly older: ImmutableMap<string, Expansion>,
    private size: number,
  ) {}

  /** Expands the template at `key`, and first all that it needs. */
  expand(key: Steps, text: string): void {
    const stack: [id: string, need: Need, task: Task<Expansion>][] = [];
    const open = new Map<string, number>();
    let step: IteratorResult<Need, Expansion> = { done: false, value: [key, text] };
    for (;;) {
      let answer: Expansion | undefined;
      if (step.done) {
        const [id, [, , file]] = stack.pop()!;
        open.delete(id);
        (file === undefined ? this.done : this.#ofVariables).set(id, (answer = step.value));
      } else {
        const id: string = `${step.value[2] ?? ''}${idOf(step.value[0])}`;
        answer = this.done.get(id) ?? this.#ofVariables.get(id) ?? this.known.get(id);
        if (open.has(id)) {
          const circle = stack.slice(open.get(id)).map(([, [at]]) => at);
          step = stack.at(-1)![2].throw(new Stop(circular(circle)));
          continue;
        }
        if (!answer) open.set(id, stack.push([id, step.value, this.#task(step.value)]) - 1);
      }
      if (stack.length === 0) return;
      const [, , task] = stack.at(-1)!;
      step = answer ? task.next(answer) : task.next();
    }
  }

  *#task([key, text, file]: Need): Task<Expansion> {
    const blank = { reads: [], keys: [], variables: [], isCopy: false, rank: 0, size: 0 };
    const draft: Draft = { key, text, file, value: ABSENT, height: 0, ...blank };
    try {
      // Charge for the indexes that `updateReferences` will add this expansion to.
      this.surroundings.meter?.spend(1, 3 * PRICE.indexed);
      this.surroundings.meter?.spend(text.length >>> 2, PRICE.stored);
      const pieces = parseTemplate(text);
      if (!pieces) throw new Stop(MALFORMED);
      const value = yield* file === undefined
        ? this.#whole(pieces, draft)
        : this.#text(pieces, draft);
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
    this.#spend(0);
    const size = sizeOf(value);
    this.#spend(size);
    this.surroundings.meter?.spend(size >>> 4, PRICE.checked);
    if (size <= MAX_SIZE && this.size + size <= MAX_TOTAL_SIZE) return size;
    throw new Stop(tooLarge(size > MAX_SIZE));
  }

  /**
   * Limits work apart from size: a template that fails, or only tests as `${a:+x}` does, adds no
   * size.
   */
  #spend(size: number): void {
    if ((this.#spent += size) > MAX_WORK) throw new Stop(tooLarge(false));
  }

  /**
   * Expands pieces that make up a whole value. A sole reference keeps the type of its target, where
   * `#text` would make a string of it.
   */
  *#whole(pieces: Pieces, draft: Draft): Task<unknown> {
    const reference = soleReference(pieces);
    if (!reference) {
      const text = yield* this.#text(pieces, draft);
      return areOfDotenv(pieces) ? this.#typed(text, draft, unfit) : text;
    }
    const found = yield* this.#resolve(reference, draft);
    if ('instead' in found) {
      if (soleReference(found.instead)) return yield* this.#whole(found.instead, draft);
      return this.#typed(yield* this.#text(found.instead, draft), draft);
    }
    // A variable whose text was built from keys is not an exact copy of any of them.
    draft.isCopy = !found.isText || draft.keys.length === 0;
    if (!found.isText) return found.value;
    const text = found.value as string;
    // An empty variable counts as not set, so it cannot fill this key. In a `.env` file the result is
    // one more empty variable, which is allowed.
    if (!reference.inDotenv && this.#isNoValue(text, draft))
      throw new Stop(unfit('filled in', reference.name));
    return this.#typed(text, draft, (expected) => unfit(expected, reference.name));
  }

  #isNoValue(text: string, { key }: Draft): boolean {
    const read = text.trim() === '' && this.surroundings.typed(text, key);
    return !!read && 'value' in read && read.value === ABSENT;
  }

  /**
   * Converts `text` to the type of its key. A misfit throws `failure`, or without that stays text.
   */
  #typed(text: string, draft: Draft, failure?: (expected: string) => Failure): unknown {
    draft.reads.push(READ_OF_LAYERS);
    this.#spend(text.length);
    const read = this.surroundings.typed(text, draft.key);
    if ('expected' in read && failure) throw new Stop(failure(read.expected));
    if ('expected' in read) return text;
    if (read.value !== ABSENT) return read.value;
    // Empty text counts as not set, so use the weaker value. `undefined` lets a schema give its
    // default.
    const weaker = this.surroundings.beneath(draft.key);
    return weaker === ABSENT ? undefined : weaker;
  }

  *#text(pieces: Pieces, draft: Draft): Task<string> {
    let text = '';
    for (const piece of pieces) {
      const found =
        typeof piece === 'string' ? { value: piece } : yield* this.#resolve(piece, draft);
      const part =
        'instead' in found ? yield* this.#text(found.instead, draft) : asText(found.value);
      if (part === undefined) throw new Stop(unprintable((piece as Reference).name));
      text += part;
      if (text.length > MAX_SIZE && pieces.length > 1) throw new Stop(tooLarge(true));
    }
    return text;
  }

  *#resolve(reference: Reference, draft: Draft): Task<Found> {
    const { name, operator = '', fallback = [] } = reference;
    // With an operator such as `:-`, an empty or null value counts as missing; with `-` it does
    // not.
    const counts = (value: unknown): boolean =>
      operator.startsWith(':') ? value !== '' && !isVacant(value) : value !== ABSENT;
    const text = mayBeVariable(reference) ? yield* this.#variable(reference, draft) : undefined;
    const isKey = text === undefined && !reference.isVariable;
    const value = isKey ? yield* this.#key(reference, draft, counts) : (text ?? ABSENT);

    if (operator.endsWith('+')) return { instead: counts(value) ? fallback : [] };
    if (counts(value)) return isKey ? { value } : { value, isText: true };
    if (operator.endsWith('-')) return { instead: fallback };
    const top = (parseBrackets(name) ?? splitKey(name))[0];
    throw new Stop(missing(reference, childOf(this.view, String(top)) !== ABSENT));
  }

  /**
   * The value of the key that a reference names, or `ABSENT`. The key is recorded as used only if
   * its value `counts`, since otherwise a fallback takes its place.
   */
  *#key(
    { name, inDotenv }: Reference,
    draft: Draft,
    counts: (value: unknown) => boolean,
  ): Task<unknown> {
    const readings = [splitKey(name), parseBrackets(name)?.map(String)].filter((key) => !!key);
    // In a `.env` file, `port=${port:-80}` asks for the variable `port`, and is not a cycle.
    if (inDotenv === 'own' && sameItems(draft.key, readings[0]!)) return ABSENT;
    for (const key of readings) {
      const value = yield* this.#read(key, draft);
      if (value === ABSENT) continue;
      if (counts(value)) draft.keys.push(key);
      return value;
    }
    draft.reads.push(READ_OF_LAYERS);
    if (readings.some((key) => this.surroundings.isOmitted(key)))
      throw stopForOmitted(readings, draft);
    return ABSENT;
  }

  /** The text of the variable that a reference names, expanded if it is a template in a `.env` file. */
  *#variable({ name, isVariable, inDotenv }: Reference, draft: Draft): Task<string | undefined> {
    draft.reads.push(READ_OF_LAYERS);
    // In `PATH=${PATH}:bin`, the reference means the `PATH` of a weaker file, so skip this file. A
    // template of the view has no `file`, and comes from the strongest file that has the variable.
    const own = inDotenv === 'own' ? (draft.file ?? this.#definition(name)?.rank) : undefined;
    const found = this.#definition(name, own);
    // If the variable `port` sets the key `port`, read the key, so that flags and overrides count
    // too.
    if (!found || (!isVariable && inDotenv !== 'own' && sameItems(found.key ?? [], [name])))
      return undefined;
    draft.variables.push(name);
    const { text, rank, fault, isLiteral, file } = found;
    if (fault) throw new Stop({ ...unfit('readable', name), fault });
    if (text === null) throw new Stop();
    if (rank === undefined || isLiteral || file || !isTemplate(text)) return text;

    const inner = yield [[name], markedAsDotenv(text, name) as string, rank];
    if (!draft.dotenvTexts?.has(inner)) this.#takeReads(draft, inner);
    if (inner.value === ABSENT) throw new Stop(inner.failure);
    return inner.value as string;
  }

  /**
   * Makes `draft` depend on what `inner`, a `.env` variable, has read. Copying all those reads
   * would make a chain of variables quadratic. So if `inner` read any key, `draft` depends on the
   * whole view.
   */
  #takeReads(draft: Draft, inner: Expansion): void {
    this.surroundings.meter?.spend(inner.reads.length + inner.keys.length, PRICE.found);
    (draft.dotenvTexts ??= new Set()).add(inner);
    if (inner.reads.some((read) => read !== READ_OF_LAYERS)) draft.reads.push(readOf([]));
    // Only the first key is needed, to tell whether the template is a copy and of which key.
    if (inner.keys[0]) draft.keys.push(inner.keys[0]);
    draft.height = Math.max(draft.height, inner.height + 1);
    draft.rank = Math.max(draft.rank, inner.rank);
  }

  #definition(name: string, past?: number): Definition | undefined {
    const found = this.surroundings.variable(name, past);
    if (found === ABSENT) throw new Stop(forgotten(name));
    return found;
  }

  /** The value at `key` once it is expanded, or `ABSENT`. */
  *#read(key: Segments, draft: Draft): Task<unknown> {
    this.surroundings.meter?.spend(key.length ** 2, PRICE.found);
    draft.reads.push(readOf(key));
    let [node, at]: [unknown, number] = [this.view, 0];
    while (at < key.length && node !== ABSENT && !isTemplate(node)) {
      node = childOf(node, key[at++]!);
      if (at < key.length) draft.reads.push(readThrough(key.slice(0, at)));
    }
    const reached = withPositions(this.view, key.slice(0, at));

    const needed = new Map<string, Expansion>();
    if (typeof node === 'object') this.#measure(node);
    for (const template of templatesIn(node, reached)) {
      const expansion = yield template;
      needed.set(idOf(template[0]), expansion);
      draft.rank = Math.max(draft.rank, expansion.rank + 1);
    }
    const value = replaceTemplates(node, (_, inner) => needed.get(idOf(inner))!.value, reached);
    if (value === ABSENT && node !== ABSENT) throw stopForOmitted([key], draft);
    return readIn(value, key.slice(at));
  }
}

/** Stops a template that needs an omitted secret. The keys count as used, so it stays masked. */
function stopForOmitted(keys: readonly Segments[], draft: Draft): Stop {
  draft.keys.push(...keys);
  return new Stop();
}
