import type { PipelineCache } from './cache/pipeline-cache.js';
import type { PipelineRun } from './pipeline-run.js';
import type { StepEvent, StepOptions, StepScope, Untyped } from './step-types.js';
import type { None, Wiring } from './wiring-types.js';

// In a pipeline's type, `Values` gives the type of each named value: those declared for the context,
// and the outputs of the steps so far. `Names` maps each name to 'step' or 'goal'. Both only gain
// keys, so a longer pipeline can be assigned to the variable of a shorter one. A strict pipeline has
// these too, so that it can stand for any other, but goes by its third parameter: see wiring-types.ts.

export type { Untyped };

/** As in `step-types.ts`. Where it stays unresolved, a declaration file can spell out only a local one. */
type Unnamed<T> = T extends unknown ? T : never;

/** The names of a pipeline whose names are not checked. */
export type AnyNames = Unnamed<Record<string, unknown>>;

/** The names of a pipeline that has none yet. */
export type NoNames = None;

/** `Values` as an object type. An interface as it stands could not be assigned to `Untyped`. */
export type Plain<Values> = Unnamed<{ [Key in keyof Values]: Values[Key] }>;

/** As in wiring-types.ts. A user's declaration file can spell this one out, since it is not exported. */
type Literal<Key> = Key extends string ? (NoNames extends Record<Key, 1> ? never : Key) : never;

type NamesOf<Names, Role> = keyof {
  [Name in keyof Names as Names[Name] extends Role ? Name : never]: 1;
};

/** Whether names are checked. Until a step is known, the steps may all be added by a loop. */
type IsChecked<Names> = [NamesOf<Names, 'step'>] extends [never] ? false : true;

/**
 * `Name`, unless it is a literal that the pipeline does not have. The last member says it all, but
 * cannot be worked out for a generic pipeline.
 */
export type Known<Name extends string, Names, W = unknown> = [Literal<Name>] extends [never]
  ? Name
  : | (Name & (keyof Names | keyof (W & Wiring)['outputs']))
    | (W extends Wiring
        ? keyof W['outputs'] & string
        : IsChecked<Names> extends true
          ? keyof Names & string
          : Name);

/** The type of the value at `Key`. */
export type ValueOf<Values, Key> = string extends Key
  ? unknown
  : Key extends keyof Values
    ? Values[Key]
    : unknown;

/** `Values` with the value at `From` also at `To`. */
export type Renamed<Values, From, To extends string> = string extends To
  ? Values
  : With<Values, Record<To, ValueOf<Values, From>>>;

// A type that mentions `Values` keeps all of it, and the compiler goes through that at each later
// step. So what is added mentions only keys.

type Declared<Values, Key> = Key extends keyof Values
  ? string extends keyof Values
    ? Key & keyof { [Own in keyof Values as Literal<Own>]: 1 }
    : Key
  : never;

type Clashing<Values, New, Key = Declared<Values, keyof New>> = Key extends keyof New & keyof Values
  ? New[Key] extends Values[Key]
    ? never
    : Key
  : never;

type Added<New, Old> = { [Key in keyof New as Exclude<Literal<Key>, Old>]: New[Key] };

/** `Values` with the outputs in `Result`. A key that is given two types has either. */
export type With<Values, Result> = [Exclude<Awaited<Result>, void>] extends [never]
  ? Values
  : Merged<Values, Exclude<Awaited<Result>, void>>;

type Merged<Values, New> = Joining<Values, New, Values & object>;

/** Through `Probe`, a generic `Values` is judged by its constraint, and so stays what it is. */
type Joining<Values, New, Probe> = Probe extends unknown
  ? ([Clashing<Probe, New>] extends [never]
      ? Values
      : { [Key in keyof Values]: Values[Key] | (Key extends keyof New ? New[Key] : never) }) &
      Added<New, Declared<Probe, keyof New>>
  : never;

/** `Result`, of which every output is optional if the step's `when` returns a `Verdict`. */
export type Maybe<Result, Verdict> = [Verdict] extends [never] ? Result : Partial<Awaited<Result>>;

/** The outputs of a run, by goal. */
export type Outputs<Values, Names> = Unnamed<
  { readonly [Goal in NamesOf<Names, 'goal'>]: Readonly<Values> } & {
    readonly [Name in IsChecked<Names> extends true ? never : string]: Readonly<Values>;
  }
>;

/** What a step may return: named outputs or nothing, at once or as a promise. */
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a step may have no `return`
export type StepResult = object | void | PromiseLike<object | void>;

export type {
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
  readonly when?: ((scope: StepScope<Seen>) => Verdict) | undefined;
}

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
