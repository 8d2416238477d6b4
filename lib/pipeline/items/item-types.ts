import type { List, Map as ImmutableMap, Set as ImmutableSet } from 'immutable';
import type { LookupScope, Unnamed } from '../step-types.js';

/**
 * For each kind of keyed step, the type of its `output`, and the `work` that {@link Noted} records.
 * `C` is the collection, and `Result` is what the step's function gives, or for a `filter` keeps.
 */
export interface Kinds<C, Result> {
  each: { output: Mapped<C, Result>; work: { gives: Result } };
  filter: { output: Filtered<C, Result>; work: { keeps: Result } };
  groupBy: {
    output: Grouped<C, GroupOf<Result>>;
    work: { gives: GroupOf<Result> | readonly GroupOf<Result>[] };
  };
  reduce: { output: Result; work: { total: Result } };
}

/**
 * What the `W` of any pipeline, strict or not, records about a keyed step, so that `redefine` can
 * check a new function for it.
 */
export type Noted<Name extends string, Collection, Work> = Unnamed<{
  readonly each: Record<Name, { readonly over: Collection } & Work>;
}>;

/** The function that a keyed step calls for each item. For a Map or an object it also gets the item's key. */
export type ItemAction<Collection, Seen, Result> = (
  item: ItemOf<Collection>,
  scope: LookupScope<Seen>,
  key: KeyOf<Collection>,
) => Result;

/** The test of a `filter` that narrows the type of its items. */
export type ItemGuard<Collection, Seen, Kept> = (
  item: ItemOf<Collection>,
  scope: LookupScope<Seen>,
  key: KeyOf<Collection>,
) => item is Kept & ItemOf<Collection>;

/** What `reduce` does with a `Collection`. */
export interface Reducer<Collection, Seen, Total> {
  /** What one item contributes. Under `runAsync` it may be async. */
  readonly map: ItemAction<Collection, Seen, Total | PromiseLike<Total>>;
  /**
   * Joins the totals of two neighbouring runs of items. It has to be associative, must not change
   * its arguments, and cannot be async.
   */
  readonly combine: (a: Total, b: Total) => Total;
  /** The result for no items. */
  readonly empty: Total;
}

/** The option that only a keyed step has. */
export interface IdOption<Item> {
  /**
   * What identifies an item of an array, a List or a Set between runs: the name of a field, or a
   * function. By default, and where the id is `null` or `undefined`, the item's content does.
   */
  readonly id?:
    (unknown extends Item ? string : keyof Item & string) | ((item: Item) => unknown) | undefined;
}

/**
 * The function or reducer that gives a keyed step the same output type as before. `One` is from
 * {@link Noted}.
 */
type WorkFor<One, Seen> = One extends { over: infer Over; gives: infer Result }
  ? ItemAction<Over, Seen, Result | PromiseLike<Result>>
  : One extends { over: infer Over; total: infer Total }
    ? Reducer<Over, Seen, Total>
    : One extends { over: infer Over; keeps: infer Kept }
      ? [ItemOf<Over>] extends [Kept]
        ? ItemAction<Over, Seen, unknown>
        : ItemGuard<Over, Seen, Kept>
      : never;

/** The type of the action that `redefine` takes for `Name` if it is a keyed step, and otherwise `Other`. */
export type ActionAt<W, Name, Seen, Other> = W extends { each: infer Each }
  ? Each[Name & keyof Each] extends infer One
    ? [One] extends [never]
      ? Other
      : WorkFor<One, Seen>
    : never
  : Other;

/** The options that `Name` has only if it is a keyed step. */
export type OptionsAt<W, Name> = W extends {
  each: Record<Name & string, { over: infer Collection }>;
}
  ? IdOption<ItemOf<Collection>>
  : unknown;

/**
 * The outputs that redefining `Name` adds: `Result`, or none for a keyed step, whose `Result` is
 * for one item.
 */
export type ResultAt<W, Name, Result> = W extends { each: Record<Name & string, unknown> }
  ? undefined
  : Result;

// The types below end in `Unless<C>`, which is `unknown` if `C` is, and `never` if `C` is no
// collection.

type Unless<C> = unknown extends C ? unknown : never;

/** Any Set. A native Map has all the methods of a `ReadonlySet`, so it is excluded by its `get`. */
type AnySet<Member = unknown> = ImmutableSet<Member> | (ReadonlySet<Member> & { get?: undefined });

/** An item of the collection `C`. */
export type ItemOf<C> = C extends readonly (infer Item)[]
  ? Item
  : C extends List<unknown> | AnySet
    ? C extends Iterable<infer Item>
      ? Item
      : never
    : C extends Iterable<readonly [unknown, infer Item]>
      ? Item
      : C extends object
        ? C extends Iterable<unknown>
          ? never
          : Required<C>[keyof C]
        : Unless<C>;

/** The key that a keyed step's function gets: `undefined` for an array, a List or a Set. */
export type KeyOf<C> = C extends readonly unknown[] | List<unknown> | AnySet
  ? undefined
  : C extends Iterable<readonly [infer Key, unknown]>
    ? Key
    : C extends object
      ? `${Exclude<keyof C, symbol>}`
      : Unless<C>;

/** The collection `C` with a `Result` for each item. */
export type Mapped<C, Result> = C extends readonly unknown[]
  ? Result[]
  : C extends List<unknown>
    ? List<Result>
    : C extends ImmutableMap<infer Key, unknown>
      ? ImmutableMap<Key, Result>
      : C extends ReadonlyMap<infer Key, unknown>
        ? Map<Key, Result>
        : C extends ImmutableSet<unknown>
          ? ImmutableSet<Result>
          : C extends ReadonlySet<unknown>
            ? Set<Result>
            : C extends object
              ? { -readonly [Key in keyof C]: Result }
              : Unless<C>;

/** Some of the items of `C`, which are of the type `Kept`. An object may lose any key. */
export type Filtered<C, Kept> =
  C extends Iterable<unknown>
    ? Mapped<C, Kept>
    : C extends object
      ? Record<never, never> extends Record<keyof C, 1>
        ? Mapped<C, Kept>
        : { -readonly [Key in keyof C]?: C[Key] & Kept }
      : Unless<C>;

/** The groups in what the function of a `groupBy` returns. */
export type GroupOf<Result> = Result extends readonly (infer Group)[] ? Group : Result;

/** What `groupBy` makes of `C`. */
export type Grouped<C, Group> = Unnamed<ImmutableMap<Group, Filtered<C, ItemOf<C>>>>;
