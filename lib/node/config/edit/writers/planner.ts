import { equal } from '../../../../core/compare/equal.js';
import { showPath } from '../../../../core/errors.js';
import { isPlainObject, listAt } from '../../../../core/values/values.js';
import { originsOf } from './list-items.js';
import { mapValues, Merge, MISSING, valueIn, Verbatim } from './outline.js';
import type { Collection, Entry, Path, Plan, Section, Context, Splice } from './outline.js';

/**
 * The splices that change the file outlined by `root` from the values `before` to the values
 * `after`.
 */
export function splicesFor(
  context: Context,
  root: Collection,
  before: Section,
  after: Section,
): Splice[] {
  return new Planner(context).plan(root, before, after);
}

/**
 * An entry, seen from a section that it contributes to. With dotted keys, the members of one
 * section can be in several collections: in TOML, both `db.host = …` and `[db.pool]` are members of
 * `db`.
 */
interface Member {
  readonly entry: Entry;
  readonly holder: Collection;
  /**
   * The rest of the entry's key, relative to that section. For `db.host` in `db` it is `['host']`.
   */
  readonly names: readonly string[];
}

/**
 * Where a section's new keys are added: to `holder`, with the names in `via` as a dotted prefix.
 */
interface InsertionPoint {
  readonly holder: Collection;
  readonly via: readonly string[];
}

/**
 * The old (`was`) and new (`is`) value of an entry. A YAML alias looks up the outcome of its
 * anchor, which is earlier in the text and so has been visited.
 */
interface Outcome {
  readonly path: Path;
  readonly was: unknown;
  /** `MISSING` if the entry's text is gone. */
  readonly is: unknown;
}

/**
 * Walks the outline together with the old values (`was`) and the new ones (`is`). It visits
 * unchanged parts too, since they may hold an alias of something that changed.
 */
class Planner {
  readonly #splices: Splice[] = [];
  readonly #plans = new Map<Collection, Plan>();
  readonly #outcomes = new Map<Entry, Outcome>();

  constructor(private readonly context: Context) {}

