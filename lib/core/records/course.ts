import { is } from 'immutable';
import { equal } from '../compare/equal.js';
import { MAX_DEPTH, unlessUnwalkable } from '../depth.js';
import { kindOf, type HasParts } from '../structure/protocol.js';
import { hasFields } from '../values/containers.js';
import { valueAt, type Keyed } from '../values/keyed.js';
import { itemAt } from '../values/sequence.js';
import { isReference, listAt, same } from '../values/values.js';
import {
  changedEntries,
  changedItems,
  sameItemIn,
  unsharedItems,
  type Pair,
} from './child-pairs.js';
import { isBareId } from './identities.js';
import type { Reading } from './reading.js';
import { areOneRecord, isRow, shareIdsByRule } from './same-record.js';
import { BASE, OURS, Spot } from './spot.js';

// Works out which record is which between two versions of a state, and so which records moved.
//
// The two versions are walked side by side, skipping what they share. A value is _loose_ if the other
// version has no counterpart for it in the same place. A loose record on each side with the same id is
// a move, and those two are then walked side by side in turn. Every other loose container is _opened_,
// one level at a time: its children become loose too, since a record may have moved into it or out of
// it.

/**
 * The most records with one id that are tried as a partner. If each list numbers from 1, thousands may
 * have it.
 */
export const MOST_CANDIDATES = 8;

/** What happened between two versions of a state. Costs what they do not share. */
export class Course {
  /** Every pair of spots that the walk found to differ, outermost first. */
  readonly pairs: Pair[] = [];
  /** The records that moved to another container, from the old spot to the new one. */
  readonly moves = new Map<Spot, Spot>();
  /** Whether some data was nested too deeply to be walked. */
  hitDepthLimit = false;

  /** An absent spot of each version, to return where there is no counterpart. */
  readonly #gaps: Pair;
  /** The counterpart of each spot that has been paired, in both directions. */
  readonly #links = new Map<Spot, Spot>();
  /**
   * Each loose container or record: `true` if it was itself added or removed, `false` if it is inside
   * one that was.
   */
  readonly #loose = new Map<Spot, boolean>();
  /** Likewise for strings, numbers and members of Sets, any of which may be a bare id. */
  readonly #looseValues = new Map<Spot, boolean>();
  /** The loose records by id. */
  readonly #candidates = new Map<unknown, Spot[]>();
  /** The ids that have gained a candidate since `#match` last tried them. */
  readonly #unmatched = new Set<unknown>();
  /** For each version, the containers that have been opened. One that occurs twice is opened once. */
  readonly #opened = [new Set(), new Set()];
  #unopened: Spot[] = [];
  #looseSpots: readonly Spot[] | undefined;
  /**
   * Pairs of records in one place with different ids. Unless one of them turns out to have moved, the
   * id was edited.
   */
  #replaced: Pair[] = [];

  private constructor(
    readonly before: Spot,
    readonly after: Spot,
    private readonly unmovable: ReadonlySet<Spot> = new Set(),
  ) {
    this.#link(before, after);
    this.#gaps = [before.gap(), after.gap()];
  }

  /** The course from `before`, which is the base, to `after`. */
  static between(before: Spot, after: Spot, unmovable = new Set<Spot>()): Course {
    const course = new Course(before, after, unmovable);
    const copies = course.#explore();
    return copies.length === 0
      ? course
      : Course.between(before, after, new Set([...unmovable, ...copies]));
  }

  /** The course between two states that are not part of a merge. */
  static of(before: unknown, after: unknown, reading: Reading): Course {
    return Course.between(Spot.root(before, reading, BASE), Spot.root(after, reading, OURS));
  }

  /** A course that skips the walk. It finds the counterpart of a spot only if that has not moved. */
  static unexplored(before: Spot, after: Spot): Course {
    return new Course(before, after);
  }

