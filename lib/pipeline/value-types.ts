import type { None, Wiring } from './wiring-types.js';

// In a pipeline's type, `Values` gives the type of each named value: those declared for the context,
// and the outputs of the steps so far. `Names` maps each name to 'step' or 'goal'. Both only gain
// keys, so a longer pipeline can be assigned to the variable of a shorter one. A strict pipeline has
// these too, so that it can stand for any other, but goes by its third parameter: see wiring-types.ts.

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
