import { PRICE, type Meter } from '../../core/meter.js';
import { deepMerge } from '../../core/values/deep-merge.js';
import { Dict } from '../../core/values/dict.js';
import type { Write } from '../../core/values/table.js';
import { ABSENT, isReference, listAt, sameItems } from '../../core/values/values.js';
import { isPosition, type Segments } from '../keys/keys.js';
import { adopt, isUnset } from '../keys/stored-values.js';
import { joinArrays, sourcesOfKey, policyAt, type Source } from './stack.js';

// Merging the stack into the view. The result, key order included, depends only on the parts. But
// it is computed from the previous version's view, by merging only the keys whose sources differ.

/** The view of a config that has nothing but these values. It is `values` if they unset nothing. */
export function withoutUnset(values: Dict, meter?: Meter): Dict {
  meter?.spend(values.size, PRICE.found);
  let view = values;
  for (const key of values.entries.names()) {
    const value = values.get(key);
    if (value instanceof Dict)
      view = view.set(key, isUnset(value) ? ABSENT : withoutUnset(value, meter), value);
  }
  return view;
}

/**
 * The view after an override has put the scalar `value` over an existing key, which is the common
 * edit and needs no merge. `undefined` if there is no such key outside arrays.
 */
export function replacedIn(
  view: unknown,
  path: Segments,
  value: unknown,
  at = 0,
): Dict | undefined {
  if (!(view instanceof Dict)) return undefined;
  const key = path[at]!;
  const old = view.get(key);
  if (at === path.length - 1) {
    // Writing to `$unset` may turn its object into UNSET.
    return old === ABSENT || key === '$unset' ? undefined : view.set(key, value, old);
  }
  const inner = replacedIn(old, path, value, at + 1);
  return inner && view.set(key, inner, old);
}

/** Up to this many sources or keys, asking every source for every key is quicker than an index. */
const FEW = 8;

/** Updates a view for a new stack of sources. */
export class ViewMerge {
  constructor(private readonly meter?: Meter) {}

  /** The view of the sources `after`, given the `old` one of `before`. What is unchanged is shared. */
  view(old: Dict, before: Source[], after: Source[], path: Segments = []): Dict {
    const { meter } = this;
    const { touched, partners } = this.#compare(before, after);
    const [olderOf, newerOf] = [this.#byKey(before, touched), this.#byKey(after, touched)];
    const writes: Write[] = [];
    meter?.spend(touched.size, PRICE.stored);
    for (const key of touched) {
      let is = this.#strongestValue(newerOf(key), key);
      // Most settings are scalars, which hide all that is weaker.
      if (isReference(is)) {
        const [older, newer] = [
          sourcesOfKey(olderOf(key), key, meter),
          sourcesOfKey(newerOf(key), key, meter),
        ];
        is = this.#value(old.get(key), older, newer, [...path, key]);
      }
      writes.push([key, is]);
    }
    const entries = old.entries.setAll(writes);
    const next = Dict.ordered(entries, orderOf(after));
    if (entries !== old.entries) return next;

    // No value changed, so the old object can be reused unless the order of its keys changed.
    // Comparing the orders costs the whole object. So first try a cheap proof: every source kept
    // its own order, and each touched key gets its position from the same source as before.
    const inPlace =
      [...partners].every(([is, was]) => (is.value as Dict).sharesOrder(was.value as Dict)) &&
      [...touched].every(
        (key) =>
          entries.get(key) === ABSENT ||
          partners.get(positionSource(newerOf(key), key)!) === positionSource(olderOf(key), key),
      );
    return inPlace || !this.#isReordered(old, next, after) ? old : next;
  }

  #value(old: unknown, before: Source[], after: Source[], path: Segments): unknown {
    if (after[0]?.value instanceof Dict) {
      if (old instanceof Dict) return this.view(old, before, after, path);
      if (after.some(({ branch }) => branch)) return this.view(Dict.EMPTY, [], after, path);
    }
    let merged: unknown = ABSENT;
    for (const source of after) merged = this.#mergeIn(merged, source, path);
    if (old === ABSENT || merged instanceof Dict) return merged;
    return Object.is(adopt(merged, old, 0, false, this.meter), old) ? old : merged;
  }

