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
import { areOneRecord, isRow, rulingOn } from './same-record.js';
import { BASE, OURS, Spot } from './spot.js';

// Which record is which, between two versions of a state.
//
// The two are walked side by side, skipping what they share. Whatever one has in a place where the
// other has not is *loose*. Two loose records with one id are a move, and are walked as a pair in turn.
// The rest are opened, a level at a time, since a record may have moved into or out of them.

/** At most so many records with one id are tried as a partner. If each list numbers from 1, thousands may have it. */
export const MOST_CANDIDATES = 8;

/** What happened between two versions of a state. Costs what they do not share. */
export class Course {
  /** All that was walked and differs, outermost first. */
  readonly pairs: Pair[] = [];
  /** The records that went to another container, from where they were to where they are. */
  readonly moves = new Map<Spot, Spot>();
  /** Whether something lay too deep to be looked at. */
  isCut = false;

  readonly #gaps: Pair;
  readonly #links = new Map<Spot, Spot>();
  /** For each loose value: `true` if it came or went by itself, and `false` if it lies inside another loose one. */
  readonly #loose = new Map<Spot, boolean>();
  /** The same for strings, numbers and members of Sets, any of which may be a bare id. */
  readonly #values = new Map<Spot, boolean>();
  /** The loose records by id, and the ids that have a new one since they were last matched. */
  readonly #candidates = new Map<unknown, Spot[]>();
  readonly #unmatched = new Set<unknown>();
  readonly #opened = [new Set(), new Set()];
  #unopened: Spot[] = [];
  #free: readonly Spot[] | undefined;
  /** Two records in one place with different ids. Unless either has moved, that is an edit of the id. */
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

  /** A course that has looked at nothing, and so finds a counterpart only where it has not moved. */
  static unexplored(before: Spot, after: Spot): Course {
    return new Course(before, after);
  }

  /** The containers and records that only one version has, outermost first. One that moved is not among them. */
  looseSpots(): readonly Spot[] {
    return (this.#free ??= [...this.#loose.keys()].filter((spot) => this.#isFree(spot)));
  }

  /** The strings, numbers and members that only one version of their list or Set has. */
  looseValues(): Spot[] {
    return [...this.#values].flatMap(([spot, isDirect]) =>
      isDirect || !this.#hasHome(spot) ? spot : [],
    );
  }

  /** Whether a loose value came or went by itself, and not along with its container. */
  isDirect(spot: Spot): boolean {
    return !!(this.#values.get(spot) ?? this.#loose.get(spot));
  }

  /** The same thing in the other version, or a spot that is not present. O(depth). */
  counterpart(spot: Spot): Spot {
    return (
      this.#links.get(spot) ?? (this.isDirect(spot) ? this.#nowhere(spot) : this.#inPlace(spot))
    );
  }

  /** What the other version has in the same place. */
  #inPlace(spot: Spot): Spot {
    const home = this.counterpart(spot.parent!);
    if (!home.isLike(spot.parent!)) return this.#nowhere(spot);
    return spot.isItem ? sameItemIn(home, spot) : home.child(spot.key);
  }

  #nowhere({ version }: Spot): Spot {
    return this.#gaps[Number(version === BASE)]!;
  }