  plan(root: Collection, before: Section, after: Section): Splice[] {
    this.#editSection(this.#membersOf(root), { holder: root, via: [] }, [], before, after);
    // Innermost first: a nested collection can end at the same offset as its parent, and its new
    // entries must come before the parent's.
    const rearranged = [...this.#plans]
      .reverse()
      .flatMap(([collection, plan]) =>
        plan.removed.size + plan.added.length > 0 ? collection.rearrange(plan) : [],
      );
    return [...this.#splices, ...rearranged];
  }

  /** Lists the entries of `holder`, and starts an empty plan for it. */
  #membersOf(holder: Collection): Member[] {
    this.#plans.set(holder, { removed: new Set(), added: [] });
    return holder.entries.map((entry) => ({ entry, holder, names: entry.names }));
  }

  #editSection(
    members: readonly Member[],
    point: InsertionPoint,
    path: Path,
    was: Section,
    is: Section,
  ): void {
    const { holder, via } = point;
    const byName = new Map<string, Member[]>();
    for (const { names, ...member } of members) {
      if (names.length > 0) listAt(byName, names[0]!).push({ ...member, names: names.slice(1) });
    }
    const merged = via.length === 0 ? this.#mergedKeys(holder, path) : new Map<string, Entry>();
    const after =
      members.filter((one) => one.holder === holder).at(-1)?.entry ?? holder.entries.at(-1);
    for (const name of new Set([...byName.keys(), ...Object.keys(is), ...merged.keys()])) {
      const [key, old, value] = [[...path, name], valueIn(was, name), valueIn(is, name)];
      const [own, anchor] = [byName.get(name), merged.get(name)];
      if (own && this.#editKey(own, { holder, via: [...via, name] }, key, old, value)) continue;
      // The value that the key will have if no entry is added for it.
      const inherited = anchor
        ? valueIn(this.#outcomes.get(anchor)!.is, name)
        : own
          ? MISSING
          : old;
      if (equal(inherited, value)) continue;
      if (anchor && (value === MISSING || equal(old, value))) {
        const isRemoval = old !== MISSING && value === MISSING;
        this.#refuseShared(key, [...this.#outcomes.get(anchor)!.path, name], isRemoval);
      }
      const original = anchor?.inner?.entries.find(({ names }) => names[0] === name);
      this.#plans
        .get(holder)!
        .added.push({ after, names: [...via, name], value: this.#copy(original, value) });
    }
  }

  /**
   * Maps each key that `<<` merges in, before or after the edit, to the anchor that provides it.
   */
  #mergedKeys({ merges = [] }: Collection, path: Path): Map<string, Entry> {
    const anchors = new Map<string, Entry>();
    for (const version of ['is', 'was'] as const) {
      for (const anchor of merges) {
        const outcome = this.#outcomes.get(anchor);
        if (!outcome) continue;
        if (!isPlainObject(outcome.is)) this.#refuseShared(path, outcome.path);
        for (const name of Object.keys(outcome[version] as Section))
          if (!anchors.has(name)) anchors.set(name, anchor);
      }
    }
    return anchors;
  }

  /**
   * Edits the entries of one key in place. Returns `false` if it removed them instead, in which
   * case the caller adds any new value.
   */
  #editKey(
    members: readonly Member[],
    point: InsertionPoint,
    path: Path,
    was: unknown,
    is: unknown,
  ): boolean {
    const whole = members.filter(({ names }) => names.length === 0);
    const dotted = members.filter(({ names }) => names.length > 0);
    const canStay = isPlainObject(is) && whole.length + Object.keys(is).length > 0;
    if (whole.length === 1 && dotted.length === 0) {
      if (this.#editValue(whole[0]!.entry, path, was, is)) return true;
    } else if (canStay && isPlainObject(was) && whole.every(({ entry }) => entry.inner)) {
      const inner = whole.flatMap(({ entry }) => this.#membersOf(entry.inner!));
      for (const { entry } of whole) this.#outcomes.set(entry, { path, was, is });
      const nearest = whole[0] ? { holder: whole[0].entry.inner!, via: [] } : point;
      this.#editSection([...inner, ...dotted], nearest, path, was, is);
      return true;
    } else if (equal(was, is)) {
      return true;
    }
    for (const { entry, holder } of members) this.#remove(holder, entry, path);
    return false;
  }

  /**
   * Changes the value of `entry` to `is` in place. Returns `false` if the caller has to remove the
   * entry instead.
   */
  #editValue(entry: Entry, path: Path, was: unknown, is: unknown): boolean {
    const { inner, anchor, replace } = entry;
    this.#outcomes.set(entry, { path, was, is });
    if (inner && isPlainObject(was) && isPlainObject(is)) {
      this.#editSection(this.#membersOf(inner), { holder: inner, via: [] }, path, was, is);
      return true;
    }
    if (inner && Array.isArray(was) && Array.isArray(is) && (inner.takes?.(is) ?? true)) {
      this.#editList(inner, path, was, is);
      return true;
    }
    const target = anchor && this.#outcomes.get(anchor);
    if (is === MISSING || !replace) return was === MISSING;
    if (equal(target ? target.is : was, is)) return true;
    if (target && equal(was, is)) this.#refuseShared(path, target.path);
    if (
      entry.isTagged &&
      [isPlainObject, Array.isArray].some((isKind) => isKind(was) && isKind(is))
    )
      this.context.refuse(
        path,
        'a tag made its value, which cannot be edited in part. Delete the key first',
      );
    for (const child of inner?.entries ?? []) this.#markRemoved(child, path);
    this.#splices.push(...replace(target ? this.#inPlaceOfAlias(entry, target.is, is) : is));
    return true;
  }

  #editList(list: Collection, path: Path, was: readonly unknown[], is: readonly unknown[]): void {
    const { entries } = list;
    this.#membersOf(list);
    const origins = originsOf(was, is);
    const staying = new Map(
      origins.flatMap(({ from, isMoved }, to) =>
        isMoved || from === undefined ? [] : [[from, to]],
      ),
    );
    entries.forEach((entry, from) => {
      const to = staying.get(from);
      if (to !== undefined && this.#editValue(entry, [...path, to], was[from], is[to])) return;
      staying.delete(from);
      this.#remove(list, entry, [...path, from]);
    });
    let after: Entry | undefined;
    origins.forEach(({ from = -1, isMoved }, to) => {
      const entry = entries[from];
      if (staying.has(from)) after = entry;
      else
        this.#plans
          .get(list)!
          .added.push({ after, names: [], value: is[to], from: isMoved ? entry : undefined });
    });
  }

  #remove(holder: Collection, entry: Entry, path: Path): void {
    this.#plans.get(holder)!.removed.add(entry);
    this.#markRemoved(entry, path);
  }

  /**
   * Records that the text of `entry` is gone, so that aliases of the anchors inside it find out.
   */
  #markRemoved(entry: Entry, path: Path): void {
    this.#outcomes.set(entry, { path, was: MISSING, is: MISSING });
    for (const child of entry.inner?.entries ?? []) this.#markRemoved(child, path);
  }

  /**
   * The value to write in place of an alias. If one key of `*base` changes, it becomes `<<: *base`
   * plus that key, so the other keys still follow the anchor.
   */
  #inPlaceOfAlias({ anchor, spelling }: Entry, base: unknown, value: unknown): unknown {
    const copy = this.#copy(anchor, value);
    if (!isPlainObject(base) || !isPlainObject(value) || !isPlainObject(copy)) return copy;
    if (Object.keys(base).some((name) => !Object.hasOwn(value, name))) return copy;
    const own = Object.entries(copy).filter(([name]) => !equal(valueIn(base, name), value[name]));
    return new Merge(new Verbatim(spelling!), Object.fromEntries(own));
  }

  /**
   * Prepares `value` for writing so that each part equal to that of `original` keeps its spelling.
   * For example, a copy of `1.10` is not written as `1.1`.
   */
  #copy(original: Entry | undefined, value: unknown): unknown {
    const outcome = original && this.#outcomes.get(original);
    if (!outcome) return value;
    if (original.spelling && equal(outcome.was, value) && equal(outcome.is, value))
      return new Verbatim(original.spelling);
    if (original.anchor) return this.#copy(original.anchor, value);
    const entries = original.inner?.entries ?? [];
    if (Array.isArray(value)) return value.map((item, at) => this.#copy(entries[at], item));
    if (!isPlainObject(value)) return value;
    const byName = new Map(entries.map((entry) => [entry.names[0], entry]));
    return mapValues(value, (one, name) => this.#copy(byName.get(name), one));
  }

  #refuseShared(reader: Path, anchor: Path, isRemoval = false): never {
    const { refuse } = this.context;
    return isRemoval
      ? refuse(
          reader,
          `"<<" would still give it the value of ${showPath(anchor)}. Set it to UNSET, or remove both`,
        )
      : refuse(
          anchor,
          `${showPath(reader)} reads it through an alias, and would change too. Change both in one edit`,
        );
  }
}
