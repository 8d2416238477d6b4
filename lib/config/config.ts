import type { List, Seq } from 'immutable';
import { equal } from '../core/compare/equal.js';
import { sortedByKey } from '../core/compare/key-order.js';
import { invalidType } from '../core/errors.js';
import type { Meter } from '../core/meter.js';
import { afterHit, type Answers } from '../core/structure/answers.js';
import { lazyEntries } from '../core/structure/lazy-entries.js';
import { KIND, PARTS } from '../core/structure/protocol.js';
import { Structure } from '../core/structure/structure.js';
import { plainOf } from '../core/structure/to-plain.js';
import { checked, type Check, type Schema } from '../core/value-checks.js';
import { Dict, revealed } from '../core/values/dict.js';
import { ABSENT, isReference } from '../core/values/values.js';
import type { Change } from '../diff/change.js';
import type { BasedPath } from '../path/based-path.js';
import { isAnyConfig, needOptions, needType, notAConfig } from './config-arguments.js';
import { changesBetween, traced, type TracedChange } from './config-changes.js';
import { configKind, type ConfigKind } from './config-kind.js';
import {
  DERIVED,
  NO_PARTS,
  partsFrom,
  VIEW,
  WITH,
  withChanges,
  withOverrides,
} from './config-parts.js';
import type { ConfigOptions, Derived, Layer, Parts } from './config-parts.js';
import { nextState } from './derived.js';
import type { ConfigKey, Frozen, KeyIn, ValueAt, Writable } from './keys/key-types.js';
import { checkWritable, isPosition, type Segments } from './keys/keys.js';
import { locate, needIn, readIn, showKey, withPositions } from './keys/stored-values.js';
import type { UNSET } from './keys/stored-values.js';
import { explain, originsIn, type Explanation } from './layers/explain.js';
import { checkNesting, parseNames, positionOf, withDistinctNames } from './layers/layers.js';
import { afterReset, overridden } from './layers/override-edits.js';
import { withOverride } from './layers/overrides.js';
import { withOwnValue } from './layers/own-values.js';
import { replacedIn, withoutUnset } from './layers/view.js';
import { toBasedPath } from './path-values.js';
import { describeIssues, validate, type ConfigProblem } from './problems.js';
import { maskOf, secretsOf } from './references/built-secrets.js';
import { mayCopySecrets } from './references/copying-writes.js';
import { withSafeErrors } from './secrets/quotes.js';
import { patternsOf } from './secrets/secret-parts.js';
import type { Secrets } from './secrets/secrets.js';
import { settled } from './settle.js';
import { serviceRoleIn } from './variables/foreign.js';
import { reread } from './variables/reread.js';
import { namingOf, storeVariables, variablesOf, type EnvOptions } from './variables/variables.js';

/**
 * Layered settings that say where each value came from. From weakest to strongest, a config reads
 * its own values, its active layers in order, and its overrides. `T` types its keys and values.
 *
 * In the costs of its methods, a key has d segments, an object has n keys and the config has L
 * layers. An edit merges again only the keys that it touches. It also reads again any variables
 * above the layer that it changes, and expands again the references to those keys.
 *
 * @example
 * const config = Config.from({ db: { host: 'localhost', port: 5432 } })
 *   .push(Config.from({ db: { port: 6432 } }, { name: 'production' }));
 * config.get('db.port'); // => 6432
 * config.explain('db.port')?.layer; // => ['production']
 */
export class Config<out T = unknown> extends Structure {
  readonly #parts: Parts;
  readonly #view: Dict;
  readonly #derived: Derived | undefined;
  #hits = 0;
  #answers: Answers<unknown> | undefined;
  #handedOutLayers: List<Config> | undefined;
  #knownSecrets: Secrets | undefined;

  private constructor(parts: Parts, view: Dict, derived?: Derived) {
    super();
    this.#parts = parts;
    this.#view = view;
    this.#derived = derived;
  }

  /** A config with no values. O(1). */
  static empty<T = unknown>(options?: ConfigOptions): Config<T> {
    return Config.from([], options) as Config<T>;
  }

