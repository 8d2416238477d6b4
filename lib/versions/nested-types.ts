import type { Config } from '../config/config.js';
import type { Child, Frozen } from '../config/keys/key-types.js';
import type { Structure } from '../core/structure/structure.js';
import type { TypedScope } from '../scope/scope.js';

// The types of `getIn`, `setIn` and the rest. A path is followed through `T` one key at a time, so the
// compiler's work depends on the length of the path, and a large or recursive `T` costs nothing extra.

/** Any Immutable or native collection. A Set's members are its keys. */
type Collection<Key, Value> = { forEach(visit: (value: Value, key: Key) => void): unknown };

/** A scope, a board or a leveled map. */
type Bindings<Key, Value> = { getOrThrow(key: Key): Value };

/** An Immutable Record, or a Map that was made from an object. */
type Fields<Shape> = { has(key: never): boolean; toJSON(): Shape };

/**
 * For a config, typed scope or Record, the object type that gives the type of each key. Otherwise `T`
 * itself.
 */
type Unwrapped<T> =
  T extends Config<infer Settings>
    ? Frozen<Settings>
    : T extends TypedScope<infer Values>
      ? Values
      : T extends Structure
        ? T
        : T extends Fields<infer Shape>
          ? Shape extends readonly unknown[]
            ? T
            : string extends keyof Shape
              ? T
              : Shape
          : T;

/** What the key `K` leads to in a collection, or `never` if it cannot be one of its keys. */
type Member<K, Key, Value> = K extends Key ? Value : Key extends K ? unknown : never;

/** The type at the key `K` of `T`. `Gap` is added to it wherever the key may be missing. */
type Step<T, K, Gap> = unknown extends T | K
  ? unknown
  : T extends readonly unknown[]
    ? string extends K
      ? unknown
      : Child<T, K, Gap>
    : T extends Bindings<infer Key, infer Value> | Collection<infer Key, infer Value>
      ? Member<K, Key, Value> | Gap
      : T extends Structure
        ? never
        : Child<T, K, Gap>;

// `Path` is tested before `T`, so that a path that is not literal also works where `T` is a type parameter.
type Walk<T, Path, Gap> = Path extends readonly [infer K, ...infer Rest]
  ? Walk<Step<Unwrapped<T>, K, Gap>, Rest, Gap>
  : Path extends readonly []
    ? T
    : unknown;

/** What reading `Path` in `T` gives. */
export type ReadIn<T, Path> = Walk<T, Path, undefined>;

/**
 * A union with one function for each place that `Path` may lead to. Its parameter is the type of that
 * place.
 */
type Writers<T, Path> = Path extends readonly [infer K, ...infer Rest]
  ? K extends unknown
    ? Writers<Step<Unwrapped<T>, K, never>, Rest>
    : never
  : (item: Path extends readonly [] ? T : unknown) => void;

/** What can be written at `Path` in `T`. If a key is one of several, it has to fit them all. */
export type WrittenIn<T, Path> = Writers<T, Path> extends (item: infer Item) => void ? Item : never;

/**
 * `Path`, with its first wrong key replaced by the keys that `T` has there, so that the compiler's
 * error lists them.
 */
type Corrected<T, Path> = Path extends readonly [infer K, ...infer Rest]
  ? [Step<Unwrapped<T>, K, never>] extends [never]
    ? readonly [KeysOf<Unwrapped<T>>, ...unknown[]]
    : readonly [K, ...Corrected<Step<Unwrapped<T>, K, never>, Rest>]
  : readonly [];

type KeysOf<T> = T extends readonly unknown[]
  ? number
  : T extends Bindings<infer Key, unknown> | Collection<infer Key, unknown>
    ? Key
    : T extends Structure
      ? never
      : T extends object
        ? keyof T
        : never;

/** `Path` if it can lead somewhere in `T`. Any path can if `T` is `unknown`, or the path is not literal. */
export type PathIn<T, Path> = [Walk<T, Path, never>] extends [never] ? Corrected<T, Path> : Path;

/** The members of the union `T` in which `K` is a required property. There are none if `K` is `string` or `number`. */
type Requiring<T, K> = K extends PropertyKey
  ? Record<never, never> extends Record<K, unknown>
    ? never
    : Extract<T, Record<K, unknown>>
  : never;

/**
 * The members of `T` that can lose a required property, as object types. A Record cannot, since a deleted
 * field gets its default, and an ordinary collection has no required keys.
 */
type Deletable<T> = T extends readonly unknown[]
  ? T
  : T extends Structure | Collection<unknown, unknown>
    ? Exclude<Unwrapped<T>, Structure | Collection<unknown, unknown>>
    : Exclude<T, Fields<unknown>>;

/**
 * Whether `T` is still the type of a value from which `Path` has been deleted. A config keeps its type,
 * as after its own `delete`.
 */
type Survives<T, Path> = Path extends readonly [infer K, ...infer Rest]
  ? [T] extends [Config | undefined]
    ? true
    : Rest extends readonly []
      ? [Requiring<Deletable<T>, K>] extends [never]
        ? true
        : false
      : Survives<Step<Unwrapped<T>, K, never>, Rest>
  : true;

/** `T` after `Path` is deleted. It loses a property that was required, and is `unknown` where no type can say that. */
export type DeletedIn<T, Path> =
  Survives<T, Path> extends true
    ? T
    : Path extends readonly [infer K, ...infer Rest]
      ? T extends Iterable<unknown>
        ? unknown
        : K extends keyof T
          ? Rest extends readonly []
            ? Omit<T, K>
            : { [Name in keyof T]: Name extends K ? DeletedIn<T[Name], Rest> : T[Name] }
          : T extends object
            ? unknown
            : T
      : T;
