import type { Entries } from '../core/arguments.js';
import type { ScopeOptions } from './level.js';
import type { Scope } from './scope.js';
import type { NamespaceOption, ReadOptions } from './scope-reads.js';

// Only types are here. The aliases stay unexported, so that a user's declarations can spell them out.

/** An object whose properties are its entries, as those of a Map or an array are not. */
export type Properties<T> = T & object & { readonly [Symbol.iterator]?: never };

type Loose = Scope<string, unknown>;
type PossibleKeys<T> = T extends unknown ? keyof T : never;

/** Those of these keys that are no literals, but `string` or a pattern such as `s${number}`. */
type Open<Key extends PropertyKey> = Key extends unknown
  ? Record<never, never> extends Record<Key, 1>
    ? Key
    : never
  : never;

/** `Key` if it is one of several. */
type Several<Key, All = Key> = Key extends unknown ? ([All] extends [Key] ? never : Key) : never;

/** What a write of `Key` binds. */
type Entry<Key extends string, Value> = Key extends unknown ? { [K in Key]: Value } : never;

/** `Old` if `New` fits it and has nothing more, so that a declared union or array type is kept. */
type Kept<New, Old> = [New, keyof New] extends [Old, PossibleKeys<Old>] ? Old : New;

/** What an optional key holds if it is there. Unless the compiler is exact, that may be `undefined`. */
type Given<T, Key extends keyof T> =
  Record<Key, undefined> extends Pick<T, Key> ? T[Key] : Required<T>[Key];

/** The type at `Key` once `T` is written, where it was `Old`. */
type TypeAt<T, Key extends PropertyKey, Old> = T extends unknown
  ? Key extends keyof T
    ? T extends Record<Key, unknown>
      ? Kept<T[Key], Old>
      : Given<T, Key> | Old
    : Old
  : never;

// Pairs are worked out at once, and the condition in `FromPairs` drops the alias. A type that still
// referred to the one before it would be too deep to read after some dozens of writes.
type Pair<Key, Value> = [Key, Value];
type PairsOver<Outer, Inner, Key extends PropertyKey> = Key extends unknown
  ? Pair<Key, TypeAt<Inner, Key, Key extends keyof Outer ? Outer[Key] : undefined>>
  : never;
type FromPairs<Pairs extends [PropertyKey, unknown]> = [Pairs] extends [unknown]
  ? { [P in Pairs as P[0]]: P[1] }
  : never;

/** What is visible when `Inner` lies over `Outer`. */
type Over<Outer, Inner> = FromPairs<PairsOver<Outer, Inner, keyof Outer | PossibleKeys<Inner>>>;

/** Those of these types that do not tell their keys: dictionaries, Maps, and `object` itself. */
type Opaque<New> =
  New extends Iterable<unknown>
    ? New
    : [keyof New, object] extends [never, New]
      ? Exclude<string, New>
      : Open<keyof New>;

/** The scope with `New` over its values. Keys that are known only at run time may hide any of them. */
type AfterWrite<Values, New, Parent extends Loose | undefined> = [Opaque<New>] extends [never]
  ? TypedScope<Over<Values, New>, Parent>
  : Loose;

/** `New`. The second type only keeps a literal that fits its key from being widened. */
type Hinted<New, Values> = New | (Partial<Values> & object);

/** `Same` if `Value` fits each of these keys. */
type AfterAssign<Values, Key extends keyof Values, Value, Same> = [
  Key extends unknown ? ([Value] extends [Values[Key]] ? never : Key) : never,
] extends [never]
  ? Same
  : Loose;

/** What is known to be visible at `Key` without this level. */
type Beneath<Parent, Key> = [Parent, Several<Key>] extends [TypedScope<infer Outer>, never]
  ? Pick<Outer, Key & keyof Outer>
  : unknown;

