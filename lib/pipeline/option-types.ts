import type { IdOption, ItemOf } from './items/item-types.js';
import type { LookupScope, StepOptions } from './step-types.js';
import type { Known } from './value-types.js';
import type { Sees, Wiring } from './wiring-types.js';

// The types of the options that a pipeline's methods take.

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
