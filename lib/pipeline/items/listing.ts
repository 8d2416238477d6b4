import { List, Map as ImmutableMap, OrderedMap, OrderedSet, Set as ImmutableSet } from 'immutable';
import { sorted } from '../../core/values/arrays.js';
import { insertionOrderOf, MOST_UNHASHED } from '../../core/values/shared-nodes.js';
import { setExactly, setOwn, type PlainObject } from '../../core/values/values.js';
import type { Layout } from './collections.js';
import {
  changesBetween,
  locate,
  rowsOf,
  type Ledger,
  type Ranked,
  type RowChanges,
} from './ledger.js';

// The output side of a keyed step: makes a collection of rows, if possible by editing the last one.
// An edited collection must list its items in the same order as one that is built from scratch, or
// a re-run would differ from a fresh run.

/** How rows become a collection. */
export interface Form<Row> extends Layout {
  /** The key of a row. For a Set that is the member, and for an array or a List it is always `undefined`. */
  readonly keyOf: (row: Row) => unknown;
  readonly valueOf: (row: Row) => unknown;
  /** The order of a Map or Set that is too small to be hashed, if it is not that of the rows. */
  readonly order?: (a: Row, b: Row) => number;
}

/** Some rows, and the collection that was made of them. */
export interface Listing<Row> {
  readonly rows: Ledger<Row>;
  readonly value: unknown;
}

type AnyMap = ImmutableMap<unknown, unknown>;

/**
 * The collection of `rows`. If nothing in it differs from the `last` one, that same object is
 * returned. Otherwise it shares what it can with the last one.
 */
export function collectionOf<Row extends Ranked>(
  form: Form<Row>,
  rows: Ledger<Row>,
  last: Listing<Row> | undefined,
): unknown {
  const isSmall = rows.size <= MOST_UNHASHED;
  if (isSmall && form.order) return built(form, sorted(rowsOf(rows), form.order));
  if (!last) return built(form, rowsOf(rows));
  const changes = changesBetween(last.rows, rows);
  const { gone, came } = changes;
  const positionIn = (ledger: Ledger<Row>, row: Row | undefined): number =>
    row ? locate(ledger, row.rank).position : Infinity;
  const isInPlace = (row: Row, old: Row | undefined): boolean =>
    old !== undefined &&
    Object.is(form.keyOf(row), form.keyOf(old)) &&
    (row.rank === old.rank || positionIn(rows, row) === positionIn(last.rows, old));

  // The first `replaced` rows of `came` have the key and the position of an old row, so each is a
  // plain `set`. After them a row was added or removed, which in a List moves all later items.
  let replaced = 0;
  while (replaced < came.length && isInPlace(came[replaced]!, gone[replaced])) replaced++;
  const writes = came.filter(
    (row, at) => at < replaced && !Object.is(form.valueOf(row), form.valueOf(gone[at]!)),
  );
  const onlyReplaces = replaced === came.length && replaced === gone.length;
  if (onlyReplaces && writes.length === 0) return last.value;

  if (form.shape === 'list') {
    const shifted = Math.min(
      positionIn(rows, came[replaced]),
      positionIn(last.rows, gone[replaced]),
    );
    return (last.value as List<unknown>).setSize(rows.size).withMutations((list) => {
      for (const row of writes) setExactly(list, positionIn(rows, row), form.valueOf(row));
      rowsOf(rows, shifted).forEach((row, at) => setExactly(list, shifted + at, form.valueOf(row)));
    });
  }
  const isMap = form.shape === 'map' || form.shape === 'orderedMap';
  if (onlyReplaces && isMap) return withRows(form, last.value, writes);
  // A small Map lists its keys in the order of insertion, which depends on past edits. So edit the
  // Map only if it is large before and after, and does not become empty in between.
  const staysHashed = !isSmall && last.rows.size > Math.max(MOST_UNHASHED, gone.length);
  return form.isHashed && staysHashed
    ? rehashed(form, last.value, changes)
    : built(form, rowsOf(rows));
}

/**
 * Applies `changes` to a large Map or Set. Keys with the same hash are listed in the order of
 * insertion, so all the keys of a changed rank are deleted and added again.
 */
function rehashed<Row>(
  form: Form<Row>,
  collection: unknown,
  { gone, came }: RowChanges<Row>,
): unknown {
  // Delete and add in separate batches, to avoid the bug in Immutable that `MapDraft` describes.
  const rest = (collection as AnyMap).withMutations((draft) => {
    for (const row of gone) draft.delete(form.keyOf(row));
  });
  return withRows(form, rest, came);
}

/** An Immutable Map or Set with these rows put in. */
function withRows<Row>(
  { keyOf, valueOf }: Form<Row>,
  collection: unknown,
  rows: readonly Row[],
): unknown {
  if (ImmutableSet.isSet(collection)) {
    return collection.withMutations((set) => rows.forEach((row) => set.add(keyOf(row))));
  }
  return (collection as AnyMap).withMutations((map) =>
    rows.forEach((row) => setExactly(map, keyOf(row), valueOf(row))),
  );
}

function built<Row>(form: Form<Row>, rows: readonly Row[]): unknown {
  const { shape, keyOf, valueOf } = form;
  switch (shape) {
    case 'array':
      return rows.map(valueOf);
    case 'list':
      return List(rows.map(valueOf));
    case 'map':
    case 'set':
      return withRows(
        form,
        shape === 'map' ? ImmutableMap() : ImmutableSet(),
        insertionOrderOf(rows),
      );
    case 'orderedMap':
    case 'orderedSet':
      return withRows(form, shape === 'orderedMap' ? OrderedMap() : OrderedSet(), rows);
    case 'nativeMap':
      return new Map(rows.map((row) => [keyOf(row), valueOf(row)]));
    case 'nativeSet':
      return new Set(rows.map(keyOf));
    default: {
      const object: PlainObject = {};
      for (const row of rows) setOwn(object, keyOf(row) as string, valueOf(row));
      return object;
    }
  }
}
