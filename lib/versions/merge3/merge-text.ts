import type { Hunk } from '../../core/compare/align.js';
import { eachSide, type Sides, type Spot } from '../../core/records/spot.js';
import { alignText } from '../../core/text/align-text.js';
import { alignmentOf, woven } from '../../core/text/alignment.js';
import { splicedText } from '../../diff/splices.js';
import type { Walk } from './walk.js';

/** Our text, with each of their edits that does not collide with one of ours. If any does, that is one conflict. */
export function mergeText(spots: Sides<Spot>, walk: Walk): string {
  const [base, ours, theirs] = eachSide(spots, ({ value }) => value as string);
  if (base === ours || ours === theirs) return theirs;
  const mine = alignText(base, ours);
  const addedIn = (text: string, { to, added }: Hunk): string => text.slice(to, to + added);
  let [first, hasConflict] = [0, false];
  const accepted = alignText(base, theirs).filter((other) => {
    while (first < mine.length && endOf(mine[first]!) < other.from) first++;
    for (let at = first, own; (own = mine[at]) && own.from <= endOf(other); at++) {
      const isSameStretch = own.from === other.from && own.removed === other.removed;
      if (isSameStretch && addedIn(ours, own) === addedIn(theirs, other)) return false;
      // Two removals agree on what both remove. An insertion overlaps only what it stands inside.
      const overlaps = own.from < endOf(other) && other.from < endOf(own);
      const collides = overlaps
        ? own.added + other.added > 0
        : isSameStretch && walk.settings.joins !== 'all';
      if (collides) return !(hasConflict = true);
    }
    return true;
  });
  if (hasConflict) walk.conflicts.reportAt(spots);
  const edited = splicedText(
    base,
    accepted.map((hunk) => [hunk.from, hunk.removed, addedIn(theirs, hunk)]),
  );
  return woven(ours, alignmentOf(mine, base.length), edited, alignmentOf(accepted, base.length))
    .text;
}

function endOf({ from, removed }: Hunk): number {
  return from + removed;
}
