import type { Hunk } from '../compare/align.js';
import { leewayOf, type TextHunk, type Texts } from './sliding.js';

/**
 * Says which characters of an older and a newer text are the same ones. It is a list of _runs_ of code
 * units, each of which is in both texts, only in the older, or only in the newer. Unlike hunks, it
 * keeps the order between inserted and removed text, as in "insert X, remove a word, insert Y".
 *
 * Each run is one number, so that it can be saved as it is: 16 times its length, plus its `Marks`, plus
 * its `Holders`.
 */
export type Alignment = readonly number[];

/** Which texts have a run, as bits. */
type Holders = number;
const OLDER = 1;
const NEWER = 2;
const BOTH = 3;
// `sideBySide` lines up three texts: the source that two edits start from, and the result of each edit.
const LEFT = 1;
const RIGHT = 2;
const SOURCE = 4;

/** What else is known of a run that only one text has, as bits. */
type Marks = number;
/** The run's position is a guess: the same edit at another position would give the same text. */
const GUESSED = 4;
/**
 * If a step restores text at this position, the run goes after that text. A run gets this mark if it
 * was typed at the end of a line, or right after characters that a step has since removed. For example,
 * I delete "dog" and type "cat", and they add an "s". Two undos have to give "dogs", and not "sdog".
 */
const TRAILS = 8;

const holdersOf = (run: number): Holders => run & BOTH;
const marksOf = (run: number): Marks => run & (GUESSED | TRAILS);
const lengthOf = (run: number): number => (run - (run % 16)) / 16;

function addRun(runs: number[], holders: Holders, length: number, marks: Marks = 0): void {
  if (holders === 0 || length === 0) return;
  const own = holders === BOTH ? 0 : marks;
  const end = runs.at(-1) ?? 0;
  // A `TRAILS` run is not appended to an unmarked one, since restored text may have to go between them.
  const last = holdersOf(end) === holders && (own & TRAILS) <= (end & TRAILS) ? runs.pop()! : 0;
  runs.push(16 * (lengthOf(last) + length) + (own | marksOf(last)) + holders);
}

/**
 * The alignment for `hunks` of an older text of this length. Within a hunk, the removal comes before
 * the insertion.
 */
