import type { Hunk } from '../compare/align.js';
import { splitsCharacter } from './characters.js';
import { agreeingAfter, agreeingBefore } from './common-runs.js';

// An insertion or a removal can often _slide_: "a bag" becomes "a big bag" by inserting "big ", " big"
// or "ig b". The result is the same each way, but it changes who typed which character.

/** The older and the newer version of a text. */
export type Texts = readonly [before: string, after: string];

/** How far a hunk can slide, as shifts in code units from `first` (0 or less) to `last` (0 or more). */
export interface Leeway {
  readonly first: number;
  readonly last: number;
  /** Whether `shift` is in that range, and would split no character. */
  readonly fits: (shift: number) => boolean;
}

/**
 * The leeway of a pure insertion or removal that has `left` unchanged code units before it and `right`
 * after it.
 */
export function leewayOf([a, b]: Texts, hunk: Hunk, left: number, right: number): Leeway {
  const { from, removed, to, added } = hunk;
  const [text, start, end] = added > 0 ? [b, to, to + added] : [a, from, from + removed];
  const first = -agreeingBefore(text, start, text, end, left);
  const last = agreeingAfter(text, start, text, end, right);
  const fits = (shift: number): boolean =>
    first <= shift &&
    shift <= last &&
    ![from, from + removed].some((at) => splitsCharacter(a, at + shift)) &&
    ![to, to + added].some((at) => splitsCharacter(b, at + shift));
  return { first, last, fits };
}

/** A hunk of a text. `isGuess` says that it could slide, so that its position is a guess. */
export interface TextHunk extends Hunk {
  readonly isGuess: boolean;
}

/** The most positions that are tried for one hunk. */
const MOST_PLACES = 64;

/**
 * Slides each hunk to the position where its two ends fall on the clearest breaks. In a tie the
 * leftmost wins, which is right for a letter that was typed in front of the same letter.
 */
export function slidToBreaks(texts: Texts, hunks: readonly Hunk[]): TextHunk[] {
  let free = 0;
  return hunks.map((hunk, n) => {
    const { from, removed, to, added } = hunk;
    let [best, most, places] = [0, -1, 0];
    if (removed === 0 || added === 0) {
      const next = hunks[n + 1]?.from ?? texts[0].length + 1;
      const { first, last, fits } = leewayOf(texts, hunk, from - free, next - 1 - from - removed);
      const [text, start] = added > 0 ? [texts[1], to] : [texts[0], from];
      for (let shift = first; shift <= last && places < MOST_PLACES; shift++) {
        if (!fits(shift)) continue;
        const score = breakAt(text, start + shift) + breakAt(text, start + shift + removed + added);
        if (score > most) [best, most] = [shift, score];
        places++;
      }
    }
    free = from + best + removed + 1;
    return { from: from + best, removed, to: to + best, added, isGuess: places > 1 };
  });
}

/**
 * Scores the break at an index: 4 between lines, 3 after a sentence or clause, 2 before a word, 1 after
 * a word, or 0.
 */
function breakAt(text: string, at: number): number {
  const before = text.slice(Math.max(0, at - 2), at);
  if (at === 0 || at === text.length || before.endsWith('\n')) return 4;
  if (/[.!?,;:]\s$|[。！？、，]$/.test(before)) return 3;
  return /\s$/.test(before) ? 2 : Number(/\s/.test(text[at]!));
}
