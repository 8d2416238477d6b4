import type { Hunk } from '../../core/compare/align.js';
import { indistinguishable } from '../../core/compare/indistinguishable.js';
import { adapterOf, areOfOneKind } from '../../core/values/containers.js';
import { beyondContent, hiddenIn, isBare } from '../../core/values/extras.js';
import { changesBetween, childrenIn, keyedView } from '../../core/values/keyed.js';
import { itemAt, range, type Sequence } from '../../core/values/sequence.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT, isPlainObject, isReference } from '../../core/values/values.js';
import { itemHunks, LEAST_SPLICED, textSplices } from '../../diff/splices.js';
import type { Delta } from './delta.js';

// A delta describes the inside of a container only if following it rebuilds that container exactly,
// with its class, properties and order. Any other value is stored whole, which is always correct
// and only takes more memory.

/** A value that holds at most this many values, at any depth, is stored whole: a delta would be no smaller. */
const SMALL = 32;
/** One edit in a delta takes as much memory as this many items of an array. */
const EDIT_SIZE = 11;
/** Deeper values are stored whole. This also ends the search in a state that contains itself. */
const MOST_DEPTH = 64;

/** How `before` became `after`. Costs one pass over each container that is not the same in both. */
export function deltaBetween(before: unknown, after: unknown): Delta {
  if (Object.is(before, after)) return null;
  const search = new Search(new Set());
  const delta = search.delta(before, after, 0);
  // An object that occurs twice, as in a list and in a selection, has to come back as one object,
  // but a delta would rebuild each occurrence apart. If one was taken apart, search again and keep
  // it whole.
  const twice = new Set([...search.entered].filter((value) => search.twice.has(value)));
  return twice.size === 0 ? delta : new Search(twice).delta(before, after, 0);
}

type Edit = readonly [key: unknown, before: unknown, after: unknown];
type Run = readonly [at: number, removed: unknown[], added: unknown[]];

class Search {
  /** The containers that were taken apart, and that following the delta would therefore rebuild. */
  readonly entered = new Set<unknown>();
  /** The objects that occur more than once among the changes. */
  readonly twice = new Set<unknown>();
  readonly #met = new Set<unknown>();

  constructor(private readonly keptWhole: ReadonlySet<unknown>) {}

  delta(before: unknown, after: unknown, depth: number): Delta {
    if (typeof before === 'string' && typeof after === 'string' && after.length >= LEAST_SPLICED) {
      return before === after ? null : textDelta(before, after);
    }
    if (!isReference(before) && !isReference(after)) return ['value', before, after];
    const isNew = [this.#meet(before), this.#meet(after)].every(Boolean);
    const mayEnter =
      isNew &&
      depth < MOST_DEPTH &&
      areOfOneKind(before, after) &&
      !(isSmall(before) && isSmall(after));
    const found = mayEnter ? this.#changesIn(before, after) : undefined;
    if (!found) return indistinguishable(before, after) ? null : ['value', before, after];

    this.entered.add(before).add(after);
    const [edits, runs] = found;
    const inner: unknown[] = [];
    for (const [key, was, is] of edits) {
      const delta = Object.is(was, is) ? null : this.delta(was, is, depth + 1);
      if (delta) inner.push(key, delta);
    }
    if (inner.length + runs.length === 0) return null;
    if (isCheaperWhole(after, inner.length / 2)) return ['value', before, after];
    const tag = adapterOf(before)!.sort === 'sequence' ? 'items' : 'entries';
    return exactConcat([tag, inner.length / 2], inner, runs.flat());
  }

  /** Notes that `value` occurs among the changes, and returns whether it may be taken apart. */
  #meet(value: unknown): boolean {
    if (!isReference(value)) return true;
    if (this.#met.has(value)) this.twice.add(value);
    this.#met.add(value);
    return !this.twice.has(value) && !this.keptWhole.has(value);
  }

  /**
   * The children that were replaced, and the runs of children that were removed or added. It is
   * `undefined` if these two containers of one kind cannot be rebuilt exactly.
   */
  #changesIn(before: unknown, after: unknown): [Edit[], Run[]] | undefined {
    const shape = shapeOf(before);
    if (shape === 'set') {
      for (const [member] of changesBetween(keyedView(before), keyedView(after)))
        this.#meet(member);
    }
    if (shape === 'map' || shape === 'record') return replacedValues(before, after);
    if (
      shape !== 'list' &&
      !(isOrdinary(before) && isOrdinary(after) && isBare(before) === isBare(after))
    ) {
      return undefined;
    }
    const isList = shape === 'list' || shape === 'array';
    const [edits, runs] = isList
      ? changedItems(before as Sequence, after as Sequence)
      : changedEntries(before, after);
    for (const [, removed, added] of runs) {
      for (const child of [...removed, ...added]) {
        for (const value of isList ? [child] : new Set(child as unknown[])) this.#meet(value);
      }
    }
    return [edits, runs];
  }
}

