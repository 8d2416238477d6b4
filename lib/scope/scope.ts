import { Map } from 'immutable';
import { checkChoice, checkOptions, checkType, entriesToMap } from '../core/arguments.js';
import type { Entries } from '../core/arguments.js';
import { invalidArgument, keyNotFound, scopesError } from '../core/errors.js';
import { afterHit, type Answers } from '../core/structure/answers.js';
import { Bindings } from '../core/structure/bindings.js';
import { KIND, PARTS, type Kind } from '../core/structure/protocol.js';
import { checked, type Check } from '../core/value-checks.js';
import { ARRAY_MERGES, byStrategy, deepMerge, STRATEGIES } from '../core/values/deep-merge.js';
import type { ArrayMerge, MergeStrategy } from '../core/values/deep-merge.js';
import { withEntries, withEntry } from '../core/values/keyed.js';
import { ABSENT, type Absent, type PlainObject } from '../core/values/values.js';
import { visibleChanges, type Change } from '../diff/change.js';
import { bindingsIn, DEFAULT_NAMESPACE, newLevel, withBindings } from './level.js';
import type { MergeOptions, ScopeOptions } from './level.js';
import { Chain } from './level-chain.js';
import {
  allBindings,
  drawChain,
  flatten,
  lookUpIn,
  namespaceToWrite,
  nearestBindings,
} from './scope-reads.js';
import type { Binding, LevelsOption, NamespaceOption, ReadOptions } from './scope-reads.js';
import { rewritten } from './scope-values.js';

/**
 * Nested levels of bindings as one persistent value. An inner level shadows the outer ones, and
 * "this level" is the innermost. In the costs below, n is the number of keys. A lookup costs the
 * same at any depth.
 *
 * @example
 * const global = Scope.from({ x: 1 }, { name: 'global' });
 * const block = global.extend({ y: 2 }).set('x', 10);
 * block.get('x'); // => 10
 * block.exit().get('x'); // => 1
 */
