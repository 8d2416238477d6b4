import { fewestEdits, INSERT_OR_REMOVE, type Hunk } from '../compare/align.js';
import { heaviestRising } from '../compare/rising.js';
import { charactersOf, splitsCharacter } from './characters.js';
import { agreeingAfter, agreeingBefore } from './common-runs.js';
import { settled, type TextHunk, type Texts } from './sliding.js';

// What a person did to a text, as far as its two versions show. `textSplices` only has to store an edit,
// so any short one will do there. A merge needs the edit that was meant, and the same reading of it each time.

/** A stretch of this length that each text has once is taken to be one that stayed. */
const ANCHOR = 12;
/** So few edits are quicker to search for than anchors are. */
const FEW_EDITS = 32;
/** The search is quadratic in the edits. All pieces of a text together may cost as much as one with so many. */
const MOST_EDITS = 768;
/** And together they may compare so many characters, which only a text that repeats itself comes near. */
const MOST_COMPARED = 20_000_000;

/**
 * Where two texts differ, in order, in code units. No hunk touches another or splits a character.
 * One insertion or removal costs a scan, and any other change O(n log n). What cannot be made out
 * within that is one hunk.
 */
export function alignText(before: string, after: string): TextHunk[] {
  if (before === after) return [];
  const texts: Texts = [before, after];
  const whole = trimmed(texts, { from: 0, removed: before.length, to: 0, added: after.length });
  const hunks =
    searched(texts, whole, FEW_EDITS, MOST_COMPARED) ??
    piecesOf(texts, whole).flatMap((piece) => {
      const share = sizeOf(piece) / sizeOf(whole);
      return searched(texts, piece, MOST_EDITS * Math.sqrt(share), MOST_COMPARED * share) ?? piece;
    });
  return settled(texts, joined(texts, hunks));
}

const sizeOf = ({ removed, added }: Hunk): number => removed + added;
const replaces = ({ removed, added }: Hunk): boolean => removed > 0 && added > 0;

/** `hunk` without what its two sides begin and end with alike. */
function trimmed([a, b]: Texts, { from, removed, to, added }: Hunk): Hunk {
  const most = Math.min(removed, added);
  let head = agreeingAfter(a, from, b, to, most);
  while (head > 0 && (splitsCharacter(a, from + head) || splitsCharacter(b, to + head))) head--;
  const [i, j] = [from + removed, to + added];
  let tail = agreeingBefore(a, i, b, j, most - head);
  while (tail > 0 && (splitsCharacter(a, i - tail) || splitsCharacter(b, j - tail))) tail--;
  const cut = head + tail;
  return { from: from + head, removed: removed - cut, to: to + head, added: added - cut };
}

/** The fewest insertions and removals within `hunk`, unless it takes more than `mostEdits`. */
function searched(
  [a, b]: Texts,
  hunk: Hunk,
  mostEdits: number,
  mostCompared: number,
): Hunk[] | undefined {
  if (!replaces(hunk)) return sizeOf(hunk) > 0 ? [hunk] : [];
  const olds = charactersOf(a.slice(hunk.from, hunk.from + hunk.removed));
  const news = charactersOf(b.slice(hunk.to, hunk.to + hunk.added));
  const found = fewestEdits(olds, news, Object.is, mostEdits, INSERT_OR_REMOVE, mostCompared);
  // The search counts characters, and the result has to count code units.
  const [oldAt, newAt] = [unitsOf(olds, hunk.from), unitsOf(news, hunk.to)];
  return found?.map((edit) => {
    const [from, to] = [oldAt(edit.from), newAt(edit.to)];
    const [removed, added] = [oldAt(edit.from + edit.removed), newAt(edit.to + edit.added)];
    return { from, removed: removed - from, to, added: added - to };
  });
}

/** Gives the index in the text of each of `characters` that is asked for, in rising order. They begin at `start`. */
function unitsOf(characters: readonly string[], start: number): (index: number) => number {
  let [next, units] = [0, start];
  return (index) => {
    while (next < index) units += characters[next++]!.length;
    return units;
  };
}

/** `hunk`, cut into smaller ones at the anchors that kept their order. */
function piecesOf(texts: Texts, hunk: Hunk): Hunk[] {
  const olds = uniqueStretches(texts[0], hunk.from, hunk.removed);
  const anchors = new Map<number, number>();
  let next = 0;
  for (const [stretch, to] of uniqueStretches(texts[1], hunk.to, hunk.added)) {
    const from = olds.get(stretch) ?? -1;
    if (to < next || from < 0 || splitsCharacter(texts[0], from) || splitsCharacter(texts[1], to))
      continue;
    anchors.set(from, to);
    next = to + ANCHOR;
  }
  anchors.set(hunk.from + hunk.removed, hunk.to + hunk.added);
  let { from, to } = hunk;
  return heaviestRising([...anchors.keys()]).map((end) => {
    const piece = { from, removed: end - from, to, added: anchors.get(end)! - to };
    [from, to] = [end, anchors.get(end)!];
    return trimmed(texts, piece);
  });
}

/** Each stretch of the length `ANCHOR` with its index, or with -1 if it is there more than once. */
function uniqueStretches(text: string, start: number, length: number): Map<string, number> {
  const stretches = new Map<string, number>();
  for (let at = start; at + ANCHOR <= start + length; at++) {
    const stretch = text.slice(at, at + ANCHOR);
    stretches.set(stretch, stretches.has(stretch) ? -1 : at);
  }
  return stretches;
}

/** `hunks`, with one in place of two wherever that is no larger, or what lies between them is there by chance. */
function joined(texts: Texts, hunks: readonly Hunk[]): Hunk[] {
  const done: Hunk[] = [];
  for (let hunk of hunks) {
    for (let last; (last = done.at(-1)); done.pop()) {
      const { from, to } = last;
      const [removed, added] = [hunk.from + hunk.removed - from, hunk.to + hunk.added - to];
      const both = trimmed(texts, { from, removed, to, added });
      const between = texts[0].slice(from + last.removed, hunk.from);
      if (sizeOf(both) > sizeOf(last) + sizeOf(hunk) && !isChance(between, last, hunk)) break;
      hunk = both;
    }
    if (sizeOf(hunk) > 0) done.push(hunk);
  }
  return done;
}

/**
 * Whether the text between two hunks only happens to be in both versions, as the "re" is when "red" gives
 * way to "green". A few letters may do so anywhere. An ideograph, an emoji or a short word says more, and
 * is doubted only in the middle of a long rewrite.
 */
function isChance(between: string, ...hunks: Hunk[]): boolean {
  if (between.length >= ANCHOR || !hunks.some(replaces)) return false;
  const lengths = hunks.map(({ removed, added }) => Math.max(removed, added));
  const longest = Math.max(...lengths);
  const areLetters = /^[\0-\u07ff]{1,3}$/.test(between);
  return (
    (areLetters && longest >= Math.max(2, between.length)) ||
    Math.min(...lengths) >= 8 * between.length
  );
}
