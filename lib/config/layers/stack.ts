import { Catalog } from '../../core/compare/catalog.js';
import { equalOn } from '../../core/compare/equal.js';
import { hashOf } from '../../core/compare/hash.js';
import { entriesInText, PRICE, type Meter } from '../../core/meter.js';
import { PARTS } from '../../core/structure/protocol.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import { policyIn, type ArrayPolicy } from '../keys/key-patterns.js';
import type { Segments } from '../keys/keys.js';
import { isUnset } from '../keys/stored-values.js';
import { setsSomething, unbox } from './overrides.js';

// The rules of precedence. A config is read as one flat stack, however its layers nest: its own
// values, then the stack of each active layer, then its overrides.

/** A config or one of its layers, with its position among the others. */
export interface Place {
  readonly parts: Parts;
  readonly parent: Place | undefined;
  /** Its position in the stack. Its layers follow it directly. */
  readonly rank: number;
  /**
   * Identifies the place across versions. It includes the array rules, since a value at two places
   * with the same id must merge in the same way.
   */
  readonly id: string;
  /** Present if the place holds the defaults or the conversions of that config's schema. */
  readonly role?: 'defaults' | 'converted';
}

/** What the values or the overrides of one place say about one key. */
export interface Source {
  readonly place: Place;
  readonly override: boolean;
  /** Whether `value` is a branch of overrides, and not a stored value. */
  readonly branch: boolean;
  readonly value: unknown;
}

/** Whether a layer is part of the stack. */
export type Counts = (layer: Parts) => boolean;

const isActive: Counts = ({ active }) => active;

/** The place of a config, or of a layer of `parent`. */
export function placeOf(parts: Parts, parent?: Place, rank = 0): Place {
  const rules = parts.arrays.length > 0 ? JSON.stringify(parts.arrays) : '';
  const id = parent ? `${parent.id}/${parts.name.length}:${parts.name}${rules}` : rules;
  return { parts, parent, rank, id };
}

/** The stack of `root`: the sources of its top-level object, weakest first. O(layers). */
export function stackOf(root: Parts, counts = isActive, meter?: Meter): Source[] {
  return pushAll([], root, undefined, counts, meter);
}

/** The stack of one `layer` of `parent`, on top of `view`, which is all weaker layers merged. */
export function stackOn(view: Dict, layer: Parts, parent: Place, counts = isActive): Source[] {
  const stack = [{ place: parent, override: false, branch: false, value: view }];
  return counts(layer) ? pushAll(stack, layer, parent, counts) : stack;
}

function pushAll(
  stack: Source[],
  parts: Parts,
  parent: Place | undefined,
  counts: Counts,
  meter?: Meter,
): Source[] {
  const place = placeOf(parts, parent, stack.length);
  meter?.spend(1, PRICE.found + parts.layers.size + PRICE.found * entriesInText(place.id.length));
  if (parts.schemaDefaults) stack.push(ofSchema(place, 'defaults', parts.schemaDefaults));
  stack.push({ place, override: false, branch: false, value: parts.values });
  parts.layers.forEach((layer) => {
    if (counts(layer[PARTS]())) pushAll(stack, layer[PARTS](), place, counts, meter);
  });
  // The conversions of the outermost config are applied later, after expansion, in `derived.ts`.
  if (parent && parts.converted) stack.push(ofSchema(place, 'converted', parts.converted));
  if (parts.overrides.size > 0) {
    stack.push({ place, override: true, branch: true, value: parts.overrides });
  }
  return stack;
}

function ofSchema(place: Place, role: NonNullable<Place['role']>, value: Dict): Source {
  const override = role === 'converted';
  return { place: { ...place, id: `${place.id}#`, role }, override, branch: override, value };
}

/** Whether the text of `place` may hold references. The nearest config that says either way decides. */
export function expands(place: Place | undefined): boolean {
  return !!place && (place.parts.expand ?? expands(place.parent));
}

/** The names that lead to a place, outermost first. */
export function namesOf(place: Place): string[] {
  return place.parent ? [...namesOf(place.parent), place.parts.name] : [];
}

/**
 * Given the sources of an object, returns those that contribute to its `key`, weakest first. Their
 * values are all objects, or all arrays, or a single other value. It is empty if the key is absent.
 */
export function sourcesOfKey(sources: readonly Source[], key: string, meter?: Meter): Source[] {
  meter?.spend(sources.length, PRICE.found);
  const said: Source[] = [];
  for (const { place, override, branch, value: object } of sources) {
    let value = (object as Dict).get(key);
    if (value === ABSENT) continue;
    const whole = branch && !(value instanceof Dict);
    if (whole) {
      // A whole override hides the values and layers of its own config. It still merges with weaker
      // layers outside that config.
      while (said.length > 0 && said.at(-1)!.place.rank >= place.rank) said.pop();
      value = unbox(value);
    }
    if (value !== ABSENT) said.push({ place, override, branch: branch && !whole, value });
  }

  let live: Source[] = [];
  for (const source of said) {
    const [older, newer] = [live[0]?.value, source.value];
    if (!source.branch && isUnset(newer)) live = [];
    else if (older instanceof Dict && newer instanceof Dict) live.push(source);
    else if (Array.isArray(older) && Array.isArray(newer)) live.push(source);
    else if (!source.branch || setsSomething(newer, meter)) live = [source];
  }
  return live;
}

/** The policy for an array that `place` gives at `path`: that of the nearest config with one. */
export function policyAt(place: Place | undefined, path: Segments, meter?: Meter): ArrayPolicy {
  if (!place) return 'replace';
  meter?.spend(place.parts.arrays.length);
  return policyIn(place.parts.arrays, path) ?? policyAt(place.parent, path, meter);
}

/** Joins two arrays by `policy`. `valueOf` gives the value by which a union finds repeats. */
export function joinArrays<T>(
  older: readonly T[],
  newer: readonly T[],
  policy: ArrayPolicy,
  valueOf: (item: T) => unknown = (item) => item,
  meter?: Meter,
): readonly T[] {
  if (policy === 'replace') return newer;
  meter?.spend(older.length + newer.length, policy === 'concat' ? PRICE.item : PRICE.found);
  const all = [...older, ...newer];
  if (policy === 'concat') return Object.freeze(all);
  const catalog = new Catalog(
    (a, b) => equalOn(meter, a, b),
    (item) => hashOf(item, undefined, undefined, meter),
  );
  const seen = new Set();
  return Object.freeze(
    all.filter((item) => seen.size < seen.add(catalog.firstLike(valueOf(item))).size),
  );
}
