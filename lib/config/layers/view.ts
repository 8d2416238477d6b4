import { deepMerge } from '../../core/values/deep-merge.js';
import { Dict } from '../../core/values/dict.js';
import type { KeyChange } from '../../core/values/shared-nodes.js';
import type { Write } from '../../core/values/table.js';
import { ABSENT, isReference, listAt, sameItems } from '../../core/values/values.js';
import { isPosition, type Segments } from '../keys/keys.js';
import { adopt, isUnset } from '../keys/stored-values.js';
import { join, narrow, policyAt, type Place, type Source } from './stack.js';

// The merged view. It depends on the parts alone, key order included, but each version's view is
// made from the one before, by merging again only the keys whose sources differ.

/** The view of a config that has nothing but these values. It is `values` if they unset nothing. */
export function withoutUnset(values: Dict): Dict {
  let view = values;
  for (const key of values.entries.names()) {
    const value = values.get(key);
    if (value instanceof Dict)
      view = view.set(key, isUnset(value) ? ABSENT : withoutUnset(value), value);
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

export type Items = readonly unknown[];

/** Up to so many sources or keys, asking every source for every key is quicker than an index. */
const FEW = 8;

/** The making of one view from another. Its protected methods are the steps that can take long. */
export class ViewMerge {
  /** The view of the sources `after`, given the `old` one of `before`. What is unchanged is shared. */
  view(old: Dict, before: Source[], after: Source[], path: Segments = []): Dict {
    const { touched, partners } = this.#compare(before, after);
    const [olderOf, newerOf] = [this.byKey(before, touched), this.byKey(after, touched)];
    const writes: Write[] = [];
    for (const key of touched) {
      let is = this.lastSaid(newerOf(key), key);
      // Most settings are scalars, which hide all that is weaker.
      if (isReference(is)) {
        const [older, newer] = [this.narrow(olderOf(key), key), this.narrow(newerOf(key), key)];
        is = this.#value(old.get(key), older, newer, [...path, key]);
      }
      writes.push([key, is]);
    }
    const entries = old.entries.setAll(writes);
    const next = Dict.ordered(entries, this.orderOf(after));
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
    return inPlace || sameItems(this.movableKeys(old), this.movableKeys(next)) ? old : next;
  }

  #value(old: unknown, before: Source[], after: Source[], path: Segments): unknown {
    if (after[0]?.value instanceof Dict) {
      if (old instanceof Dict) return this.view(old, before, after, path);
      if (after.some(({ branch }) => branch)) return this.view(Dict.EMPTY, [], after, path);
    }
    let merged: unknown = ABSENT;
    for (const source of after) merged = this.mergeIn(merged, source, path);
    return old !== ABSENT && !(merged instanceof Dict) && this.isAlike(old, merged) ? old : merged;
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
      for (const change of this.changedKeys(x, y)) touched.add(change[0]);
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

  /** Told of the work that references take, in entries visited. */
  onWork?(entries: number): void;

  protected changedKeys(was: Dict, is: Dict): KeyChange<string>[] {
    return was.changesTo(is);
  }

  /** For each of `keys`, the sources that may have it. Many small layers then cost only their size. */
  protected byKey(sources: Source[], keys: Set<string>): (key: string) => Source[] {
    if (sources.length <= FEW || keys.size <= FEW) return () => sources;
    const lists = new Map<string, Source[]>();
    for (const source of sources) {
      const { entries } = source.value as Dict;
      for (const key of entries.size < keys.size ? entries.names() : keys) {
        if (keys.has(key) && entries.get(key) !== ABSENT) listAt(lists, key).push(source);
      }
    }
    return (key) => lists.get(key) ?? [];
  }

  /** What the strongest of the sources that name `key` has there, or `ABSENT`. */
  protected lastSaid(sources: Source[], key: string): unknown {
    let said: unknown = ABSENT;
    for (let at = sources.length - 1; at >= 0 && said === ABSENT; at--) {
      said = (sources[at]!.value as Dict).get(key);
    }
    return said;
  }

  protected narrow(sources: Source[], key: string): Source[] {
    return narrow(sources, key);
  }

  protected mergeIn(base: unknown, { value, place }: Source, path: Segments): unknown {
    const resolve = (older: unknown, newer: unknown, inner: Segments): unknown => {
      if (newer instanceof Dict) return isUnset(newer) ? ABSENT : withoutUnset(newer);
      if (!Array.isArray(older) || !Array.isArray(newer)) return newer;
      return this.join(older, newer, place, [...path, ...inner]);
    };
    return deepMerge(base, value, resolve, isUnset);
  }

  protected join(older: Items, newer: Items, place: Place, path: Segments): Items {
    return join(older, newer, policyAt(place, path));
  }

  protected isAlike(old: unknown, merged: unknown): boolean {
    return Object.is(adopt(merged, old), old);
  }

  /** JavaScript lists an object's array-like keys first, whenever they were written. */
  protected movableKeys(object: Dict): string[] {
    return object.keys().filter((key) => !isPosition(key) || Number(key) >= 2 ** 32 - 1);
  }

  /** Keys are in the order in which the stack first names them, since it last unset them. */
  protected orderOf(sources: Source[]): () => string[] {
    // The function outlives this version, so it must not hold on to the sources' layers.
    const objects = sources.map(({ value, branch }) => [value as Dict, branch] as const);
    return () => listKeys(objects);
  }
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
