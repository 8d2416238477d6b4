import type { ScopesError } from '../core/errors.js';
import type { Check } from '../core/value-checks.js';
import type { ArrayMerge, MergeStrategy } from '../core/values/deep-merge.js';
import type { PipelineRun } from './pipeline-run.js';

// A pipeline's type has two parameters. `Values` gives the type of each named value: those declared
// to `Pipeline.empty`, and the outputs of the steps so far. `Names` maps each name to 'step' or
// 'goal'. Both only gain keys, so a longer pipeline can be assigned to the variable of a shorter one.

/**
 * `T` without the name of the alias that stands for it. A user's declaration file has to spell out
 * an inferred type, and could not import a name that the package does not export.
 */
type Unnamed<T> = T extends unknown ? T : never;

/** The values of a pipeline that declares none: any key, of type `unknown`. */
export type Untyped = Unnamed<Record<string, unknown>>;

/** The names of a pipeline whose names are not checked. */
export type AnyNames = Unnamed<Record<string, unknown>>;

/** The names of a pipeline that has none yet. */
export type NoNames = Unnamed<Record<never, never>>;

/** `Values` as an object type. An interface as it stands could not be assigned to `Untyped`. */
export type Plain<Values> = Unnamed<{ [Key in keyof Values]: Values[Key] }>;

/** `Key` if it is a literal, and so not `string` or a pattern such as `s${number}`. */
type Literal<Key> = Key extends string ? (NoNames extends Record<Key, 1> ? never : Key) : never;

type NamesOf<Names, Role> = keyof {
  [Name in keyof Names as Names[Name] extends Role ? Name : never]: 1;
};

/** Whether names are checked. Until a step is known, the steps may all be added by a loop. */
type IsChecked<Names> = [NamesOf<Names, 'step'>] extends [never] ? false : true;

/** `Name`, unless it is a literal that the pipeline does not have. */
export type Known<Name extends string, Names> = Name extends keyof Names
  ? Name
  : [Literal<Name>] extends [never]
    ? Name
    : IsChecked<Names> extends true
      ? keyof Names & string
      : Name;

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

type Declared<Values> = keyof { [Key in keyof Values as Literal<Key>]: 1 };

type Clashing<Values, New> = keyof {
  [
    Key in keyof New & Declared<Values> as New[Key] extends Values[Key & keyof Values] ? never : Key
  ]: 1;
};

type Added<Values, New> = {
  [Key in keyof New as Exclude<Literal<Key>, Declared<Values>>]: New[Key];
};

/** `Values` with the outputs in `Result`. A key that is given two types has either. */
export type With<Values, Result> = [Exclude<Awaited<Result>, void>] extends [never]
  ? Values
  : Merged<Values, Exclude<Awaited<Result>, void>>;

type Merged<Values, New> = ([Clashing<Values, New>] extends [never]
  ? Values
  : { [Key in keyof Values]: Values[Key] | (Key extends keyof New ? New[Key] : never) }) &
  Added<Values, New>;

/** The outputs of a run, by goal. */
export type Outputs<Values, Names> = Unnamed<
  {
    readonly [Goal in NamesOf<Names, 'goal'>]: Readonly<Values>;
  } & {
    readonly [Name in IsChecked<Names> extends true ? never : string]: Readonly<Values>;
  }
>;

/** What a step may return: named outputs or nothing, at once or as a promise. */
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a step may have no `return`
export type StepResult = object | void | PromiseLike<object | void>;

/** The platform's `AbortSignal`, named so that these types need neither the DOM's nor Node's. */
export type Signal = typeof globalThis extends { AbortSignal: { prototype: infer S } } ? S : never;

/** How far a step's read goes. */
export interface StepReadOptions {
  /** `'local'` sees the step's bindings and inputs, and not the context. */
  readonly levels?: 'local' | undefined;
}

/**
 * What a step sees: its own bindings, then its merged inputs, then the context. Every call is
 * noted, so that the step runs again only when one of them would answer otherwise.
 */
