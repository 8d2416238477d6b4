import { checkType } from '../core/arguments.js';
import { indistinguishable } from '../core/compare/indistinguishable.js';
import { invalidArgument, scopesError, ScopesError, show } from '../core/errors.js';
import { PRICE } from '../core/meter.js';
import { broken, checkRecord, KIND, PARTS, type Kind } from '../core/structure/protocol.js';
import { Structure } from '../core/structure/structure.js';
import { isString } from '../core/values/guards.js';
import { valueAt } from '../core/values/keyed.js';
import { ABSENT, isPlainObject, setOwn, type PlainObject } from '../core/values/values.js';
import { GRAPH, isPipeline, type HasGraph } from '../pipeline/graph/graph.js';
import { ambiguous } from '../pipeline/call/faults.js';
import { contextOf } from '../pipeline/call/reads.js';
import { checkNames } from '../pipeline/graph/graph-arguments.js';
import type { AnyNames, Context } from '../pipeline/option-types.js';
import {
  PipelineRun,
  type RunOrCache,
  type Pipeline,
  type RunOptions,
} from '../pipeline/pipeline.js';
import type { AsyncOptions, Untyped } from '../pipeline/step-types.js';
import type { Reached } from '../pipeline/wiring-types.js';
import type { Scope } from '../scope/scope.js';

/** One run for each phase, by the name of the phase. */
export type PhaseRuns<
  Phase extends string = string,
  Values = Untyped,
  Names = AnyNames,
  W = unknown,
> = {
  readonly [Name in Phase]: PipelineRun<Values, Names, W, Reached<W, string[]>>;
};

/**
 * The options of `Phases.run`, which are those of a pipeline's run, except for `previous`. If that
 * may hold caches, write the type as `PhaseOptions<PipelineRun | PipelineCache>`.
 */
export interface PhaseOptions<Previous = PipelineRun<unknown, unknown>> extends Omit<
  RunOptions,
  'previous'
> {
  /** The result of an earlier `run`, the `runs` of its error, or a cache for each phase by name. */
  readonly previous?: Readonly<Record<string, Previous>> | undefined;
}

type Chosen<Choice> = Choice extends () => infer Result ? Result : Choice;

const NAME = /^[A-Za-z_]\w*$/;

/**
 * A fixed list of phases, one of which is current. Names are matched whatever their case, and come
 * back as they were spelt in `from`. A name that is not a phase throws `UNKNOWN_PHASE`, except in
 * `has`. Look-ups are O(1).
 *
 * @example
 * const phases = Phases.from(['check', 'gen']);
 * phases.advance().on({ check: 'probing', gen: 'writing' }); // => 'writing'
 */
export class Phases<Phase extends string = string> extends Structure {
  /** @internal */
  static readonly [KIND]: Kind<Phases> = {
    name: 'Phases',
    rebuild: (parts, _base, _provenance, meter) => {
      const { names, current } = checkRecord<{ names: string[]; current: string }>(parts, {
        names: (value) => Array.isArray(value) && [...(value as unknown[])].every(isString),
        current: isString,
      });
      meter?.spend(names.length, PRICE.stored);
      const indexByName = indexOfNames(names, (expected) =>
        broken(`a name is not ${expected}`, ['names']),
      );
      const index = names.indexOf(current);
      if (index < 0) throw broken('the current phase is not listed', ['names'], ['current']);
      return new Phases(Object.freeze([...names]), indexByName, index);
    },
    draw(phases) {
      const names = phases.#names.map((name) => (name === phases.current ? `[${name}]` : name));
      return `Phases ${names.join(' → ')}`;
    },
  };

  readonly #names: readonly Phase[];
  readonly #indexByName: ReadonlyMap<string, number>;
  readonly #index: number;

  private constructor(
    names: readonly Phase[],
    indexByName: ReadonlyMap<string, number>,
    index: number,
  ) {
    super();
    this.#names = names;
    this.#indexByName = indexByName;
    this.#index = index;
  }

  /**
   * A list of phases in which the first is current. The default is `['check', 'gen']`. A name is
   * made of ASCII letters, digits and underscores, and does not start with a digit. O(n).
   */
  static from<Phase extends string = 'check' | 'gen'>(names?: Iterable<Phase>): Phases<Phase> {
    const list = checkNames('the phases', names === undefined ? ['check', 'gen'] : names);
    if (list.length === 0) throw invalidArgument('The phases', 'at least one name', names);
    const indexByName = indexOfNames(list, (expected, name) =>
      invalidArgument('A phase', expected, name),
    );
    return new Phases(Object.freeze(list as Phase[]), indexByName, 0);
  }

