import { Map } from 'immutable';
import { checkType, entriesToMap, type Entries } from '../core/arguments.js';
import { sortedByKey } from '../core/compare/key-order.js';
import { invalidArgument, keyNotFound, scopesError, show } from '../core/errors.js';
import { afterHit, type Answers } from '../core/structure/answers.js';
import { drawEntries } from '../core/structure/drawing.js';
import { KIND, PARTS, type Kind } from '../core/structure/protocol.js';
import { storedKey, withEntries, withEntry } from '../core/values/keyed.js';
import { lookUp } from '../core/values/shared-nodes.js';
import { ABSENT, type PlainObject } from '../core/values/values.js';
import { visibleChanges, type Change } from '../diff/change.js';
import { FocusTree } from '../focus-tree/focus-tree.js';
import { drawFocused, Focused, REFOCUS, TREE } from '../focus-tree/focused.js';
import { Scope } from '../scope/scope.js';
import { bind, isBlank, newLayer, release, unbind } from './scope-layer-edits.js';
import { Layers, type Layer } from './scope-layers.js';
import { rebuildState, type Parts, type ScopeNode } from './scope-tree-parts.js';

/**
 * Many scopes that share live parents, as closures need: one version of the whole tree, plus a
 * focus at which every call acts. In the costs below n is the size of the tree, and a *lookup* is
 * O(log n) times the lesser of the depth and the number of scopes that bind the key.
 *
 * @example
 * const child = ScopeTree.from({ a: 1 }).extend({ b: 2 });
 * child.assign('a', 5).parent!.get('a'); // => 5
 * child.parent!.set('c', 3).at(child.id).get('c'); // => 3
 */
