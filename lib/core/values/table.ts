import { List, Map } from 'immutable';
import { PRICE, type Meter } from '../meter.js';
import { spliced } from './arrays.js';
import { changedKeys, type KeyChange } from './shared-nodes.js';
import { ABSENT, setExactly } from './values.js';

/** A name and its new value. `ABSENT` removes. */
export type Write = readonly [name: string, value: unknown];

/**
 * Values by name, in no set order. An edit that changes nothing by `Object.is` returns the table.
 * Reads and writes are O(log n).
 */
export interface Table {
  readonly size: number;
  /** The value, or `ABSENT`. */
  get(name: string): unknown;
  set(name: string, value: unknown): Table;
  /** Applies several writes, whose names must be distinct. */
  setAll(writes: readonly Write[]): Table;
  names(): Iterable<string>;
}

/** This many items fit in the single node that a small List has. */
const MOST_LISTED = 31;

/** The table of these distinct names, with a value for each. It keeps `names` without copying it. O(n). */
export function tableOf(names: readonly string[], values: readonly unknown[]): Table {
  if (names.length === 0) return NO_ENTRIES;
  if (names.length <= MOST_LISTED) return new Listed(names, List(values));
  return new Hashed(
    Map<string, unknown>().withMutations((map) => {
      names.forEach((name, at) => map.set(name, values[at]));
    }),
  );
}

/** The names whose values are not the same (`Object.is`). Between versions it costs what changed. */
export function changesIn(a: Table, b: Table, meter?: Meter): KeyChange<string>[] {
  if (a === b) return [];
  if (a instanceof Hashed && b instanceof Hashed) return changedKeys(a.map, b.map, meter);
  const haveSameNames = a instanceof Listed && b instanceof Listed && a.keys === b.keys;
  const changes = haveSameNames ? a.changesTo(b) : changesByName(a, b);
  // One side is small, so all but a few of the names that were visited are among the changes.
  meter?.spend(changes.length, PRICE.found);
  return changes;
}

function changesByName(a: Table, b: Table): KeyChange<string>[] {
  const changes: KeyChange<string>[] = [];
  for (const name of a.names()) {
    const [before, after] = [a.get(name), b.get(name)];
    if (!Object.is(before, after)) changes.push([name, before, after]);
  }
  for (const name of b.names()) {
    if (a.get(name) === ABSENT) changes.push([name, ABSENT, b.get(name)]);
  }
  return changes;
}

/**
 * The table for a small object, as most are. A List of values, with an array of names that versions
 * share, is quicker to build and to edit than a Map, which allocates three objects for each entry.
 */
class Listed implements Table {
  constructor(
    readonly keys: readonly string[],
    private readonly list: List<unknown>,
  ) {}

  get size(): number {
    return this.keys.length;
  }

  get(name: string): unknown {
    const at = this.keys.indexOf(name);
    return at < 0 ? ABSENT : this.list.get(at);
  }

  set(name: string, value: unknown): Table {
    const at = this.keys.indexOf(name);
    if (at < 0 || value === ABSENT) return this.setAll([[name, value]]);
    if (Object.is(this.list.get(at), value)) return this;
    return new Listed(this.keys, setExactly(this.list, at, value));
  }

  setAll(writes: readonly Write[]): Table {
    let { keys } = this;
    const values = keys.map((_, at) => this.list.get(at));
    let isChanged = false;
    for (let done = 0; done < writes.length; done++) {
      if (keys.length > MOST_LISTED) return tableOf(keys, values).setAll(writes.slice(done));
      const [name, value] = writes[done]!;
      const at = keys.indexOf(name);
      if (Object.is(at < 0 ? ABSENT : values[at], value)) continue;
      isChanged = true;
      if (at < 0) {
        keys = [...keys, name];
        values.push(value);
      } else if (value === ABSENT) {
        keys = spliced(keys, at);
        values.splice(at, 1);
      } else {
        values[at] = value;
      }
    }
    return isChanged ? tableOf(keys, values) : this;
  }

  names(): readonly string[] {
    return this.keys;
  }

  /** The changes to another table that has the same array of `keys`. */
  changesTo({ list }: Listed): KeyChange<string>[] {
    const changes: KeyChange<string>[] = [];
    this.keys.forEach((name, at) => {
      const [before, after] = [this.list.get(at), list.get(at)];
      if (!Object.is(before, after)) changes.push([name, before, after]);
    });
    return changes;
  }
}

/** The only empty table, so that an object whose keys were all deleted is saved like any other empty one. */
export const NO_ENTRIES: Table = /* @__PURE__ */ new Listed([], /* @__PURE__ */ List());

class Hashed implements Table {
  constructor(readonly map: Map<string, unknown>) {}

  get size(): number {
    return this.map.size;
  }

  get(name: string): unknown {
    return this.map.get(name, ABSENT);
  }

  set(name: string, value: unknown): Table {
    return this.with(value === ABSENT ? this.map.delete(name) : written(this.map, name, value));
  }

  setAll(writes: readonly Write[]): Table {
    return this.with(
      this.map.withMutations((map) => {
        for (const [name, value] of writes) if (value !== ABSENT) written(map, name, value);
        // It is not safe to replace after a delete: see `MapDraft`.
        for (const [name, value] of writes) if (value === ABSENT) map.delete(name);
      }),
    );
  }

  names(): Iterable<string> {
    return this.map.keys();
  }

  private with(map: Map<string, unknown>): Table {
    if (map.size === 0) return NO_ENTRIES;
    return map === this.map ? this : new Hashed(map);
  }
}

/** `setExactly`, except that NaN over NaN is no change, as it would be for Immutable. */
function written(map: Map<string, unknown>, name: string, value: unknown): Map<string, unknown> {
  return value !== value && Object.is(map.get(name), value) ? map : setExactly(map, name, value);
}
