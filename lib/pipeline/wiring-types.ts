import type { Unnamed, Untyped } from './step-types.js';

// The types of a strict pipeline. Each takes the `W` of a pipeline, which for any other is no `Wiring`.
//
// Most begin with a test of a bare parameter, `W extends …`, and some test for nothing else. In a
// function that is generic over `W`, that makes the compiler work them out for its constraint.

/**
 * What the type of a strict pipeline knows of its graph: the third parameter of `Pipeline`. Name it
 * to say what a function needs of the pipelines that it adds to.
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

/** An intersection as the one object type that it stands for, which is how people want to read it. */
type Flat<T> = Unnamed<{ [Key in keyof T]: T[Key] }>;

type KeysOfAny<T> = T extends unknown ? keyof T : never;
type At<T, Key> = T extends unknown ? (Key extends keyof T ? Required<T>[Key] : never) : never;
type SureKeys<T> = keyof { [Key in keyof T as None extends Pick<T, Key> ? never : Key]: 1 };
type SureKeysOfAny<T> = T extends unknown ? SureKeys<T> : never;

/** An object with the keys of all members of the union `T`, of which those in `Sure` are required. */
type Gathered<T, Sure> = Flat<
  { [Key in KeysOfAny<T> & Sure]: At<T, Key> } & {
    [Key in Exclude<KeysOfAny<T>, Sure>]?: At<T, Key>;
  }
>;

/** What arrives from all of `Sources`, a union. A key that several may give has the type of any. */
type Joined<Sources> = Gathered<Sources, SureKeysOfAny<Sources>>;

/** `Upper` above `Lower`, which shows through where a key may be absent. */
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

type AlwaysIn<T> = Exclude<KeysOfAny<T>, UnsureIn<T, KeysOfAny<T>>>;
type UnsureIn<T, Keys> = T extends unknown ? Exclude<Keys, SureKeys<T>> : never;

/** `Verdict` is what a step's `when` returns, and so `never` if it has none. */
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

/** The edges from `From`. */
export type EdgesFrom<W, From extends readonly string[]> = Keyed<EdgeFrom<W, From[number], From>>;

// These are pairs first, since a type that mentions `W` would keep all of it, and slow each later step.
type EdgeFrom<W, Source, From> = Source extends string
  ? [Source, Optional<OutputsAt<W, Source>, Unsure<Source, From>>]
  : never;
type Keyed<Pairs extends [string, unknown]> = Unnamed<{ [Pair in Pairs as Pair[0]]: Pair[1] }>;

/** What a new step sees; in a pipeline that is not strict, `Loose`. */
export type Sees<W, From extends readonly string[], Own, Loose> = W extends Wiring
  ? SeesWith<W, Brought<EdgesFrom<W, From>>, Own, Loose>
  : Loose;

/** What a step sees that gets `Inputs`. */
export type SeesWith<W, Inputs, Own, Loose> = W extends Wiring
  ? NoInfer<Above<Own, Above<Inputs, W['context']>>>
  : Loose;

/** What of that is not the context. */
export type SeesLocally<W, From extends readonly string[], Own> = W extends Wiring
  ? NoInfer<Above<Own, Brought<EdgesFrom<W, From>>>>
  : unknown;

/** `W` with `More`, if it is that of a strict pipeline. */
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

/** What passes at that end of the edge from `Source` to `Target`. */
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

/** What a step has to return that stands in for one with these `Outputs`, which others count on. */
export type Replacing<W, Outputs> = W extends Wiring
  ? // eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- a step may have no `return`
    (None extends Outputs ? Outputs | void : Outputs) extends infer Result
    ? Result | PromiseLike<Result>
    : never
  : unknown;

/** What a `when` may return that is given to the step `Name`. Nothing, if others count on its outputs. */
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

/** A computed name may be any. */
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

/** What a step gives: its `Result`, or all the goals of the strict pipeline `W` that it is. */
export type Giving<Result, W> = W extends Wiring
  ? {
      [Name in keyof W['outputs'] as W['outputs'][Name] extends 'goal' ? Name : never]: Readonly<
        OutputsAt<W, Name>
      >;
    }
  : Result;

/** Nothing more, if a step that sees `Seen` has all that the nested pipeline `Inner` needs. */
export type Supplying<W, Inner, Seen> = Inner extends Wiring
  ? W extends Wiring
    ? Seen extends Inner['context']
      ? unknown
      : { readonly needs: Inner['context'] }
    : unknown
  : unknown;