  /** The name of the current phase. */
  get current(): Phase {
    return this.#names[this.#index]!;
  }

  /** All the names, in order. */
  get names(): readonly Phase[] {
    return this.#names;
  }

  /** Whether `name` is a phase. */
  has(name: string): boolean {
    return this.#find(name) !== undefined;
  }

  /** The index of a phase, by default the current one. */
  indexOf(name: string = this.current): number {
    const index = this.#find(name);
    if (index !== undefined) return index;
    const message = `There is no phase ${show(name)}. Use one of: ${this.#names.join(', ')}.`;
    throw scopesError('UNKNOWN_PHASE', message, { phase: name });
  }

  /** Whether a phase, by default the current one, is the last. */
  isLast(name: string = this.current): boolean {
    return this.indexOf(name) === this.#names.length - 1;
  }

  /** The name of the phase after this one, by default the current one. After the last it is `undefined`. */
  after(name: string = this.current): Phase | undefined {
    return this.#names[this.indexOf(name) + 1];
  }

  /** The same phases with `name` as the current one. */
  at(name: string): Phases<Phase> {
    const index = this.indexOf(checkType('The phase', name, 'string'));
    return index === this.#index ? this : new Phases(this.#names, this.#indexByName, index);
  }

  /** Moves to the next phase. At the last it stays, and returns `this`. */
  advance(): Phases<Phase> {
    return this.at(this.after() ?? this.current);
  }

