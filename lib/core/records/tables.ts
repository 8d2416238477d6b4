import { MAX_DEPTH } from '../depth.js';
import { childAt, hasFields, keyFor } from '../values/containers.js';
import type { Sized } from '../values/keyed.js';
import { shapeOf } from '../values/shape.js';
import { cached } from './cached.js';
import { isBareId } from './identities.js';
import type { Spot } from './spot.js';

// Which table, if any, the bare ids of a list stand for. The table may be a part that no side has
// touched, so the search is bounded, and asks a table only for the keys that it needs.

/** A container with more keys is data, and not a section that groups tables. */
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

/** The table of the ids in `list`, in the same version. The `suspects` are tried if none is near. */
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
  const rankOf = (table: Spot): number =>
    isNamedAfter(list, table) ? 0 : keysFromRow(list, table) ? 2 : 1;
  return fitting.sort((a, b) => rankOf(a) - rankOf(b))[0] ?? suspects.find(fits);
}

function isNumeral(id: string | number): boolean {
  return /^\d+$/.test(String(id));
}

const sections = /* @__PURE__ */ new WeakMap<Spot, Spot[]>();

/** The children of `spot` that may be tables, or group them. */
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

/** Whether the key of `list` suggests `table`: `cardIds` does `cards`, and `children` the table that it lies in. */
function isNamedAfter(list: Spot, table: Spot): boolean {
  const name = typeof list.key === 'string' ? list.key.toLowerCase() : '';
  if (keysFromRow(list, table)) return name.includes('child');
  return table.path.slice(-2).some((key) => {
    const stem = typeof key === 'string' ? key.toLowerCase().replace(/s?(byid)?$/, '') : '';
    return stem !== '' && name.includes(stem);
  });
}

/** If `list` lies in a row of `table`, as the children of a node do: the key of that row, and the keys from there. */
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

/** In a tree that is kept as a table: the row whose children one list has, and the way to those of any row. */
export interface Branch {
  readonly parent: string;
  childrenOf(id: string): Iterable<unknown>;
}

/**
 * What `list` is in a tree, if it has the children of a row of `table`. It then lies in that row, or beside
 * the table under the row's id, as `childrenOf[id]` does.
 */
export function branchOf(list: Spot, table: Spot): Branch | undefined {
  const [row, ...keys] = keysFromRow(list, table) ?? [];
  if (isBareId(row)) return { parent: String(row), childrenOf: (id) => listIn(table, id, keys) };
  if (!liesBeside(list) || !rowIn(table, list.key).isPresent) return undefined;
  const lists = list.parent!;
  const childrenOf = (id: string): Iterable<unknown> =>
    itemsOf(lists.child(keyFor(lists.inside, id)));
  return { parent: String(list.key), childrenOf };
}

/**
 * Whether `list` may have the children of the row that its key names. In `cardsByColumn[1]` the number names
 * a column and not card 1, so a number counts only under a key that has "child" in it.
 */
export function liesBeside({ key, parent, isList, isItem }: Spot): boolean {
  if (!isList || isItem || !isBareId(key) || parent!.id !== undefined) return false;
  return !isNumeral(key) || /child/i.test(isBareId(parent!.key) ? `${parent!.key}` : '');
}

/**
 * A function that gives the nearest of `records` that is a given row, or has it beneath. Each record comes
 * with the branch that it is in. No row names its parent, so this costs the rows beneath the records.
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
 * Numbers in a row of their own table are children only if following them ends at a row that has none.
 * The `at: [3, 4]` of shape 1 leads to shape 3, whose `at` leads on again.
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
