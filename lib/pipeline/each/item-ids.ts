import type { Catalog, Matches } from '../../core/compare/catalog.js';
import { equal } from '../../core/compare/equal.js';
import { catalogOfEquals } from '../../core/compare/equal-catalog.js';
import { unlessUnwalkable } from '../../core/depth.js';
import { show, showPathKey } from '../../core/errors.js';
import { idIn } from '../../core/values/item-id.js';
import { tagOf } from '../../core/values/values.js';
import type { Fault } from '../call/faults.js';
import type { Step } from '../graph/graph.js';
import type { Contents } from './collections.js';

// An id only finds an item's memo. Whether that holds is settled by the item and its reads, so a
// poor id costs time and never gives a wrong result.

/** Positions by id. Ids that are `equal` are one, and the first stands. */
class IdIndex {
  readonly #positions = new Map<unknown, number>();
  #catalog: Catalog | undefined;

  /** `alike` is stricter than `equal`, but remembers the parts that many ids share. */
  constructor(private readonly alike?: Matches) {}

  /** Gives the position that the id has already, if any. */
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

/** An id in a message. Of a date or a short array of keys, it shows what tells it from others. */
export function showId(id: unknown): string {
  return tagOf(id) === 'Date' ? show((id as Date).toJSON()) : showPathKey(id);
}

/** What each item is known by: its key, its id, or else itself. Two items with one id are a fault. */
export function idsOf(
  { keys, items }: Contents,
  each: NonNullable<Step['each']>,
): readonly unknown[] | Fault {
  const { id: by } = each;
  if (keys || by === undefined) return keys ?? items;
  const [index, ids] = [new IdIndex(), [...items]];
  for (let at = 0; at < items.length; at++) {
    const id = typeof by === 'string' ? idIn(items[at], by) : by(items[at] as never);
    if (id === undefined || id === null) continue;
    const first = index.add((ids[at] = id), at);
    if (first === undefined) continue;
    const what = `got two items with the id ${showId(id)}, at index ${first} and ${at} of ${show(each.key)}. Give each its own.`;
    return { code: 'STEP_FAILED', what, fields: { item: id } };
  }
  return ids;
}

/** For each id of `now`, its position among the `old`, if any. Only ids that are new objects are hashed. */
export function positionsAmong(
  old: readonly unknown[],
  now: readonly unknown[],
  alike: Matches,
): (number | undefined)[] {
  const stays = (id: unknown, at: number, others: readonly unknown[]): boolean =>
    at < others.length && Object.is(id, others[at]);
  const moved = new Map<unknown, number>();
  old.forEach((id, at) => stays(id, at, now) || moved.set(id, at));
  const positions = now.map((id, at) => (stays(id, at, old) ? at : moved.get(id)));
  if (!positions.includes(undefined)) return positions;

  const [taken, rest] = [new Set(moved.size > 0 ? positions : []), new IdIndex(alike)];
  for (const [id, at] of moved) if (!taken.has(at)) rest.add(id, at);
  return positions.map((found, at) => found ?? (moved.size > 0 ? rest.get(now[at]) : undefined));
}

const indexes = /* @__PURE__ */ new WeakMap<readonly unknown[], IdIndex>();

/** The first position of `id` among `ids`. O(n) once, and then O(1). */
export function positionOf(ids: readonly unknown[], id: unknown): number | undefined {
  if (!indexes.has(ids)) {
    const index = new IdIndex();
    ids.forEach((one, at) => index.add(one, at));
    indexes.set(ids, index);
  }
  return indexes.get(ids)!.get(id);
}