export class ScopeTree<K = string, V = unknown> extends Focused<K, V> {
  /** @internal */
  static readonly [KIND]: Kind<ScopeTree<unknown>> = {
    name: 'ScopeTree',
    addressing: 'key',
    logsVisibleChanges: true,
    counter: 'nextId',
    visibleKeys: (path) => (path[2] === 'bindings' ? path.slice(3) : undefined),
    plain: (tree, convert) => convert(tree.toMap()),
    rebuild: (parts, base, _, meter) =>
      new ScopeTree(...rebuildState(parts, base && [base.#tree, base.#layers], meter)),
    draw: (tree, format) =>
      drawFocused('ScopeTree', tree.#tree, (id) => {
        const { top } = tree.#tree.forest.get(id);
        const { locked, readonly } = tree.#layers.get(top);
        const own = drawEntries(sortedByKey(tree.#layers.runBindings(top)), format);
        return own + (locked ? ' (locked)' : '') + (readonly ? ' (read-only)' : '');
      }),
  };

  readonly #tree: FocusTree<ScopeNode>;
  readonly #layers: Layers<K, V>;
  readonly #top: number;
  #hits = 0;
  #answers: Answers<V> | undefined;

  private constructor(tree: FocusTree<ScopeNode>, layers: Layers<K, V>) {
    super();
    this.#tree = tree;
    this.#layers = layers;
    this.#top = tree.node.top;
  }

  /** A tree of one empty scope. O(1). */
  static empty<K = string, V = unknown>(): ScopeTree<K, V> {
    return ScopeTree.from(Map<K, V>());
  }

  /** A tree of one scope. O(entries), or O(1) from an Immutable Map, which is shared. */
  static from<K, V>(entries: Iterable<readonly [K, V]>): ScopeTree<K, V>;
  static from<V>(entries: Readonly<Record<string, V>>): ScopeTree<string, V>;
  static from<T extends object>(entries: T): ScopeTree<string, T[keyof T]>;
  static from<K, V>(entries: Entries<K, V>): ScopeTree<K, V>;
  static from<K, V>(entries: Entries<K, V>): ScopeTree<K, V> {
    const layers = Layers.empty<K, V>().add(0, newLayer(0, null, entriesToMap(entries)));
    return new ScopeTree(FocusTree.of<ScopeNode>({ parent: null, dropped: false, top: 0 }), layers);
  }

  /** Whether this scope is locked. O(log n). */
  get isLocked(): boolean {
    return this.#layer.locked;
  }

  /** A new child, which sees all that this scope binds, now or later. O(log n) for each entry. */
  extend(entries?: Entries<K, V>): ScopeTree<K, V> {
    return this.#addScope(
      this.id,
      newLayer(this.#tree.nextId, this.#top, initialBindings(entries)),
    );
  }

  /**
   * A new child, which shares the bindings that this scope has now, assignments included, but does
   * not see what it sets or deletes later. The scope's earlier children stop seeing that too. O(log
   * n) for each entry.
   *
   * Forking a locked scope unlocks it, but `assign` to the bindings that it had then is still
   * refused. The scope can `set` or `delete` those keys for itself, and the fork keeps the old
   * values.
   *
   * @example
   * const forked = ScopeTree.from({ a: 1 }).fork();
   * forked.parent!.set('c', 3).at(forked.id).get('c'); // => undefined
   * forked.parent!.assign('a', 9).at(forked.id).get('a'); // => 9
   */
  fork(entries?: Entries<K, V>): ScopeTree<K, V> {
    const [id, top] = [this.#tree.nextId, this.#top];
    if (isBlank(this.#layers, top)) {
      return this.#addScope(this.id, newLayer(id, this.#layer.parent, initialBindings(entries)));
    }
    const layers = this.#layers
      .with(top, { ...this.#layer, sealed: true }, [])
      .add(id, newLayer(id, top, initialBindings(entries)))
      .add(id + 1, newLayer(this.id, top, Map<K, V>(), true));
    const tree = this.#tree
      .with(this.id, { ...this.#tree.node, top: id + 1 })
      .add({ parent: this.id, dropped: false, top: id }, 2);
    return new ScopeTree(tree, layers);
  }

  /**
   * A new sibling with its own copy of this scope's lock and barrier, and of what this scope has
   * set since it was last forked. The rest stays shared. O(log n) for each key copied, and O(log n)
   * in all at a root.
   */
  clone(): ScopeTree<K, V> {
    return this.#addScope(this.#tree.node.parent, { ...this.#layer, scope: this.#tree.nextId });
  }

  /**
   * Drops this scope, and focuses on its nearest remaining ancestor. Its descendants go on seeing
   * its bindings; what no remaining scope can reach is freed. O(log n) for each key freed.
   *
   * @throws `NO_PARENT` at a root.
   */
  drop(): ScopeTree<K, V> {
    return new ScopeTree(this.#tree.drop(), release(this.#layers, this.#top));
  }

  /** The nearest value of `key`, or `undefined`. One lookup, and O(1) for a key that is read often. */
  get(key: K): V | undefined {
    const known = this.#answers?.get(key);
    if (known !== undefined) return known;
    const value = this.#layers.lookUp(this.#top, key);
    if (value === ABSENT) return undefined;
    this.#answers = afterHit(this.#answers, ++this.#hits, key, value);
    return value;
  }

  /** Whether `key` is bound, even if to `undefined`. One lookup. */
  has(key: K): boolean {
    return this.#layers.find(this.#top, key) !== undefined;
  }

  /** The value that this scope itself gives `key`, or `undefined`. One lookup. */
  getLocal(key: K): V | undefined {
    return this.#valueAt(this.#layers.findInRun(this.#top, key), key);
  }

  /** Every binding of `key`, nearest first, with the `id` of the scope that made it. A lookup each. */
  explain(key: K): { key: K; value: V; id: number }[] {
    const layers = this.#layers;
    const found = [];
    for (let id = layers.find(this.#top, key); id !== undefined;) {
      const { bindings, scope } = layers.get(id);
      found.push({ key: storedKey(bindings, key), value: bindings.get(key) as V, id: scope });
      id = layers.find(layers.parentOfRun(id), key);
    }
    return found;
  }

  /** The visible bindings. It shares the root's Map, and is linear in the inner levels' keys. */
  toMap(): Map<K, V> {
    return this.#levels().reduce(withEntries);
  }

  /** What the focus sees, as a `Scope` with a level for each ancestor. Costs what `toMap` does. */
  toScope(): Scope<K, V> {
    const [root, ...inner] = this.#levels();
    return inner.reduce((scope, bindings) => scope.extend(bindings), Scope.from(root!));
  }

  /** How the visible bindings differ from those of `older`, by key. Costs what changed. */
  changesSince(older: ScopeTree<K, V>): Change<V>[] {
    if (!(older instanceof ScopeTree)) throw invalidArgument('older', 'a ScopeTree', older);
    const lookupIn = (tree: ScopeTree<K, V>) => (key: K) => tree.#layers.lookUp(tree.#top, key);
    const keys = this.#layers.touchedSince(this.#top, older.#layers, older.#top);
    return visibleChanges(keys, lookupIn(older), lookupIn(this));
  }

  /**
   * Binds `key` in this scope. O(log n), however many descendants it has.
   *
   * @throws `SCOPE_LOCKED`
   */
  set(key: K, value: V): ScopeTree<K, V> {
    const bindings = withEntry(this.#unlocked().bindings, key, value);
    return this.#with(bind(this.#layers, this.#top, bindings, [key]));
  }

  /** Like `set`, for each entry. */
  setAll(entries: Entries<K, V>): ScopeTree<K, V> {
    const added = entriesToMap(entries);
    const bindings = withEntries(this.#unlocked().bindings, added);
    return this.#with(bind(this.#layers, this.#top, bindings, [...added.keys()]));
  }

  /**
   * Unbinds `key` in this scope. Earlier forks keep it. One lookup.
   *
   * @throws `SCOPE_LOCKED`
   */
  delete(key: K): ScopeTree<K, V> {
    this.#unlocked();
    return this.#with(unbind(this.#layers, this.#top, key));
  }

  /**
   * Changes the nearest binding of `key`, for every scope that sees it. One lookup.
   *
   * @throws `KEY_NOT_FOUND`, `READ_ONLY` or `KEY_LOCKED`
   */
  assign(key: K, value: V): ScopeTree<K, V> {
    return this.update(key, () => value);
  }

  /** Like `assign`, with the new value computed from the old. */
  update(key: K, change: (value: V) => V): ScopeTree<K, V> {
    checkType('change', change, 'function');
    const holder = this.#layers.find(this.#top, key);
    if (holder === undefined) throw keyNotFound(key);
    const blocker = this.#blockerOf(holder);
    if (blocker === undefined)
      return this.#write(holder, key, change(this.#valueAt(holder, key) as V));
    const id = this.#layers.get(blocker).scope;
    const [code, cause] =
      blocker === holder
        ? (['KEY_LOCKED', `the locked scope ${id} holds it`] as const)
        : (['READ_ONLY', `it lies beneath the read-only scope ${id}`] as const);
    const message = `Cannot assign ${show(key)}: ${cause}. Shadow it with set() instead.`;
    throw scopesError(code, message, { key, id });
  }

  /** Like `assign`, but where that would throw, it calls `set` instead. */
  assignOrSet(key: K, value: V): ScopeTree<K, V> {
    const holder = this.#layers.find(this.#top, key);
    const assignable = holder !== undefined && this.#blockerOf(holder) === undefined;
    return assignable ? this.#write(holder, key, value) : this.set(key, value);
  }

  /** Protects this scope's own bindings from every write. Children may still shadow them. O(log n). */
  lock(): ScopeTree<K, V> {
    return this.#flag('locked', true);
  }

  /** Lifts the lock. Bindings that were locked when the scope was forked stay locked. O(log n). */
  unlock(): ScopeTree<K, V> {
    return this.#flag('locked', false);
  }

  /**
   * Makes this scope a permanent barrier: neither it nor its descendants can assign to a binding of
   * its ancestors. Its own keys stay writable. O(log n).
   */
  readonly(): ScopeTree<K, V> {
    return this.#flag('readonly', true);
  }

  /** @internal */
  get [TREE](): FocusTree<ScopeNode> {
    return this.#tree;
  }

  /** @internal */
  [REFOCUS](id: number): this {
    return new ScopeTree(this.#tree.at(id), this.#layers) as this;
  }

  /** @internal */
  [PARTS](): PlainObject {
    const { focus, nextId, forest } = this.#tree;
    const layers = this.#layers.forest.nodes;
    return { focus, nextId, scopes: forest.nodes, layers } satisfies Parts<K, V>;
  }

  get #layer(): Layer<K, V> {
    return this.#layers.get(this.#top);
  }

  #valueAt(layer: number | undefined, key: K): V | undefined {
    return layer === undefined ? undefined : (lookUp(this.#layers.get(layer).bindings, key) as V);
  }

  /** The bindings of each ancestor as the focus sees them, outermost first. */
  #levels(): Map<K, V>[] {
    const levels: Map<K, V>[] = [];
    for (let id: number | null = this.#top; id !== null; id = this.#layers.parentOfRun(id)) {
      levels.push(this.#layers.runBindings(id));
    }
    return levels.reverse();
  }

  /**
   * The layer that forbids an assignment to the layer `holder`: a barrier on the way there, or
   * `holder` itself if it is locked.
   */
  #blockerOf(holder: number): number | undefined {
    const barrier = this.#layers.barrierBetween(this.#top, holder);
    return barrier ?? (this.#layers.get(holder).locked ? holder : undefined);
  }

  /** The top layer, for a write. It throws if the scope is locked. */
  #unlocked(): Layer<K, V> {
    const layer = this.#layer;
    if (!layer.locked) return layer;
    const message = `The scope ${this.id} is locked. Unlock it, or write in a child.`;
    throw scopesError('SCOPE_LOCKED', message, { id: this.id });
  }

  #write(holder: number, key: K, value: V): ScopeTree<K, V> {
    const bindings = withEntry(this.#layers.get(holder).bindings, key, value);
    return this.#with(bind(this.#layers, holder, bindings, []));
  }

  #flag(flag: 'locked' | 'readonly', on: boolean): ScopeTree<K, V> {
    if (this.#layer[flag] === on) return this;
    return this.#with(this.#layers.with(this.#top, { ...this.#layer, [flag]: on }, []));
  }

  #addScope(parent: number | null, layer: Layer<K, V>): ScopeTree<K, V> {
    const id = this.#tree.nextId;
    const tree = this.#tree.add({ parent, dropped: false, top: id });
    return new ScopeTree(tree, this.#layers.add(id, layer));
  }

  #with(layers: Layers<K, V>): ScopeTree<K, V> {
    return layers === this.#layers ? this : new ScopeTree(this.#tree, layers);
  }
}

function initialBindings<K, V>(entries: Entries<K, V> | undefined): Map<K, V> {
  return entries === undefined ? Map() : entriesToMap(entries);
}
