import { Map } from 'immutable';
import { ScopesError } from '../../core/errors.js';
import { Dict } from '../../core/values/dict.js';
import { isMap, isSet } from '../../core/values/guards.js';
import type { Sequence } from '../../core/values/sequence.js';
import { containerOf } from '../../core/values/shape.js';
import { changedKeys, everyUnshared, membersOf } from '../../core/values/shared-nodes.js';
import type { KeyChange } from '../../core/values/shared-nodes.js';

// Many nodes may refer to one, so a small text can ask for an enormous amount of work. The reader
// charges for each piece of work before it is done. A unit is one entry copied or visited.

/** The work that loading a text of this length may take, in entries copied or visited. */
export function workAllowedFor(length: number): number {
  return 8_000_000 + 32 * length;
}

/** The work that one load has left. */
export class Work {
  constructor(private left: number) {}

  readonly spend = (units: number): void => {
    this.left -= units;
    if (this.left >= 0) return;
    throw new ScopesError('TOO_LARGE', 'It expands to more work than is allowed.');
  };

  /** `changedKeys` of two Maps, Sets or Dicts, charged for. Anything else counts as empty. */
  changes(a: unknown, b: unknown): KeyChange[] {
    if (a === b) return [];
    const [x, y] = [mapIn(a), mapIn(b)];
    everyUnshared(x, y, (before, after) => (this.spend(before.length + after.length), true));
    return changedKeys(x, y);
  }
}

function mapIn(value: unknown): Map<unknown, unknown> {
  if (value instanceof Dict) return value.entries;
  return isMap(value) ? value : isSet(value) ? membersOf(value) : Map();
}

/** The items of an array or List. Anything else has none. */
export function itemsIn(value: unknown): Iterable<unknown> {
  return containerOf(value) === 'sequence' ? (value as Sequence) : [];
}
