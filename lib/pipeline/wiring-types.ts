import type { Unnamed, Untyped } from './step-types.js';

// The types that follow the edges of a strict pipeline. Each takes `W`, the third type parameter of
// `Pipeline`, which extends `Wiring` only if the pipeline is strict.
//
// Most begin with a test of a bare type parameter, `W extends …`, even where it cannot fail. Inside
// a function that is generic over `W`, such a test makes the compiler evaluate the type for the
// constraint of `W`, where it would otherwise leave it unresolved.

/**
 * What the compiler knows about the graph of a strict pipeline: the third type parameter of
 * `Pipeline`. Use it as a constraint, to say which context and steps a function needs of the
 * pipelines that it adds to.
 *
 * @example
 * const withTax = <V, N, W extends Wiring<{ rate: number }, { price: { net: number } }>>(
 *   pipeline: Pipeline<V, N, W>,
 * ) => pipeline.step('tax', (s) => ({ tax: s.get('net') * s.get('rate') }), { from: ['price'] });
 */
export interface Wiring<
  out Context = unknown,
  out Outputs = unknown,
  out Inputs = unknown,
  out Default = unknown,
> {
  /** What a run has to be given. */
  readonly context: Context;
  /** By name, what each step outputs; `'goal'` for a goal. */
  readonly outputs: Outputs;
  /** By target and then by source, what each edge brings. */
  readonly inputs: Inputs;
  /** The default goal, as the one key. */
  readonly default: Default;
}

/** No keys. */
export type None = Unnamed<Record<never, never>>;

/** `Key` if it is a literal, and so not `string` or a pattern such as `s${number}`. */
type Literal<Key> = Key extends string ? (None extends Record<Key, 1> ? never : Key) : never;

/** An intersection as a single object type, which is easier to read in an editor. */
type Flat<T> = Unnamed<{ [Key in keyof T]: T[Key] }>;

type KeysOfAny<T> = T extends unknown ? keyof T : never;
type At<T, Key> = T extends unknown ? (Key extends keyof T ? Required<T>[Key] : never) : never;
/** The keys of `T` that are not optional. */
type SureKeys<T> = keyof { [Key in keyof T as None extends Pick<T, Key> ? never : Key]: 1 };
type SureKeysOfAny<T> = T extends unknown ? SureKeys<T> : never;

/** An object with the keys of all members of the union `T`, of which those in `Sure` are required. */
type Gathered<T, Sure> = Flat<
  { [Key in KeysOfAny<T> & Sure]: At<T, Key> } & {
    [Key in Exclude<KeysOfAny<T>, Sure>]?: At<T, Key>;
  }
>;

/**
 * The inputs that come from `Sources`, a union of outputs. A key is required if any source requires
 * it, and has the union of the types that the sources give it.
 */
type Joined<Sources> = Gathered<Sources, SureKeysOfAny<Sources>>;

/** The values of `Upper` shadowing those of `Lower`. An optional key of `Upper` may have either type. */
type Above<Upper, Lower> = Upper extends unknown
  ? Lower extends unknown
    ? [keyof Upper & keyof Lower] extends [never]
      ? Upper & Lower
      : string extends keyof Lower
        ? Upper & Lower
        : Joined<Upper | Omit<Lower, SureKeys<Upper>>>
    : never
  : never;

type Returned<Result> = Result extends object ? Result : None;

/** The outputs of a step that gives `Result`. They are optional if it has a `when`. */
export type OutputsFrom<Result, Verdict = never> = Optional<
  Gathered<Returned<Awaited<Result>>, AlwaysIn<Returned<Awaited<Result>>>>,
  Verdict
>;

/** The keys that every member of the union `T` requires. */
type AlwaysIn<T> = Exclude<KeysOfAny<T>, UnsureIn<T, KeysOfAny<T>>>;
type UnsureIn<T, Keys> = T extends unknown ? Exclude<Keys, SureKeys<T>> : never;

/** `T`, made partial unless `Verdict` is `never`, as it is for a step without a `when`. */
export type Optional<T, Verdict> = [Verdict] extends [never] ? T : Partial<T>;

