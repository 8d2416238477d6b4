import type { Set as ImmutableSet } from 'immutable';
import type { Catalog, Matches } from '../../core/compare/catalog.js';
import { equal } from '../../core/compare/equal.js';
import { catalogOfEquals } from '../../core/compare/equal-catalog.js';
import { unlessUnwalkable } from '../../core/depth.js';
import { show, showPathKey } from '../../core/errors.js';
import { idIn } from '../../core/values/item-id.js';
import { hashRankOf } from '../../core/values/shared-nodes.js';
import { ABSENT, isReference, same, tagOf } from '../../core/values/values.js';
import type { Fault } from '../call/faults.js';
import type { Each } from '../graph/graph.js';
import { byContent } from './by-content.js';
import { isKeyed, type Layout, type LastCollection } from './collections.js';
import { idOf, type Entries, type Entry } from './entries.js';
import { locate, rowsOf } from './ledger.js';

// An id is used only to find an item's memo. Whether the memo is valid is then decided by comparing
// the item and its reads. So a poor id costs time, and never gives a wrong result.

/** Positions by id. Ids that are `equal` count as one, and keep the first position that was added. */
class IdIndex {
  readonly #positions = new Map<unknown, number>();
  #catalog: Catalog | undefined;

  /**
   * `alike` is tried before `equal` as a fast path, since it caches its answers for parts that many
   * ids share.
   */
  constructor(private readonly alike?: Matches) {}

  /** Adds an id. If it was there already, this returns its earlier position. */
  add(id: unknown, at: number): number | undefined {
    const key = this.#keyOf(id);
    const first = this.#positions.get(key);
    if (first === undefined) this.#positions.set(key, at);
    return first;
  }

  get(id: unknown): number | undefined {
    return this.#positions.get(this.#keyOf(id));
  }

  #keyOf(id: unknown): unknown {
    if (typeof id !== 'object') return id;
    this.#catalog ??= catalogOfEquals(
      (a, b) => this.alike?.(a, b) || unlessUnwalkable(() => equal(a, b), false),
    );
    return this.#catalog.firstLike(id);
  }
}

/** An id for a message. Unlike `show`, it gives the time of a Date and the first items of an array. */
export function showId(id: unknown): string {
  return tagOf(id) === 'Date' ? show((id as Date).toJSON()) : showPathKey(id);
}

/** The id that the step's option gives `item`, or `ABSENT`. */
export function idBy({ id: by }: Each, item: unknown): unknown {
  if (by === undefined) return ABSENT;
  return (typeof by === 'string' ? idIn(item, by) : by(item as never)) ?? ABSENT;
}

/** The ids that are in use, each as `byContent` gives it. */
export type Ids = ImmutableSet<unknown>;

/**
 * Checks that no id occurs twice, after the entries in `left` were removed and those in `joined`
 * added. It returns the fault, or else the set of ids to keep for the next check.
 *
 * Only a List or a large Immutable Set keeps that set, so that its check costs only the changes.
 * Any other collection costs a full pass anyway.
 */
export function idsAfter(
  last: LastCollection & { readonly ids: Ids },
  { contents, entries }: LastCollection & { readonly contents: Layout },
  { left, joined }: { readonly left: readonly Entry[]; readonly joined: readonly Entry[] },
  each: Each,
): Ids | Fault {
  const { shape, isHashed } = contents;
  const none = last.ids.clear();
  if (each.id === undefined || isKeyed(shape)) return none;
  const hasSameLayout = last.contents?.shape === shape && last.contents.isHashed === isHashed;
  const added = (hasSameLayout ? joined : rowsOf(entries)).filter(({ key }) => key !== ABSENT);
  if (!isHashed && shape !== 'list') return (added.length > 0 && repeatedId(entries, each)) || none;
  const kept = hasSameLayout
    ? last.ids.withMutations((ids) => left.forEach(({ key }) => ids.delete(byContent(key))))
    : none;
  const ids = kept.withMutations((all) => added.forEach(({ key }) => all.add(byContent(key))));
  return (ids.size < kept.size + added.length && repeatedId(entries, each)) || ids;
}

/** The fault of the first entry whose id an earlier one has, if there is any. O(n). */
function repeatedId(entries: Entries, each: Each): Fault | undefined {
  const index = new IdIndex();
  for (const [at, { key: id }] of rowsOf(entries).entries()) {
    const first = id === ABSENT ? undefined : index.add(id, at);
    if (first === undefined) continue;
    const what = `got two items with the id ${showId(id)}, at index ${first} and ${at} of ${show(each.key)}. Give each its own.`;
    return { code: 'STEP_FAILED', what, fields: { item: id } };
  }
  return undefined;
}

/** The first of each group of `equal` ids. */
export function distinctIds(ids: readonly unknown[]): unknown[] {
  const index = new IdIndex();
  return ids.filter((id, at) => index.add(id, at) === undefined);
}

/**
 * For each id in `now`, its position in `old`, if any. Ids are matched by identity first, and only
 * those left over are hashed by content.
 */
export function positionsAmong(
  old: readonly unknown[],
  now: readonly unknown[],
  alike: Matches,
): (number | undefined)[] {
  // After one insertion or removal, every other id is as far from the start or from the end as it
  // was.
  const shift = old.length - now.length;
  const isAt = (id: unknown, at: number, others: readonly unknown[]): boolean =>
    at >= 0 && at < others.length && Object.is(id, others[at]);
  const moved = new Map<unknown, number>();
  old.forEach((id, at) => isAt(id, at, now) || isAt(id, at - shift, now) || moved.set(id, at));
  const positions = now.map((id, at) =>
    isAt(id, at, old) ? at : isAt(id, at + shift, old) ? at + shift : moved.get(id),
  );
  if (!positions.includes(undefined)) return positions;

  const [taken, rest] = [new Set(moved.size > 0 ? positions : []), new IdIndex(alike)];
  for (const [id, at] of moved) if (!taken.has(at)) rest.add(id, at);
  return positions.map((found, at) => found ?? (moved.size > 0 ? rest.get(now[at]) : undefined));
}

const indexes = /* @__PURE__ */ new WeakMap<Entries, { all: Entry[]; index: IdIndex }>();

/**
 * The first entry with this id. O(log n) for a primitive key of a large Immutable Map or Set.
 * Otherwise the first call builds an index in O(n), and later calls are O(1).
 */
export function entryWithId(
  { contents, entries, ids }: LastCollection & { readonly ids: Ids },
  id: unknown,
): Entry | undefined {
  if (contents?.isHashed && ids.size === 0 && !isReference(id)) {
    return locate(entries, hashRankOf(id)).rows.find((entry) => same(idOf(entry), id));
  }
  if (!indexes.has(entries)) {
    const [all, index] = [rowsOf(entries), new IdIndex()];
    all.forEach((entry, at) => index.add(idOf(entry), at));
    indexes.set(entries, { all, index });
  }
  const { all, index } = indexes.get(entries)!;
  return all[index.get(id) ?? all.length];
}
