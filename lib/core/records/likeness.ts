import { align } from '../compare/align.js';
import { equal } from '../compare/equal.js';
import { Trail } from '../depth.js';
import { PARTS, type HasParts } from '../structure/protocol.js';
import { adapterOf, areOfOneKind, containerOf, hasFields } from '../values/containers.js';
import { changesBetween, childrenIn, keyedView, type Keyed } from '../values/keyed.js';
import { itemAt, type Sequence } from '../values/sequence.js';
import { shapeOf } from '../values/shape.js';
import { isReference, same } from '../values/values.js';
import { cached } from '../values/cached.js';
import { isBareId, type Identities } from './identities.js';

// Guesses which old item a changed item came from, when it has no id. The guesses are cautious: a merge
// goes inside an item that both sides changed, so a wrong pairing would put a change into the wrong
// item.

/** An item's origin is looked for this many positions further than the change in length explains. */
const SLACK = 2;
/** If the length changed by more than this, no origins are guessed. */
const WIDEST_SEARCH = 32;

/** The weight of a change that should only break a tie. */
const TIE_BREAK = 2 ** -20;

interface Pairing {
  readonly old: number;
  readonly now: number;
  readonly distance: number;
}

/**
 * The items `news` replaced the items `olds`. For each new item, this gives the index of the old item
 * that it is an edit of, or `undefined`. Two containers pair up only if each is the other's closest
 * match. Simple values pair up by position.
 */
export function originsInPlace(
  olds: readonly unknown[],
  news: readonly unknown[],
  identities: Identities,
): (number | undefined)[] {
  if (!olds.some(isContainer) || !news.some(isContainer)) {
    return news.map((item, at) =>
      at < olds.length && !identities.areStrangers(olds[at], item) ? at : undefined,
    );
  }
  const growth = news.length - olds.length;
  if (Math.abs(growth) > WIDEST_SEARCH) return [];
  const rivals = olds.map((): Pairing[] => []);
  const candidates = news.map((item, now) => {
    const first = Math.max(0, now - Math.max(0, growth) - SLACK);
    return olds.slice(first, now + Math.max(0, -growth) + SLACK + 1).map((older, offset) => {
      const pairing = { old: first + offset, now, distance: distanceOf(older, item, identities) };
      rivals[pairing.old]!.push(pairing);
      return pairing;
    });
  });
  const nearest = (pairings: readonly Pairing[]): Pairing | undefined => {
    const least = Math.min(Number.MAX_VALUE, ...pairings.map(({ distance }) => distance));
    const tied = pairings.filter(({ distance }) => distance === least);
    return tied.length === 1 ? tied[0] : tied.find(({ old, now }) => growth === 0 && old === now);
  };
  return candidates
    .map(nearest)
    .map((best) => (best && nearest(rivals[best.old]!) === best ? best.old : undefined));
}

function isContainer(item: unknown): boolean {
  return containerOf(item) !== 'whole' || hasFields(item);
}

function distanceOf(a: unknown, b: unknown, identities: Identities): number {
  if (identities.areStrangers(a, b)) return Infinity;
  return isContainer(a) && areOfOneKind(a, b)
    ? countChanges(a, b, identities, new Trail())
    : Number.MAX_VALUE;
}

/** In how many places two values differ. */
function countChanges(a: unknown, b: unknown, identities: Identities, trail: Trail): number {
  if (same(a, b)) return 0;
  if (!isContainer(a) || !areOfOneKind(a, b)) return Number(!equal(a, b));
  const [x, y] = [a, b].map((value) =>
    containerOf(value) === 'structure'
      ? (value as HasParts)[PARTS]()
      : adapterOf(value)!.view(value),
  );
  let count = 0;
  trail.enter(a);
  if (containerOf(a) === 'sequence') {
    const [olds, news] = [x as Sequence, y as Sequence];
    for (const { from, removed, to, added } of align(olds, news, equal)) {
      for (let n = 0; n < Math.min(removed, added); n++) {
        count += countChanges(itemAt(olds, from + n), itemAt(news, to + n), identities, trail);
      }
      count += Math.abs(removed - added);
    }
  } else {
    // A column whose cards (or card ids) changed is still the same column, so such lists weigh almost
    // nothing.
    const mayHoldRecords = (value: unknown): boolean =>
      identities.isRecordList(value) ||
      (containerOf(value) === 'sequence' && !isReference(itemAt(value as Sequence, 0)));
    for (const [, old, now] of changesBetween(x as Keyed, y as Keyed)) {
      const weight = mayHoldRecords(old) && mayHoldRecords(now) ? TIE_BREAK : 1;
      count += weight * countChanges(old, now, identities, trail);
    }
  }
  trail.leave();
  return count;
}

/**
 * For each of `news`, the index in `base` of a removed item that may have been moved and edited to give
 * it. The two must agree on at least half of the fields, including one whose value no other item of
 * `base` has. `gone` holds the indices of the removed items, and loses each one that is matched.
 */
export function lookalikesOf(
  news: readonly unknown[],
  base: Sequence,
  gone: Set<number>,
  identities: Identities,
): (number | undefined)[] {
  const lacksId = (item: unknown): boolean =>
    hasFields(item) && identities.idOf(item) === undefined;
  if (!news.some(hasFields) || ![...gone].some((at) => lacksId(itemAt(base, at)))) return [];
  const owners = ownersOf(base);
  return news.map((item) => {
    const fields = fieldsOf(item);
    const isLike = (at: number | undefined): boolean => {
      const old = at !== undefined && gone.has(at) && itemAt(base, at);
      if (!lacksId(old) || shapeOf(old) !== shapeOf(item)) return false;
      const changes = changesBetween(keyedView(old), keyedView(item));
      return 2 * changes.filter(([, a, b]) => !equal(a, b)).length <= fields.length;
    };
    const origin = fields.map(([field, value]) => owners.get(field)?.get(value)).find(isLike);
    if (origin !== undefined) gone.delete(origin);
    return origin;
  });
}

/**
 * By field and then by value, the index of the only item with that value. It is `undefined` if several
 * have it.
 */
function ownersOf(items: Sequence): Map<unknown, Map<unknown, number | undefined>> {
  const owners = new Map<unknown, Map<unknown, number | undefined>>();
  items.forEach((item, at) => {
    for (const [field, value] of fieldsOf(item)) {
      if (!isBareId(value)) continue;
      const byValue = cached(owners, field, () => new Map());
      byValue.set(value, byValue.has(value) ? undefined : at);
    }
  });
  return owners;
}

function fieldsOf(item: unknown): (readonly [field: unknown, value: unknown])[] {
  return hasFields(item) ? childrenIn(keyedView(item)) : [];
}
