import { fewestEdits, INSERT_OR_REMOVE, type Hunk } from '../compare/align.js';
import { heaviestRising } from '../compare/rising.js';
import { charactersOf, splitsCharacter } from './characters.js';
import { agreeingAfter, agreeingBefore } from './common-runs.js';
import { slidToBreaks, type TextHunk, type Texts } from './sliding.js';

// Reconstructs the edit that a person made, from two versions of a text. `textSplices` only has to
// store an edit, so any short one will do there. A merge needs the edit that was intended, and needs
// the same answer each time.

/**
 * An _anchor_ is a substring of this length that occurs exactly once in each version. It is taken to be
 * unchanged.
 */
const ANCHOR = 12;
/**
 * The whole text is first searched for up to this many edits, which is quicker than looking for
 * anchors.
 */
const FEW_EDITS = 32;
/**
 * The search is quadratic in the edits. All the pieces of a text together may cost as much as one
 * search for this many.
 */
const MOST_EDITS = 768;
/** How many characters the searches in one text may compare. Only a text that repeats itself comes near this. */
const MOST_COMPARED = 20_000_000;

/**
 * Where two texts differ, in order, in code units. No hunk touches another or splits a character. One
 * insertion or removal costs a scan, and any other change O(n log n). A stretch with too many edits for
 * that limit becomes a single hunk.
 */
export function alignText(before: string, after: string): TextHunk[] {
  if (before === after) return [];
  const texts: Texts = [before, after];
  const whole = trimmed(texts, { from: 0, removed: before.length, to: 0, added: after.length });
  const hunks =
    fewestEditsIn(texts, whole, FEW_EDITS, MOST_COMPARED) ??
    piecesOf(texts, whole, stretchesIn).flatMap((piece) => {
      const share = sizeOf(piece) / sizeOf(whole);
      return (
        fewestEditsIn(texts, piece, MOST_EDITS * Math.sqrt(share), MOST_COMPARED * share) ?? piece
      );
    });
  return slidToBreaks(texts, withWordsKept(texts, joined(texts, hunks)));
}

const sizeOf = ({ removed, added }: Hunk): number => removed + added;
const replaces = ({ removed, added }: Hunk): boolean => removed > 0 && added > 0;

/** `hunk` without the prefix and the suffix that its old and new text have in common. */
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
function fewestEditsIn(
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

/**
 * Returns a function from an index in `characters` to an index in code units, counted from `start`. It
 * must be called with rising indices.
 */
function unitsOf(characters: readonly string[], start: number): (index: number) => number {
  let [next, units] = [0, start];
  return (index) => {
    while (next < index) units += characters[next++]!.length;
    return units;
  };
}

/** Lists the substrings of a text that may serve as anchors, each with its index. */
type Parts = (text: string) => Iterable<readonly [part: string, at: number]>;

function* stretchesIn(text: string): ReturnType<Parts> {
  for (let at = 0; at + ANCHOR <= text.length; at++) yield [text.slice(at, at + ANCHOR), at];
}

function* wordsIn(text: string): ReturnType<Parts> {
  for (const { 0: word, index } of text.matchAll(/\S+/g)) yield [word, index];
}

/**
 * Splits `hunk` at the substrings that occur once in its old text and once in its new text, in the same
 * order.
 */
function piecesOf(texts: Texts, hunk: Hunk, partsIn: Parts): Hunk[] {
  // A part that is there more than once gets the index -1.
  const indexed = (text: string, start: number, length: number): Map<string, number> => {
    const parts = new Map<string, number>();
    for (const [part, at] of partsIn(text.slice(start, start + length)))
      parts.set(part, parts.has(part) ? -1 : start + at);
    return parts;
  };
  const olds = indexed(texts[0], hunk.from, hunk.removed);
  const anchors = new Map<number, number>();
  let next = 0;
  for (const [part, to] of indexed(texts[1], hunk.to, hunk.added)) {
    const from = olds.get(part) ?? -1;
    if (to < next || from < 0 || splitsCharacter(texts[0], from) || splitsCharacter(texts[1], to))
      continue;
    anchors.set(from, to);
    next = to + part.length;
  }
  anchors.set(hunk.from + hunk.removed, hunk.to + hunk.added);
  let { from, to } = hunk;
  return heaviestRising([...anchors.keys()]).map((end) => {
    const piece = { from, removed: end - from, to, added: anchors.get(end)! - to };
    [from, to] = [end, anchors.get(end)!];
    return trimmed(texts, piece);
  });
}

/**
 * Joins neighbouring hunks if the joined hunk is no larger, or if the text between them matches only by
 * chance.
 */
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
 * Whether the text between two hunks is in both versions only by chance, as "re" is when "red" becomes
 * "green". Up to three letters may be chance anywhere. An ideograph, an emoji or a longer run is better
 * evidence, and counts as chance only in the middle of a long rewrite.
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

/**
 * Turns a replacement into insertions and removals, where matching whole words allows that. From "big
 * bag" to "bag please", the fewest edits keep scattered letters. This keeps the word "bag" instead.
 */
function withWordsKept(texts: Texts, hunks: readonly Hunk[]): Hunk[] {
  let free = 0;
  return hunks.flatMap((hunk, n) => {
    const { from, removed, to, added } = hunk;
    const end = from + removed;
    const [start, stop] = [free, (hunks[n + 1]?.from ?? Infinity) - 1];
    free = end + 1;
    if (!replaces(hunk)) return hunk;
    // The hunk may begin or end inside a word, so widen it to whole words.
    const head = /\S*$/.exec(texts[0].slice(Math.max(start, from - ANCHOR), from))![0].length;
    const tail = /^\S*/.exec(texts[0].slice(end, Math.min(stop, end + ANCHOR)))![0].length;
    const isWhole = ![from - head, end + tail].some((at) => splitsCharacter(texts[0], at));
    const more = head + tail;
    const words = {
      from: from - head,
      removed: removed + more,
      to: to - head,
      added: added + more,
    };
    const pieces = isWhole ? piecesOf(texts, words, wordsIn).filter(sizeOf) : [hunk];
    if (pieces.some(replaces)) return hunk;
    free = pieces.at(-1)!.from + pieces.at(-1)!.removed + 1;
    return pieces;
  });
}
