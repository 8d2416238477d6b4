import { valueIn, type Context } from './outline.js';

/** The old position of an item, if it had one, and whether it has changed places with others since. */
interface Origin {
  readonly from?: number;
  readonly isMoved?: true;
}

/** Positions in the old list and in the new one that are still to be paired up. */
type Stretch = [olds: number[], news: number[]];

/**
 * Which old item each item of `is` was, so that its comment stays with it. First come the items that
 * are unchanged, then those that only moved, then those with fields in common, and the rest
 * are paired up where they lie side by side.
 */
export function originsOf(
  context: Context,
  was: readonly unknown[],
  is: readonly unknown[],
): Origin[] {
  const { align, equal, fewestEdits, INSERT_OR_REMOVE, isPlainObject } = context;
  const origins: Origin[] = is.map(() => ({}));

  /** Pairs up what `matches`, in order, and gives the stretches that are left between. */
  function pair([olds, news]: Stretch, matches: (a: unknown, b: unknown) => boolean): Stretch[] {
    const [a, b] = [olds.map((from) => was[from]), news.map((to) => is[to])];
    // `align` sees an item that was set in place among equal ones, but may give up a match to save an edit.
    const ways = [align(a, b, matches), fewestEdits(a, b, matches, undefined, INSERT_OR_REMOVE)];
    const [first, second] = ways.map(
      (way) => way?.reduce((lost, { removed }) => lost + removed, 0) ?? Infinity,
    );
    const hunks = ways[second! < first! ? 1 : 0]!;
    let [from, to] = [0, 0];
    return [...hunks, { from: olds.length, removed: 0, to: news.length, added: 0 }].map((hunk) => {
      while (to < hunk.to) origins[news[to++]!] = { from: olds[from++] };
      return [olds.slice(from, (from += hunk.removed)), news.slice(to, (to += hunk.added))];
    });
  }

  /** The share of the fields of `a` that `b` has too. */
  function likeness(a: unknown, b: unknown): number {
    const fields = isPlainObject(a) || Array.isArray(a) ? Object.entries(a) : [];
    return fields.filter(([name, value]) => equal(value, valueIn(b, name))).length / fields.length;
  }

  const stretches = pair([[...was.keys()], [...is.keys()]], equal);
  const free = new Set(stretches.flatMap(([olds]) => olds));
  const unpaired = stretches.flatMap(([, news]) => news);
  // The search for moves is quadratic. Without it, moved items are written anew.
  for (const to of free.size * unpaired.length > MOST_COMPARISONS ? [] : unpaired) {
    const from = [...free].find((one) => equal(was[one], is[to]));
    if (from !== undefined && free.delete(from)) origins[to] = { from, isMoved: true };
  }
  const changed = stretches.map(([olds, news]): Stretch => [
    olds.filter((from) => free.has(from)),
    news.filter((to) => !origins[to]!.isMoved),
  ]);
  changed
    .flatMap((stretch) => pair(stretch, (a, b) => likeness(a, b) > 0.5))
    .flatMap((stretch) => pair(stretch, (a, b) => likeness(a, b) > 0))
    .forEach((stretch) => pair(stretch, () => true));
  return origins;
}

const MOST_COMPARISONS = 1_000_000;