  #hasHome({ parent }: Spot): boolean {
    return this.counterpart(parent!).isLike(parent!);
  }

  /** Whether `spot` is still loose. A child of a loose record stops being so when that record is found elsewhere. */
  #isFree(spot: Spot): boolean {
    return !this.#links.has(spot) && (this.isDirect(spot) || !this.#hasHome(spot));
  }

  /**
   * Walks both versions. A child can be matched with a record elsewhere before its own parent is found, and the
   * parent may still have it: it was copied, not moved. Gives such children, for a new walk that leaves them be.
   */
  #explore(): Spot[] {
    this.#walkPair(this.before, this.after);
    while (this.#unmatched.size + this.#unopened.length + this.#replaced.length > 0) {
      for (const id of this.#unmatched) this.#match(id);
      const [unopened, replaced] = [this.#unopened, this.#replaced];
      this.#unopened = [];
      for (const spot of unopened) if (this.#isFree(spot)) this.#open(spot);
      if (unopened.length > 0) continue;
      this.#replaced = [];
      for (const pair of replaced) {
        if (pair.every((spot) => this.#isFree(spot))) this.#walkPair(...pair);
        else this.#unopened.push(...pair);
      }
    }
    const copies: Spot[] = [];
    for (const [from, to] of this.moves) {
      const isHome =
        this.counterpart(from.parent!) === to.parent && (to.isItem || is(from.key, to.key));
      if (isHome) this.moves.delete(from);
      else copies.push(...[from, to].filter((spot) => !this.isDirect(spot) && this.#hasHome(spot)));
    }
    return copies;
  }

  #link(before: Spot, after: Spot): void {
    this.#links.set(before, after).set(after, before);
  }

  /** Walks two versions of one thing. */
  #walkPair(before: Spot, after: Spot): void {
    this.#link(before, after);
    if (same(before.value, after.value)) return;
    this.pairs.push([before, after]);
    if (!before.isLike(after)) {
      for (const spot of [before, after]) this.#open(spot);
    } else if (this.#mayEnter(before) && !hidesItsKeys(before, after)) {
      const pairs = before.isList ? this.#walkValues(before, after) : changedEntries(before, after);
      for (const pair of pairs) this.#walkChildren(...pair);
    }
  }

  /** Walks what two versions of a container have in one place. */
  #walkChildren(before: Spot, after: Spot): void {
    const isMember = before.parent!.adapter!.sort === 'set';
    const isAlike = !isMember && before.isLike(after);
    if (before.id === after.id && (isAlike || before.id !== undefined))
      return this.#walkPair(before, after);
    if (isMember && before.isPresent === after.isPresent) return;
    this.pairs.push([before, after]);
    if (isAlike) this.#replaced.push([before, after]);
    for (const spot of [before, after]) this.#loosen(spot, true, !isAlike);
  }

  /** Notes the strings and numbers that came or went, and gives the other items that differ. */
  #walkValues(before: Spot, after: Spot): Pair[] {
    const lists = [before, after];
    const indices = unsharedItems(before.items, after.items);
    const items = lists.map(({ items }, side) => indices[side]!.map((at) => itemAt(items, at)));
    lists.forEach((list, side) => {
      const others = new Set(items[1 - side]!.filter(isBareId));
      items[side]!.forEach((item, n) => {
        if (isBareId(item) && !others.has(item)) this.#loosen(list.child(indices[side]![n]), true);
      });
    });
    if (!items.some((side) => side.some(isReference))) return [];
    // A string or number that was replaced by a container has been dealt with above.
    const unlessValue = (spot: Spot): Spot => (isBareId(spot.value) ? spot.parent!.gap() : spot);
    return changedItems(before, after)
      .filter((pair) => pair.some(({ value }) => isReference(value)))
      .map(([old, now]) => [unlessValue(old), unlessValue(now)]);
  }

  #mayEnter(spot: Spot): boolean {
    if (spot.isInConfig && spot.adapter?.sort !== 'keyed') return false;
    this.isCut ||= spot.depth >= MAX_DEPTH;
    return (
      spot.depth < MAX_DEPTH &&
      !spot.parent?.lineage().some(({ value }) => value === spot.value && spot.isPresent)
    );
  }

  #open(spot: Spot): void {
    const opened = this.#opened[Number(spot.version !== BASE)]!;
    if (!spot.adapter || spot.isInConfig || opened.has(spot.inside) || !this.#mayEnter(spot))
      return;
    opened.add(spot.inside);
    const hasIds = spot.adapter.sort !== 'keyed';
    for (const key of spot.keys()) {
      if (hasIds || isReference(valueAt(spot.view as Keyed, key)))
        this.#loosen(spot.child(key), false);
    }
  }

  #loosen(spot: Spot, isDirect: boolean, opens = true): void {
    const { sort } = spot.parent!.adapter!;
    if (sort === 'set' || isBareId(spot.value)) {
      const mayBeId = sort !== 'keyed' && spot.isData && spot.parent!.rule !== 'positions';
      if (mayBeId && bareIdOf(spot) !== undefined) this.#values.set(spot, isDirect);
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

  #match(name: unknown): void {
    this.#unmatched.delete(name);
    const free = [...new Set(this.#candidates.get(name))].filter((spot) => this.#isFree(spot));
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

  #isMove(from: Spot, to: Spot, areAlone: boolean): boolean {
    if (from.id === undefined)
      return areAlone && unlessUnwalkable(() => equal(from.value, to.value), false);
    // The `author` of one post and of another is a reference, which has not moved between them.
    if (isInField(from) && isInField(to) && this.counterpart(from.parent!) !== to.parent)
      return false;
    // The very same object needs no look at the other records of the two lists.
    if (areAlone && from.value === to.value) return rulingOn(from.parent!, to.parent!) ?? true;
    return areOneRecord(from, to, (home) => {
      const other = this.counterpart(home);
      return home.version === BASE ? [home, other] : [other, home];
    });
  }
}

/** The id that a loose value stands for, as the key of an object spells it. */
export function bareIdOf({ value, parent }: Spot): string | undefined {
  const id = isBareId(value) ? value : parent!.identities.rawIdOf(value);
  return isBareId(id) ? String(id) : undefined;
}

/** Whether a record stands in a field, such as `current`, and not in a list or a table. */
function isInField(record: Spot): boolean {
  return !record.isItem && !isRow(record);
}

/** What a loose value is looked for by in other containers, if it can move at all. */
function movableName(spot: Spot, isDirect: boolean): unknown {
  if (spot.id !== undefined) return isDirect || !isInField(spot) ? spot.id : undefined;
  // A row of a table may leave its id to its key.
  const { parent, key, isData, isItem, value } = spot;
  const mayBeRow = isDirect && isData && !isItem && parent!.id === undefined && !parent!.isItem;
  return spot.reading.isStep && mayBeRow && hasFields(value) && isBareId(key)
    ? String(key)
    : undefined;
}

/** Whether these are configs with secrets. Those are not entered, since even a key in one may be secret. */
function hidesItsKeys(before: Spot, after: Spot): boolean {
  type Secretive = { secretsIn(versions: readonly unknown[]): unknown };
  return (
    before.isStructure &&
    !!kindOf<Secretive>(before.value as HasParts).secretsIn?.([before.value, after.value])
  );
}
