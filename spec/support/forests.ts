import fc from 'fast-check';
import { List, Map as ImmutableMap } from 'immutable';
import { equal } from 'immutable-scopes';

// One generator of forests for every test of records, and the flat model that results are held against.
//
// A forest is a Map from the number of a record to `{ parent, slot, hop, title, n }`. `parent` is a
// record or a column, a list is sorted by `slot`, and `hop` is the edit that last changed the parent.

export const COLUMNS = ['todo', 'doing', 'done'];
const FIELDS = ['title', 'n'];
const SLOTS = 8;

export const EDITS = ['add', 'remove', 'edit', 'reorder', 'move', 'move', 'cut', 'paste'];
export const edits = fc.tuple(fc.constantFrom(...EDITS), fc.nat(11), fc.nat(11), fc.nat(SLOTS - 1));

/** The ways to hold a list for each column. */
const COLUMN_FORMS = {
  id: (lists) => lists.map((children, at) => ({ id: COLUMNS[at], children })),
  name: (lists) => lists.map((children, at) => ({ name: COLUMNS[at], children })),
  key: (lists) => Object.fromEntries(lists.map((list, at) => [COLUMNS[at], list])),
  index: (lists) => lists,
};

/**
 * How a forest is written out as a state. Two states cannot show which of two neighbours moved, nor
 * whose insertion goes first. So a `fenced` list has two records that nobody touches after each slot,
 * and there the model knows the exact order.
 */
export const styles = fc.record({
  layout: fc.constantFrom('columns', 'tree', 'table'),
  columnsBy: fc.constantFrom(...Object.keys(COLUMN_FORMS)),
  childrenBeside: fc.boolean(),
  omitsEmpty: fc.boolean(),
  immutable: fc.boolean(),
  numbered: fc.boolean(),
  fenced: fc.boolean(),
  shares: fc.boolean(),
});

/** The parent and slot of each first record. */
export const seeds = fc.array(fc.tuple(fc.nat(11), fc.nat(SLOTS - 1)), {
  minLength: 2,
  maxLength: 7,
});

export const childrenOf = (forest, parent) =>
  [...forest.keys()]
    .filter((id) => forest.get(id).parent === parent)
    .sort((a, b) => forest.get(a).slot - forest.get(b).slot);

const subtreeOf = (forest, id) => [
  id,
  ...childrenOf(forest, id).flatMap((child) => subtreeOf(forest, child)),
];

/** The forests of one run, which share a clipboard and never use an id, a slot or a value twice. */
export class Grove {
  #clock = 0;
  #clipboard = new Map();
  #usedSlots = new Set();
  #written = new Map();

  constructor(readonly style) {}

  /** Nothing says that lists of strings are columns, and not the rows of a grid, except a rule. */
  get options() {
    const { layout, columnsBy } = this.style;
    return layout === 'table' && columnsBy === 'index' ? { rules: { columns: 'positions' } } : {};
  }

  plant(seed) {
    const add = (forest, [parent, slot]) => this.edit(forest, ['add', 0, parent, slot]);
    return seed.reduce(add, new Map());
  }

