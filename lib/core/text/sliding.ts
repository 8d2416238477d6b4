import type { Hunk } from '../compare/align.js';
import { splitsCharacter } from './characters.js';
import { agreeingAfter, agreeingBefore } from './common-runs.js';

// An insertion or a removal can often *slide*: "a big bag" may have come of "a bag" by "big ", " big" or "ig b".
// The texts are the same either way, but who typed which character is not.

/** The older and the newer version of a text. */
export type Texts = readonly [before: string, after: string];

/** The places to which a hunk can slide, each as the number of code units by which it moves. */
export interface Leeway {
  readonly first: number;
  readonly last: number;
  /** Whether the hunk would there begin and end between characters. */
  readonly fits: (shift: number) => boolean;
}

/** The leeway of a hunk that only inserts or only removes, with so many unchanged code units on either side. */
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

/** A hunk of a text. It is loose if it could have stood elsewhere, so that its place is a guess. */
export interface TextHunk extends Hunk {
  readonly isLoose: boolean;
}

/** So many places are tried for one hunk. */
const MOST_PLACES = 64;

/**
 * `hunks`, each at the place where its two ends fall on the clearest breaks. Among equals the first wins, which
 * is where the caret is when a letter is typed before its like.
 */
export function settled(texts: Texts, hunks: readonly Hunk[]): TextHunk[] {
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
    return { from: from + best, removed, to: to + best, added, isLoose: places > 1 };
  });
}

/** How clear a break there is at an index: of a line, of a sentence or clause, before a word, after one, or none. */
function breakAt(text: string, at: number): number {
  const before = text.slice(Math.max(0, at - 2), at);
  if (at === 0 || at === text.length || before.endsWith('\n')) return 4;
  if (/[.!?,;:]\s$|[。！？、，]$/.test(before)) return 3;
  return /\s$/.test(before) ? 2 : Number(/\s/.test(text[at]!));
}
