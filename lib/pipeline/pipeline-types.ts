import type { PipelineRun } from './pipeline-run.js';
import type { Unnamed, Untyped } from './step-types.js';

// A pipeline's type has two parameters. `Values` gives the type of each named value: those declared
// to `Pipeline.empty`, and the outputs of the steps so far. `Names` maps each name to 'step' or
// 'goal'. Both only gain keys, so a longer pipeline can be assigned to the variable of a shorter one.

export type { Untyped };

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

/** The context of a run: a `Scope`, a Map or other pairs, or a plain object of declared values. */
export type Context<Values> = Iterable<readonly [string, unknown]> | Readonly<Partial<Values>>;

/** The options of `run`. */
export interface RunOptions<Goal extends string = string> {
  /** The goals to reach; a step may be named too. Default: the default goal. */
  readonly goals?: readonly Goal[] | undefined;
  /** An earlier run, of any version of the pipeline, whose results are reused where they hold. */
  readonly previous?: PipelineRun<unknown, unknown> | undefined;
}

export type { AsyncOptions, StepEvent, Reason } from './step-types.js';