  /** A config with a deep copy of these entries as its own values. It takes any key. O(size). */
  static from(
    values: Iterable<readonly [string | number, unknown]>,
    options?: ConfigOptions,
  ): Config;
  /**
   * A config with a deep copy of `values` as its own values, typed by them. O(size).
   *
   * @throws `INVALID_ARGUMENT` for an object with a symbol key, since keys are text.
   */
  static from<T = unknown>(values: T & object, options?: ConfigOptions): Config<T>;
  static from(values: object, options: ConfigOptions = {}): Config {
    // A copy of its entries would lose its layers, and show its secrets.
    if (isAnyConfig(values)) throw invalidType('The values', 'data (see rename and push)', values);
    const parts = partsFrom(values, options);
    return parts.expand
      ? new Config(NO_PARTS, Dict.EMPTY).#with(parts)
      : new Config(parts, withoutUnset(parts.values));
  }

  /** The name by which a config that holds this one as a layer finds it. O(1). */
  get name(): string {
    return this.#parts.name;
  }

  /**
   * Whether this config counts when it is a layer of another. An inactive layer is left out with
   * all its own layers, but can still be read and edited by itself. O(1).
   */
  get isActive(): boolean {
    return this.#parts.active;
  }

  /** The layers, weakest first. Each masks all that is secret in the whole config. O(L). */
  get layers(): List<Config> {
    if (this.#handedOutLayers) return this.#handedOutLayers;
    const layers = this.#parts.layers as List<Config>;
    const secrets = secretsOf(this).stored;
    return (this.#handedOutLayers = layers.reduce((result, layer, index) => {
      const knowsAll = equal(secrets, patternsOf(layer.#parts));
      return knowsAll ? result : result.set(index, layer.#relabel({ secrets }));
    }, layers));
  }

  /** The same config under another name. O(1). */
  rename(name: string): Config<T> {
    return name === this.name ? this : this.#relabel({ name: needType('name', name, 'string') });
  }

  /** The same config, switched on or off as a layer. O(1). */
  setActive(active: boolean): Config<T> {
    needType('active', active, 'boolean');
    return active === this.isActive ? this : this.#relabel({ active });
  }

  /**
   * Adds layers on top. If a name is taken, the later layer is renumbered: `x`, `x(1)`. O(L d log
   * n) for each of their keys.
   *
   * @throws `INVALID_ARGUMENT` for a config from another copy of this package.
   */
  push(...configs: readonly Config[]): Config<T> {
    for (const layer of configs) Config.#checkLayer(layer);
    if (configs.length === 0) return this;
    return this.#with({ layers: withDistinctNames(this.#parts.layers.concat(configs)) });
  }

  /**
   * Adds a layer of environment variables, called `'env'` by default. Each variable finds its key
   * whatever the case and underscores, and takes the type of the value that it overrides. Costs the
   * variables, and the objects that they reach into.
   *
   * The layer keeps the text, and matches and types it again whenever something beneath it changes.
   * An edit after which a variable no longer fits throws, unless this layer is inactive. A file
   * that is inactive still gives variables their keys and types, where nothing else does.
   *
   * A variable such as `CORS_1` sets one item of an array, or adds one at the end, typed like the
   * first. The other items, and their origins, still come from the layers beneath.
   *
   * Each call adds a layer. To replace the layer at each reload, use the `env` option of
   * `loadConfig`.
   *
   * @throws `INVALID_ENV`, which names the variable and never quotes its text, if
   * - the text does not fit the type of its key;
   * - the name fits two keys, reaches beneath a scalar, or would leave a gap in an array;
   * - two variables disagree about one key, or one sets a part of the other, as `CORS_1` and `CORS`
   *   do.
   *
   * There is no error for as long as a stronger layer overrides that key.
   * @example
   * Config.from({ db: { poolSize: 1 } }).pushEnv({ APP_DB__POOL_SIZE: '9' }, { prefix: 'APP_' });
   */
  pushEnv(
    env: Readonly<Record<string, string | undefined>>,
    options: EnvOptions & { readonly name?: string } = {},
  ): Config<T> {
    const { name = 'env', ...rest } = needOptions(options, ['name', 'prefix', 'separator']);
    const naming = namingOf(rest);
    const [given, roleOf] = [variablesOf(env, naming.prefix), serviceRoleIn(Object.entries(env))];
    const variables = storeVariables(given.filter(({ name }) => roleOf(name) !== 'link'));
    return this.push(Config.empty({ name })[WITH]({ naming, variables, origins: Dict.EMPTY }));
  }

  /** Drops the top layer, if there is one. O(L d log n) for each of its keys. */
  pop(): Config<T> {
    const { layers } = this.#parts;
    return layers.isEmpty() ? this : this.#with({ layers: layers.pop() });
  }

  /** The layer that these names lead to, outermost first. O(L). @throws `LAYER_NOT_FOUND` */
  layer(...names: readonly string[]): Config {
    return parseNames(names).reduce<Config>(
      ({ layers }, _, at) => layers.get(positionOf(layers, names, at))!,
      this,
    );
  }

  /**
   * Replaces a layer by the result of `change`. O(L d log n) for each key that changes.
   *
   * @throws `LAYER_NOT_FOUND`
   * @example
   * config.updateLayer('production', (layer) => layer.setActive(false));
   */
  updateLayer(names: string | readonly string[], change: (layer: Config) => Config): Config<T> {
    needType('change', change, 'function');
    return this.#editLayer(parseNames(names), 0, (layer) => Config.#checkLayer(change(layer)));
  }

  /**
   * Drops the layer that these names lead to. O(L d log n) for each of its keys.
   *
   * @throws `LAYER_NOT_FOUND`
   */
  removeLayer(...names: readonly string[]): Config<T> {
    return this.#editLayer(parseNames(names), 0, () => undefined);
  }

  /**
   * The value of `key`, deeply frozen, or `undefined`. O(d log n), and O(1) for a dotted key that
   * is read often.
   */
  get<const K extends ConfigKey>(key: KeyIn<T, K>): ValueAt<T, K>;
  get(key: ConfigKey): unknown {
    const known = this.#answers?.get(key);
    if (known !== undefined) return known;
    const value = revealed(readIn(this.#view, locate(key, this.#view)));
    if (value === ABSENT) return undefined;
    this.#answers = afterHit(this.#answers, ++this.#hits, key, value);
    return value;
  }

  /** Whether `key` has a value, which may be `null` or `undefined`. O(d log n). */
  has<const K extends ConfigKey>(key: KeyIn<T, K>): boolean;
  has(key: ConfigKey): boolean {
    return readIn(this.#view, locate(key, this.#view)) !== ABSENT;
  }

  /** The value of `key`. O(d log n). @throws `KEY_NOT_FOUND` */
  getOrThrow<const K extends ConfigKey>(key: KeyIn<T, K>): Writable<T, K>;
  getOrThrow(key: ConfigKey): unknown {
    return revealed(needIn(this.#view, key).value);
  }

  /**
   * The value of `key` if it passes a type guard, or the output of a Standard Schema for it. The
   * key `[]` is the whole config. O(d log n), and the check.
   *
   * @throws `KEY_NOT_FOUND`, or `WRONG_TYPE` naming each key that failed. If the value holds a
   * secret, that error leaves out the schema's messages, which might quote it.
   */
  getAs<V>(key: ConfigKey, check: Check<V>): V {
    const { value, path } = needIn(this.#view, key);
    return checked(revealed(value), check, {
      key,
      shown: path.length === 0 ? 'the whole config' : showKey(this.#view, path),
      caller: (call) => withSafeErrors(() => this.#secretsAt(path), value, 'The check', call),
      describe: (issues) => describeIssues(issues, this.#view, this.#secrets(), path),
    });
  }

  /**
   * The value of `key` as a path, based on the folder of the file that set it, or else on the
   * working directory. An absolute path is based on its root. O(L d log n).
   *
   * @throws `KEY_NOT_FOUND`, or `WRONG_TYPE` if the value is not a path.
   */
  getPath<const K extends ConfigKey>(key: KeyIn<T, K>): BasedPath;
  getPath(key: ConfigKey): BasedPath {
    const { value, path } = needIn(this.#view, key);
    const about = { key, shown: showKey(this.#view, path) };
    return toBasedPath(value, originsIn(this.#parts, this.#view)(path)?.file, about);
  }

  /** All settings, secrets included, deeply frozen. Costs the objects that changed; then O(1). */
  toObject<U = T>(this: Config<U>): Frozen<U> {
    return this.#view.toObject() as Frozen<U>;
  }

  /** All settings, with secrets masked. O(size). */
  toJSON(): unknown {
    return plainOf(this);
  }

  /**
   * The top-level keys, sorted, with their values as `get` gives them. Costs a `toObject` and the
   * sort.
   */
  [Symbol.iterator](): IterableIterator<[string, unknown]> {
    return sortedByKey(Object.entries(this.#view.toObject())).values();
  }

  /** What iteration gives, secrets included, as a lazy Seq. O(1), and a `toObject` when it is read. */
  toSeq(): Seq.Keyed<string, unknown> {
    return lazyEntries(this);
  }

  /**
   * Where `key` was set or removed, and which values of other layers it hides. It is `undefined` if
   * nothing gives the key a value. Secrets are masked. O(L d log n).
   */
  explain<const K extends ConfigKey>(key: KeyIn<T, K>): Explanation | undefined;
  explain(key: ConfigKey): Explanation | undefined {
    return explain(this.#parts, this.#view, this.#secrets(), key);
  }

  /** The changes since `older`, each with its origin. That costs O(L d log n) more for each. */
  changesSince(older: Config, options: { readonly origins: true }): TracedChange[];
  /**
   * How the merged settings differ from those of `older`, with secrets masked. If a snapshot left a
   * secret out of a loaded config, its absence is not reported as a change. Costs what changed.
   *
   * To `patch` a config use `diff`, which also sees shadowed values and lines that moved.
   */
  changesSince(
    older: Config,
    options?: { readonly origins?: boolean },
  ): Change<unknown, string | number>[];
  changesSince(older: Config, options: { readonly origins?: boolean } = {}): Change[] {
    if (!Config.#is(older)) throw notAConfig('The older version', older);
    const { origins = false } = needOptions(options, ['origins']);
    const changes = changesBetween(older, this);
    return needType('origins', origins, 'boolean') ? traced(older, this, changes) : changes;
  }

  /**
   * The problems that a synchronous Standard Schema finds, each with its key and origin. Each key
   * that a strict schema does not know is a problem of its own. Costs the schema's check, and O(L d
   * log n) for each problem.
   */
  validate(schema: Schema): ConfigProblem[] {
    return validate(this.#parts, this.#view, this.#secrets(), schema);
  }

  /**
   * Overrides `key`, which then reads back as written whatever is pushed later. So an object is not
   * merged with weaker ones. Setting an item overrides its whole array, until a reload sets that
   * item in the new array.
   *
   * O(d log n) for a scalar over an existing key, and otherwise O(L d log n) and the size of
   * `value`. With references, it also costs the values that refer to `key`, and the arrays that
   * hold them.
   *
   * @throws `INVALID_ARGUMENT` for a malformed key, or a write that would leave a gap in an array.
   */
  set<const K extends ConfigKey>(key: KeyIn<T, K>, value: NoInfer<Writable<T, K>>): Config<T>;
  set(key: ConfigKey, value: unknown): Config<T> {
    return this.#override(checkWritable(locate(key, this.#view)), value);
  }

  /**
   * Overrides `key` with the result of `change`, at the cost of `set`. References in that result
   * are not expanded.
   *
   * @throws `KEY_NOT_FOUND`
   */
  update<const K extends ConfigKey>(
    key: KeyIn<T, K>,
    change: (value: NoInfer<Writable<T, K>>) => NoInfer<Writable<T, K>>,
  ): Config<T>;
  update(key: ConfigKey, change: (value: never) => unknown): Config<T> {
    const { value, path } = needIn(this.#view, key);
    needType('change', change, 'function');
    const call = (): unknown => change(revealed(value) as never);
    const changed = withSafeErrors(() => this.#secretsAt(path), value, 'The callback', call);
    return Object.is(changed, revealed(value))
      ? this
      : this.#override(checkWritable(path), changed, true);
  }

  /** Overrides `key` as absent, if it is there. In an array, later items move up. O(L d log n). */
  delete<const K extends ConfigKey>(key: KeyIn<T, K>): Config<T>;
  delete(key: ConfigKey): Config<T> {
    const path = checkWritable(locate(key, this.#view));
    return readIn(this.#view, path) === ABSENT ? this : this.#override(path, ABSENT);
  }

  /**
   * Drops the overrides at and beneath `key`, and what a watcher's `rollback` holds there, so that
   * the own values and the layers show again. O(L d log n) for each one dropped.
   */
  reset<const K extends ConfigKey>(key: KeyIn<T, K>): Config<T>;
  reset(key: ConfigKey): Config<T> {
    const path = checkWritable(locate(key, this.#view, this.#parts.overrides));
    return this.#with(afterReset(this, path));
  }

  /** Sets `key` in the config's own values, so layers and overrides still win. O(L d log n). */
  setDefault<const K extends ConfigKey>(
    key: KeyIn<T, K>,
    value: NoInfer<Writable<T, K>> | typeof UNSET,
  ): Config<T>;
  setDefault(key: ConfigKey, value: unknown): Config<T> {
    return this.#writeOwn(key, value);
  }

  /** Removes `key` from the config's own values. O(L d log n). */
  deleteDefault<const K extends ConfigKey>(key: KeyIn<T, K>): Config<T>;
  deleteDefault(key: ConfigKey): Config<T> {
    return this.#writeOwn(key, ABSENT);
  }

  #writeOwn(key: ConfigKey, value: unknown): Config<T> {
    const path = checkWritable(locate(key, this.#parts.values, this.#view));
    return this.#with(withOwnValue(this.#parts, path, value));
  }

  #override(path: Segments, value: unknown, wasRead = false): Config<T> {
    // Only a write that copies a value, or that a reload has to replay, needs the general path.
    if (mayCopySecrets(this) || this.#parts.edits || path.some(isPosition))
      return this.#settle(overridden(this, path, value, wasRead));
    const overrides = withOverride(this.#parts.overrides, this.#view, path, value);
    if (overrides === this.#parts.overrides) return this;
    const view = value !== ABSENT && !isReference(value) && replacedIn(this.#view, path, value);
    return view
      ? new Config(withOverrides(this.#parts, overrides), view)
      : this[WITH]({ overrides });
  }

  #editLayer(
    names: readonly string[],
    at: number,
    change: (layer: Config) => Config | undefined,
  ): Config<T> {
    const layers = this.#parts.layers as List<Config>;
    const index = positionOf(layers, names, at);
    const [stored, handedOut] = [layers.get(index)!, this.layers.get(index)!];
    let next =
      at === names.length - 1 ? change(handedOut) : handedOut.#editLayer(names, at + 1, change);
    if (next === handedOut) return this;
    // Variables are read again only by the outermost config, which sees every layer beneath them.
    const withLayers = (changed: List<Layer>): Config<T> =>
      at === 0 ? this.#with({ layers: changed }) : this[WITH]({ layers: changed });
    if (!next) return withLayers(layers.delete(index));
    checkNesting(next);
    // `layers` gave the layer the secrets of the whole config. It must not keep them once stored.
    if (handedOut !== stored && next.#parts.secrets === handedOut.#parts.secrets) {
      next = next.#relabel({ secrets: stored.#parts.secrets });
    }
    return withLayers(withDistinctNames(layers.set(index, next)));
  }

  /** The config with these changes, after its variables are read again and its schema has run. */
  #with(changes: Partial<Parts>): Config<T> {
    const parts = withChanges(this.#parts, changes);
    return this.#settle(this[WITH]({ ...changes, layers: reread(this, parts) }));
  }

  #settle(next: Layer): Config<T> {
    return settled(this, next) as Config<T>;
  }

  /** The config with changes that affect no setting, so the view is reused. */
  #relabel(changes: Partial<Pick<Parts, 'name' | 'active' | 'secrets'>>): Config<T> {
    return new Config({ ...this.#parts, ...changes }, this.#view, this.#derived);
  }

  #secrets(): Secrets {
    return (this.#knownSecrets ??= maskOf(this));
  }

  #secretsAt(path: Segments): Secrets {
    return this.#secrets().at(withPositions(this.#view, path));
  }

  static #is(value: unknown): value is Config {
    return isReference(value) && #parts in value;
  }

  static #checkLayer(layer: Config): Config {
    if (!Config.#is(layer)) throw notAConfig('A layer', layer);
    checkNesting(layer);
    return layer;
  }

  /** @internal */
  [PARTS](): Parts {
    return this.#parts;
  }

  /** @internal */
  get [VIEW](): Dict {
    return this.#view;
  }

  /** @internal */
  get [DERIVED](): Derived | undefined {
    return this.#derived;
  }

  /** @internal */
  [WITH](changes: Partial<Parts>, meter?: Meter): Config<T> {
    const parts = withChanges(this.#parts, changes);
    if (parts === this.#parts) return this;
    const next = nextState(
      { parts: this.#parts, view: this.#view, derived: this.#derived },
      parts,
      meter,
    );
    return new Config(next.parts, next.view, next.derived);
  }

  /** @internal */
  static readonly [KIND]: ConfigKind = /* @__PURE__ */ configKind(
    (parts) => new Config(parts, withoutUnset(parts.values)),
  );
}