/**
 * A {@link Scope} whose type has an entry for each visible key, as `Scope.typed` gives it. `Parent`
 * is the type of what `exit` leads to. A write that the compiler cannot follow, such as `merge` or
 * one to a namespace, gives a `Scope<string, unknown>`, and any typed scope can be used as that.
 *
 * @example
 * const greet = (scope: TypedScope<{ user: string }>): string => `Hello, ${scope.get('user')}`;
 * greet(Scope.typed({ user: 'ada', tries: 1 }).extend({ admin: true })); // => 'Hello, ada'
 */
export interface TypedScope<
  // Without `out`, whether TypeScript 5 accepts one typed scope for another depends on the order of a
  // program's files. The compiler cannot verify `out` through the mapped types, so its error is ignored,
  // in a doc comment because other comments are left out of the published declarations.
  // eslint-disable-next-line @typescript-eslint/ban-ts-comment
  /** @ts-ignore */
  out Values,
  out Parent extends Loose | undefined = Loose | undefined,
> extends Scope<string, unknown> {
  /** The scope without this level, or `undefined` at the root. */
  readonly parent: Parent;

  /** Leaves this level, and has the type that the scope had before `extend`. */
  exit(): NonNullable<Parent>;

  /** Adds an inner level, whose keys may shadow others with another type. */
  extend(entries?: undefined, options?: ScopeOptions): TypedScope<Values, this>;
  extend<New extends object | undefined>(
    entries: Hinted<New, Values>,
    options?: ScopeOptions,
  ): AfterWrite<Values, New, this>;
  extend(entries?: Entries<string, unknown>, options?: ScopeOptions): Loose;

  /** The nearest value of `key`. With options the read may miss it. */
  get<Key extends keyof Values & string>(key: Key): Values[Key];
  get<Key extends keyof Values & string>(key: Key, options?: ReadOptions): Values[Key] | undefined;

  /** Like `get`, for a key that has to be bound. */
  getOrThrow<Key extends keyof Values & string>(key: Key, options?: ReadOptions): Values[Key];

  /** The visible bindings as a new plain object. With options, any may be missing. */
  toObject(): Values;
  toObject(options?: ReadOptions): Partial<Values> & Record<string, unknown>;

  /** Binds `key` at this level. A value that fits the key's type keeps that; any other replaces it. */
  set<Key extends string, Value>(
    key: Key & Several<Key>,
    value: Value,
  ): AfterWrite<Values, Entry<Key, Value>, Parent>;
  set<Key extends keyof Values & string>(key: Key, value: Values[Key]): this;
  set<Key extends string, Value>(
    key: Key,
    value: Value,
  ): AfterWrite<Values, Entry<Key, Value>, Parent>;
  set(key: string, value: unknown, options?: NamespaceOption): Loose;

  /** Binds each entry at this level. */
  setAll<New extends object>(entries: Hinted<New, Values>): AfterWrite<Values, New, Parent>;
  setAll(entries: Entries<string, unknown>, options?: NamespaceOption): Loose;

  /** Unbinds `key` at this level, which uncovers any outer binding and its type. */
  delete<Key extends keyof Values & string>(
    key: Key,
  ): TypedScope<Over<Omit<Values, Key>, Beneath<Parent, Key>>, Parent>;
  delete(key: string, options?: NamespaceOption): Loose;

  /** Changes the nearest binding of `key`, to a value of the type that it has. */
  assign<Key extends keyof Values & string, Value extends Values[Key]>(
    key: Key & Several<Key>,
    value: Value,
    options?: ReadOptions,
  ): AfterAssign<Values, Key, Value, this>;
  assign<Key extends keyof Values & string>(
    key: Key,
    value: Values[Key],
    options?: ReadOptions,
  ): this;

  /** Like `assign`, with the new value computed from the old. */
  update<Key extends keyof Values & string, Value extends Values[Key]>(
    key: Key & Several<Key>,
    change: (value: Values[Key]) => Value,
    options?: ReadOptions,
  ): AfterAssign<Values, Key, Value, this>;
  update<Key extends keyof Values & string>(
    key: Key,
    change: (value: Values[Key]) => Values[Key],
    options?: ReadOptions,
  ): this;
}
