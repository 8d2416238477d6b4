import { align, type Hunk } from '../core/compare/align.js';
import { PRICE, type Meter } from '../core/meter.js';
import { agreeingAfter, agreeingBefore } from '../core/text/common-runs.js';
import { sequenceDraft } from '../core/values/drafts.js';
import type { Sequence } from '../core/values/sequence.js';
import { ABSENT } from '../core/values/values.js';

// Describes a text or a list as a few edits of another. Snapshots and compact histories both store these.

/** At index `at` of the base, `removed` items or code units are replaced by `added`. */
export type Splice<Added> = readonly [at: number, removed: number, added: Added];

/** A shorter string is kept whole. */
export const LEAST_SPLICED = 256;

/** Beyond this many edits, the search for the fewest would cost more than it saves. */
const MOST_EDITS = 32;

/** Where two lists do not hold the very same items, in order. O(length). */
export function itemHunks(base: Sequence, items: Sequence): Hunk[] {
  return align(base, items, Object.is, MOST_EDITS);
}

/** Edits, in order, that turn `base` into `text`, if they are at most half as long as it. O(length). */
export function textSplices(base: string, text: string): Splice<string>[] | undefined {
  const splices = splicesBetween(base, text, 0, MOST_SPLITS);
  const length = splices.reduce((sum, [, , added]) => sum + added.length + 16, 0);
  return length > text.length / 2 ? undefined : splices;
}

/** Whether `splices` are in order, and lie within a base of this length. */
export function fitsIn(length: number, splices: readonly Splice<unknown>[]): boolean {
  let end = 0;
  return splices.every(([at, removed]) => at >= end && (end = at + removed) <= length);
}

/** `base` with splices that fit in it. */
export function splicedText(base: string, splices: readonly Splice<string>[]): string {
  let [text, end] = ['', 0];
  for (const [at, removed, added] of splices) {
    [text, end] = [text + base.slice(end, at) + added, at + removed];
  }
  return text + base.slice(end);
}

/** `base` with splices that fit in it. An array is always copied, and `meter` is paid only for a List. */
export function splicedItems(
  base: Sequence,
  splices: readonly Splice<readonly unknown[]>[],
  meter?: Meter,
): Sequence {
  if (Array.isArray(base)) return splicedArray(base, splices);
  const draft = sequenceDraft(base, (items) => meter?.spend(items, PRICE.found));
  let shift = 0;
  for (const [from, removed, added] of splices) {
    const at = from + shift;
    meter?.spend(removed, PRICE.stored);
    // A List removes cheaply only at its ends. So remove from the front at its start, and otherwise
    // from the back.
    for (let n = removed - 1; n >= added.length; n--) {
      draft.set(at + added.length === 0 ? 0 : at + n, ABSENT);
    }
    added.forEach((item, n) => (n < removed ? draft.set(at + n, item) : draft.add(at + n, item)));
    shift += added.length - removed;
  }
  return draft.done() as Sequence;
}

function splicedArray(
  base: readonly unknown[],
  splices: readonly Splice<readonly unknown[]>[],
): unknown[] {
  const growth = splices.reduce((sum, [, removed, added]) => sum + added.length - removed, 0);
  // An array that grows by `push` keeps spare room, and a load may make thousands.
  const items = new Array<unknown>(base.length + growth);
  let [from, to] = [0, 0];
  for (const [at, removed, added] of splices) {
    while (from < at) items[to++] = base[from++];
    for (const item of added) items[to++] = item;
    from += removed;
  }
  while (from < base.length) items[to++] = base[from++];
  return items;
}

/** A substring of this length that both texts have is an _anchor_, and is taken to be unchanged. */
const ANCHOR = 32;
/**
 * Where anchors are tried, as fractions of the changed text. Evenly spaced edits would spoil all of
 * 1/2, 1/4 and 3/4.
 */
const ANCHORS_AT = [0.5, 0.29, 0.73];
const MOST_SPLITS = 12;

/**
 * Splices from `base` to `text`, found in O(length) by splitting both at an anchor, up to `splits`
 * levels deep. They need not be the fewest. `offset` is the index of `base` within the whole text.
 */
function splicesBetween(
  base: string,
  text: string,
  offset: number,
  splits: number,
): Splice<string>[] {
  const most = Math.min(base.length, text.length);
  const start = agreeingAfter(base, 0, text, 0, most);
  const end = agreeingBefore(base, base.length, text, text.length, most - start);
  const [removed, added] = [
    base.slice(start, base.length - end),
    text.slice(start, text.length - end),
  ];
  const at = offset + start;
  for (const share of splits > 0 && added.length > 4 * ANCHOR ? ANCHORS_AT : []) {
    const cut = Math.floor(added.length * share);
    const anchor = added.slice(cut, cut + ANCHOR);
    // Text repeats, so look first where the anchor would be if the edits were short.
    const near = removed.indexOf(anchor, cut - Math.max(0, added.length - removed.length));
    const found = near < 0 ? removed.indexOf(anchor) : near;
    if (found < 0) continue;
    return [
      ...splicesBetween(removed.slice(0, found), added.slice(0, cut), at, splits - 1),
      ...splicesBetween(removed.slice(found), added.slice(cut), at + found, splits - 1),
    ];
  }
  return removed === added ? [] : [[at, removed.length, added]];
}
