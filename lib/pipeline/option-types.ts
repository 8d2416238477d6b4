import type { IdOption, ItemOf } from './items/item-types.js';
import type { LookupScope, StepOptions } from './step-types.js';
import type { Known } from './value-types.js';
import type { Sees, Wiring } from './wiring-types.js';

// The types of the arguments of a pipeline's methods. It also passes on the other types that
// pipeline.ts needs, so that those share one namespace there.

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
export type {
  AsyncOptions,
  LookupScope,
  PipelineOptions,
  StepEvent,
  StepScope,
  Untyped,
} from './step-types.js';

/** What a step may return: named outputs or nothing, at once or as a promise. */
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a step may have no `return`
export type StepResult = object | void | PromiseLike<object | void>;

/** A list of names. The `readonly []` makes the compiler infer a tuple, and so keep each name. */
export type Sources = readonly string[] | readonly [];

/** The option that connects a new step or goal. */
export interface FromOption<From extends Sources, Names, W> {
  /** The steps whose outputs it gets, in order. They have to exist already. */
  readonly from?: (From & NoInfer<readonly Known<From[number], Names, W>[]>) | undefined;
}

/**
 * The options of a step that has the bindings `Own`, and can read the values `Seen`. `Verdict` is
 * what its `when` returns, or `never` if it has none.
 */
export interface OptionsWith<Own, Seen, Verdict> extends StepOptions<Own> {
  /**
   * Called after the sources have run. If it returns false the step outputs nothing, but later
   * steps still run. What it reads is tracked. It cannot be async.
   */
  readonly when?: ((scope: LookupScope<Seen>) => Verdict) | undefined;
}

/** The values that a new keyed step can read, given its sources `From` and its bindings `Own`. */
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
