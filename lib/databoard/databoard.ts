import { Map } from 'immutable';
import { checkOptions, checkType, entriesToMap, type Entries } from '../core/arguments.js';
import { sortedByKey } from '../core/compare/key-order.js';
import { invalidArgument } from '../core/errors.js';
import { drawEntries } from '../core/structure/drawing.js';
import { KIND, PARTS, type Kind } from '../core/structure/protocol.js';
import { checked, type Check } from '../core/value-checks.js';
import { withEntry } from '../core/values/keyed.js';
import { ABSENT, type PlainObject } from '../core/values/values.js';
import type { Change } from '../diff/change.js';
import { FocusTree } from '../focus-tree/focus-tree.js';
import { drawFocused, Focused, REFOCUS, TREE } from '../focus-tree/focused.js';
import { changesBetween } from './board-changes.js';
import { targetOf, withAll, withEdit } from './board-writes.js';
import { checkRules, rebuildBoards, route, valueOn, visibleEntries } from './boards.js';
import type { Board, BoardTree, Resolution } from './boards.js';

/** How a new board is wired to its parent. */
export interface BoardOptions {
  /** Whether a key without a rule goes on at the parent. Defaults to `true`. */
  readonly autoRemap?: boolean | undefined;
  /** A rule for each key: `'{x}'`, `'{=}'`, `'{@x}'`, `'{_x}'`, or any other value as a constant. */
  readonly remap?: Entries<string, unknown> | undefined;
}

/**
 * A tree of blackboards with a focus. A key is routed, not searched: `@k` is on the root, `_k` on
 * this board, and any other key follows its rule or goes on at the parent. Every read and write
 * costs one *route*: O(log n) for each board that it passes, in a tree of size n.
 *
 * @example
 * const task = Databoard.from({ goal: 'dock' }).extend({ remap: { target: '{goal}' } });
 * task.get('target'); // => 'dock'
 * task.set('target', 'home').root.get('goal'); // => 'home'
 */
