import type { List } from 'immutable';
import { withExtrasOf } from './extras.js';
import { itemAt, lengthOf, type Sequence } from './sequence.js';
import { setExactly } from './values.js';

/** A stretch of an original list from index `at`, or one other item. */
export type Piece =
  { readonly at: number; readonly length: number } | { readonly item: unknown; readonly length: 1 };

/**
 * The list made of `pieces`. It is `original` itself if nothing changed, and a List shares what
 * nodes it can.
 */
export function assembled(original: Sequence, pieces: readonly Piece[]): Sequence {
  // For each distance by which original items have shifted, the number of those items.
  const shifts = new Map<number, number>();
  let length = 0;
  for (const piece of pieces) {
    if ('at' in piece) {
      shifts.set(length - piece.at, (shifts.get(length - piece.at) ?? 0) + piece.length);
    }
    length += piece.length;
  }
  if (length === lengthOf(original) && length === (shifts.get(0) ?? 0)) return original;

  const fill = (put: (index: number, item: unknown) => void, skipped?: number): void => {
    let index = 0;
    for (const piece of pieces) {
      if ('item' in piece) put(index, piece.item);
      else if (index - piece.at !== skipped) {
        for (let n = 0; n < piece.length; n++) put(index + n, itemAt(original, piece.at + n));
      }
      index += piece.length;
    }
  };
  if (Array.isArray(original)) {
    const items: unknown[] = [];
    fill((_, item) => items.push(item));
    return withExtrasOf(original, items);
  }
  // A List keeps its nodes when it grows or shrinks at an end. So shift the whole List by the most
  // common distance, and write only the other items.
  const [shift] = [...shifts].reduce((most, next) => (next[1] > most[1] ? next : most), [0, 0]);
  return (original as List<unknown>).slice(Math.max(0, -shift)).withMutations((list) => {
    for (let n = 0; n < shift; n++) list.unshift(undefined);
    list.setSize(length);
    fill((index, item) => setExactly(list, index, item), shift);
  });
}
