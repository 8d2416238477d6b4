import type { None, Wiring } from './wiring-types.js';

// The type of a pipeline is `Pipeline<Values, Names, W>`.
//
// - `Values` has the type of each named value: those declared for the context, and the outputs of
//   the steps so far.
// - `Names` maps each name to 'step' or 'goal'.
// - `W` describes the edges of a strict pipeline; see wiring-types.ts.
//
// This file computes the first two. Both only gain keys, so a longer pipeline can be assigned to
// the variable of a shorter one. A strict pipeline is checked by `W`, but keeps the other two up to
// date so that it can be passed where any pipeline is expected.

/**
 * A copy of the type in step-types.ts. In generic code it stays unresolved, and a user's
 * declaration file can then spell it out only if it is not exported.
 */
type Unnamed<T> = T extends unknown ? T : never;

/** The names of a pipeline whose names are not checked. */
export type AnyNames = Unnamed<Record<string, unknown>>;

/** The names of a pipeline that has none yet. */
export type NoNames = None;

/** `Values` as an object type, since an interface could not be assigned to `Untyped`. */
export type Plain<Values> = Unnamed<{ [Key in keyof Values]: Values[Key] }>;

/** `Key` if it is a literal. A copy of the type in wiring-types.ts, for the same reason as `Unnamed`. */
type Literal<Key> = Key extends string ? (NoNames extends Record<Key, 1> ? never : Key) : never;

type NamesOf<Names, Role> = keyof {
  [Name in keyof Names as Names[Name] extends Role ? Name : never]: 1;
};

/**
 * Whether the compiler checks names. It does not while it knows of no step, since the steps may all
 * have been added in a loop.
 */
type IsChecked<Names> = [NamesOf<Names, 'step'>] extends [never] ? false : true;

/**
 * The type of a parameter that names a step: it accepts `Name`, unless that is a literal which the
 * pipeline does not have. The second member of the union would be enough, but the compiler cannot
 * evaluate it for a generic pipeline, and then uses the first.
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

// These helpers keep compile times down. If the type that a step adds referred to `Values`, the
// compiler would walk all of `Values` again at each later step. So `Added` refers only to its keys.

/** Those of `Key` that `Values` declares by name, and not just by an index signature. */
type Declared<Values, Key> = Key extends keyof Values
  ? string extends keyof Values
    ? Key & keyof { [Own in keyof Values as Literal<Own>]: 1 }
    : Key
  : never;

/** The keys for which `New` has a type that does not fit the one in `Values`. */
type Clashing<Values, New, Key = Declared<Values, keyof New>> = Key extends keyof New & keyof Values
  ? New[Key] extends Values[Key]
    ? never
    : Key
  : never;

type Added<New, Old> = { [Key in keyof New as Exclude<Literal<Key>, Old>]: New[Key] };

/** `Values` with the outputs in `Result`. A key that gets a second type has the union of both. */
export type With<Values, Result> = [Exclude<Awaited<Result>, void>] extends [never]
  ? Values
  : Merged<Values, Exclude<Awaited<Result>, void>>;

type Merged<Values, New> = Joining<Values, New, Values & object>;

/**
 * `Probe` is `Values` again. Testing it makes the compiler evaluate the condition for the
 * constraint of a generic `Values`, while the result still has the generic type itself.
 */
type Joining<Values, New, Probe> = Probe extends unknown
  ? ([Clashing<Probe, New>] extends [never]
      ? Values
      : { [Key in keyof Values]: Values[Key] | (Key extends keyof New ? New[Key] : never) }) &
      Added<New, Declared<Probe, keyof New>>
  : never;

/** `Result`, with every output optional if the step has a `when`, whose return type is `Verdict`. */
export type Maybe<Result, Verdict> = [Verdict] extends [never] ? Result : Partial<Awaited<Result>>;

/** The outputs of a run, by goal. */
export type Outputs<Values, Names> = Unnamed<
  { readonly [Goal in NamesOf<Names, 'goal'>]: Readonly<Values> } & {
    readonly [Name in IsChecked<Names> extends true ? never : string]: Readonly<Values>;
  }
>;
