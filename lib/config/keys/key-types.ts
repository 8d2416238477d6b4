/** A string such as `'db.port'`, `'servers[0].port'` or `'hosts["a.b"]'`, or an array of segments. */
export type ConfigKey = string | readonly (string | number)[];

type Bytes = ArrayBuffer | ArrayBufferView;
type Leaf =
  string | number | bigint | boolean | symbol | null | undefined | Date | Bytes | Callable;
type Callable = (...args: never) => unknown;

/** `T` as a read gives it: read-only at every depth. */
export type Frozen<T> = unknown extends T
  ? T
  : T extends Leaf
    ? T
    : T extends readonly unknown[] | Record<string, unknown>
      ? { readonly [P in keyof T]: Frozen<T[P]> }
      : // A mapped type loses private members, so a class that has any is left as it is.
        { [P in keyof T]: T[P] } extends T
        ? { readonly [P in keyof T]: Frozen<T[P]> }
        : T;

// A key is checked by following it through `T`, not by listing all the keys of `T`. So the work
// follows the length of the key, and a large or recursive `T` costs nothing.

type Segments<K> = K extends string ? Split<K> : K;

/** The segments of a key whose brackets lead into arrays and objects. */
type Bracketed<K> = K extends `${infer Head}[${infer Rest}`
  ? Rest extends `"${infer Name}"]${infer Tail}`
    ? [...Dotted<Head>, Name, ...Bracketed<Tail>]
    : Rest extends `${infer Position extends `${number}`}]${infer Tail}`
      ? [...Dotted<Head>, Position, ...Bracketed<Tail>]
      : Dotted<K>
  : Dotted<K>;

type Dotted<K> = K extends '' ? [] : K extends `.${infer Rest}` ? Split<Rest> : Split<K>;

type Split<K> = K extends `${infer Head}.${infer Rest}` ? [Head, ...Split<Rest>] : [K];

/** The property of `T` that the segment `S` names, where `80` and `'80'` are one. */
type Property<T, S> = S extends keyof T
  ? S
  : S extends number
    ? `${S}` & keyof T
    : S extends `${infer N extends number}`
      ? N & keyof T
      : never;

/** The type of the child `S` of `T`. It includes `Gap` if that child may be missing. */
export type Child<T, S, Gap> = T extends Leaf
  ? Gap
  : T extends readonly (infer Item)[]
    ? S extends number | `${number}`
      ? `${S}` extends keyof T
        ? T[`${S}`]
        : ([Item] extends [never] ? unknown : Item) | Gap
      : Gap
    : [keyof T] extends [never]
      ? unknown
      : [Property<T, S>] extends [never]
        ? string extends S
          ? unknown
          : Gap
        : T[Property<T, S>] | (string extends keyof T ? Gap : number extends keyof T ? Gap : never);

type Walk<T, Path, Gap> = unknown extends T
  ? unknown
  : Path extends readonly [infer Head, ...infer Rest]
    ? Walk<Child<T, Head, Gap>, Rest, Gap>
    : Path extends readonly []
      ? T
      : unknown;

type At<T, K, Gap> = string extends K
  ? unknown
  : K extends `${string}[${string}]${string}`
    ? EitherOf<T, Segments<K>, Bracketed<K>, Gap>
    : Walk<T, Segments<K>, Gap>;

/** The type at the paths `A` and `B`, two readings of one key. A path that `T` lacks is ignored. */
type EitherOf<T, A, B, Gap> = [Walk<T, A, never>] extends [never]
  ? Walk<T, B, Gap>
  : Walk<T, A, Gap> | Walk<T, B, never>;

/** What can be written at the key `K` of `T`. */
export type Writable<T, K> = Frozen<At<T, K, never>>;

/** What reading the key `K` of `T` gives. */
export type ValueAt<T, K> = Frozen<At<T, K, undefined>>;

/** The valid keys that a compile error lists for `K`: the siblings of its first unknown segment. */
type Suggestions<T, K, Before extends string = ''> = K extends `${infer Head}.${infer Rest}`
  ? [Child<T, Head, never>] extends [never]
    ? Names<T, Before>
    : Suggestions<Child<T, Head, never>, Rest, `${Before}${Head}.`>
  : Names<T, Before>;

type Names<T, Before extends string> = T extends Leaf
  ? never
  : T extends readonly unknown[]
    ? `${Before}${number}`
    : `${Before}${Exclude<keyof T, symbol | `${string}.${string}`>}`;

/**
 * `K` if it is a key of `T`. Any key passes if `T` is `unknown`, and so does a plain `string`,
 * of which the compiler knows nothing.
 */
// This must not distribute over `K`, or an array of segments is inferred as `string[]` and passes.
export type KeyIn<T, K> = [Unknown<T, K>] extends [never] ? K : Suggestions<T, Unknown<T, K>>;

/** The members of `K` that are not keys of `T`. */
type Unknown<T, K> = K extends unknown ? ([At<T, K, never>] extends [never] ? K : never) : never;