export class Databoard<V = unknown> extends Focused<string, V> {
  /** @internal */
  static readonly [KIND]: Kind<Databoard> = {
    name: 'Databoard',
    addressing: 'key',
    counter: 'nextId',
    visibleKeys: (path) => (path[2] === 'entries' ? path.slice(3) : undefined),
    plain: (board, convert) => convert(board.toMap()),
    rebuild: (parts, base, _, meter) =>
      new Databoard(rebuildBoards(parts, base && base.#tree, meter)),
    draw: (board, format) =>
      drawFocused('Databoard', board.#tree, (id) => {
        const { entries, remap, autoRemap } = board.#tree.forest.get(id);
        const rules = remap.size > 0 ? ` remap ${drawEntries(sortedByKey(remap), format)}` : '';
        return drawEntries(sortedByKey(entries), format) + rules + (autoRemap ? ' (auto)' : '');
      }),
  };

  readonly #tree: BoardTree<V>;

  private constructor(tree: BoardTree<V>) {
    super();
    this.#tree = tree;
  }

  /** A root board with no entries. O(1). */
  static empty<V = unknown>(): Databoard<V> {
    const [remap, entries] = [Map<string, unknown>(), Map<string, V>()];
    const root = { parent: null, dropped: false, autoRemap: false, remap, entries };
    return new Databoard(FocusTree.of<Board<V>>(root));
  }

  /**
   * A root board with these entries. O(entries).
   *
   * @throws `INVALID_ARGUMENT` if two keys such as `_id` and `id` give one entry two values.
   */
  static from<V = unknown>(entries: Entries<string, NoInfer<V>>): Databoard<V> {
    return Databoard.empty<V>().setAll(entries);
  }

  /**
   * A new child board, in focus. O(log n + rules).
   *
   * @throws `INVALID_RULE`
   */
  extend(options: BoardOptions = {}): Databoard<V> {
    const { autoRemap = true, remap = [] } = checkOptions(options, ['autoRemap', 'remap']);
    const board: Board<V> = {
      parent: this.id,
      dropped: false,
      autoRemap: checkType('autoRemap', autoRemap, 'boolean'),
      remap: checkRules(entriesToMap(remap)),
      entries: Map(),
    };
    return new Databoard(this.#tree.add(board));
  }

  /**
   * Drops this board, and focuses on its nearest remaining ancestor. The board is freed once it has
   * no descendants; until then their keys are still routed through it. O(log n).
   *
   * @throws `NO_PARENT` at the root.
   */
  drop(): Databoard<V> {
    return new Databoard(this.#tree.drop());
  }

  /** Where `key` ends up, whether or not a value is there: `{ id, key }` or `{ constant }`. */
  resolve(key: string): Resolution {
    return route(this.#tree, key);
  }

  /** The value at the end of the route, or `undefined`. */
  get(key: string): V | undefined {
    const value = valueOn(this.#tree, key);
    return value === ABSENT ? undefined : value;
  }

  /** Whether the route ends at a value. */
  has(key: string): boolean {
    return valueOn(this.#tree, key) !== ABSENT;
  }

  /**
   * The value, if it passes a type guard or a Standard Schema; a schema may also convert it.
   *
   * @throws `KEY_NOT_FOUND` or `WRONG_TYPE`
   */
  getAs<T>(key: string, check: Check<T>): T {
    return checked(this.getOrThrow(key), check, { key });
  }

  /**
   * Every key that has a value at this board. An entry of this board that the plain key `k` does
   * not lead to is listed as `_k`. Linear in the keys of this board and its ancestors.
   */
  toMap(): Map<string, V> {
    return visibleEntries(this.#tree);
  }

  /**
   * How the entries of `toMap()` differ from those of `older`, by key. It costs a route for each entry
   * that changed, and for each rule between the focus and the root.
   *
   * @example
   * const task = Databoard.from({ goal: 'dock' }).extend({ remap: { target: '{goal}' } });
   * task.set('goal', 'home').changesSince(task).map(({ path }) => path); // => [['goal'], ['target']]
   */
  changesSince(older: Databoard<V>): Change<V>[] {
    if (!(older instanceof Databoard)) throw invalidArgument('older', 'a Databoard', older);
    return changesBetween(older.#tree, this.#tree);
  }

  /**
   * Stores `value` at the end of the route. Rules stay.
   *
   * @throws `CONSTANT_KEY`
   */
  set(key: string, value: V): Databoard<V> {
    return this.#edit(key, (entries, name) => withEntry(entries, name, value));
  }

  /**
   * Like `set` for each entry, all or none.
   *
   * @throws `CONSTANT_KEY`; `INVALID_ARGUMENT` if two keys lead to one place with different values.
   */
  setAll(entries: Entries<string, V>): Databoard<V> {
    return this.#with(withAll(this.#tree, entries));
  }

  /**
   * Like `set`, with the new value computed from the old.
   *
   * @throws `CONSTANT_KEY` or `KEY_NOT_FOUND`
   */
  update(key: string, change: (value: V) => V): Databoard<V> {
    checkType('change', change, 'function');
    return this.#edit(key, (entries, name) =>
      withEntry(entries, name, change(this.getOrThrow(key))),
    );
  }

  /**
   * Removes the value at the end of the route. Rules stay.
   *
   * @throws `CONSTANT_KEY`
   */
  delete(key: string): Databoard<V> {
    return this.#edit(key, (entries, name) => entries.delete(name));
  }

  /** @internal */
  get [TREE](): BoardTree<V> {
    return this.#tree;
  }

  /** @internal */
  [REFOCUS](id: number): this {
    return new Databoard(this.#tree.at(id)) as this;
  }

  /** @internal */
  [PARTS](): PlainObject {
    const { focus, nextId, forest } = this.#tree;
    return { focus, nextId, boards: forest.nodes };
  }

  #edit(
    key: string,
    edit: (entries: Map<string, V>, name: string) => Map<string, V>,
  ): Databoard<V> {
    const end = targetOf(this.#tree, key);
    return this.#with(withEdit(this.#tree, end.id, (entries) => edit(entries, end.key)));
  }

  #with(tree: BoardTree<V>): Databoard<V> {
    return tree === this.#tree ? this : new Databoard(tree);
  }
}