/** What the step or goal `Name` outputs. */
export type OutputsAt<W, Name> = W extends Wiring
  ? Name extends keyof W['outputs']
    ? W['outputs'][Name] extends 'goal'
      ? InputsAt<W, Name>
      : W['outputs'][Name]
    : Untyped
  : never;

type EdgesAt<W extends Wiring, Name> = Name extends keyof W['inputs'] ? W['inputs'][Name] : None;

/** What the edges into `Name` bring. */
export type InputsAt<W, Name> = W extends Wiring ? Brought<EdgesAt<W, Name>> : never;

type Brought<Edges> = Joined<Edges[keyof Edges]>;

/** `Name` if it is a single name, and `never` if it is a union. */
type IsOne<Name, All = Name> = Name extends unknown ? ([All] extends [Name] ? Name : never) : never;

/** The names that are written out in `List`, and not chosen when the program runs. */
type Written<List> = List extends readonly [infer First, ...infer Rest]
  ? Literal<IsOne<First>> | Written<Rest>
  : never;

/** `true` if `Name` may be missing from `List`, which may be one of several; else `never`. */
type Unsure<Name, List> = List extends unknown
  ? Name extends Written<List>
    ? never
    : true
  : never;

/** For each source in `From`, the values that its edge brings. */
export type EdgesFrom<W, From extends readonly string[]> = Keyed<EdgeFrom<W, From[number], From>>;

// The edges are made as pairs first. A mapped type that referred to `W` would make the compiler
// walk all of `W` again at each later step.
type EdgeFrom<W, Source, From> = Source extends string
  ? [Source, Optional<OutputsAt<W, Source>, Unsure<Source, From>>]
  : never;
type Keyed<Pairs extends [string, unknown]> = Unnamed<{ [Pair in Pairs as Pair[0]]: Pair[1] }>;

/**
 * The values that a new step can read, given its sources `From` and its bindings `Own`. In a
 * pipeline that is not strict, they are `Loose`.
 */
export type Sees<W, From extends readonly string[], Own, Loose> = W extends Wiring
  ? SeesWith<W, Brought<EdgesFrom<W, From>>, Own, Loose>
  : Loose;

/** As `Sees`, for a step whose `Inputs` are known. */
export type SeesWith<W, Inputs, Own, Loose> = W extends Wiring
  ? NoInfer<Above<Own, Above<Inputs, W['context']>>>
  : Loose;

/** As `Sees`, without the context. */
export type SeesLocally<W, From extends readonly string[], Own> = W extends Wiring
  ? NoInfer<Above<Own, Brought<EdgesFrom<W, From>>>>
  : unknown;

/** `W & More` for a strict pipeline, and `W` for any other. */
type Grown<W, More> = Unnamed<W & (W extends Wiring ? More : unknown)>;

/** `W` with a step. */
export type WithStep<W, Name extends string, Outputs, Edges> = Grown<
  W,
  Wiring<unknown, Record<Literal<Name>, Outputs>, Record<Literal<Name>, Edges>>
>;

/** `W` with a goal, which is the default if it is the first. */
export type WithGoal<W, Name extends string, Edges> = Grown<
  WithStep<W, Name, 'goal', Edges>,
  [keyof (W & Wiring)['default']] extends [never]
    ? Wiring<unknown, unknown, unknown, Record<Name, true>>
    : unknown
>;

export type WithDefault<W, Name extends string> = W extends Wiring
  ? Wiring<W['context'], W['outputs'], W['inputs'], Record<Name, true>>
  : W;

/** `W` with an edge that brings `Values`. */
export type WithEdge<W, Source extends string, Target extends string, Values> = Grown<
  W,
  Wiring<unknown, unknown, Record<Literal<Target>, Record<Source, Values>>>
>;

/** What an edge brings that passes all that `Source` outputs. */
export type Carried<W, Source extends string> = Brought<EdgesFrom<W, [Source]>>;

/** What an edge brings that passes the output `From` of `Source` as `To`. */
export type Picked<W, Source, From, To extends string> =
  OutputsAt<W, Source> extends infer Outputs
    ? { [Key in keyof Outputs as Key extends From ? To : never]: Outputs[Key] }
    : never;

/** `Key`, unless the pipeline is strict and `Source` has no such output. */
export type OutputKey<W, Source, Key> = W extends Wiring
  ? Key extends keyof OutputsAt<W, Source>
    ? Key
    : keyof OutputsAt<W, Source>
  : Key;

