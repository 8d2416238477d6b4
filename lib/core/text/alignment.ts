import type { Hunk } from '../compare/align.js';

/**
 * Which characters of two texts are the same ones: runs of code units that both have, only the older, or only
 * the newer. Unlike hunks it keeps the order of what came and what went, as in "X, the old word, Y".
 * Each run is one number, four times its length plus its `Holders`, so that it can be saved as it is.
 */
export type Alignment = readonly number[];

/** Which texts have a run, as bits. `SOURCE` is used only while two alignments are laid side by side. */
type Holders = number;
const OLDER = 1;
const NEWER = 2;
const BOTH = 3;
const SOURCE = 4;

const holdersOf = (run: number): Holders => run % 4;
const lengthOf = (run: number): number => (run - holdersOf(run)) / 4;

function addRun(runs: number[], holders: Holders, length: number): void {
  if (holders === 0 || length === 0) return;
  if (holdersOf(runs.at(-1) ?? 0) === holders) runs[runs.length - 1]! += 4 * length;
  else runs.push(4 * length + holders);
}

/** The alignment that `hunks` give to an older text of this length. What a hunk removes comes first. */
export function alignmentOf(hunks: readonly Hunk[], length: number): Alignment {
  const runs: number[] = [];
  let end = 0;
  for (const { from, removed, added } of hunks) {
    addRun(runs, BOTH, from - end);
    addRun(runs, OLDER, removed);
    addRun(runs, NEWER, added);
    end = from + removed;
  }
  addRun(runs, BOTH, length - end);
  return runs;
}

/** Whether `runs` are an alignment of two texts of these lengths. */
export function fitsLengths(runs: Alignment, older: number, newer: number): boolean {
  const lengthIn = (text: Holders): number =>
    runs.reduce((sum, run) => (holdersOf(run) & text ? sum + lengthOf(run) : sum), 0);
  return lengthIn(OLDER) === older && lengthIn(NEWER) === newer;
}

/** The alignment from the newer text to the older. */
export function inverted(runs: Alignment): Alignment {
  return runs.map((run) => run + [0, 1, -1, 0][holdersOf(run)]!);
}

/** One edit after another. New characters come after any that the first edit removed at their place. */
export function composed(first: Alignment, second: Alignment): Alignment {
  return between(sideBySide(inverted(first), second), isInLeft, isInRight);
}

/** A text with both of two edits, and how it is aligned with the text that each edit gave alone. */
export interface Woven {
  readonly text: string;
  readonly fromOurs: Alignment;
  readonly fromTheirs: Alignment;
}

/**
 * Makes two edits of one text. The result lacks each character that either removed, and has each that either
 * added; at one place, ours come first. O(runs), and the copying of the text.
 */
export function woven(ours: string, our: Alignment, theirs: string, their: Alignment): Woven {
  const runs = sideBySide(our, addedFirst(their));
  const stays = (holders: Holders): boolean => holders < SOURCE || holders === SOURCE + BOTH;
  let [text, mine, other] = ['', 0, 0];
  for (const [holders, length] of runs) {
    if (stays(holders)) {
      text += isInLeft(holders)
        ? ours.slice(mine, mine + length)
        : theirs.slice(other, other + length);
    }
    if (isInLeft(holders)) mine += length;
    if (isInRight(holders)) other += length;
  }
  const [fromOurs, fromTheirs] = [between(runs, isInLeft, stays), between(runs, isInRight, stays)];
  return { text, fromOurs, fromTheirs };
}

/**
 * `runs`, with the new text of each replacement before the old. If they replace "dog" by "cat", an "s" that
 * we typed after "dog" then comes after "cat", though ours come first at one place.
 */
function addedFirst(runs: Alignment): Alignment {
  const result: number[] = [];
  let removed = 0;
  for (const run of [...runs, BOTH]) {
    if (holdersOf(run) === OLDER) {
      removed += lengthOf(run);
      continue;
    }
    if (holdersOf(run) === BOTH) {
      addRun(result, OLDER, removed);
      removed = 0;
    }
    addRun(result, holdersOf(run), lengthOf(run));
  }
  return result;
}

type Run = readonly [holders: Holders, length: number];

const isInLeft = (holders: Holders): boolean => (holders & OLDER) > 0;
const isInRight = (holders: Holders): boolean => (holders & NEWER) > 0;

/** The runs of three texts in one order: a source, and what the `left` and the `right` edit made of it. */
function sideBySide(left: Alignment, right: Alignment): Run[] {
  const runs: Run[] = [];
  // The rest of the current run of each side. It is 0 once a side has ended.
  let [i, j, a, b] = [1, 1, left[0] ?? 0, right[0] ?? 0];
  while (a > 0 || b > 0) {
    const isLeftAlone = holdersOf(a) === NEWER || b === 0;
    const isRightAlone = !isLeftAlone && (holdersOf(b) === NEWER || a === 0);
    const length = Math.min(...(isLeftAlone ? [a] : isRightAlone ? [b] : [a, b]).map(lengthOf));
    const kept = (holdersOf(a) === BOTH ? OLDER : 0) + (holdersOf(b) === BOTH ? NEWER : 0);
    runs.push([isLeftAlone ? OLDER : isRightAlone ? NEWER : SOURCE + kept, length]);
    if (!isRightAlone) a = lengthOf(a) > length ? a - 4 * length : (left[i++] ?? 0);
    if (!isLeftAlone) b = lengthOf(b) > length ? b - 4 * length : (right[j++] ?? 0);
  }
  return runs;
}

/** The alignment of two texts, each given by a test for the runs that it has. */
function between(
  runs: readonly Run[],
  isInOlder: (holders: Holders) => boolean,
  isInNewer: (holders: Holders) => boolean,
): Alignment {
  const result: number[] = [];
  for (const [holders, length] of runs) {
    addRun(result, (isInOlder(holders) ? OLDER : 0) + (isInNewer(holders) ? NEWER : 0), length);
  }
  return result;
}