  /**
   * Matches each source in `after` with its older version in `before`, and collects the keys whose
   * merged values may differ.
   */
  #compare(
    before: Source[],
    after: Source[],
  ): { touched: Set<string>; partners: Map<Source, Source> } {
    const idOf = ({ place, override, branch }: Source): string =>
      `${Number(override) + Number(branch)}${place.id}`;
    const positions = new Map(before.map((source, at) => [idOf(source), at]));
    const touched = new Set<string>();
    const partners = new Map<Source, Source>();
    const touch = (was: Source | undefined, is: Source | undefined): void => {
      const [x, y] = [was?.value ?? Dict.EMPTY, is?.value ?? Dict.EMPTY] as [Dict, Dict];
      for (const change of x.changesTo(y, this.meter)) touched.add(change[0]);
    };
    let next = 0;
    for (const source of after) {
      const at = positions.get(idOf(source)) ?? -1;
      // Order decides which source wins, so a source that has moved counts as removed and added.
      if (at >= next) {
        while (next < at) touch(before[next++], undefined);
        partners.set(source, before[next++]!);
      }
      touch(partners.get(source), source);
    }
    while (next < before.length) touch(before[next++], undefined);
    return { touched, partners };
  }

  /**
   * An index from each of `keys` to the sources that may have it, so many small layers stay cheap.
   */
  #byKey(sources: Source[], keys: Set<string>): (key: string) => Source[] {
    if (sources.length <= FEW || keys.size <= FEW) return () => sources;
    const lists = new Map<string, Source[]>();
    for (const source of sources) {
      const { entries } = source.value as Dict;
      this.meter?.spend(Math.min(entries.size, keys.size), PRICE.found);
      for (const key of entries.size < keys.size ? entries.names() : keys) {
        if (keys.has(key) && entries.get(key) !== ABSENT) listAt(lists, key).push(source);
      }
    }
    return (key) => lists.get(key) ?? [];
  }

  /** The value of `key` in the strongest source that has it, or `ABSENT`. */
  #strongestValue(sources: Source[], key: string): unknown {
    let said: unknown = ABSENT;
    for (let at = sources.length - 1; at >= 0 && said === ABSENT; at--) {
      this.meter?.spend(1);
      said = (sources[at]!.value as Dict).get(key);
    }
    return said;
  }

  #mergeIn(base: unknown, { value, place }: Source, path: Segments): unknown {
    const { meter } = this;
    const resolve = (older: unknown, newer: unknown, inner: Segments): unknown => {
      if (newer instanceof Dict) return isUnset(newer) ? ABSENT : withoutUnset(newer, meter);
      if (!Array.isArray(older) || !Array.isArray(newer)) return newer;
      const policy = policyAt(place, [...path, ...inner], meter);
      return joinArrays(older, newer, policy, undefined, meter);
    };
    return deepMerge(base, value, resolve, isUnset, meter);
  }

  /**
   * Whether the key order changed. Integer keys are ignored, since JavaScript always sorts those.
   */
  #isReordered(old: Dict, next: Dict, sources: Source[]): boolean {
    for (const object of [old, ...sources.map(({ value }) => value as Dict)]) {
      this.meter?.spend(object.orderSize, PRICE.found);
    }
    const isMovable = (key: string): boolean => !isPosition(key) || Number(key) >= 2 ** 32 - 1;
    return !sameItems(old.keys().filter(isMovable), next.keys().filter(isMovable));
  }
}

/**
 * The order of the merged keys, computed lazily. The weakest source that has a key gives its
 * position, and an UNSET clears that position.
 */
function orderOf(sources: Source[]): () => string[] {
  // The function outlives this version, so it must not hold on to the sources' layers.
  const objects = sources.map(({ value, branch }) => [value as Dict, branch] as const);
  return () => listKeys(objects);
}

function listKeys(objects: (readonly [object: Dict, branch: boolean])[]): string[] {
  const keys = new Set<string>();
  for (const [object, branch] of objects) {
    for (const key of object.keys()) {
      if (!branch && isUnset(object.get(key))) keys.delete(key);
      else keys.add(key);
    }
  }
  return [...keys];
}

/** The source that gives `key` its position, by the rule of `orderOf`. */
function positionSource(sources: Source[], key: string): Source | undefined {
  return sources.reduce<Source | undefined>((first, source) => {
    const value = (source.value as Dict).get(key);
    if (value === ABSENT) return first;
    return !source.branch && isUnset(value) ? undefined : (first ?? source);
  }, undefined);
}
