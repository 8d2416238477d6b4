import type { PipelineCache } from './cache/pipeline-cache.js';
import type { IdOption, ItemOf } from './items/item-types.js';
import type { PipelineRun } from './pipeline-run.js';
import type { LookupScope, StepEvent, StepOptions, Untyped } from './step-types.js';
import type { Known } from './value-types.js';
import type { Sees, Wiring } from './wiring-types.js';

// The types of the options that a pipeline's methods take.

export type { Untyped };
export type {
  AnyNames,
  Known,
  Maybe,
  NoNames,
  Outputs,
  Plain,
  Renamed,
  ValueOf,
  With,
} from './value-types.js';

/** What a step may return: named outputs or nothing, at once or as a promise. */
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a step may have no `return`
export type StepResult = object | void | PromiseLike<object | void>;

export type {
  LookupScope,
  Signal,
  StepReadOptions,
  StepScope,
  PipelineOptions,
  StepOptions,
} from './step-types.js';

/** The names in `from`, as they are written. */
export type Sources = readonly string[] | readonly [];

/** The option that connects a new step or goal. */
export interface FromOption<From extends Sources, Names, W> {
  /** The steps whose outputs it gets, in order. */
  readonly from?: (From & NoInfer<readonly Known<From[number], Names, W>[]>) | undefined;
}

/** The options of a step that sees `Seen`. */
export interface OptionsWith<Own, Seen, Verdict> extends StepOptions<Own> {
  /** If this is false, the step outputs nothing. What it reads is tracked. */
  readonly when?: ((scope: LookupScope<Seen>) => Verdict) | undefined;
}

/** What a new keyed step sees. */
export type Sight<Values, W, From extends Sources, Own> = Sees<W, From, Own, Values & Own>;

/** The options of a keyed step over the collection at `Key`. */
export type KeyedOptions<
  Values,
  Names,
  W,
  From extends Sources,
  Own,
  Key extends keyof Sight<Values, W, From, Own>,
  Verdict,
> = OptionsWith<Own, Sight<Values, W, From, Own>, Verdict> &
  FromOption<From, Names, W> &
  IdOption<ItemOf<Sight<Values, W, From, Own>[Key]>>;

/** The context of a run: a `Scope`, a Map or other pairs, or a plain object of declared values. */
export type Context<Values, W = unknown> =
  | Iterable<readonly [string, unknown]>
  | (W extends Wiring ? W['context'] : Readonly<Partial<Values>>);

/** The options of `run`. To type some whose `previous` may be a cache, give that as `Previous`. */
export interface RunOptions<
  Goal extends string = string,
  Previous = PipelineRun<unknown, unknown>,
> {
  /** The goals to reach; a step may be named too. Default: the default goal. */
  readonly goals?: readonly Goal[] | undefined;
  /** An earlier run of any version of the pipeline, or its cache. Its results are reused where they hold. */
  readonly previous?: Previous | undefined;
  /** Steps that are not reused this time, with all their items or nested steps. */
  readonly force?: readonly string[] | undefined;
  /** For tests: also runs what it would reuse, and throws `IMPURE_STEP` if a result differs, or a step mutates what it gets. */
  readonly verify?: boolean | undefined;
  /** Told of progress. If it throws, the run ends with `ABORTED`. */
  readonly onStep?: ((event: StepEvent) => void) | undefined;
}

/** All that can be `previous`. */
export type Earlier = PipelineRun<unknown, unknown> | PipelineCache;

/** The options of `run`, from which the compiler takes the list of `Goals`, and checks what is `Forced`. */
export type RunOptionsOf<Goal extends string, Goals, Forced extends string> = RunOptions<
  Goal,
  Earlier
> & {
  readonly goals?: Goals | undefined;
  readonly force?: readonly Forced[] | undefined;
};

export type { AsyncOptions, StepEvent, Reason } from './step-types.js';
