import { changedItems, type Pair } from '../../core/records/child-pairs.js';
import type { Course } from '../../core/records/course.js';
import { lastingName, placeOf } from '../../core/records/names.js';
import type { RecordSettings } from '../../core/records/reading.js';
import { eachSide, OURS, type Sides, type Spot } from '../../core/records/spot.js';
import { alignText } from '../../core/text/align-text.js';
import {
  alignmentOf,
  clearOf,
  composed,
  fitsLengths,
  inverted,
  woven,
  type Alignment,
} from '../../core/text/alignment.js';
import { fnv1a } from '../../core/text/checksum.js';
import { NO_EDITS, type TextEdit, type TextEdits } from '../timeline/step.js';

// Two versions of a text do not show who typed which characters. If I type "cat", and you delete it
// and type "a cat", my undo should remove nothing. So each push is aligned with the previous text
// while the difference is still one keystroke, and those alignments are composed.
//
// An alignment is looked up by the name of its text and the hashes of both versions, so it is still
// found after its record or item has moved. If none is found, the two versions are aligned from scratch.

/**
 * All the strings in one list share a name. Only this many edits are kept for a name, or those of
 * removed items would pile up.
 */
const MOST_PER_NAME = 256;

/** Whether any value can merge as text. */
export function hasTexts({ rules }: RecordSettings): boolean {
  return rules !== null && Object.values(rules).includes('text');
}

/** The edits of texts in `course`. Costs a scan of each text that changed. */
export function textEditsIn(course: Course): TextEdits {
  const isText = ([before, after]: Pair): boolean =>
    before.rule === 'text' && after.rule === 'text' && before.value !== after.value;
  // A course pairs only the containers in a list, so its strings are paired here.
  const withItems = (pair: Pair): Pair[] =>
    pair[0].isList && pair[0].isLike(pair[1]) && pair[0].isData ? changedItems(...pair) : [pair];
  return course.pairs
    .flatMap(withItems)
    .filter(isText)
    .reduce((edits, [before, after]) => {
      const [older, newer] = [before.value as string, after.value as string];
      return withEdit(edits, after, [fnv1a(older), fnv1a(newer), aligned(older, newer)]);
    }, NO_EDITS);
}

/** The edits that `first` and then `second` make together. Costs the size of the smaller. */
export function composedEdits(first: TextEdits, second: TextEdits): TextEdits {
  const [fewer, more] = first.size < second.size ? [first, second] : [second, first];
  return fewer.reduce((all, _, name) => {
    const waiting = [...first.get(name, [])];
    const continued = second.get(name, []).map((edit): TextEdit => {
      const at = waiting.findIndex(([, after]) => after === edit[0]);
      if (at < 0) return edit;
      const [before, , runs] = waiting.splice(at, 1)[0]!;
      return [before, edit[1], composed(runs, edit[2])];
    });
    return all.set(name, [...waiting, ...continued].slice(-MOST_PER_NAME));
  }, more);
}

/**
 * Merges the texts of one step into the present, and works out the alignments that are valid
 * afterwards. The *near* state of the step is the one at which the move enters it, and the *far*
 * state is the other.
 */
export class TextCrossing {
  /** For each merged text, its new edits and the old ones that they replace. */
  readonly #merged = new Map<Spot, { own: Replacement; others: Replacement }>();

  /**
   * @param own - The step's edits, in the direction of redo.
   * @param others - The untracked edits from the near state to the present.
   */
  constructor(
    private readonly own: TextEdits,
    private readonly others: TextEdits,
    private readonly isRedo: boolean,
  ) {}

  /** Merges one text. `spots` are its versions in the near state, the present and the far state. */
  readonly merge = (spots: Sides<Spot>): string => {
    const { isRedo } = this;
    const [near, present, far] = eachSide(spots, ({ value }) => hashed(value as string));
    const spot = spots[OURS];
    const own = isRedo ? editOf(this.own, spot, near, far) : editOf(this.own, spot, far, near);
    const others = editOf(this.others, spot, near, present);
    const step = isRedo ? own[2] : inverted(own[2]);
    const outside = clearOf(others[2], [near.text, present.text], step);
    const inside = clearOf(step, [near.text, far.text], outside);
    const result = woven(present.text, outside, far.text, inside);
    const hash = fnv1a(result.text);
    const rebased: TextEdit = isRedo
      ? [present.hash, hash, result.fromOurs]
      : [hash, present.hash, inverted(result.fromOurs)];
    this.#merged.set(spot, {
      own: [rebased, own],
      others: [[far.hash, hash, result.fromTheirs], others],
    });
    return result.text;
  };

  /** The edits after the merge: the step's own, or the untracked ones from the far state to the new present. */
  after(side: 'own' | 'others'): TextEdits {
    return [...this.#merged].reduce(
      (edits, [spot, replacements]) => withEdit(edits, spot, ...replacements[side]),
      this[side],
    );
  }
}

type Replacement = readonly [edit: TextEdit, replaced: TextEdit];

interface Hashed {
  readonly text: string;
  readonly hash: number;
}

const hashed = (text: string): Hashed => ({ text, hash: fnv1a(text) });

/** The edit of the text at `spot` from `older` to `newer`: the recorded one, or else a new alignment. */
function editOf(edits: TextEdits, spot: Spot, older: Hashed, newer: Hashed): TextEdit {
  const known = edits
    .get(lastingName(placeOf(spot)))
    ?.find(
      ([before, after, runs]) =>
        before === older.hash &&
        after === newer.hash &&
        fitsLengths(runs, older.text.length, newer.text.length),
    );
  return known ?? [older.hash, newer.hash, aligned(older.text, newer.text)];
}

function withEdit(edits: TextEdits, spot: Spot, edit: TextEdit, replaced?: TextEdit): TextEdits {
  // Edits are saved with hashes of the text, and a value of a config may be declared secret later.
  if (spot.isInConfig) return edits;
  const name = lastingName(placeOf(spot));
  const rest = edits.get(name, []).filter((other) => other !== replaced);
  return edits.set(name, [...rest, edit].slice(-MOST_PER_NAME));
}

/**
 * Aligns two versions of a text. An insertion at the end of a line is marked `trails`, so that text
 * which an undo restores there goes before it.
 */
function aligned(older: string, newer: string): Alignment {
  const endsLine = (at: number): boolean => /^[\r\n]?$/.test(older.charAt(at));
  const hunks = alignText(older, newer).map((hunk) => ({
    ...hunk,
    trails: endsLine(hunk.from + hunk.removed),
  }));
  return alignmentOf(hunks, older.length);
}
