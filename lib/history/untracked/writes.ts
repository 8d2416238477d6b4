import { equal } from '../../core/compare/equal.js';
import { locatingCycles } from '../../core/compare/hash.js';
import { Trail } from '../../core/depth.js';
import {
  kindOf,
  PARTS,
  type HasParts,
  type KeyPath,
  type Kind,
} from '../../core/structure/protocol.js';
import { commonContainer, containerOf } from '../../core/values/containers.js';
import { changesBetween, keyedView } from '../../core/values/keyed.js';
import { itemAt, type Sequence } from '../../core/values/sequence.js';
import { ABSENT, same } from '../../core/values/values.js';
import type { HasSecrets } from '../../diff/sealed.js';
import { unwrapped } from '../../versions/merge3/unwrap.js';
import type { Writes } from '../timeline/timeline.js';
import { changedCells, keyName, namedChanges } from './item-names.js';

// States alone do not show every untracked change. I tick a box and clear it, and you tick it: the
// state is then as it was after my first step, and undoing that would clear your tick. So each such
// change is noted by its place, and by each place above that.

/** After a place: all that is there was written. */
export const WHOLE = '!';
/** After the place of an item: it was moved. */
export const MOVED = '~';

/** One change between two states. */
export interface Write {
  /** From the top down. */
  readonly places: readonly string[];
  /** The value written, where the place is a position, which says little without it. */
  readonly cell?: unknown;
  /** If all that is there was written: what was there and what is, or `ABSENT`. */
  readonly values?: readonly [before: unknown, after: unknown];
  /** The key of those values, unless they are items of a list or members of a Set. */
  readonly key?: unknown;
}

/** `writes`, and `more` as the change of number `count`. */
export function noted(writes: Writes, more: readonly Write[], count: number): Writes {
  return writes.withMutations((draft) => {
    for (const write of more) {
      for (const place of write.places) draft.set(place, count);
      if ('cell' in write) draft.set(write.places.at(-1)!, [count, write.cell]);
    }
  });
}

/** Whether `place` was written after change number `seen`. */
export function isWritten(writes: Writes, seen: number, place: string): boolean {
  const write = writes.get(place, 0);
  return (typeof write === 'number' ? write : write[0]) > seen;
}

/** Whether a change after `seen` was made at or beneath the place of a write, or replaced what holds it. */
export function touchedSince(writes: Writes, seen: number): (write: Write) => boolean {
  return ({ places }) =>
    isWritten(writes, seen, places.at(-2)!) ||
    places.some((place) => isWritten(writes, seen, place + WHOLE));
}

/** Where a walk is in the parts of a structure. */
interface Within {
  readonly kind: Kind<HasParts>;
  readonly path: KeyPath;
  readonly isConfig: boolean;
}

/** The changes from `before` to `after`, at the places that have names. See `namedChanges` for `swaps`. */
export function writesBetween(
  before: unknown,
  after: unknown,
  idField: string,
  swaps = false,
): Write[] {
  const found: Write[] = [];
  const trail = new Trail();
  const under = (places: readonly string[], name: string): string[] => [
    ...places,
    places.at(-1)! + name,
  ];

  // What is noted is saved. So of a config only keys are, and not those if it has secrets.
  function visit(
    old: unknown,
    now: unknown,
    places: readonly string[],
    within?: Within,
    key: unknown = null,
  ): void {
    if (same(old, now)) return;
    const [a, b] = [old, now].map((side) =>
      side === ABSENT ? (within?.kind.vacant?.(within.path) ?? side) : side,
    );
    const container = commonContainer(a, b);
    if (container === 'whole') {
      const plain = unwrapped([a, b], true);
      if (plain) visit(plain[0], plain[1], places, within);
      else if (!equal(old, now))
        found.push({ places: under(places, WHOLE), values: [old, now], key });
      return;
    }
    trail.enter(b);
    if (container === 'structure') {
      const [x, y] = [a, b] as [HasParts, HasParts];
      const kind = kindOf<HasSecrets>(x);
      const isConfig = within?.isConfig || !!kind.secretsIn;
      if (!kind.secretsIn?.([x, y]))
        visit(x[PARTS](), y[PARTS](), places, { kind, path: [], isConfig });
    } else if (container === 'sequence') {
      if (!within?.isConfig) visitItems(a as Sequence, b as Sequence, places);
    } else if (container === 'keyed' || !within?.isConfig) {
      for (const [own, x, y] of changesBetween(keyedView(a), keyedView(b))) {
        const name = keyName(own);
        if (!name) continue;
        const inner = within && { ...within, path: [...within.path, own] };
        if (container === 'keyed') visit(x, y, under(places, name), inner, own ?? null);
        else found.push({ places: under(under(places, name), WHOLE), values: [x, y] });
      }
    }
    trail.leave();
  }

  function visitItems(a: Sequence, b: Sequence, places: readonly string[]): void {
    const { items, moved } = namedChanges(a, b, idField, swaps);
    for (const name of moved) found.push({ places: under(places, name + MOVED) });
    for (const [name, x, y] of items) {
      const own = under(places, name);
      if (x !== ABSENT && y !== ABSENT) visit(x, y, own);
      else found.push({ places: under(own, WHOLE), values: [x, y] });
    }
    for (const at of changedCells(a, b) ?? []) {
      const [own, old, cell] = [under(places, `#${at}`), itemAt(a, at), itemAt(b, at)];
      if (containerOf(cell) === 'sequence') visit(old, cell, own);
      else if (keyName(cell)) found.push({ places: own, cell });
    }
  }

  locatingCycles([after, before], () => visit(before, after, ['']));
  return found;
}