export class Scope<K = string, V = unknown> extends Bindings<K, V, ReadOptions> {
  /** @internal */
  static readonly [KIND]: Kind<Scope<unknown>> = {
    name: 'Scope',
    addressing: 'key',
    logsVisibleChanges: true,
    visibleKeys: (path) =>
      path[2] === 'bindings' || path[2] === 'namespaces' ? path.slice(3) : undefined,
    plain: (scope, convert) => convert(scope.toMap()),
    rebuild: (parts, base, _, meter) => new Scope(Chain.rebuild(parts, base && base.#chain, meter)),
    draw: (scope, format) => drawChain(scope.#chain, format),
  };

  readonly #chain: Chain<K, V>;
  // Set by `extend`, or else made from the chain on first use.
  #parent: Scope<K, V> | undefined;
  #hits = 0;
  #answers: Answers<V> | undefined;

  private constructor(chain: Chain<K, V>, parent?: Scope<K, V>) {
    super();
    this.#chain = chain;
    this.#parent = parent;
  }

  /** A root scope with no bindings. O(1). */
  static empty<K = string, V = unknown>(options?: ScopeOptions): Scope<K, V> {
    return Scope.from<K, V>(Map<K, V>(), options);
  }

  /** A root scope. O(n), or O(1) from an Immutable Map, which is shared. */
  static from<K, V>(entries: Iterable<readonly [K, V]>, options?: ScopeOptions): Scope<K, V>;
  static from<V>(entries: Readonly<Record<string, V>>, options?: ScopeOptions): Scope<string, V>;
  static from<T extends object>(entries: T, options?: ScopeOptions): Scope<string, T[keyof T]>;
  static from<K, V>(entries: Entries<K, V>, options?: ScopeOptions): Scope<K, V>;
  static from<K, V>(entries: Entries<K, V>, options?: ScopeOptions): Scope<K, V> {
    return new Scope(Chain.of(newLevel(entriesToMap(entries), options)));
  }

  /**
   * Like `from`, but the scope has a type for each key, which follows `set`, `extend` and `exit`.
   * For an object with an index signature, the result is an ordinary `Scope`. O(n).
   *
   * @example
   * const session = Scope.typed({ user: 'ada', tries: 1 });
   * session.extend({ admin: true }).get('tries').toFixed(); // => '1'
   */
  static typed<T extends object>(
    entries: T & (string extends keyof T ? unknown : never),
    options?: ScopeOptions,
  ): Scope<string, T[keyof T]>;
  static typed<T extends object>(
    entries: Properties<T>,
    options?: ScopeOptions,
  ): TypedScope<T, undefined>;
  static typed(entries: object, options?: ScopeOptions): Scope<string, unknown> {
    return Scope.from(entries, options);
  }

  /** The number of levels outside this one; 0 for the root. O(1). */
  get depth(): number {
    return this.#chain.depth;
  }

  /** The name of this level. O(1). */
  get name(): string | undefined {
    return this.#chain.top.name ?? undefined;
  }

  /** Whether this level has the option `local`. O(1). */
  get isLocal(): boolean {
    return this.#chain.top.local;
  }

  /** The `strategy` that a `merge` into this level follows, unless it is given one. O(1). */
  get strategy(): MergeStrategy {
    return this.#chain.top.strategy;
  }

  /** The `arrays` option that a `merge` into this level follows, unless it is given one. O(1). */
  get arrays(): ArrayMerge {
    return this.#chain.top.arrays;
  }

  /**
   * The scope without this level, or `undefined` at the root. O(1), but the first use after a write
   * to an outer level is linear in this level's keys.
   */
  get parent(): Scope<K, V> | undefined {
    if (this.depth === 0) return undefined;
    return (this.#parent ??= new Scope(this.#chain.pop()));
  }

  /** The outermost level, as a scope. O(1). */
  get root(): Scope<K, V> {
    return this.depth <= 1 ? (this.parent ?? this) : new Scope(Chain.of(this.#chain.root));
  }

  /** Adds an inner level. It copies nothing, and costs O(log n) for each new entry. */
  extend(entries?: Entries<K, V>, options?: ScopeOptions): Scope<K, V> {
    const bindings = entries === undefined ? Map<K, V>() : entriesToMap(entries);
    return new Scope(this.#chain.push(newLevel(bindings, options)), this);
  }

  /**
   * Leaves this level. Assignments made to outer levels stay. Costs what `parent` does.
   *
   * @throws `NO_PARENT` at the root.
   */
  exit(): Scope<K, V> {
    const { parent } = this;
    if (parent) return parent;
    const message = 'Cannot exit the root scope. Pair each exit with an extend.';
    throw scopesError('NO_PARENT', message, {});
  }

  /** This level inside another scope, or as a root without one. Linear in this level's keys. */
  withParent(parent: Scope<K, V> | undefined): Scope<K, V> {
    if (parent === this.parent) return this;
    const { top } = this.#chain;
    const chain = parent === undefined ? Chain.of(top) : Scope.chainOf(parent, 'parent').push(top);
    return new Scope(chain, parent);
  }

  /** The nearest value of `key`, or `undefined`. O(log n), and O(1) for a key that is read often. */
  get(key: K, options?: ReadOptions): V | undefined {
    const known = options === undefined ? this.#answers?.get(key) : undefined;
    if (known !== undefined) return known;
    const value = lookUpIn(this.#chain, key, options);
    if (value === ABSENT) return undefined;
    if (options === undefined) this.#answers = afterHit(this.#answers, ++this.#hits, key, value);
    return value;
  }

  /**
   * The value, if it passes a type guard or a Standard Schema; a schema may also convert it.
   * O(log n), and the check.
   *
   * @throws `KEY_NOT_FOUND` or `WRONG_TYPE`
   * @example
   * Scope.from(process.env).getAs('PORT', z.coerce.number());
   */
  getAs<T>(key: K, check: Check<T>, options?: ReadOptions): T {
    return checked(this.getOrThrow(key, options), check, { key });
  }

  /** Whether `key` is bound, even if to `undefined`. O(log n). */
  has(key: K, options?: ReadOptions): boolean {
    return lookUpIn(this.#chain, key, options) !== ABSENT;
  }

  /** The nearest binding of `key`: the stored key, its value and its depth. O(log n). */
  getEntry(key: K, options?: ReadOptions): { key: K; value: V; depth: number } | undefined {
    const found = nearestBindings(this.#chain, key, options)[0];
    return found && { key: found.key, value: found.value, depth: found.depth };
  }

  /**
   * A Map from each namespace that binds `key` to its value, at the nearest level that has the key.
   * It is `undefined` if no level has. O(log n).
   */
  getAll(key: K, options: LevelsOption = {}): Map<string, V> | undefined {
    const found = nearestBindings(this.#chain, key, checkOptions(options, ['levels']));
    if (found.length === 0) return undefined;
    return Map(found.map(({ namespace = DEFAULT_NAMESPACE, value }) => [namespace, value]));
  }

  /**
   * Every binding of `key`, nearest first: the one in force, then those it shadows. O(log n) each.
   *
   * @example
   * Scope.from({ x: 1 }, { name: 'global' }).extend({ x: 2 }).explain('x');
   * // => [{ key: 'x', value: 2, depth: 1 }, { key: 'x', value: 1, depth: 0, name: 'global' }]
   */
  explain(key: K, options?: ReadOptions): Binding<K, V>[] {
    return allBindings(this.#chain, key, options);
  }

  /** Whether no level has a binding. O(1). */
  isEmpty(): boolean {
    return this.#chain.isEmpty;
  }

  /**
   * The visible bindings. It shares the Map of the outermost level visited, and is linear in the
   * keys of the other levels.
   */
  toMap(options?: ReadOptions): Map<K, V> {
    return flatten(this.#chain, options);
  }

  /**
   * How the visible bindings differ from those of `older`, by key: as `get` sees them, or within one
   * `namespace`. Costs what changed.
   */
  changesSince(older: Scope<K, V>, options?: NamespaceOption): Change<V>[] {
    const keys = this.#chain.touchedSince(Scope.chainOf(older, 'older'));
    // Called only to check the options, which no lookup would do if no key has changed.
    namespaceToWrite(options);
    return visibleChanges(
      keys,
      (key) => lookUpIn(older.#chain, key, options),
      (key) => lookUpIn(this.#chain, key, options),
    );
  }

  /**
   * Replaces the value of every binding, shadowed ones too, with what `change` returns. It visits
   * the outermost level first. Levels, their options and namespaces stay, and unchanged bindings
   * are shared. O(bindings), and O(log n) for each change.
   *
   * @example
   * Scope.from({ x: 1 }).extend({ x: 2 }).map((n) => n * 10).exit().get('x'); // => 10
   */
  map<W>(change: (value: V, key: K) => W): Scope<K, W> {
    checkType('change', change, 'function');
    return this.#rewrite(change as (value: V, key: K) => never) as Scope<K, unknown> as Scope<K, W>;
  }

  /**
   * Keeps only the bindings that pass `test`, on every level. Removing an inner binding uncovers an
   * outer one that passes. Costs what `map` does.
   *
   * @example
   * Scope.from({ x: 1 }).extend({ x: -1 }).filter((n) => n > 0).get('x'); // => 1
   */
  filter<W extends V>(test: (value: V, key: K) => value is W): Scope<K, W>;
  filter(test: (value: V, key: K) => unknown): Scope<K, V>;
  filter(test: (value: V, key: K) => unknown): Scope<K, V> {
    checkType('test', test, 'function');
    return this.#rewrite((value, key) => (test(value, key) ? value : ABSENT));
  }

  /** Binds `key` at this level, shadowing any outer binding. O(log n). */
  set(key: K, value: V, options?: NamespaceOption): Scope<K, V> {
    const namespace = namespaceToWrite(options);
    const old = bindingsIn(this.#chain.top, namespace);
    const bindings = withEntry(old, key, value);
    return bindings === old ? this : this.#with(this.depth, namespace, bindings, [key]);
  }

  /** Binds each entry at this level. O(log n) each. */
  setAll(entries: Entries<K, V>, options?: NamespaceOption): Scope<K, V> {
    return this.#edit(options, (old) => withEntries(old, entries));
  }

  /** Unbinds `key` at this level, which uncovers any outer binding. O(log n). */
  delete(key: K, options?: NamespaceOption): Scope<K, V> {
    return this.#edit(options, (old) => old.delete(key));
  }

  /** Replaces all bindings of this level, or of one namespace. Linear in the old and new keys. */
  withEntries(entries: Entries<K, V>, options?: NamespaceOption): Scope<K, V> {
    const wanted = entriesToMap(entries);
    const replaced = this.#edit(options, (old) =>
      withEntries(old.deleteAll(old.keySeq().filter((key) => !wanted.has(key))), wanted),
    );
    const { top } = replaced.#chain;
    if (options?.namespace !== undefined || top.namespaces.length === 0) return replaced;
    const chain = replaced.#chain.withLevel(this.depth, { ...top, namespaces: [] });
    return new Scope(chain, this.#parent);
  }

  /**
   * Deep-merges `entries` into this level; outer levels play no part. Linear in the size of
   * `entries`.
   *
   * Where two values for a key are not both objects, the default strategy, `'combine'`, makes an
   * array of them. The type `V` may not allow that, and the compiler does not notice. `'replace'`
   * and `'keep'` keep the type.
   *
   * @example
   * const tools = Scope.from<string>({ cc: 'gcc' });
   * tools.merge({ cc: 'clang' }).get('cc'); // => ['gcc', 'clang']
   * tools.merge({ cc: 'clang' }, { strategy: 'replace' }).get('cc'); // => 'clang'
   */
  merge(entries: Entries<K, V>, options: MergeOptions & NamespaceOption = {}): Scope<K, V> {
    checkOptions(options, ['strategy', 'arrays', 'namespace']);
    const { top } = this.#chain;
    const { strategy = top.strategy, arrays = top.arrays, namespace } = options;
    const resolve = byStrategy(
      checkChoice('strategy', strategy, STRATEGIES),
      checkChoice('arrays', arrays, ARRAY_MERGES),
    );
    return this.#edit({ namespace }, (old) => {
      const merged = [...entriesToMap(entries)].map(
        ([key, value]) => [key, deepMerge(old.get(key, ABSENT), value, resolve) as V] as const,
      );
      return withEntries(old, merged);
    });
  }

  /**
   * Changes the nearest binding of `key`, at the level that holds it. O(log n).
   *
   * @throws `KEY_NOT_FOUND`
   * @example
   * Scope.from({ x: 1 }).extend().assign('x', 5).exit().get('x'); // => 5
   */
  assign(key: K, value: V, options?: ReadOptions): Scope<K, V> {
    return this.update(key, () => value, options);
  }

  /** Like `assign`, with the new value computed from the old. */
  update(key: K, change: (value: V) => V, options?: ReadOptions): Scope<K, V> {
    checkType('change', change, 'function');
    const found = nearestBindings(this.#chain, key, options)[0];
    if (!found) throw keyNotFound(key);
    const { depth, value, namespace = DEFAULT_NAMESPACE } = found;
    const old = bindingsIn(this.#chain.levelAt(depth), namespace);
    const bindings = withEntry(old, key, change(value));
    return bindings === old ? this : this.#with(depth, namespace, bindings, [key]);
  }

  /** @internal */
  [PARTS](): PlainObject {
    return { levels: this.#chain.levels };
  }

  /** @internal */
  static chainOf<K, V>(scope: Scope<K, V>, argument = 'The scope'): Chain<K, V> {
    if (scope instanceof Scope) return scope.#chain;
    throw invalidArgument(argument, 'a Scope', scope);
  }

  #edit(options: NamespaceOption | undefined, edit: (old: Map<K, V>) => Map<K, V>): Scope<K, V> {
    const namespace = namespaceToWrite(options);
    const old = bindingsIn(this.#chain.top, namespace);
    const bindings = edit(old);
    return bindings === old ? this : this.#with(this.depth, namespace, bindings);
  }

  #rewrite(rewrite: (value: V, key: K) => V | Absent): Scope<K, V> {
    const chain = rewritten(this.#chain, rewrite);
    return chain === this.#chain ? this : new Scope(chain);
  }

  #with(depth: number, namespace: string, bindings: Map<K, V>, keys?: readonly K[]): Scope<K, V> {
    const level = withBindings(this.#chain.levelAt(depth), namespace, bindings);
    const parent = depth === this.depth ? this.#parent : undefined;
    return new Scope(this.#chain.withLevel(depth, level, keys), parent);
  }
}

// The rest of this file is only types: `TypedScope` and its helpers. They are here because
// `Scope.typed` returns a `TypedScope`, which extends `Scope`, so two files would import each
// other. The helpers must not be exported, not even to another file of ours. The compiler would
// then name them in a user's own declaration files, which cannot import them.

/** `T` if it is an object that is not iterable, which rules out Maps and arrays. */
type Properties<T> = T & object & { readonly [Symbol.iterator]?: never };

// A scope whose keys the compiler does not know.
type Loose = Scope<string, unknown>;
// The keys of every member of a union. `keyof` would give only those that they all have.
type PossibleKeys<T> = T extends unknown ? keyof T : never;

/** The members of `Key` that are not literals, such as `string` or the pattern `s${number}`. */
type Open<Key extends PropertyKey> = Key extends unknown
  ? Record<never, never> extends Record<Key, 1>
    ? Key
    : never
  : never;

/** `Key` if it is a union, such as `'a' | 'b'`, and `never` if it is one key. */
type Several<Key, All = Key> = Key extends unknown ? ([All] extends [Key] ? never : Key) : never;

/** The object that `set(key, value)` adds. For a union of keys, it is a union of objects. */
type Entry<Key extends string, Value> = Key extends unknown ? { [K in Key]: Value } : never;

/**
 * The type of a key after a write: `Old` if `New` is assignable to it and adds no property, and
 * else `New`. So writing `'dark'` to a `'light' | 'dark'` does not narrow that.
 */
type Kept<New, Old> = [New, keyof New] extends [Old, PossibleKeys<Old>] ? Old : New;

/**
 * The type of an optional property when it is present. That includes `undefined`, unless
 * `exactOptionalPropertyTypes` is on.
 */
type Given<T, Key extends keyof T> =
  Record<Key, undefined> extends Pick<T, Key> ? T[Key] : Required<T>[Key];

/** The type of `Key` after the entries `T` are written, if it was `Old` before. */
type TypeAt<T, Key extends PropertyKey, Old> = T extends unknown
  ? Key extends keyof T
    ? T extends Record<Key, unknown>
      ? Kept<T[Key], Old>
      : Given<T, Key> | Old
    : Old
  : never;

// `Over` goes through `[key, type]` pairs because the compiler evaluates those eagerly, and the
// condition in `FromPairs` makes it forget the alias. Otherwise each scope's type would refer to
// the one before, and become too deep for the compiler after a few dozen writes.
type Pair<Key, Value> = [Key, Value];
type PairsOver<Outer, Inner, Key extends PropertyKey> = Key extends unknown
  ? Pair<Key, TypeAt<Inner, Key, Key extends keyof Outer ? Outer[Key] : undefined>>
  : never;
type FromPairs<Pairs extends [PropertyKey, unknown]> = [Pairs] extends [unknown]
  ? { [P in Pairs as P[0]]: P[1] }
  : never;

/** The visible keys and their types, when `Inner` shadows `Outer`. */
type Over<Outer, Inner> = FromPairs<PairsOver<Outer, Inner, keyof Outer | PossibleKeys<Inner>>>;

/**
 * `never` if the compiler knows all the keys of `New`. It does not for a Map, a type with an index
 * signature, or `object`.
 */
type Opaque<New> =
  New extends Iterable<unknown>
    ? New
    : [keyof New, object] extends [never, New]
      ? Exclude<string, New>
      : Open<keyof New>;

/**
 * The scope after the entries `New` are written. If their keys are known only at run time, they may
 * shadow any key, so the result is untyped.
 */
type AfterWrite<Values, New, Parent extends Loose | undefined> = [Opaque<New>] extends [never]
  ? TypedScope<Over<Values, New>, Parent>
  : Loose;

/**
 * Accepts `New`. The second member only gives the argument a contextual type, so that the `'dark'`
 * in `{ mode: 'dark' }` is not widened to `string`.
 */
type Hinted<New, Values> = New | (Partial<Values> & object);

/** `Same` if `Value` is assignable to every key in the union `Key`, and else an untyped scope. */
type AfterAssign<Values, Key extends keyof Values, Value, Same> = [
  Key extends unknown ? ([Value] extends [Values[Key]] ? never : Key) : never,
] extends [never]
  ? Same
  : Loose;

/** The binding of `Key` that `delete` uncovers in the parent, if the compiler knows of one. */
type Beneath<Parent, Key> = [Parent, Several<Key>] extends [TypedScope<infer Outer>, never]
  ? Pick<Outer, Key & keyof Outer>
  : unknown;

/**
 * A {@link Scope} with a type for each visible key, as `Scope.typed` makes it. `Parent` is the type
 * that `exit` returns. `TypedScope<Values>` accepts any typed scope that has at least those keys,
 * at any depth.
 *
 * The compiler cannot follow a write such as `merge`, or one with a namespace, a Map or a key of
 * type `string`. Those return a `Scope<string, unknown>`, and any typed scope can be used as that.
 * Reads that are not listed here, such as `root` and `explain`, are typed as on that scope.
 *
 * A stored `undefined` shadows the outer value. So after `extend` with a `Partial<Values>`, a key
 * may be `undefined`, unless `exactOptionalPropertyTypes` rules that out. Without that flag, write
 * `scope.extend({ mode: overrides.mode ?? scope.get('mode') })`.
 *
 * A variable that both extends and exits has to state its parent's type, as `Themed` does below.
 *
 * @example
 * const greet = (scope: TypedScope<{ user: string }>): string => `Hello, ${scope.get('user')}`;
 * greet(Scope.typed({ user: 'ada', tries: 1 }).extend({ admin: true })); // => 'Hello, ada'
 *
 * type Theme = { mode: 'light' | 'dark' };
 * interface Themed extends TypedScope<Theme, Themed | undefined> {}
 * let theme: Themed = Scope.typed<Theme>({ mode: 'light' });
 * theme = theme.extend({ mode: 'dark' });
 * theme = theme.exit();
 * theme.get('mode'); // => 'light'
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

  /** Leaves this level. The result has the type from before `extend`, or `never` at the root. */
  exit(): NonNullable<Parent>;

  /**
   * Adds an inner level. Its keys get their types as in `set`; an optional key may have the old
   * type or the new.
   */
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

  /** Binds `key` at this level. It keeps its type if `value` fits, and else takes the value's. */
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

  /** Binds each entry at this level. The keys get their types as in `extend`. */
  setAll<New extends object>(entries: Hinted<New, Values>): AfterWrite<Values, New, Parent>;
  setAll(entries: Entries<string, unknown>, options?: NamespaceOption): Loose;

  /** Unbinds `key` at this level. It gets its outer type, or is removed from the scope's type. */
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
