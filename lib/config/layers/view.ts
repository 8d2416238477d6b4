import { PRICE, type Meter } from '../../core/meter.js';
import { deepMerge } from '../../core/values/deep-merge.js';
import { Dict } from '../../core/values/dict.js';
import type { Write } from '../../core/values/table.js';
import { ABSENT, isReference, listAt, sameItems } from '../../core/values/values.js';
import { isPosition, type Segments } from '../keys/keys.js';
import { adopt, isUnset } from '../keys/stored-values.js';
import { join, narrow, policyAt, type Source } from './stack.js';

// The merged view. It depends on the parts alone, key order included, but each version's view is
// made from the one before, by merging again only the keys whose sources differ.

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

/** Up to so many sources or keys, asking every source for every key is quicker than an index. */
const FEW = 8;

/** The making of one view from another. */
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
      let is = this.#lastSaid(newerOf(key), key);
      // Most settings are scalars, which hide all that is weaker.
      if (isReference(is)) {
        const [older, newer] = [narrow(olderOf(key), key, meter), narrow(newerOf(key), key, meter)];
        is = this.#value(old.get(key), older, newer, [...path, key]);
      }
      writes.push([key, is]);
    }
    const entries = old.entries.setAll(writes);
    const next = Dict.ordered(entries, orderOf(after));
    if (entries !== old.entries) return next;

    // No value changed, so this is the old object, unless its keys have moved. Listing them costs
    // the whole object; usually each touched key is seen to be placed by the same source as before.
    const inPlace =
      [...partners].every(([is, was]) => (is.value as Dict).sharesOrder(was.value as Dict)) &&
      [...touched].every(
        (key) =>
          entries.get(key) === ABSENT ||
          partners.get(placer(newerOf(key), key)!) === placer(olderOf(key), key),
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

  /** Pairs the sources of two versions of one object, and finds the keys on which they may differ. */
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
      // Pairs may not cross, since the order of sources decides which wins.
      if (at >= next) {
        while (next < at) touch(before[next++], undefined);
        partners.set(source, before[next++]!);
      }
      touch(partners.get(source), source);
    }
    while (next < before.length) touch(before[next++], undefined);
    return { touched, partners };
  }

  /** For each of `keys`, the sources that may have it. Many small layers then cost only their size. */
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

  /** What the strongest of the sources that name `key` has there, or `ABSENT`. */
  #lastSaid(sources: Source[], key: string): unknown {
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
      return join(older, newer, policyAt(place, [...path, ...inner], meter), undefined, meter);
    };
    return deepMerge(base, value, resolve, isUnset, meter);
  }

  /** Whether an object has its keys in a new order. JavaScript lists array-like keys first in any case. */
  #isReordered(old: Dict, next: Dict, sources: Source[]): boolean {
    for (const object of [old, ...sources.map(({ value }) => value as Dict)]) {
      this.meter?.spend(object.orderSize, PRICE.found);
    }
    const isMovable = (key: string): boolean => !isPosition(key) || Number(key) >= 2 ** 32 - 1;
    return !sameItems(old.keys().filter(isMovable), next.keys().filter(isMovable));
  }
}

/** Keys are in the order in which the stack first names them, since it last unset them. */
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
function placer(sources: Source[], key: string): Source | undefined {
  return sources.reduce<Source | undefined>((first, source) => {
    const value = (source.value as Dict).get(key);
    if (value === ABSENT) return first;
    return !source.branch && isUnset(value) ? undefined : (first ?? source);
  }, undefined);
}
