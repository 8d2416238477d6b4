import { align } from '../core/compare/align.js';
import type { Matches } from '../core/compare/catalog.js';
import { itemAt, range, type Sequence } from '../core/values/sequence.js';
import { byUniqueKey, Identities } from '../versions/merge3/identities.js';
import { trace } from '../versions/merge3/trace-items.js';

/** Beyond so many edits, it is quicker to look at every item than to find the fewest. */
const MOST_EDITS = 32;

/** The indices, in each of two lists, outside which they hold the same items in one order. */
export function unsharedItems(a: Sequence, b: Sequence): [olds: number[], news: number[]] {
  const hunks = align(a, b, Object.is, MOST_EDITS);
  return [
    hunks.flatMap(({ from, removed }) => range(from, removed)),
    hunks.flatMap(({ to, added }) => range(to, added)),
  ];
}

/**
 * The indices at which two lists have versions of one item, at least for those that differ. Items
 * without an id pair up in order if each pair `fits`, and else as in a merge.
 */
export function pairedItems(
  a: Sequence,
  b: Sequence,
  idField: string,
  fits: Matches,
): (readonly [old: number, now: number])[] {
  const identities = new Identities(idField);
  const [olds, news] = unsharedItems(a, b).map((indices, side) => {
    const list = side === 0 ? a : b;
    const idAt = (at: number): number | undefined => identities.idOf(itemAt(list, at));
    const byId = byUniqueKey(indices, idAt);
    const rest = indices.filter((at) => byId.get(idAt(at)!) !== at);
    return { byId, rest, items: rest.map((at) => itemAt(list, at)) };
  });
  const [was, is] = [olds!, news!];
  const isInOrder =
    was.items.length === is.items.length && was.items.every((item, at) => fits(item, is.items[at]));
  const origins = isInOrder
    ? is.rest.map((_, at) => [at, at] as const)
    : (trace(was.items, is.items, identities)?.origins ?? []);
  return [
    ...[...is.byId].flatMap(([id, now]) =>
      was.byId.has(id) ? [[was.byId.get(id)!, now] as const] : [],
    ),
    ...[...origins].map(([now, old]) => [was.rest[old]!, is.rest[now]!] as const),
  ];
}
