import { Map as ImmutableMap } from 'immutable';
import { Trail, unlessUnwalkable } from '../../core/depth.js';
import { containerOf } from '../../core/values/containers.js';
import { keyedView, listedKeys, valueAt } from '../../core/values/keyed.js';
import type { Sequence } from '../../core/values/sequence.js';
import { isReference, listAt } from '../../core/values/values.js';
import { isRecordLike } from '../../versions/merge3/likeness.js';
import type { Sides } from '../../versions/merge3/sides.js';
import { idOf } from './item-names.js';
import { noted, touchedSince, writesBetween, type Write } from './writes.js';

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

/** Writes that are made all together or not at all. Any of the `leaders` holds all the `ends`. */
interface Group {
  readonly id: string;
  readonly leaders: readonly End[];
  readonly ends: readonly End[];
}

type Test = (write: Write) => boolean;

/**
 * The writes from the base to theirs that must not be made, since they are linked to one whose place
 * ours has changed, or has a `recorded` write at. Costs what theirs changed, and if that adds or links
 * records, what ours did.
 */
export function heldWrites(sides: Sides, idField: string, recorded: Test): Write[] {
  const ours = new OurSide(sides, idField, recorded);
  const held = new Set<Write>();
  // A record that only goes needs no holding.
  let free = groupsOf(sides, idField).filter(({ ends }) => ends.length > 1 || ends[0]!.came);
  // A group that is held may hold another, through a write that is in both.
  for (let left = Infinity; free.length < left;) {
    left = free.length;
    free = free.filter((group) => {
      const isHeld =
        group.leaders.some(({ write }) => held.has(write)) ||
        (group.ends.length > 1 && ours.leads(group)) ||
        ours.hasElsewhere(group);
      if (isHeld) for (const { write } of group.ends) held.add(write);
      return !isHeld;
    });
  }
  return [...held];
}

/** Whether a merge of these sides would double, lose or miss a record that is in two containers. */
export function tearsRecords(sides: Sides, idField: string): boolean {
  const ours = new OurSide(sides, idField, () => false);
  return groupsOf(sides, idField).some(
    (group) =>
      ours.hasElsewhere(group) ||
      (ours.leads(group) && !group.ends.every(({ write }) => ours.touches(write))),
  );
}

function groupsOf([base, , theirs]: Sides, idField: string): Group[] {
  const isTransfer = (ends: End[]): boolean => ends.length === 2 && ends[0]!.came !== ends[1]!.came;
  return [...endsOf(writesBetween(base, theirs, idField, true), idField)].flatMap(([id, all]) => {
    const records = all.filter(({ fields }) => fields !== undefined);
    // An id that merely left a list, such as that of the selection, does not hold its record.
    if (records.length === 1)
      return { id, leaders: records, ends: all.filter(({ came }) => came === records[0]!.came) };
    const ids = all.filter(({ fields }) => fields === undefined);
    return [records, ids].filter(isTransfer).map((ends) => ({ id, leaders: ends, ends }));
  });
}

/** What ours did to the base. That is more than is recorded: a step that was held is still in it. */
class OurSide {
  #changes: { readonly touches: Test; readonly ends: Map<string, End[]> } | undefined;

  constructor(
    private readonly sides: Sides,
    private readonly idField: string,
    private readonly recorded: Test,
  ) {}

  touches(write: Write): boolean {
    return this.recorded(write) || this.#read().touches(write);
  }

  /** Whether it has touched a leader of `group`, or put back what was at one of its ends. */
  leads({ leaders, ends }: Group): boolean {
    return (
      leaders.some(({ write }) => this.touches(write)) ||
      ends.some(({ write }) => this.recorded(write) && !this.#read().touches(write))
    );
  }

  /** Whether it has put the record of `group`, or its id, in another place. */
  hasElsewhere({ id, leaders, ends }: Group): boolean {
    const arrivals =
      leaders.length === 1
        ? this.#read()
            .ends.get(id)
            ?.filter(({ came }) => came)
        : undefined;
    return ends.some(({ write, came, fields }) =>
      arrivals?.some((other) =>
        came
          ? !!fields && fields === other.fields && !this.touches(write)
          : !fields === !other.fields && this.touches(write),
      ),
    );
  }

  #read(): { readonly touches: Test; readonly ends: Map<string, End[]> } {
    if (this.#changes) return this.#changes;
    const writes = writesBetween(this.sides[0], this.sides[1], this.idField, true);
    const touches = touchedSince(noted(ImmutableMap(), writes, 1), 0);
    return (this.#changes = { touches, ends: endsOf(writes, this.idField) });
  }
}

function endsOf(writes: readonly Write[], idField: string): Map<string, End[]> {
  const endsById = new Map<string, End[]>();
  for (const write of writes) {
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
    const hasKeys = isRecordLike(value);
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
