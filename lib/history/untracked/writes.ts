import { equal } from '../../core/compare/equal.js';
import { locatingCycles } from '../../core/compare/hash.js';
import { Trail } from '../../core/depth.js';
import { kindOf, PARTS, type HasParts } from '../../core/structure/protocol.js';
import { changesBetween, keyedView } from '../../core/values/keyed.js';
import { itemAt, type Sequence } from '../../core/values/sequence.js';
import { commonContainer, containerOf } from '../../core/values/shape.js';
import { ABSENT, same } from '../../core/values/values.js';
import type { HasSecrets } from '../../diff/sealed.js';
import { unwrapped } from '../../versions/merge3/unwrap.js';
import type { Writes } from '../timeline.js';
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

/** The changes from `before` to `after`, at the places that have names. Costs what differs. */
export function writesBetween(before: unknown, after: unknown, idField: string): Write[] {
  const found: Write[] = [];
  const trail = new Trail();
  const under = (places: readonly string[], name: string): string[] => [
    ...places,
    places.at(-1)! + name,
  ];

  // What is noted is saved. So of a config only keys are, and not those if it has secrets.
  function visit(
    a: unknown,
    b: unknown,
    places: readonly string[],
    inConfig = false,
    key: unknown = null,
  ): void {
    if (same(a, b)) return;
    const container = commonContainer(a, b);
    if (container === 'whole') {
      const plain = unwrapped([a, b], true);
      if (plain) visit(plain[0], plain[1], places, inConfig);
      else if (!equal(a, b)) found.push({ places: under(places, WHOLE), values: [a, b], key });
      return;
    }
    trail.enter(b);
    if (container === 'structure') {
      const versions = [a, b] as [HasParts, HasParts];
      const kind = kindOf<HasSecrets>(versions[0]);
      if (!kind.secretsIn?.(versions)) {
        visit(versions[0][PARTS](), versions[1][PARTS](), places, inConfig || !!kind.secretsIn);
      }
    } else if (container === 'sequence') {
      if (!inConfig) visitItems(a as Sequence, b as Sequence, places);
    } else if (container === 'keyed' || !inConfig) {
      for (const [own, x, y] of changesBetween(keyedView(a), keyedView(b))) {
        const name = keyName(own);
        if (!name) continue;
        if (container === 'keyed') visit(x, y, under(places, name), inConfig, own ?? null);
        else found.push({ places: under(under(places, name), WHOLE), values: [x, y] });
      }
    }
    trail.leave();
  }

  function visitItems(a: Sequence, b: Sequence, places: readonly string[]): void {
    const { items, moved } = namedChanges(a, b, idField);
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