export function alignmentOf(
  hunks: readonly (TextHunk & { readonly trails?: boolean })[],
  length: number,
): Alignment {
  const runs: number[] = [];
  let end = 0;
  for (const { from, removed, added, isGuess, trails } of hunks) {
    addRun(runs, BOTH, from - end);
    addRun(runs, OLDER, removed, isGuess ? GUESSED : 0);
    addRun(runs, NEWER, added, (isGuess ? GUESSED : 0) + (trails ? TRAILS : 0));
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
  // `OLDER` and `NEWER` change places, and `BOTH` stays.
  return runs.map((run) => run + [0, 1, -1, 0][holdersOf(run)]!);
}

/**
 * The alignment of two edits in a row. Text that the second inserts goes after text that the first
 * removed there.
 */
export function composed(first: Alignment, second: Alignment): Alignment {
  return between(sideBySide(inverted(first), second), isInLeft, isInRight);
}

/**
 * Slides each run whose position is a guess, so that it does not cut into text that the `other` edit
 * removes. Both edits start from `texts[0]`. Take "- tea\n- jam\n", where they removed the first line
 * and my undo removes the second. If their removal were read as "tea\n- ", a dash would be left over.
 */
export function clearOf(runs: Alignment, texts: Texts, other: Alignment): Alignment {
  const spans = changesIn(other).filter(({ removed }) => removed > 0);
  const changes = changesIn(runs);
  const result: number[] = [];
  let [end, passed] = [0, 0];
  changes.forEach((hunk, n) => {
    const { from, removed, added, marks } = hunk;
    const next = changes[n + 1]?.from ?? texts[0].length;
    while (passed < spans.length && spans[passed]!.from + spans[passed]!.removed <= end) passed++;
    const near: [start: number, stop: number][] = [];
    for (let at = passed, span; marks & GUESSED && (span = spans[at]) && span.from < next; at++)
      near.push([span.from, span.from + span.removed]);
    // An insertion cuts a span if it is inside it. A removal cuts a span that contains exactly one of
    // its ends.
    const cuts = (shift: number): boolean =>
      near.some(([start, stop]) => {
        const [a, b] = [from + shift, from + removed + shift];
        const [holdsA, holdsB] = [start < a && a < stop, start < b && b < stop];
        return removed === 0 ? holdsA : (holdsA && b > stop) || (holdsB && a < start);
      });
    let shift = 0;
    if (cuts(0)) {
      const { fits } = leewayOf(texts, hunk, from - end, next - from - removed);
      const shifts = near.flat().flatMap((edge) => [edge - from, edge - from - removed]);
      const nearest = shifts.filter(fits).sort((a, b) => Math.abs(a) - Math.abs(b));
      shift = nearest.find((one) => !cuts(one)) ?? 0;
    }
    addRun(result, BOTH, from + shift - end);
    addRun(result, removed > 0 ? OLDER : NEWER, removed + added, marks);
    end = from + shift + removed;
  });
  addRun(result, BOTH, texts[0].length - end);
  return result;
}

type MarkedHunk = Hunk & { readonly marks: Marks };

/** Each run that only one text has, as a hunk of its own. */
function changesIn(runs: Alignment): MarkedHunk[] {
  const hunks: MarkedHunk[] = [];
  let [from, to] = [0, 0];
  for (const run of runs) {
    const holders = holdersOf(run);
    const removed = holders & OLDER ? lengthOf(run) : 0;
    const added = holders & NEWER ? lengthOf(run) : 0;
    if (holders !== BOTH) hunks.push({ from, removed, to, added, marks: marksOf(run) });
    [from, to] = [from + removed, to + added];
  }
  return hunks;
}

/** A text with both of two edits, and how it is aligned with the text that each edit gave alone. */
export interface Woven {
  readonly text: string;
  readonly fromOurs: Alignment;
  readonly fromTheirs: Alignment;
}

/**
 * Applies two edits of the same text together. The result lacks every character that either removed,
 * and has every character that either added. Where both insert at one position, {@link goesFirst}
 * decides the order, and usually puts ours first. O(runs), plus copying the text.
 */
export function woven(ours: string, our: Alignment, theirs: string, their: Alignment): Woven {
  // Text that we added right after characters that they remove gets the mark `TRAILS`.
  const isTakenOut = (run?: Run): boolean => !!run && run[0] >= SOURCE && !isInRight(run[0]);
  const runs = sideBySide(our, their).map((run, n, all): Run =>
    run[0] === LEFT && isTakenOut(all[n - 1]) ? [LEFT, run[1], run[2] | TRAILS] : run,
  );
  const stays = (holders: Holders): boolean =>
    holders < SOURCE || holders === SOURCE + LEFT + RIGHT;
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

type Run = readonly [holders: Holders, length: number, marks: Marks];

const isInLeft = (holders: Holders): boolean => (holders & LEFT) > 0;
const isInRight = (holders: Holders): boolean => (holders & RIGHT) > 0;

/** Lines up two edits of one source text. Each run says which of `SOURCE`, `LEFT` and `RIGHT` have it. */
function sideBySide(left: Alignment, right: Alignment): Run[] {
  const runs: Run[] = [];
  // The rest of the current run of each side. It is 0 once a side has ended.
  let [i, j, a, b] = [1, 1, left[0] ?? 0, right[0] ?? 0];
  while (a > 0 || b > 0) {
    const isTie = holdersOf(a) === NEWER && holdersOf(b) === NEWER;
    const givesWay = isTie && !goesFirst(left, i - 1, right, j - 1);
    const isLeftAlone = (holdersOf(a) === NEWER && !givesWay) || b === 0;
    const isRightAlone = !isLeftAlone && (holdersOf(b) === NEWER || a === 0);
    const taken = isLeftAlone ? [a] : isRightAlone ? [b] : [a, b];
    const length = Math.min(...taken.map(lengthOf));
    const kept = (holdersOf(a) === BOTH ? LEFT : 0) + (holdersOf(b) === BOTH ? RIGHT : 0);
    const holders = isLeftAlone ? LEFT : isRightAlone ? RIGHT : SOURCE + kept;
    runs.push([holders, length, marksOf(taken[0]! | taken.at(-1)!)]);
    if (!isRightAlone) a = lengthOf(a) > length ? a - 16 * length : (left[i++] ?? 0);
    if (!isLeftAlone) b = lengthOf(b) > length ? b - 16 * length : (right[j++] ?? 0);
  }
  return runs;
}

/**
 * Whether the left of two insertions at one position comes first. An insertion that replaces text stays
 * where that text was: if one side replaces "dog" by "cat", the "hot " and the "s" that the other side
 * put around "dog" end up around "cat".
 */
function goesFirst(left: Alignment, i: number, right: Alignment, j: number): boolean {
  const removes = (run = 0): boolean => holdersOf(run) === OLDER;
  if (removes(left[i - 1])) return true;
  if (removes(right[j - 1])) return false;
  return removes(right[j + 1]) || !(left[i]! & TRAILS);
}

/**
 * The alignment between two of the texts in `runs`. Each text is given as a test for the runs that it
 * has.
 */
function between(
  runs: readonly Run[],
  isInOlder: (holders: Holders) => boolean,
  isInNewer: (holders: Holders) => boolean,
): Alignment {
  const result: number[] = [];
  for (const [holders, length, marks] of runs) {
    const inPair = (isInOlder(holders) ? OLDER : 0) + (isInNewer(holders) ? NEWER : 0);
    addRun(result, inPair, length, marks);
  }
  return result;
}
