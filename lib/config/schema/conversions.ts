import { adopt, childOf, isSection, mapChildren } from '../keys/stored-values.js';
import { box, unbox } from '../layers/overrides.js';
import { asText } from '../references/sizes.js';
import { escaped } from '../references/templates.js';
import { isInstance } from '../stand-ins.js';
import { equal } from '../../core/compare/equal.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT, isPlainObject, sameItems, type PlainObject } from '../../core/values/values.js';
import { withStrippedKeys } from './stripped-keys.js';

// Splits a schema's output into the two parts that store it: `schemaDefaults` and `converted`.

/** The `known` defaults for the keys that `given` lacks. */
export function missingDefaults(known: unknown, given: unknown): PlainObject {
  return mapChildren(isPlainObject(known) ? known : {}, (value, name) => {
    const own = childOf(given, name as string);
    if (own === ABSENT) return value;
    return own instanceof Dict && isPlainObject(value) ? missingDefaults(value, own) : ABSENT;
  }) as PlainObject;
}

/**
 * The part `schemaDefaults`: the `known` defaults whose keys are in the schema's `output`. A
 * default that was used gets its value from `output`. One that `given` overrides is kept if it is a
 * single plain value, so that `explain` can list it as shadowed.
 */
export function schemaDefaultsFrom(
  known: unknown,
  given: unknown,
  output: unknown,
  expands: boolean,
): PlainObject {
  return mapChildren(isPlainObject(known) ? known : {}, (value, name) => {
    const [own, result] = [childOf(given, name as string), childOf(output, name as string)];
    if (result === ABSENT || result === undefined || value === undefined) return ABSENT;
    if (isPlainObject(value) && isPlainObject(result) && (own === ABSENT || own instanceof Dict)) {
      const inner = schemaDefaultsFrom(value, own, result, expands);
      return Object.keys(inner).length > 0 ? inner : ABSENT;
    }
    if (own !== ABSENT)
      return isSection(value) || isSection(own) || isInstance(value) ? ABSENT : value;
    // Only a default as it was declared may hold references. A computed one is escaped.
    return expands && !equal(value, result) ? escaped(result) : result;
  }) as PlainObject;
}

/**
 * The part `converted`: the values in which `output` differs from `input`, stored as overrides are,
 * and sharing what they can with `old`. A key that `input` lacks and `merged` has is left out,
 * since `schemaDefaults` holds it.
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
    const value = withStrippedKeys(given, result);
    if (equal(given, value)) continue;
    conversions.set(name, box(adopt(value, was instanceof Dict ? undefined : unbox(was)), was));
  }
  const names = [...conversions.keys()];
  const isAsBefore =
    sameItems(names, before.keys()) &&
    names.every((name) => Object.is(conversions.get(name), before.get(name)));
  return isAsBefore ? before : Dict.of(names, (name) => conversions.get(name));
}

/**
 * Compares class instances. The caller supplies it, since only the `/node` entry may import Node.
 */
export interface InstanceComparer {
  /** Whether two instances of the same class have equal content. */
  readonly areAlike: (a: unknown, b: unknown) => boolean;
}

/**
 * `output`, reusing each class instance of an `older` output that is known to be equivalent.
 * Instances compare by identity, so otherwise every reload would report a new `URL` as a change. An
 * instance that may have hidden state, such as a function, is reused only for the same input.
 */
export function withInstancesOf(
  older: unknown,
  output: unknown,
  hasSameInput: boolean,
  comparer: InstanceComparer,
): unknown {
  if (!isInstance(output)) {
    return mapChildren(output, (child, step) =>
      withInstancesOf(childOf(older, String(step)), child, hasSameInput, comparer),
    );
  }
  if (!isInstance(older) || Object.getPrototypeOf(older) !== Object.getPrototypeOf(output))
    return output;
  const hasNoHiddenState =
    asText(output) !== undefined || output instanceof Set || output instanceof Map;
  const looksAlike =
    typeof output === 'function' ||
    (comparer.areAlike(older, output) && asText(older) === asText(output));
  return looksAlike && (hasNoHiddenState || hasSameInput) ? older : output;
}