  /**
   * The choice for the current phase, or `undefined` if there is none. A choice that is a function
   * is called for its result. Every key has to be a phase, so a misspelt one throws in any phase.
   */
  on<Choices extends object>(choices: Choices): Chosen<Choices[keyof Choices]> | undefined {
    if (!isPlainObject(choices)) throw invalidArgument('The choices', 'a plain object', choices);
    const byIndex = new Map<number, unknown>();
    for (const [name, choice] of Object.entries(choices)) {
      const index = this.indexOf(name);
      if (byIndex.has(index)) throw invalidArgument('Each phase', 'given one choice', name);
      byIndex.set(index, choice);
    }
    const choice = byIndex.get(this.#index);
    const result = typeof choice === 'function' ? (choice as () => unknown)() : choice;
    return result as Chosen<Choices[keyof Choices]> | undefined;
  }

  /**
   * Runs `pipeline` once in each phase, from the current one to the last, and returns the runs by
   * name.
   *
   * Steps read the `Phases` under the key `phase`. They also see the outputs of earlier phases'
   * goals, which take precedence over the context. In a strict pipeline those goals have to agree,
   * as inputs do. A step whose reads are the same in the next phase is not repeated.
   *
   * @throws What `Pipeline.run` throws, with the `phase` and the `runs` so far.
   */
  run<Values, Names, W = unknown>(
    pipeline: Pipeline<Values, Names, W>,
    context?: NoInfer<Context<Values>>,
    options: PhaseOptions<RunOrCache> = {},
  ): PhaseRuns<Phase, Values, Names, W> {
    const phased = new PhasedRun(pipeline, context, options);
    for (const phase of this.#remaining()) {
      try {
        phased.add(phase, (pipeline as Pipeline).run(...phased.argumentsFor(phase)));
      } catch (error) {
        throw phased.annotated(phase, error);
      }
    }
    return Object.freeze(phased.runs) as PhaseRuns<Phase, Values, Names, W>;
  }

  /** As `run`, through `Pipeline.runAsync` and with its options. */
  async runAsync<Values, Names, W = unknown>(
    pipeline: Pipeline<Values, Names, W>,
    context?: NoInfer<Context<Values>>,
    options: PhaseOptions<RunOrCache> & AsyncOptions = {},
  ): Promise<PhaseRuns<Phase, Values, Names, W>> {
    const phased = new PhasedRun(pipeline, context, options);
    for (const phase of this.#remaining()) {
      try {
        phased.add(phase, await (pipeline as Pipeline).runAsync(...phased.argumentsFor(phase)));
      } catch (error) {
        throw phased.annotated(phase, error);
      }
    }
    return Object.freeze(phased.runs) as PhaseRuns<Phase, Values, Names, W>;
  }

  /** The names, in order. */
  [Symbol.iterator](): IterableIterator<Phase> {
    return this.#names.values();
  }

  /** The names and the current phase. */
  toJSON(): unknown {
    return { names: [...this.#names], current: this.current };
  }

  /** @internal */
  [PARTS](): PlainObject {
    return { names: this.#names, current: this.current };
  }

  #find(name: string): number | undefined {
    // Test the name first, since `toLowerCase` turns some other letters, such as the Kelvin sign,
    // into ASCII.
    const isName = NAME.test(checkType('The phase', name, 'string'));
    return isName ? this.#indexByName.get(name.toLowerCase()) : undefined;
  }

  #remaining(): Phases[] {
    return this.#names.slice(this.#index).map((name) => this.at(name));
  }
}

/** The index of each name, by its lower case. `refusal` makes the error for a bad or repeated name. */
function indexOfNames(
  names: readonly string[],
  refusal: (expected: string, name: string) => ScopesError,
): Map<string, number> {
  const indexByName = new Map<string, number>();
  for (const name of names) {
    if (!NAME.test(name)) throw refusal('ASCII letters, digits or "_", with no digit first', name);
    if (indexByName.has(name.toLowerCase())) throw refusal('listed once, whatever its case', name);
    indexByName.set(name.toLowerCase(), indexByName.size);
  }
  return indexByName;
}

/**
 * Throws `AMBIGUOUS_INPUT` if two goals of a strict pipeline would pass different values of one key
 * to the next phase.
 */
function checkAgreement(phase: string, run: PipelineRun): void {
  const given = new Map<string, readonly [goal: string, value: unknown]>();
  for (const [goal, outputs] of Object.entries(run.outputs)) {
    for (const [key, value] of Object.entries(outputs)) {
      const [other, first] = given.get(key) ?? [goal, value];
      given.set(key, [other, first]);
      if (indistinguishable(first, value)) continue;
      const sources = [other, goal] as const;
      const message = `The phase after ${show(phase)} ${ambiguous(key, sources).what}`;
      throw scopesError('AMBIGUOUS_INPUT', message, { key, sources, run });
    }
  }
}

type Runs = Record<string, PipelineRun>;

/** The state of one call of `Phases.run` or `runAsync`: the runs so far, and the context of the next. */
class PhasedRun {
  readonly runs: Runs = {};
  readonly #pipeline: HasGraph;
  readonly #options: PlainObject;
  readonly #previous: Runs;
  #scope: Scope<string, unknown>;
  #last: PipelineRun | undefined;

  constructor(pipeline: unknown, context: unknown, options: unknown) {
    if (!isPipeline(pipeline)) throw invalidArgument('The pipeline', 'a Pipeline', pipeline);
    if (!isPlainObject(options)) throw invalidArgument('The options', 'a plain object', options);
    const { previous = {} } = options;
    if (!isPlainObject(previous)) throw invalidArgument('previous', 'the runs by phase', previous);
    for (const run of Object.values(previous)) PipelineRun.memoryOf('Each of previous', run);
    this.#pipeline = pipeline;
    this.#options = options;
    this.#previous = previous as Runs;
    this.#scope = contextOf(context);
  }

  /**
   * The context and options of the run in `phase`. It reuses the same phase of the earlier call, or
   * else the phase before.
   */
  argumentsFor(phase: Phases): [context: Scope<string, unknown>, options: object] {
    const earlier = valueAt(this.#previous, phase.current);
    const previous = earlier === ABSENT ? this.#last : earlier;
    return [this.#scope.extend({ phase }), { ...this.#options, previous }];
  }

  /** Notes a phase's run, whose goals' outputs become a level of the next phase's context. */
  add(phase: Phases, run: PipelineRun): void {
    const { strategy, arrays, strict } = this.#pipeline[GRAPH];
    setOwn(this.runs, phase.current, (this.#last = run));
    if (phase.isLast()) return;
    if (strict) checkAgreement(phase.current, run);
    this.#scope = Object.values(run.outputs).reduce(
      (scope, outputs) => (strict ? scope.setAll(outputs) : scope.merge(outputs)),
      this.#scope.extend(undefined, { name: phase.current, strategy, arrays }),
    );
  }

  /** Adds `phase` and `runs` to `error`, if it is the error of a failed run. */
  annotated(phase: Phases, error: unknown): unknown {
    if (!(error instanceof ScopesError && error.run instanceof PipelineRun)) return error;
    const runs = { ...this.#previous, ...this.runs, [phase.current]: error.run };
    return Object.assign(error, { phase: phase.current, runs: Object.freeze(runs) });
  }
}