  /**
   * The containers and records that only one version has, outermost first. Records that moved are left
   * out.
   */
  looseSpots(): readonly Spot[] {
    return (this.#looseSpots ??= [...this.#loose.keys()].filter((spot) =>
      this.#isStillLoose(spot),
    ));
  }

  /** The strings, numbers and members that only one version of their list or Set has. */
  looseValues(): Spot[] {
    return [...this.#looseValues].flatMap(([spot, isDirect]) =>
      isDirect || !this.#parentHasCounterpart(spot) ? spot : [],
    );
  }

  /** Whether a loose value was itself added or removed, and not just along with its container. */
  isDirect(spot: Spot): boolean {
    return !!(this.#looseValues.get(spot) ?? this.#loose.get(spot));
  }

  /** The same thing in the other version, or a spot that is not present. O(depth). */
  counterpart(spot: Spot): Spot {
    return (
      this.#links.get(spot) ??
      (this.isDirect(spot) ? this.#absentCounterpart(spot) : this.#counterpartInPlace(spot))
    );
  }

  /** What the other version has in the same place. */
  #counterpartInPlace(spot: Spot): Spot {
    const container = this.counterpart(spot.parent!);
    if (!container.isLike(spot.parent!)) return this.#absentCounterpart(spot);
    return spot.isItem ? sameItemIn(container, spot) : container.child(spot.key);
  }

  #absentCounterpart({ version }: Spot): Spot {
    return this.#gaps[Number(version === BASE)]!;
  }

  #parentHasCounterpart({ parent }: Spot): boolean {
    return this.counterpart(parent!).isLike(parent!);
  }

  /**
   * Whether `spot` is still loose. The children of a loose record stop being loose once it is found
   * elsewhere.
   */
  #isStillLoose(spot: Spot): boolean {
    return !this.#links.has(spot) && (this.isDirect(spot) || !this.#parentHasCounterpart(spot));
  }

  /**
   * Walks both versions, and returns the records that were wrongly taken for moved. That happens when a
   * child is matched with a record elsewhere, and its parent is found later and still has it: the child
   * was copied. The caller then starts again, with those records marked as unmovable.
   */
  #explore(): Spot[] {
    this.#walkPair(this.before, this.after);
    while (this.#unmatched.size + this.#unopened.length + this.#replaced.length > 0) {
      for (const id of this.#unmatched) this.#match(id);
      const [unopened, replaced] = [this.#unopened, this.#replaced];
      this.#unopened = [];
      for (const spot of unopened) if (this.#isStillLoose(spot)) this.#open(spot);
      if (unopened.length > 0) continue;
      this.#replaced = [];
      for (const pair of replaced) {
        if (pair.every((spot) => this.#isStillLoose(spot))) this.#walkPair(...pair);
        else this.#unopened.push(...pair);
      }
    }
    const copies: Spot[] = [];
    for (const [from, to] of this.moves) {
      const isUnmoved =
        this.counterpart(from.parent!) === to.parent && (to.isItem || is(from.key, to.key));
      if (isUnmoved) this.moves.delete(from);
      else
        copies.push(
          ...[from, to].filter((spot) => !this.isDirect(spot) && this.#parentHasCounterpart(spot)),
        );
    }
    return copies;
  }

  #link(before: Spot, after: Spot): void {
    this.#links.set(before, after).set(after, before);
  }

  /** Links two spots as versions of the same thing, and walks their children. */
  #walkPair(before: Spot, after: Spot): void {
    this.#link(before, after);
    if (same(before.value, after.value)) return;
    this.pairs.push([before, after]);
    if (!before.isLike(after)) {
      for (const spot of [before, after]) this.#open(spot);
    } else if (this.#mayEnter(before) && !haveSecrets(before, after)) {
      const pairs = before.isList ? this.#walkList(before, after) : changedEntries(before, after);
      for (const pair of pairs) this.#walkChildren(...pair);
    }
  }

  /** Handles two children in the same place, which may or may not be the same thing. */
  #walkChildren(before: Spot, after: Spot): void {
    const isMember = before.parent!.adapter!.sort === 'set';
    const isAlike = !isMember && before.isLike(after);
    if (before.id === after.id && (isAlike || before.id !== undefined))
      return this.#walkPair(before, after);
    if (isMember && before.isPresent === after.isPresent) return;
    this.pairs.push([before, after]);
    if (isAlike) this.#replaced.push([before, after]);
    for (const spot of [before, after]) this.#markLoose(spot, true, !isAlike);
  }

  /**
   * Marks the strings and numbers that a list gained or lost as loose, and returns the other items that
   * differ.
   */
  #walkList(before: Spot, after: Spot): Pair[] {
    const lists = [before, after];
    const indices = unsharedItems(before.items, after.items);
    const items = lists.map(({ items }, side) => indices[side]!.map((at) => itemAt(items, at)));
    lists.forEach((list, side) => {
      const others = new Set(items[1 - side]!.filter(isBareId));
      items[side]!.forEach((item, n) => {
        if (isBareId(item) && !others.has(item))
          this.#markLoose(list.child(indices[side]![n]), true);
      });
    });
    if (!items.some((side) => side.some(isReference))) return [];
    // A string or number that was replaced by a container has been dealt with above.
    const unlessValue = (spot: Spot): Spot => (isBareId(spot.value) ? spot.parent!.gap() : spot);
    return changedItems(before, after)
      .filter((pair) => pair.some(({ value }) => isReference(value)))
      .map(([old, now]) => [unlessValue(old), unlessValue(now)]);
  }

  /**
   * Whether the walk may enter `spot`. It stays out of a config's lists, and stops at a cycle or the
   * depth limit.
   */
  #mayEnter(spot: Spot): boolean {
    if (spot.isInConfig && spot.adapter?.sort !== 'keyed') return false;
    this.hitDepthLimit ||= spot.depth >= MAX_DEPTH;
    return (
      spot.depth < MAX_DEPTH &&
      !spot.parent?.lineage().some(({ value }) => value === spot.value && spot.isPresent)
    );
  }

  /** Marks the children of a loose container as loose. */
  #open(spot: Spot): void {
    const opened = this.#opened[Number(spot.version !== BASE)]!;
    if (!spot.adapter || spot.isInConfig || opened.has(spot.inside) || !this.#mayEnter(spot))
      return;
    opened.add(spot.inside);
    const hasIds = spot.adapter.sort !== 'keyed';
    for (const key of spot.keys()) {
      if (hasIds || isReference(valueAt(spot.view as Keyed, key)))
        this.#markLoose(spot.child(key), false);
    }
  }

  #markLoose(spot: Spot, isDirect: boolean, opens = true): void {
    const { sort } = spot.parent!.adapter!;
    if (sort === 'set' || isBareId(spot.value)) {
      const mayBeId = sort !== 'keyed' && spot.isData && spot.parent!.rule !== 'positions';
      if (mayBeId && bareIdOf(spot) !== undefined) this.#looseValues.set(spot, isDirect);
      return;
    }
    if (!isReference(spot.value)) return;
    this.#loose.set(spot, isDirect);
    if (opens) this.#unopened.push(spot);
    const name = this.unmovable.has(spot) ? undefined : movableName(spot, isDirect);
    if (name === undefined) return;
    listAt(this.#candidates, name).push(spot);
    this.#unmatched.add(name);
  }

  /**
   * Pairs the loose records that have this id into moves. Those in lists and tables go before those in
   * fields.
   */
  #match(name: unknown): void {
    this.#unmatched.delete(name);
    const free = [...new Set(this.#candidates.get(name))].filter((spot) =>
      this.#isStillLoose(spot),
    );
    free.sort((a, b) => Number(isInField(a)) - Number(isInField(b)));
    const came = free.filter(({ version }) => version !== BASE).slice(0, MOST_CANDIDATES);
    for (const from of free.filter(({ version }) => version === BASE)) {
      const to = came.find(
        (spot) => !this.#links.has(spot) && this.#isMove(from, spot, free.length === 2),
      );
      if (!to) continue;
      this.moves.set(from, to);
      this.#walkPair(from, to);
    }
  }

  /** Whether two loose values with one name are a move. `areAlone` says that nothing else has that name. */
  #isMove(from: Spot, to: Spot, areAlone: boolean): boolean {
    if (from.id === undefined)
      return areAlone && unlessUnwalkable(() => equal(from.value, to.value), false);
    // A record in a field is a reference. An `author` that one post loses and another gains has not moved.
    if (isInField(from) && isInField(to) && this.counterpart(from.parent!) !== to.parent)
      return false;
    // An identical object is surely the same record, which saves reading both lists.
    if (areAlone && from.value === to.value)
      return shareIdsByRule(from.parent!, to.parent!) ?? true;
    return areOneRecord(from, to, (container) => {
      const other = this.counterpart(container);
      return container.version === BASE ? [container, other] : [other, container];
    });
  }
}

