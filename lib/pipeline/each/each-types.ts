import type { List, Map as ImmutableMap } from 'immutable';

// In each, the last branch is for a collection whose type is `unknown`, or that is none.

type Unless<C> = unknown extends C ? unknown : never;

/** An item of the collection `C`. */
export type ItemOf<C> = C extends readonly (infer Item)[]
  ? Item
  : C extends List<infer Item>
    ? Item
    : C extends Iterable<readonly [unknown, infer Item]>
      ? Item
      : C extends object
        ? Required<C>[keyof C]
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
