import type { List, Map as ImmutableMap } from 'immutable';
import type { StepScope, Unnamed } from '../step-types.js';

/** What a pipeline's `W` notes of an `each`, strict or not, for `redefine`. */
export type Noted<Name extends string, Collection, Result> = Unnamed<{
  readonly each: Record<Name, { readonly over: Collection; readonly gives: Result }>;
}>;

/** What `each` calls for an item of a `Collection`. That of a Map or an object is also told its key. */
export type ItemAction<Collection, Seen, Result> = (
  item: ItemOf<Collection>,
  scope: StepScope<Seen>,
  key: KeyOf<Collection>,
) => Result;

/** The option that only an `each` has. */
export interface IdOption<Item> {
  /** What an item of an array or a List is known by: a field, or a function. Default: its content. */
  readonly id?:
    (unknown extends Item ? string : keyof Item & string) | ((item: Item) => unknown) | undefined;
}

/** The action that can replace that of `Name`, if it is an `each`; and else `Other`. */
export type ActionAt<W, Name, Seen, Other> = W extends { each: infer Each }
  ? Each[Name & keyof Each] extends infer One extends { over: unknown; gives: unknown }
    ? [One] extends [never]
      ? Other
      : ItemAction<One['over'], Seen, One['gives'] | PromiseLike<One['gives']>>
    : never
  : Other;

/** The options that `Name` has only if it is an `each`. */
export type OptionsAt<W, Name> = W extends {
  each: Record<Name & string, { over: infer Collection }>;
}
  ? IdOption<ItemOf<Collection>>
  : unknown;

/** `Result`, unless that is what `Name` gives for one item. */
export type ResultAt<W, Name, Result> = W extends { each: Record<Name & string, unknown> }
  ? undefined
  : Result;

// In the rest, the last branch is for a collection whose type is `unknown`, or that is none.

type Unless<C> = unknown extends C ? unknown : never;

/** An item of the collection `C`. */
export type ItemOf<C> = C extends readonly (infer Item)[]
  ? Item
  : C extends List<infer Item>
    ? Item
    : C extends Iterable<readonly [unknown, infer Item]>
      ? Item
      : C extends object
        ? C extends Iterable<unknown>
          ? never
          : Required<C>[keyof C]
        : Unless<C>;

/** The key of an item of `C`, which an array or a List does not tell. */
export type KeyOf<C> = C extends readonly unknown[] | List<unknown>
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
        : C extends object
          ? { -readonly [Key in keyof C]: Result }
          : Unless<C>;
