import { unlessUnwalkable, Trail } from '../../core/depth.js';
import { keyedView, listedKeys, valueAt } from '../../core/values/keyed.js';
import type { Sequence } from '../../core/values/sequence.js';
import { containerOf, shapeOf } from '../../core/values/shape.js';
import { isReference, listAt } from '../../core/values/values.js';
import type { Sides } from '../../versions/merge3/sides.js';
import { idOf } from './item-names.js';
import { writesBetween, type Write } from './writes.js';

// A merge takes each container by itself. But a step may take a card from one list to another, or add
// a record to a table and its id to a list. Undoing half of that would double the card, or leave an id
// that names nothing.

/** One place where a record, or a value that may be its id, came or went. */
interface End {
  readonly write: Write;
  readonly came: boolean;
  /** The names of its fields, if it is a record. Ids may repeat among records of different sorts. */
  readonly fields: string | undefined;
}

/** The writes of a step that our side keeps from being made. */
export interface Held {
  readonly writes: Set<Write>;
  /** The first that a merge by itself would get wrong. */
  readonly first: Write | undefined;
}

/**
 * The writes from the base to theirs that are linked to one that ours has `touched`, or whose record
 * ours has taken elsewhere. Costs what theirs changed; and what ours did, if that has to be known.
 */
export function heldWrites(
  [base, ours, theirs]: Sides,
  idField: string,
  touched: (write: Write) => boolean,
): Held {
  const writes = new Set<Write>();
  let first: Write | undefined;
  let ourEnds: Map<string, End[]> | undefined;
  const isElsewhere = (id: string, end: End): boolean =>
    (end.came ? end.fields !== undefined && !touched(end.write) : touched(end.write)) &&
    !!(ourEnds ??= endsBetween(base, ours, idField))
      .get(id)
      ?.some(
        ({ came, fields }) => came && (end.came ? fields === end.fields : !fields === !end.fields),
      );
  const isTransfer = (ends: End[]): boolean => ends.length === 2 && ends[0]!.came !== ends[1]!.came;

  // The `leaders` of a group hold all its `ends`. An id that only left a list holds nothing.
  let groups: { leaders: End[]; ends: End[] }[] = [];
  for (const [id, all] of endsBetween(base, theirs, idField)) {
    const records = all.filter(({ fields }) => fields !== undefined);
    if (records.length !== 1) {
      const ids = all.filter(({ fields }) => fields === undefined);
      for (const ends of [records, ids].filter(isTransfer)) groups.push({ leaders: ends, ends });
      continue;
    }
    const ends = all.filter(({ came }) => came === records[0]!.came);
    const stray = ends.find((end) => isElsewhere(id, end));
    first ??= stray?.write;
    if (stray) for (const { write } of ends) writes.add(write);
    else if (ends.some(({ write }) => write !== ends[0]!.write))
      groups.push({ leaders: records, ends });
  }
  // A group that is held may hold another, through a write that is in both.
  for (let left = Infinity; groups.length < left;) {
    left = groups.length;
    groups = groups.filter(({ leaders, ends }) => {
      if (!leaders.some(({ write }) => writes.has(write) || touched(write))) return true;
      for (const { write } of ends) writes.add(write);
      first ??= ends.find(({ write }) => !touched(write))?.write;
      return false;
    });
  }
  return { writes, first };
}

function endsBetween(before: unknown, after: unknown, idField: string): Map<string, End[]> {
  const endsById = new Map<string, End[]>();
  for (const write of writesBetween(before, after, idField)) {
    write.values?.forEach((value, side) => {
      eachId(value, write.key, idField, (id, fields) => {
        listAt(endsById, String(id)).push({ write, came: side === 1, fields });
      });
    });
  }
  return endsById;
}

/** Tells of `root`, which is an item unless it has a `key`, and of the items and records within it. */
function eachId(
  root: unknown,
  key: unknown,
  idField: string,
  tell: (id: unknown, fields?: string) => void,
): void {
  const trail = new Trail();
  const seen = new Set<unknown>();
  function visit(value: unknown, isItem: boolean, name?: unknown): void {
    if (!isReference(value)) {
      if (isItem && ['string', 'number'].includes(typeof value)) tell(value);
      return;
    }
    if (seen.size === seen.add(value).size) return;
    const hasKeys = containerOf(value) === 'keyed' || shapeOf(value) === 'record';
    const id = idOf(value, idField) ?? (hasKeys ? name : undefined);
    const view = hasKeys ? keyedView(value) : {};
    const fields = listedKeys(view);
    if (id !== undefined && id !== null && !isReference(id))
      tell(id, `{${fields.map(String).sort().join()}}`);
    trail.enter(value);
    for (const field of fields) visit(valueAt(view, field), false);
    if (containerOf(value) === 'sequence') for (const item of value as Sequence) visit(item, true);
    trail.leave();
  }
  unlessUnwalkable(() => visit(root, key === undefined, key), undefined);
}
