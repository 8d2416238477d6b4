import { compareKeys } from '../../core/compare/key-order.js';
import { invalidType } from '../../core/errors.js';
import { hashRankOf } from '../../core/values/shared-nodes.js';
import type { Each } from '../graph/graph.js';
import { byContent, hasPlainData } from './by-content.js';
import { isKeyed, isSet, type Contents, type Layout } from './collections.js';
import type { Entries, Entry } from './entries.js';
import { byFirstSeen, regrouped, type Group, type Grouping, type Groups } from './groups.js';
import { changesBetween, folded, NO_ROWS, withChanges } from './ledger.js';
import { collectionOf, type Form, type Listing } from './listing.js';

// Where the four kinds of keyed step differ: what they keep of an item's result, and how they make
// their output from those results.

/**
 * The output of a keyed step, with the state needed to edit it in the next run. `rows` are the
 * entries that it was made from.
 */
export interface Output extends Listing<Entry>, Layout {
  /** For `filter`: the entries that passed. */
  readonly passed?: Entries | undefined;
  readonly groups?: Groups | undefined;
}

type Made = Omit<Output, 'rows' | keyof Layout>;
export type Combine = (a: unknown, b: unknown) => unknown;

/** What is kept of the `value` that the action returned for an item. */
export function resultFrom({ kind }: Each, value: unknown): unknown {
  if (kind === 'filter') return Boolean(value);
  if (kind !== 'groupBy') return value;
  const bad = groupKeysIn(value).find((key) => hasPlainData(key));
  if (bad === undefined) return value;
  throw invalidType(
    'A group',
    'a value that a Map finds by its content, such as a string, a Date or a List of those',
    bad,
  );
}

function groupKeysIn(result: unknown): readonly unknown[] {
  return Array.isArray(result) ? result : [result];
}

/**
 * The output for `rows`, which all have results. It edits the `last` output, at the cost of the
 * entries that differ. `combine` is the step's own, wrapped in checks.
 */
export function outputOf(
  each: Each,
  combine: Combine,
  layout: Contents,
  rows: Entries,
  last: Output | undefined,
): Output {
  const { shape, isHashed } = layout;
  const old = last?.shape === shape && last.isHashed === isHashed ? last : undefined;
  const { value, passed, groups } =
    each.kind === 'reduce'
      ? reduced(each.empty, combine, rows)
      : MAKERS[each.kind ?? 'each'](layout, rows, old);
  return { shape, isHashed, rows, value, passed, groups };
}

const itemOf = ({ item }: Entry): unknown => item;
const resultOf = ({ result }: Entry): unknown => result;
const keyOfGroup = ({ key }: Group): unknown => key;

const MAKERS = { each: mapped, filter: filtered, groupBy: grouped };

/** How to build a collection of the input's shape, by default with the items as its values. */
function formOf(
  { shape, isHashed }: Layout,
  valueOf: (entry: Entry) => unknown = itemOf,
): Form<Entry> {
  const keyOf = isKeyed(shape) ? ({ key }: Entry) => key : isSet(shape) ? valueOf : () => undefined;
  return { shape, isHashed, keyOf, valueOf };
}

function mapped(layout: Layout, rows: Entries, last: Output | undefined): Made {
  const { shape } = layout;
  if (!isSet(shape)) return { value: collectionOf(formOf(layout, resultOf), rows, last) };
  const isHashed = shape === 'set';
  const grouping: Grouping = {
    keysOf: ({ result }) => [result],
    nameOf: (result) =>
      shape === 'nativeSet' || hasPlainData(result) ? byContent(result) : result,
    rankOf: (result, first) => (isHashed ? hashRankOf(result) : first.rank),
    order: byFirstSeen,
    valueOf: () => undefined,
  };
  const form = { shape, isHashed, keyOf: keyOfGroup, valueOf: keyOfGroup, order: byFirstSeen };
  return ofGroups(grouping, form, rows, last);
}

function filtered(layout: Contents, rows: Entries, last: Output | undefined): Made {
  const { gone, came } = changesBetween(last?.rows ?? NO_ROWS, rows);
  const passed = withChanges(last?.passed ?? NO_ROWS, {
    gone: gone.filter(resultOf),
    came: came.filter(resultOf),
  });
  // If most items of a large Map or Set pass, the first output is quickest made by deleting the
  // rest from it.
  const whole =
    layout.isHashed && passed.size * 2 > rows.size ? { rows, value: layout.collection } : undefined;
  const old = last ? { rows: last.passed!, value: last.value } : whole;
  return { passed, value: collectionOf(formOf(layout), passed, old) };
}

function grouped(layout: Layout, rows: Entries, last: Output | undefined): Made {
  const members = formOf(layout);
  const order = (a: Group, b: Group): number => compareKeys(a.key, b.key) || byFirstSeen(a, b);
  const grouping: Grouping = {
    keysOf: ({ result }) => groupKeysIn(result),
    nameOf: (key) => key,
    rankOf: hashRankOf,
    order,
    valueOf: (entries, old) => collectionOf(members, entries, old),
  };
  const form: Form<Group> = {
    shape: 'map',
    isHashed: true,
    keyOf: keyOfGroup,
    valueOf: ({ value }) => value,
    order,
  };
  return ofGroups(grouping, form, rows, last);
}

function ofGroups(
  grouping: Grouping,
  form: Form<Group>,
  rows: Entries,
  last: Output | undefined,
): Made {
  const changes = changesBetween(last?.rows ?? NO_ROWS, rows);
  const groups = regrouped(grouping, rows, changes, last?.groups);
  const old = last && { rows: last.groups!.rows, value: last.value };
  return { groups, value: collectionOf(form, groups.rows, old) };
}

/** `empty` is combined once, on the left, so the result is that of a plain loop that starts from it. */
function reduced(empty: unknown, combine: Combine, rows: Entries): Made {
  return { value: rows.size === 0 ? empty : combine(empty, folded(rows, combine)) };
}
