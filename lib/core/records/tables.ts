import { MAX_DEPTH } from '../depth.js';
import { childAt, hasFields, keyFor } from '../values/containers.js';
import type { Sized } from '../values/keyed.js';
import { shapeOf } from '../values/shape.js';
import { cached } from '../values/cached.js';
import { isBareId } from './identities.js';
import type { Spot } from './spot.js';

// Finds the table that a list of bare ids refers to, as `cardIds: ['c1']` refers to
// `cards: { c1: {…} }`. The table may be large and untouched by either side, so the search is bounded,
// and only looks up the keys that it needs.

/** A container with more keys than this is taken to be data, and is not searched for tables. */
const MOST_KEYS = 32;
/** How many containers are tried around each ancestor of a list. */
const MOST_TRIED = 64;
/** How many ids of a list are looked up. */
const MOST_SAMPLED = 16;

/** The row that `table` has for `id`. It is not present if there is none. */
export function rowIn(table: Spot, id: unknown): Spot {
  const row = table.child(keyFor(table.inside, String(id)));
  return hasFields(row.value) ? row : table.gap();
}

/**
 * The table that the ids in `list` refer to, in the same version. The search goes outwards from the
 * list, and breadth first under each ancestor. If it finds nothing, the `suspects` are tried.
 */
export function tableOf(list: Spot, suspects: readonly Spot[]): Spot | undefined {
  const ids: unknown[] = [];
  for (const item of list.value as Iterable<unknown>) if (ids.push(item) === MOST_SAMPLED) break;
  // An id such as "x7f" is in one table only, so the first table that has it will do. The number 1 is in
  // many tables, and may be no id at all, so numbers need more evidence, and the best table is chosen.
  const areNumbers = ids.every((id) => isBareId(id) && isNumeral(id));
  if (areNumbers && new Set(ids).size < ids.length) return undefined;
  const countIn = (table: Spot): number =>
    ids.filter(
      (id) => isBareId(id) && hasFields(childAt(table.inside, keyFor(table.inside, String(id)))),
    ).length;
  const fits = (table: Spot): boolean => {
    if (table === list.parent || table.adapter?.sort !== 'keyed') return false;
    if (!areNumbers) return 2 * countIn(table) >= ids.length;
    return countIn(table) === ids.length && leadsToLeaf(list, table);
  };

  const fitting: Spot[] = [];
  const tried = new Set<Spot>();
  for (const ancestor of list.lineage().slice(1)) {
    const queue = [ancestor];
    for (let [next, opened] = [0, 0]; opened < queue.length && next < MOST_TRIED;) {
      // Listing the keys of a plain object costs their number, so that waits until all else is tried.
      if (next === queue.length) {
        const section = queue[opened++]!;
        if (!fitting.includes(section))
          queue.push(...sectionsIn(section).filter((one) => !tried.has(one)));
        continue;
      }
      const table = queue[next++]!;
      tried.add(table);
      if (!fits(table)) continue;
      if (!areNumbers) return table;
      fitting.push(table);
    }
  }
  // Best is a table that the list is named after, and worst one that merely contains the list.
  const rankOf = (table: Spot): number =>
    isNamedAfter(list, table) ? 0 : keysFromRow(list, table) ? 2 : 1;
  return fitting.sort((a, b) => rankOf(a) - rankOf(b))[0] ?? suspects.find(fits);
}

function isNumeral(id: string | number): boolean {
  return /^\d+$/.test(String(id));
}

const sections = /* @__PURE__ */ new WeakMap<Spot, Spot[]>();

/** The children of `spot` that may be tables or contain tables: objects and Maps that are not records. */
function sectionsIn(spot: Spot): Spot[] {
  return cached(sections, spot, () => {
    // A Map knows its size, so a large one is passed over without listing its keys.
    const mayBeSmall =
      spot.adapter?.sort === 'keyed' &&
      !((spot.view as Sized).size > MOST_KEYS && shapeOf(spot.inside) !== 'object');
    const keys = mayBeSmall ? spot.keys() : [];
    const isSection = ({ adapter, id, isInConfig }: Spot): boolean =>
      adapter?.sort === 'keyed' && id === undefined && !isInConfig;
    return keys.length > MOST_KEYS ? [] : keys.map((key) => spot.child(key)).filter(isSection);
  });
}

/**
 * Whether the key of `list` suggests `table`: `cardIds` suggests `cards`, and `children` the table that
 * contains it.
 */