/** `Inputs` without the edges from `Source` to `Target`. */
type Cut<Inputs, Source, Target> = {
  [Name in keyof Inputs]: Name extends Target ? Omit<Inputs[Name], Source & string> : Inputs[Name];
};

/** `W` without the edges from `Source` to `Target`. */
export type WithoutEdges<W, Source, Target> = W extends Wiring
  ? Wiring<W['context'], W['outputs'], Cut<W['inputs'], Source, Target>, W['default']>
  : W;

/** `W` without a step. If that was the default goal, the types no longer know which is. */
export type WithoutStep<W, Name extends string> = W extends Wiring
  ? Wiring<
      W['context'],
      Omit<W['outputs'], Name>,
      Cut<Omit<W['inputs'], Name>, Name, string>,
      Name extends keyof W['default'] ? Record<string, true> : W['default']
    >
  : W;

/** What the edges from `Source` to `Target` bring. */
type EdgeAt<W, Source, Target> = W extends Wiring
  ? Source extends keyof EdgesAt<W, Target>
    ? Joined<EdgesAt<W, Target>[Source]>
    : Partial<InputsAt<W, Target>>
  : never;

/** The values that a step would get if it were injected `Where` on the edge from `Source` to `Target`. */
export type Passing<W, Source, Target, Where> = Where extends 'before'
  ? OutputsAt<W, Source>
  : EdgeAt<W, Source, Target>;

/** `W` with the step `Name`, which takes and gives `Values`, on the edge from `Source` to `Target`. */
export type WithInjected<
  W,
  Source extends string,
  Target extends string,
  Name extends string,
  Values,
> = WithEdge<
  WithStep<WithoutEdges<W, Source, Target>, Name, Values, Record<Source, Values>>,
  Name,
  Target,
  EdgeAt<W, Source, Target>
>;

/** What a redefined or injected step has to return, since later steps count on these `Outputs`. */
export type Replacing<W, Outputs> = W extends Wiring
  ? // eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a step may have no `return`
    (None extends Outputs ? Outputs | void : Outputs) extends infer Result
    ? Result | PromiseLike<Result>
    : never
  : unknown;

/**
 * The return type of a `when` that `redefine` gives to the step `Name`. It is `never`, which
 * forbids a `when`, if the step has required outputs.
 */
export type VerdictAt<W, Name> = W extends Wiring
  ? None extends OutputsAt<W, Name>
    ? boolean | undefined
    : never
  : boolean | undefined;

/** The outputs of a run of a strict pipeline that asks for the list `Goals`, which may be empty. */
export type Reached<W, Goals extends readonly string[]> = W extends Wiring
  ? [Goals[number]] extends [never]
    ? ByName<W, keyof W['default'], [keyof W['default']]>
    : ByName<W, Goals[number], Goals>
  : unknown;

/**
 * The outputs of the goals `Names`. A goal is optional unless it is written out in `List`, and a
 * name of type `string` may be any step or goal.
 */
type ByName<W extends Wiring, Names, List> = Flat<
  {
    readonly [
      Name in Names & string as [Unsure<Name, List>] extends [never] ? Name : never
    ]: Readonly<OutputsAt<W, Name>>;
  } & {
    readonly [Name in (string extends Names ? keyof W['outputs'] : Names) & string]?: Readonly<
      OutputsAt<W, Name>
    >;
  }
>;

/**
 * The outputs of a step: all the goals of its action if that is a strict pipeline with the wiring
 * `W`, and otherwise `Result`.
 */
export type Giving<Result, W> = W extends Wiring
  ? {
      [Name in keyof W['outputs'] as W['outputs'][Name] extends 'goal' ? Name : never]: Readonly<
        OutputsAt<W, Name>
      >;
    }
  : Result;

/**
 * Checks that a step which can read `Seen` has all the context of the nested pipeline `Inner`. If
 * so it is `unknown`. If not, it demands a property `needs`, so that the compiler's error shows
 * that context.
 */
export type Supplying<W, Inner, Seen> = Inner extends Wiring
  ? W extends Wiring
    ? Seen extends Inner['context']
      ? unknown
      : { readonly needs: Inner['context'] }
    : unknown
  : unknown;