export interface StepScope<out Values = Untyped> {
  /** The value of `key`, typed as declared. A miss gives `undefined`; `needs` rules that out. */
  get<Key extends keyof Values & string>(key: Key, options?: StepReadOptions): Values[Key];
  /** Like `get`, but a miss throws `KEY_NOT_FOUND`. */
  getOrThrow<Key extends keyof Values & string>(key: Key, options?: StepReadOptions): Values[Key];
  /** The value of `key`, if it passes a type guard or a schema; `KEY_NOT_FOUND` or `WRONG_TYPE`. */
  getAs<T>(key: string, check: Check<T>): T;
  /** Whether `key` is bound. The step then depends on that, and not on the value. */
  has(key: string, options?: StepReadOptions): boolean;
  /** The visible keys, sorted. The step then depends on which keys there are. */
  keys(options?: StepReadOptions): string[];
  /** All that is visible. With `{ levels: 'local' }`, returning it passes the inputs through. */
  toObject(options?: StepReadOptions): Values;
  /** The `signal` that was given to `runAsync`, to hand on to `fetch` and the like. */
  readonly signal: Signal | undefined;
}

/** How the inputs of each step merge. */
export interface PipelineOptions {
  /** What happens when two inputs give one key. Default `'combine'`, which lists both. */
  readonly strategy?: MergeStrategy | undefined;
  /** Whether, under `keep` or `replace`, a winning array is joined with the loser. Default `'replace'`. */
  readonly arrays?: ArrayMerge | undefined;
}

/** What a step has beside its function. */
export interface StepOptions<Bindings = Untyped> {
  /** Keys that have to be visible to the step, or the run fails with `MISSING_INPUT`. */
  readonly needs?: readonly string[] | undefined;
  /** Values for this step alone. They shadow its inputs and the context. */
  readonly bindings?: Bindings | undefined;
}

/** The context of a run: a `Scope`, a Map or other pairs, or a plain object of declared values. */
export type Context<Values> = Iterable<readonly [string, unknown]> | Readonly<Partial<Values>>;

/** The options of `run`. */
export interface RunOptions<Goal extends string = string> {
  /** The goals to reach; a step may be named too. Default: the default goal. */
  readonly goals?: readonly Goal[] | undefined;
  /** An earlier run, of any version of the pipeline, whose results are reused where they hold. */
  readonly previous?: PipelineRun<unknown, unknown> | undefined;
}

/** What `runAsync` takes beside the options of `run`. */
export interface AsyncOptions {
  /** How many steps may be running at once, those of nested pipelines included. Default: any number. */
  readonly concurrency?: number | undefined;
  /** Ends the run at once with `ABORTED`. Steps see it as `scope.signal`. */
  readonly signal?: Signal | undefined;
  /** After a failure, still run all that does not depend on it, then reject with `errors`. Default false. */
  readonly keepGoing?: boolean | undefined;
  /** Told of progress. If it throws, the run ends with `ABORTED`. */
  readonly onStep?: ((event: StepEvent) => void) | undefined;
}

/** News of one step. Steps that no change can reach are not reported, and count as done. */
export interface StepEvent {
  readonly step: string;
  readonly status: 'started' | 'finished' | 'reused' | 'failed';
  /** For a step of a nested pipeline, the steps that it is inside, outermost first. */
  readonly within: readonly string[];
  /** How many of the `total` steps that its pipeline needs have ended. */
  readonly done: number;
  readonly total: number;
  /** With `finished` and `reused`. */
  readonly outputs?: Readonly<Record<string, unknown>>;
  /** With `failed`. */
  readonly error?: ScopesError;
}

/** Why a step ran, or did not. `keys` are those whose value or presence changed. */
export type Reason =
  | { readonly ran: true; readonly reason: 'new' | 'redefined' }
  | { readonly ran: true; readonly reason: 'changed'; readonly keys: readonly string[] }
  | {
      readonly ran: false;
      readonly reason: 'unchanged' | 'not-needed' | 'not-reached' | 'failed' | 'goal';
    };
