import { Map } from 'immutable';
import { scopesError } from '../../core/errors.js';
import type { HasParts, Kind } from '../../core/structure/protocol.js';
import { containerOf } from '../../core/values/containers.js';
import { Dict } from '../../core/values/dict.js';
import { isMap, isSet } from '../../core/values/guards.js';
import type { Sequence } from '../../core/values/sequence.js';
import {
  changedKeys,
  everyUnshared,
  membersOf,
  type KeyChange,
} from '../../core/values/shared-nodes.js';
import { mapOf } from '../../core/values/table.js';
import type { PlainObject } from '../../core/values/values.js';

// Many nodes may refer to one, so a small text can ask for an enormous amount of work. The reader
// charges for each piece of work before it is done. A unit is one entry copied or visited.

/** The work that loading a text of this length may take, in entries copied or visited. */
export function workAllowedFor(length: number): number {
  return 8_000_000 + 32 * length;
}

/** The units that it takes to copy or scan `value`, if it is a string. */
export function textIn(value: unknown): number {
  return typeof value === 'string' ? value.length >>> 4 : 0;
}

/** How one class of structure is loaded. */
export interface Loader {
  readonly kind: Kind;
  /** Charges for the `rebuild` of the kind, and does it. */
  rebuild(work: Work, parts: PlainObject, base: HasParts | undefined): unknown;
}

/** The structures that one entry of the package saves and loads. */
export interface Loaders {
  named(name: unknown): Loader | undefined;
  /** What to do about another, if another entry may have it. */
  readonly advice?: string;
}

/** The work that one load has left. */
export class Work {
  constructor(private left: number) {}

  readonly spend = (units: number): void => {
    this.left -= units;
    if (this.left >= 0) return;
    throw scopesError('TOO_LARGE', 'It expands to more work than is allowed.', {});
  };

  /** Charges for comparing two Maps or Sets. Anything else counts as empty. */
  compare(a: unknown, b: unknown): void {
    if (a === b) return;
    everyUnshared(mapIn(a), mapIn(b), (was, is) => (this.spend(was.length + is.length), true));
  }

  /** As `compare`, for Dicts too, and gives the keys that changed. */
  changes(a: unknown, b: unknown): KeyChange[] {
    if (a instanceof Dict && b instanceof Dict) return this.#changesOfDicts(a, b);
    this.compare(a, b);
    return a === b ? [] : changedKeys(mapIn(a), mapIn(b));
  }

  #changesOfDicts(a: Dict, b: Dict): KeyChange[] {
    const [x, y] = [mapOf(a.entries), mapOf(b.entries)];
    if (x && y) this.compare(x, y);
    const changes = a.changesTo(b);
    // One side is small, so all but a few of the keys that were visited are among the changes.
    if (!x || !y) this.spend(changes.length);
    return changes;
  }
}

function mapIn(value: unknown): Map<unknown, unknown> {
  return isMap(value) ? value : isSet(value) ? membersOf(value) : Map();
}

/** The items of an array or List. Anything else has none. */
export function itemsIn(value: unknown): Iterable<unknown> {
  return containerOf(value) === 'sequence' ? (value as Sequence) : [];
}