  /** The forest after an edit, or the same one if the edit cannot be made. */
  edit(forest, [name, which, where, slot]) {
    const now = ++this.#clock;
    const id = [...forest.keys()][which % forest.size];
    const record = forest.get(id);
    const next = new Map(forest);
    const parentBut = (barred) => {
      const holders = this.style.layout === 'columns' ? [] : [...forest.keys()];
      const parents = [...COLUMNS, ...holders].filter((parent) => !barred.includes(parent));
      return parents[where % parents.length];
    };
    const put = (key, fields, parent, hop) => {
      const free = Array.from({ length: SLOTS }, (_, n) => (slot + n) % SLOTS).find(
        (n) => !this.#usedSlots.has(`${parent} ${n}`),
      );
      this.#usedSlots.add(`${parent} ${free}`);
      return free === undefined ? forest : next.set(key, { ...fields, parent, slot: free, hop });
    };

    if (name === 'add') return put(now, { title: `t${now}`, n: 0 }, parentBut([]), now);
    if (name === 'paste') {
      const [top] = this.#clipboard.keys();
      if (!top || [...this.#clipboard.keys()].some((key) => forest.has(key))) return forest;
      for (const [key, value] of this.#clipboard) next.set(key, { ...value, hop: now });
      return put(top, next.get(top), parentBut([]), now);
    }
    if (!record) return forest;
    if (name === 'edit') {
      return next.set(id, { ...record, ...(where % 2 ? { n: now } : { title: `t${now}` }) });
    }
    if (name === 'reorder') {
      const moved = put(id, record, record.parent, record.hop);
      const [before, after] = [forest, moved].map((one) => childrenOf(one, record.parent).join());
      return this.style.fenced || before !== after ? moved : forest;
    }
    const subtree = subtreeOf(forest, id);
    if (name === 'move') return put(id, record, parentBut([record.parent, ...subtree]), now);
    if (name === 'cut') this.#clipboard = new Map(subtree.map((key) => [key, forest.get(key)]));
    for (const key of subtree) next.delete(key);
    return next;
  }

  /** The state that an application would have. */
  write(forest) {
    const { layout, columnsBy, omitsEmpty, numbered, fenced } = this.style;
    const [rows, childLists] = [{}, {}];
    const isBeside = layout === 'table' && this.style.childrenBeside;
    const itemOf = (number, { title, n }, children) => {
      const id = numbered ? number : `r${number}`;
      const isLeaf = layout === 'columns' || (omitsEmpty && children.length === 0);
      if (isBeside && !isLeaf) childLists[id] = children;
      const record = isLeaf || isBeside ? { id, title, n } : { id, title, n, children };
      if (layout !== 'table') return record;
      rows[id] = record;
      return id;
    };
    const listOf = (parent) => {
      const first = 1000 + 100 * (COLUMNS.includes(parent) ? COLUMNS.indexOf(parent) : parent + 2);
      const fence = (at) => [at, itemOf(first + 2 * at, { title: 'fence', n: 0 }, [])];
      const fences = Array.from({ length: fenced ? 2 * SLOTS : 0 }, (_, n) => fence(n / 2));
      const records = childrenOf(forest, parent).map((id) => [
        forest.get(id).slot - 0.25,
        itemOf(id, forest.get(id), layout === 'columns' ? [] : listOf(id)),
      ]);
      return [...fences, ...records].sort(([a], [b]) => a - b).map(([, item]) => item);
    };
    const columns = COLUMN_FORMS[columnsBy](COLUMNS.map(listOf));
    return this.#stored(
      layout === 'table' ? { columns, rows, ...(isBeside && { childLists }) } : { columns },
    );
  }

  /** In the style's collections, and sharing what it can with earlier states, or nothing. */
  #stored(value) {
    if (typeof value !== 'object') return value;
    const text = this.style.shares && JSON.stringify(value);
    if (this.#written.has(text)) return this.#written.get(text);
    let stored = Array.isArray(value)
      ? value.map((item) => this.#stored(item))
      : Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.#stored(item)]));
    if (this.style.immutable) stored = Array.isArray(value) ? List(stored) : ImmutableMap(stored);
    if (text) this.#written.set(text, stored);
    return stored;
  }

  /** The forest in a state, with positions for slots. Throws unless the state is well formed. */
  read(state) {
    const plain = JSON.parse(JSON.stringify(state));
    const { layout, omitsEmpty } = this.style;
    const [forest, seen] = [new Map(), new Set()];
    const readList = (items, parent) => {
      items.forEach((item, slot) => {
        const record = layout === 'table' ? plain.rows[item] : item;
        if (!record) throw new Error(`${item} has no row`);
        if (seen.has(record.id)) throw new Error(`${record.id} is there twice`);
        seen.add(record.id);
        const id = Number(String(record.id).replace('r', ''));
        if (id < 1000) forest.set(id, { parent, slot, title: record.title, n: record.n });
        const children = plain.childLists?.[record.id] ?? record.children;
        if (!children && layout !== 'columns' && !omitsEmpty) throw new Error(`${id} has no list`);
        readList(children ?? [], id);
      });
    };
    const { length } = Object.keys(plain.columns);
    if (length !== COLUMNS.length) throw new Error(`There are ${length} columns`);
    COLUMNS.forEach((name, at) => {
      const column = plain.columns[name] ?? plain.columns[at];
      readList(column.children ?? column, name);
    });
    const lost = Object.values(plain.rows ?? {}).find(({ id }) => !seen.has(id));
    if (lost) throw new Error(`${lost.id} is in no list, or inside itself`);
    const stray = Object.keys(plain.childLists ?? {}).find((id) => !plain.rows[id]);
    if (stray) throw new Error(`${stray} has a list, and no row`);
    return forest;
  }

  /**
   * Checks a state against the model. Without fences, the order of `unsure` lists is left out. Tells
   * whether even that is the model's.
   */
  check(state, forest, unsure = () => false) {
    const actual = this.read(state);
    const outline = (one, isLoose) =>
      [...COLUMNS, ...[...one.keys()].sort()]
        .map((id) => {
          const { title, n } = one.get(id) ?? {};
          const children = childrenOf(one, id);
          return `${id} ${title} ${n}: ${isLoose(id) ? children.sort() : children}`;
        })
        .join('\n');
    const isLoose = (id) => !this.style.fenced && unsure(id);
    expect(outline(actual, isLoose)).toBe(outline(forest, isLoose));
    if (this.style.fenced && !equal(state, this.write(forest))) {
      expect(state).toEqual(this.write(forest));
    }
    return outline(actual, () => false) === outline(forest, () => false);
  }
}

/** Whether two forests differ in the list of `parent`. */
export function differIn(parent, a, b) {
  const slotsIn = (forest) => childrenOf(forest, parent).map((id) => [id, forest.get(id).slot]);
  return slotsIn(a).join() !== slotsIn(b).join();
}

/**
 * The model of a merge: each record by itself, and ours where both changed one thing. `disputed` has
 * the records for which that happened. The model has no answer if the merge `isTangled`: a record would be inside
 * itself, or one side removed a record whose children the other needs. `placeOf` says what has to be the same for a record not to have changed lists.
 */
export function mergeForests(base, ours, theirs, placeOf = ({ parent }) => parent) {
  const [forest, disputed] = [new Map(), new Set()];
  for (const id of new Set([...ours.keys(), ...theirs.keys()])) {
    const [old, mine, other] = [base.get(id), ours.get(id), theirs.get(id)];
    const hasChanged = (side, read) => !old || read(side) !== read(old);
    const fields = FIELDS.map((field) => (record) => record[field]);
    if (!mine || !other) {
      const isTouched = [placeOf, ...fields].some((read) => hasChanged(mine ?? other, read));
      if (old && isTouched) disputed.add(id);
      if (mine ? isTouched : !old) forest.set(id, mine ?? other);
      continue;
    }
    const winner = (read) => {
      if (!hasChanged(mine, read)) return other;
      if (hasChanged(other, read) && read(mine) !== read(other)) disputed.add(id);
      return mine;
    };
    // Taking a record to another list beats a new order in the old one.
    const hasLeft = hasChanged(mine, placeOf) || hasChanged(other, placeOf);
    const { parent, slot, hop } = winner(hasLeft ? placeOf : (record) => record.slot);
    const areBothPlaced = [mine, other].every((side) => hasChanged(side, placeOf));
    if (areBothPlaced && mine.slot !== other.slot) disputed.add(id);
    const [{ title }, { n }] = fields.map(winner);
    forest.set(id, { parent, slot, hop, title, n });
  }
  const isReached = COLUMNS.flatMap((id) => subtreeOf(forest, id).slice(1)).length === forest.size;
  const isRemovedBut = (id, side, other) =>
    side.has(id) &&
    !other.has(id) &&
    (childrenOf(side, id).some((child) => side.get(child).slot !== base.get(child)?.slot) ||
      (side === ours && disputed.has(id) && childrenOf(base, id).length > 0));
  const isTangled =
    !isReached ||
    [...base.keys()].some((id) => isRemovedBut(id, ours, theirs) || isRemovedBut(id, theirs, ours));
  return { forest, disputed, isTangled };
}
