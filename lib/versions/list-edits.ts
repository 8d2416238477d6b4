import { align, type Hunk } from '../core/align.js';
import { commonContainer, containerOf, diff } from '../core/diff.js';
import { equal } from '../core/equal.js';
import { itemAt, type Sequence } from '../core/sequence.js';
import { ABSENT } from '../core/values.js';
import { childOf } from './draft.js';

// What one side of a merge did to a list. A merge goes inside an item that both sides changed, so
// taking one item for an edit of another would put a change into the wrong item. In doubt, the old
// item counts as removed and the new one as inserted, which can only lead to a conflict.

/** What one side did at an index of the base: items put before it, and the item now, or `ABSENT`. */
export interface Edit {
  readonly inserted: unknown[];
  item: unknown;
}

/** The edits that turn `base` into `side`, by index in `base`. */
export function editsOf(base: Sequence, side: Sequence): Map<number, Edit> {
  const edits = new Map<number, Edit>();
  const editAt = (index: number): Edit => {
    if (!edits.has(index)) edits.set(index, { inserted: [], item: childOf(base, index) });
    return edits.get(index)!;
  };
  const stretches = joined(align(base, side, equal)).map(({ from, removed, to, added }) => ({
    from,
    olds: Array.from({ length: removed }, (_, at) => itemAt(base, from + at)),
    news: Array.from({ length: added }, (_, at) => itemAt(side, to + at)),
  }));
  const displaced = new Set(stretches.flatMap(({ olds }) => olds.filter(hasInside)));
  for (const { from, olds, news } of stretches) {
    olds.forEach((_, at) => (editAt(from + at).item = ABSENT));
    const origins = originsOf(olds, news, displaced);
    let next = from + olds.length;
    for (let at = news.length - 1; at >= 0; at--) {
      const origin = origins[at];
      if (origin === undefined || from + origin >= next) editAt(next).inserted.push(news[at]);
      else editAt((next = from + origin)).item = news[at];
    }
  }
  for (const { inserted } of edits.values()) inserted.reverse();
  return edits;
}

function joined(hunks: readonly Hunk[]): Hunk[] {
  const all: Hunk[] = [];
  for (const hunk of hunks) {
    const last = all.at(-1);
    if (!last || last.from + last.removed < hunk.from) all.push(hunk);
    else {
      const [removed, added] = [last.removed + hunk.removed, last.added + hunk.added];
      all[all.length - 1] = { ...last, removed, added };
    }
  }
  return all;
}

function hasInside(item: unknown): boolean {
  return containerOf(item) !== 'whole';
}

/** How far an item may have shifted beyond what the lengths explain, and at most in all. */
const [SLACK, WIDEST_SEARCH] = [2, 32];

interface Pairing {
  readonly old: number;
  readonly now: number;
  readonly distance: number;
}

/** For each of `news`, the index of the one of `olds` that it is an edit of, if that is clear. */
function originsOf(
  olds: readonly unknown[],
  news: readonly unknown[],
  displaced: ReadonlySet<unknown>,
): (number | undefined)[] {
  if (!olds.some(hasInside) || !news.some(hasInside)) return olds.map((_, at) => at);
  const growth = news.length - olds.length;
  if (Math.abs(growth) > WIDEST_SEARCH) return [];
  const rivals = olds.map((): Pairing[] => []);
  const candidates = news.map((item, now) => {
    // An item that is one of the old ones has moved, and is no edit of another.
    if (displaced.has(item)) return [];
    const first = Math.max(0, now - Math.max(0, growth) - SLACK);
    return olds.slice(first, now + Math.max(0, -growth) + SLACK + 1).map((older, offset) => {
      const pairing = { old: first + offset, now, distance: distanceOf(older, item) };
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

function distanceOf(a: unknown, b: unknown): number {
  if (commonContainer(a, b) === 'whole') return Number.MAX_VALUE;
  const [x, y] = [childOf(a, 'id'), childOf(b, 'id')];
  if (x === ABSENT || y === ABSENT) return diff(a, b).length;
  return equal(x, y) ? 0 : Infinity;
}
