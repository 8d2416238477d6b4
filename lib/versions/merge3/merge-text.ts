import type { Hunk } from '../../core/compare/align.js';
import { eachSide, type Sides, type Spot } from '../../core/records/spot.js';
import { alignText } from '../../core/text/align-text.js';
import { alignmentOf, woven } from '../../core/text/alignment.js';
import type { TextHunk } from '../../core/text/sliding.js';
import { splicedText } from '../../diff/splices.js';
import type { MergeSettings } from './merge-settings.js';
import type { Walk } from './walk.js';

/** Our text, with each of their edits that does not collide with one of ours. If any does, that is one conflict. */
export function mergeText(spots: Sides<Spot>, walk: Walk): string {
  const [base, ours, theirs] = eachSide(spots, ({ value }) => value as string);
  if (base === ours || ours === theirs) return theirs;
  const mine = alignText(base, ours);
  const addedIn = (text: string, { to, added }: Hunk): string => text.slice(to, to + added);
  const accepted: TextHunk[] = [];
  let [first, hasConflict] = [0, false];
  for (const other of alignText(base, theirs)) {
    // Both lists are in order, so our hunks that touch `other` are the next few.
    while (first < mine.length && endOf(mine[first]!) < other.from) first++;
    let last = first;
    while (last < mine.length && mine[last]!.from <= endOf(other)) last++;
    const touching = mine.slice(first, last);
    const isSameEdit = (own: Hunk): boolean =>
      isSameStretch(own, other) && addedIn(ours, own) === addedIn(theirs, other);
    if (touching.some(isSameEdit)) continue;
    if (touching.some((own) => collide(own, other, walk.settings.joins))) hasConflict = true;
    else accepted.push(other);
  }
  if (hasConflict) walk.conflicts.reportAt(spots);
  const edited = splicedText(
    base,
    accepted.map((hunk) => [hunk.from, hunk.removed, addedIn(theirs, hunk)]),
  );
  return woven(ours, alignmentOf(mine, base.length), edited, alignmentOf(accepted, base.length))
    .text;
}

/** Whether two different edits of the base cannot both be made. */
function collide(a: Hunk, b: Hunk, joins: MergeSettings['joins']): boolean {
  // An insertion overlaps a stretch only if it is strictly inside. Overlapping removals agree, so they
  // do not collide.
  const overlap = a.from < endOf(b) && b.from < endOf(a);
  return overlap ? a.added + b.added > 0 : isSameStretch(a, b) && joins !== 'all';
}

function isSameStretch(a: Hunk, b: Hunk): boolean {
  return a.from === b.from && a.removed === b.removed;
}

function endOf({ from, removed }: Hunk): number {
  return from + removed;
}
