import { adopt, childOf, isSection, mapChildren } from '../keys/stored-values.js';
import { box, unbox } from '../layers/overrides.js';
import { asText } from '../references/sizes.js';
import { escaped } from '../references/templates.js';
import { isInstance } from '../stand-ins.js';
import { equal } from '../../core/compare/equal.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT, isPlainObject, sameItems, type PlainObject } from '../../core/values/values.js';
import { withStripped } from './stripped-keys.js';

// What a schema gave, taken apart into the two parts that keep it: its defaults, and all else.

/** Of the `known` defaults, those for the keys that `given` lacks. They are there to be referred to. */
export function defaultsFor(known: unknown, given: unknown): PlainObject {
  return mapChildren(isPlainObject(known) ? known : {}, (value, name) => {
    const own = childOf(given, name as string);
    return own === ABSENT
      ? value
      : own instanceof Dict && isPlainObject(value)
        ? defaultsFor(value, own)
        : ABSENT;
  }) as PlainObject;
}

/** Of the `known` defaults, those that `output` bears out, and the single values that `given` shadows. */
export function defaultsIn(
  known: unknown,
  given: unknown,
  output: unknown,
  expands: boolean,
): PlainObject {
  return mapChildren(isPlainObject(known) ? known : {}, (value, name) => {
    const [own, result] = [childOf(given, name as string), childOf(output, name as string)];
    if (result === ABSENT || result === undefined || value === undefined) return ABSENT;
    if (isPlainObject(value) && isPlainObject(result) && (own === ABSENT || own instanceof Dict)) {
      const inner = defaultsIn(value, own, result, expands);
      return Object.keys(inner).length > 0 ? inner : ABSENT;
    }
    if (own !== ABSENT)
      return isSection(value) || isSection(own) || isInstance(value) ? ABSENT : value;
    // Only what the schema's author wrote may refer to something.
    return expands && !equal(value, result) ? escaped(result) : result;
  }) as PlainObject;
}

/**
 * Where `output` differs from `input`, in the form of overrides that share what they can with `old`.
 * A key that `input` lacks and `merged` has is among the defaults.
 */
export function conversionsIn(
  input: unknown,
  output: PlainObject,
  merged: unknown,
  old: unknown,
): Dict {
  const before = old instanceof Dict ? old : Dict.EMPTY;
  const conversions = new Map<string, unknown>();
  for (const [name, result] of Object.entries(output)) {
    const [given, stored, was] = [childOf(input, name), childOf(merged, name), before.get(name)];
    const isObject = isPlainObject(given) || (given === ABSENT && stored instanceof Dict);
    if (isPlainObject(result)) {
      const inner = conversionsIn(isObject ? given : ABSENT, result, stored, was);
      if (inner.size > 0) conversions.set(name, inner);
      if (inner.size > 0 || isObject) continue;
    }
    if (given === ABSENT && (result === undefined || stored !== ABSENT)) continue;
    const value = withStripped(given, result);
    if (equal(given, value)) continue;
    conversions.set(name, box(adopt(value, was instanceof Dict ? undefined : unbox(was)), was));
  }
  const names = [...conversions.keys()];
  const isAsBefore =
    sameItems(names, before.keys()) &&
    names.every((name) => Object.is(conversions.get(name), before.get(name)));
  return isAsBefore ? before : Dict.of(names, (name) => conversions.get(name));
}

/** The platform's way to compare class instances. */
export interface Likeness {
  /** Whether two instances of one class hold the same. */
  readonly areAlike: (a: unknown, b: unknown) => boolean;
}

/**
 * `output` with the class instances of an `older` one wherever they must be alike, since instances
 * compare by identity and each load would otherwise change them.
 */
export function withInstancesOf(
  older: unknown,
  output: unknown,
  isOfSameInput: boolean,
  likeness: Likeness,
): unknown {
  if (!isInstance(output)) {
    return mapChildren(output, (child, step) =>
      withInstancesOf(childOf(older, String(step)), child, isOfSameInput, likeness),
    );
  }
  if (!isInstance(older) || Object.getPrototypeOf(older) !== Object.getPrototypeOf(output))
    return output;
  const showsAll = asText(output) !== undefined || output instanceof Set || output instanceof Map;
  const looksAlike =
    typeof output === 'function' ||
    (likeness.areAlike(older, output) && asText(older) === asText(output));
  return looksAlike && (showsAll || isOfSameInput) ? older : output;
}