function isNamedAfter(list: Spot, table: Spot): boolean {
  const name = typeof list.key === 'string' ? list.key.toLowerCase() : '';
  if (keysFromRow(list, table)) return name.includes('child');
  return table.path.slice(-2).some((key) => {
    const stem = typeof key === 'string' ? key.toLowerCase().replace(/s?(byid)?$/, '') : '';
    return stem !== '' && name.includes(stem);
  });
}

/**
 * The path from `table` to `list`, if the list is inside one of its rows. The first key is that of the
 * row.
 */
function keysFromRow(list: Spot, table: Spot): unknown[] | undefined {
  return list.lineage()[list.depth - table.depth] === table
    ? list.path.slice(table.depth)
    : undefined;
}

/** Where a row is: under `id` in `table`. */
export interface Row {
  readonly id: string;
  readonly table: Spot;
}

/** Describes a list of child ids in a tree that is stored as a table. */
export interface Branch {
  /** The id of the row whose children the list holds. */
  readonly parent: string;
  /** The child ids of any row of the same tree. */
  childrenOf(id: string): Iterable<unknown>;
}

/**
 * The {@link Branch} for `list`, if it holds the children of a row of `table`. Such a list is either
 * inside that row, or outside the table under the row's id, as in `childrenOf[id]`.
 */
export function branchOf(list: Spot, table: Spot): Branch | undefined {
  const [row, ...keys] = keysFromRow(list, table) ?? [];
  if (isBareId(row)) return { parent: String(row), childrenOf: (id) => listIn(table, id, keys) };
  if (!mayBeAnnex(list) || !rowIn(table, list.key).isPresent) return undefined;
  const lists = list.parent!;
  const childrenOf = (id: string): Iterable<unknown> =>
    itemsOf(lists.child(keyFor(lists.inside, id)));
  return { parent: String(list.key), childrenOf };
}

/**
 * Whether `list` may hold the children of the row that its key names, as `childrenOf[id]` does. In
 * `cardsByColumn[1]` the number names a column and not card 1, so a numeric key counts only if the key
 * above it contains "child".
 */
export function mayBeAnnex({ key, parent, isList, isItem }: Spot): boolean {
  if (!isList || isItem || !isBareId(key) || parent!.id !== undefined) return false;
  return !isNumeral(key) || /child/i.test(isBareId(parent!.key) ? `${parent!.key}` : '');
}

/**
 * Returns a lookup from any row to the nearest of `records` that is that row or an ancestor of it. Each
 * record comes with the branch that it is in. Rows do not name their parents, so this has to visit all
 * the descendants of the records.
 */
export function holdersOfRows<T extends { readonly row?: Row }>(
  records: readonly (readonly [record: T, branch: Branch | undefined])[],
): (table: Spot, id: string) => T | undefined {
  const tables = new Map<Spot, Map<string, T>>();
  for (const [record] of records) {
    if (record.row) cached(tables, record.row.table, () => new Map()).set(record.row.id, record);
  }
  for (const [record, branch] of records) {
    if (!branch) continue;
    const { table, id } = record.row!;
    const [holders, queue] = [tables.get(table)!, [id]];
    for (const parent of queue) {
      for (const child of Array.from(branch.childrenOf(parent), String)) {
        if (holders.has(child)) continue;
        holders.set(child, record);
        queue.push(child);
      }
    }
  }
  return (table, id) => tables.get(table)?.get(id);
}

/** The list at `keys` in the row for `id`. */
function listIn(table: Spot, id: unknown, keys: readonly unknown[]): Iterable<unknown> {
  return itemsOf(keys.reduce<Spot>((spot, key) => spot.child(key), rowIn(table, id)));
}

function itemsOf(list: Spot): Iterable<unknown> {
  return list.adapter && list.adapter.sort !== 'keyed' ? (list.value as Iterable<unknown>) : [];
}

/**
 * Whether following the first id of `list` from row to row ends at a row with no children. This tells
 * child ids from coordinates: the `at: [3, 4]` of shape 1 leads to shape 3, whose `at` leads on again,
 * until the chain loops or meets a number that is no row. It is true for a list outside the table.
 */
function leadsToLeaf(list: Spot, table: Spot): boolean {
  const [row, ...keys] = keysFromRow(list, table) ?? [];
  if (row === undefined) return true;
  const passed = new Set<string>();
  for (let id: unknown = row; id !== undefined; [id] = listIn(table, id, keys)) {
    if (passed.size > MAX_DEPTH) return true;
    if (!isBareId(id) || passed.has(String(id)) || !rowIn(table, id).isPresent) return false;
    passed.add(String(id));
  }
  return true;
}
