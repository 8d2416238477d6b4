import { List, Map as ImmutableMap } from 'immutable';
import { Dict } from '../../core/values/dict.js';
import { symbolsOf } from '../../core/values/extras.js';
import { changesBetween, valueAt, type ObjectLike } from '../../core/values/keyed.js';
import { MapDraft } from '../../core/values/map-draft.js';
import { ABSENT, setOwn, type PlainObject } from '../../core/values/values.js';
import type { Policy } from '../graph/graph.js';
import { mergeMany } from './merge-many.js';

/** Named values on their way through a pipeline: a frozen object, or a Dict if they were merged. */
export type Parcel = ObjectLike;

export const NOTHING: Parcel = /* @__PURE__ */ Object.freeze({});

/** The values that feeds give for one key, in the order of their slots. */
interface Column {
  readonly slots: number[];
  readonly values: unknown[];
}

/**
 * The merged inputs of a task that has several feeds. It remembers who gave what, so when ten of
 * ten thousand feeds change, only the keys that those ten give are merged again.
 */
export interface Inbox {
  readonly policy: Policy;
  readonly parcels: List<Parcel>;
  readonly columns: ImmutableMap<string, Column>;
  readonly merged: Dict;
  /** Whether a feed has ever given a symbol key, which `merged` cannot hold. */
  readonly hadSymbols: boolean;
}

/**
 * The inbox of `count` feeds. Of those in `old`, only the `changed` slots are fetched again;
 * without `changed`, all are.
 */
export function refilled(
  old: Inbox | undefined,
  { strategy, arrays }: Policy,
  count: number,
  changed: readonly number[] | undefined,
  parcelAt: (slot: number) => Parcel,
): Inbox {
  const fits = old?.policy.strategy === strategy && old.policy.arrays === arrays;
  const inbox = fits ? old : emptyInbox({ strategy, arrays });
  const slots = changed ?? Array(Math.max(count, inbox.parcels.size)).keys();
  const touched = new Map<string, Column>();
  let { hadSymbols } = inbox;

  const parcels = inbox.parcels.withMutations((draft) => {
    for (const slot of slots) {
      // A slot that has only ever brought nothing is a hole, for which `get` ignores its default.
      const before = draft.get(slot) ?? NOTHING;
      const after = slot < count ? parcelAt(slot) : NOTHING;
      if (before === after) continue;
      draft.set(slot, after);
      hadSymbols ||= symbolsOf(after).length > 0;
      for (const [key, , value] of changesBetween(before, after) as [string, unknown, unknown][]) {
        if (!touched.has(key)) touched.set(key, copyOf(inbox.columns.get(key)));
        write(touched.get(key)!, slot, value);
      }
    }
  });

  const columns = new MapDraft(inbox.columns);
  for (const [key, column] of touched) {
    columns.write(key, column.slots.length === 0 ? undefined : column);
  }
  const valueOf = (key: string): unknown => {
    const { values } = touched.get(key)!;
    return values.length === 0 ? ABSENT : mergeMany(values, inbox.policy);
  };
  const keys = [...touched.keys()];
  const merged =
    inbox.merged.size === 0
      ? Dict.of(keys.sort(), valueOf)
      : keys.reduce((dict, key) => dict.set(key, valueOf(key)), inbox.merged);
  return { policy: inbox.policy, parcels, columns: columns.finish(), merged, hadSymbols };
}

/** All that the feeds bring. */
export function contentsOf({ merged, parcels, policy, hadSymbols }: Inbox): Parcel {
  if (!hadSymbols) return merged;
  const symbolic = Array.from(parcels, (parcel = NOTHING) =>
    Object.fromEntries(symbolsOf(parcel).map((key) => [key, valueAt(parcel, key)])),
  );
  return Object.freeze({ ...unpacked(merged), ...(mergeMany(symbolic, policy) as object) });
}

const shown = /* @__PURE__ */ new WeakMap<Dict, PlainObject>();

/** A parcel as users see it. Merged keys are sorted, as their order would depend on earlier runs. */
export function unpacked(parcel: Parcel): Readonly<PlainObject> {
  if (!(parcel instanceof Dict)) return parcel;
  let object = shown.get(parcel);
  if (!object) {
    shown.set(parcel, (object = {}));
    // The Dict was made with its keys sorted, so this sort takes linear time.
    for (const key of parcel.keys().toSorted()) setOwn(object, key, parcel.get(key));
    Object.freeze(object);
  }
  return object;
}

function emptyInbox(policy: Policy): Inbox {
  return {
    policy,
    parcels: List(),
    columns: ImmutableMap(),
    merged: Dict.EMPTY,
    hadSymbols: false,
  };
}

function copyOf(column: Column | undefined): Column {
  return { slots: column?.slots.slice() ?? [], values: column?.values.slice() ?? [] };
}

function write({ slots, values }: Column, slot: number, value: unknown): void {
  let at = 0;
  for (let end = slots.length; at < end;) {
    const middle = (at + end) >> 1;
    if (slots[middle]! < slot) at = middle + 1;
    else end = middle;
  }
  if (value === ABSENT) {
    slots.splice(at, 1);
    values.splice(at, 1);
  } else if (slots[at] === slot) {
    values[at] = value;
  } else {
    slots.splice(at, 0, slot);
    values.splice(at, 0, value);
  }
}