/** The id that a loose value may stand for, as a string, since that is how an object's keys hold it. */
export function bareIdOf({ value, parent }: Spot): string | undefined {
  const id = isBareId(value) ? value : parent!.identities.rawIdOf(value);
  return isBareId(id) ? String(id) : undefined;
}

/** Whether a record is the value of a field, such as `current`, and not in a list or a table. */
function isInField(record: Spot): boolean {
  return !record.isItem && !isRow(record);
}

/**
 * The name under which a loose value is looked for in other containers, or `undefined` if it cannot
 * move.
 */
function movableName(spot: Spot, isDirect: boolean): unknown {
  if (spot.id !== undefined) return isDirect || !isInField(spot) ? spot.id : undefined;
  // A row may have no id field, as in `{ c1: { title } }`. Within one step of a history its key serves
  // as its id.
  const { parent, key, isData, isItem, value } = spot;
  const mayBeRow = isDirect && isData && !isItem && parent!.id === undefined && !parent!.isItem;
  return spot.reading.isStep && mayBeRow && hasFields(value) && isBareId(key)
    ? String(key)
    : undefined;
}

/** Whether these are configs with secrets. Those are not entered, since even a key in one may be secret. */
function haveSecrets(before: Spot, after: Spot): boolean {
  type Secretive = { secretsIn(versions: readonly unknown[]): unknown };
  return (
    before.isStructure &&
    !!kindOf<Secretive>(before.value as HasParts).secretsIn?.([before.value, after.value])
  );
}
