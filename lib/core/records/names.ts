import type { Spot } from './spot.js';
import { itemIn } from '../values/sequence.js';
import { isReference } from '../values/values.js';

// Names by which a place is known in every version of a state, so that they can be kept and saved. The
// name of a place is one text, with a name for each level on the way to it. docs/snapshots.md lists the forms.

/** After a place: all that is there was written, or a record came or went there. */
export const WHOLE = '!';
/** After the place of an item: it changed its order in the list. */
export const MOVED = '~';

/** A longer string is a text that gets edited, and a name for each version would fill the record. */
export const LONGEST_NAME = 256;

/** The name of a key, a member or an id, unless it is an object or a symbol. */
export function keyName(key: unknown): string | undefined {
  if (isReference(key) || typeof key === 'symbol') return undefined;
  return typeof key === 'string' ? JSON.stringify(key) : `(${String(key)})`;
}

/** The name of an item, wherever it stands in `list`: its id, or else its value. A blank line has none. */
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

/** The name of the place of `spot`, in its own version. O(depth). */
export function placeOf(spot: Spot): string {
  return spot.parent ? placeOf(spot.parent) + nameOf(spot) : '';
}

export function isRecordName(name: string): boolean {
  return name.startsWith(':');
}

/** The names of a place, from the top down. */
export function namesIn(place: string): string[] {
  return place.match(/[:=]?(?:"(?:[^"\\]|\\.)*"|\([^)]*\))|#\d+|./g) ?? [];
}

/** The names of a place from its innermost record on. They stay the same wherever that record goes. */
function ownNamesIn(place: string): string[] {
  const names = namesIn(place);
  return names.slice(Math.max(0, names.map(isRecordName).lastIndexOf(true)));
}

/** A name for what is at `place` that no move changes. It leaves out positions, so items without an id share one. */
export function lastingName(place: string): string {
  return ownNamesIn(place)
    .map((name) => (name.startsWith('#') ? '#' : name))
    .join('');
}

/** The id, keys and values that a state must have for `place` to be in it, each as `String` spells it. */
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

/** A loaded history may have any text for a name. */
function textOf(quoted: string): string {
  try {
    return JSON.parse(quoted) as string;
  } catch {
    return quoted;
  }
}