/** The items that `hunk` removes and adds, without the first `nth` of each. */
function runOf(
  before: Sequence,
  after: Sequence,
  { from, removed, to, added }: Hunk,
  nth = 0,
): Run {
  const taken = (items: Sequence, start: number, count: number): unknown[] =>
    range(start + nth, count - nth).map((at) => itemAt(items, at));
  return [from + nth, taken(before, from, removed), taken(after, to, added)];
}

function changedItems(before: Sequence, after: Sequence): [Edit[], Run[]] {
  const [edits, runs]: [Edit[], Run[]] = [[], []];
  for (const hunk of itemHunks(before, after)) {
    const { from, removed, to, added } = hunk;
    const paired = Math.min(removed, added);
    for (let n = 0; n < paired; n++)
      edits.push([from + n, itemAt(before, from + n), itemAt(after, to + n)]);
    if (removed !== added) runs.push(runOf(before, after, hunk, paired));
  }
  return [edits, runs];
}

/** The keys are compared as a list, so that an undo puts a removed key back at its old position. */
function changedEntries(before: unknown, after: unknown): [Edit[], Run[]] {
  const [older, newer] = [childrenIn(keyedView(before)), childrenIn(keyedView(after))];
  const hunks = itemHunks(
    older.map(([key]) => key),
    newer.map(([key]) => key),
  );
  const edits: Edit[] = [];
  let [i, j] = [0, 0];
  for (const { from, removed, added } of [...hunks, { from: older.length, removed: 0, added: 0 }]) {
    for (; i < from; i++, j++) {
      const [[key, was], [, is]] = [older[i]!, newer[j]!];
      if (!Object.is(was, is)) edits.push([key, was, is]);
    }
    [i, j] = [i + removed, j + added];
  }
  return [edits, hunks.map((hunk) => runOf(older, newer, hunk))];
}

/**
 * The changes in an Immutable Map or Record, if only values were replaced. A Map's order of keys
 * depends on how it was built, so adding or removing a key could not be undone exactly.
 */
function replacedValues(before: unknown, after: unknown): [Edit[], Run[]] | undefined {
  const edits = changesBetween(keyedView(before), keyedView(after));
  if (edits.some(([, was, is]) => was === ABSENT || is === ABSENT)) return undefined;
  const gives = (from: unknown, side: 1 | 2, to: unknown): boolean => {
    const draft = adapterOf(from)!.draft(from);
    for (const edit of edits) draft.set(edit[0], edit[side]);
    return indistinguishable(draft.done(), to);
  };
  return gives(before, 2, after) && gives(after, 1, before) ? [edits, []] : undefined;
}

function textDelta(before: string, after: string): Delta {
  const hunks = textSplices(before, after)?.flatMap(([at, removed, added]) => [
    at,
    copied(before.slice(at, at + removed)),
    copied(added),
  ]);
  return hunks ? exactConcat(['text'], hunks) : ['value', before, after];
}

/** A real copy of `text`. In V8, a slice of a string keeps the whole string alive. */
function copied(text: string): string {
  return JSON.parse(JSON.stringify(text)) as string;
}

/** Joins arrays with `concat`, which allocates no spare capacity, as a spread would. */
function exactConcat(head: unknown[], ...rest: unknown[][]): Delta {
  return head.concat(...rest) as unknown as Delta;
}

const ordinary = /* @__PURE__ */ new WeakSet<object>();

/**
 * Whether `value` is a plain object, array, or native Map or Set, without a subclass, extra
 * properties or holes. The answer is cached, since the next push asks about the same container.
 */
function isOrdinary(value: unknown): boolean {
  const shape = shapeOf(value);
  if (!(shape === 'array' || shape.startsWith('native') || isPlainObject(value))) return false;
  const container = value as object;
  if (!ordinary.has(container) && !beyondContent(container) && !hiddenIn(container))
    ordinary.add(container);
  return ordinary.has(container);
}

/** Whether an array of small items takes less memory whole than a delta with this many `edits` would. */
function isCheaperWhole(container: unknown, edits: number): boolean {
  if (edits <= SMALL || !Array.isArray(container)) return false;
  return edits * EDIT_SIZE > container.length && container.every((item) => isSmall(item));
}

function isSmall(root: unknown): boolean {
  if (typeof root === 'number') return true;
  const open = [root];
  for (const value of open) {
    if (typeof value === 'string' && value.length >= LEAST_SPLICED) return false;
    if (!adapterOf(value)) continue;
    const children = isPlainObject(value) ? Object.values(value) : (value as Iterable<unknown>);
    for (const child of children) if (open.push(child) > SMALL + 1) return false;
  }
  return true;
}
