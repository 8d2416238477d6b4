import type { Spot } from './spot.js';
import { itemIn } from '../values/sequence.js';
import { isReference } from '../values/values.js';

// Strings that identify a position in every version of a state, so that a history can keep and save
// them. A _place_ is the names of all the levels from the root, joined. For example
// `"todo":"c1""title"` is the title of the record with the id c1 in the list `todo`. docs/snapshot-format.md
// lists all the forms.

/** Suffix of a place: the whole value there was replaced, or a record was added or removed there. */
export const WHOLE = '!';
/** Suffix of an item's place: the item was reordered within its list. */
export const MOVED = '~';

/**
 * A longer string gets no name. It is probably prose, and a history would save a name for each edit of
 * it.
 */
export const LONGEST_NAME = 256;

/** The name of a key, a member or an id, unless it is an object or a symbol. */
export function keyName(key: unknown): string | undefined {
  if (isReference(key) || typeof key === 'symbol') return undefined;
  return typeof key === 'string' ? JSON.stringify(key) : `(${String(key)})`;
}

/**
 * A name for an item of `list` that does not depend on its index: its id, or else its value. `''` has
 * none.
 */
export function itemName(item: unknown, list: Spot): string | undefined {
  if (typeof item === 'string' && (item === '' || item.length > LONGEST_NAME)) return undefined;
  const isValue = !isReference(item);
  const name = keyName(isValue ? item : (list.identities.rawIdOf(item) ?? item));
  return name && (isValue ? '=' : ':') + name;
}

/** The name of a spot within its container. An item that is no record goes by its position. */
export function nameOf(spot: Spot): string {
  if (!spot.isItem) return keyName(spot.key) ?? '?';
  return (spot.id !== undefined && itemName(spot.value, spot.parent!)) || `#${spot.key as number}`;
}

/** The place of `spot` in its own version. O(depth). */
export function placeOf(spot: Spot): string {
  return spot.parent ? placeOf(spot.parent) + nameOf(spot) : '';
}

export function isRecordName(name: string): boolean {
  return name.startsWith(':');
}

/** Splits a place into its names, outermost first. */
export function namesIn(place: string): string[] {
  return place.match(/[:=]?(?:"(?:[^"\\]|\\.)*"|\([^)]*\))|#\d+|./g) ?? [];
}

/**
 * The names of a place, starting at its innermost record. They stay the same wherever that record
 * moves.
 */
function ownNamesIn(place: string): string[] {
  const names = namesIn(place);
  return names.slice(Math.max(0, names.map(isRecordName).lastIndexOf(true)));
}

/**
 * A name for `place` that survives moves. Indices are left out, so the items of a list that have no id
 * share one.
 */
export function lastingName(place: string): string {
  return ownNamesIn(place)
    .map((name) => (name.startsWith('#') ? '#' : name))
    .join('');
}

/**
 * The id, keys and values that must occur in a state for `place` to exist in it, each converted by
 * `String`.
 */
export function spellingsIn(place: string): string[] {
  return ownNamesIn(place).flatMap((name) => {
    const key = name.replace(/^[:=]/, '');
    if (key.startsWith('"')) return textOf(key);
    return key.startsWith('(') ? key.slice(1, -1) : [];
  });
}

/** The spot that `names` lead to from `root`. It costs the length of each list on the way. */
export function spotAt(root: Spot, names: readonly string[]): Spot {
  return names.reduce((spot, name) => {
    if (!spot.isList)
      return spot.child(/^".*"$/s.test(name) ? textOf(name) : Number(name.slice(1, -1)));
    if (!isRecordName(name)) return spot.child(Number(name.slice(1)));
    const isNamed = (at: unknown): boolean => itemName(itemIn(spot.items, at), spot) === name;
    return spot.child(spot.keys().find(isNamed));
  }, root);
}

/**
 * Unquotes a name. It must not throw, since a history that was loaded from a file may have malformed
 * names.
 */
function textOf(quoted: string): string {
  try {
    return JSON.parse(quoted) as string;
  } catch {
    return quoted;
  }
}
