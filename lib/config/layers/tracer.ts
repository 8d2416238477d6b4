import { equal } from '../../core/compare/equal.js';
import { lastWhere } from '../../core/values/arrays.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import type { Segments } from '../keys/keys.js';
import { childOf, isUnset, readIn } from '../keys/stored-values.js';
import { hasNode, originAt } from './origins.js';
import { setsSomething, unbox, valuesOf } from './overrides.js';
import { joinArrays, sourcesOfKey, policyAt, type Source } from './stack.js';

/**
 * A source, with the path of the value within that source. In a joined array, the index there may
 * differ from the index in the view.
 */
export interface Found extends Source {
  readonly path: Segments;
  /**
   * Present if the item is from a schema's default array, copied when a variable set another item.
   */
  readonly isDefault?: true;
}

/** The source that set or removed a value, and the other sources that have one, strongest first. */
interface Account {
  readonly decider: Found;
  /** Whether the decider set the value. If not, it removed it. */
  readonly isSet: boolean;
  readonly others: readonly Found[];
}

/**
 * The strongest source of a value. If that is in an array, `joined` are all sources of its items.
 */
interface Trace {
  readonly winner?: Found | undefined;
  readonly joined?: readonly Source[];
}

/** A merged array: where each item is from, and the sources that gave any. */
interface Joined {
  readonly items: readonly Found[];
  readonly sources: readonly Source[];
}

/** Finds the sources of values in one stack. It joins each array once, however often it is asked. */
export class Tracer {
  readonly #stack: readonly Source[];
  readonly #arrays = new Map<string, Joined>();
  readonly #without = new Map<Source, Tracer>();

  constructor(stack: readonly Source[]) {
    this.#stack = stack;
  }

  /**
   * Who set or removed the value at `path`, and what it hides. Not masked. O(layers × segments).
   */
  account(path: Segments): Account | undefined {
    const { winner, joined = [] } = this.#trace(path);
    const said = this.#stack
      .filter((source) => !isOnlyCopied(source, path))
      .map((source) => lookIn(source, path))
      .reverse();
    const decider = winner ?? said.find(({ blocks }) => blocks);
    if (!decider) return undefined;
    const others = said.filter(
      (found) =>
        found.value !== ABSENT && ![decider, ...joined].some((one) => isSameSource(one, found)),
    );
    return winner || others.length > 0 ? { decider, isSet: !!winner, others } : undefined;
  }

  /** Who set the value at `path` or removed it. */
  deciderOf(path: Segments): Found | undefined {
    return this.#trace(path).winner ?? this.account(path)?.decider;
  }

  /** Who set the value at `path`, if a layer gives one. */
  winnerOf(path: Segments): Found | undefined {
    return this.#trace(path).winner;
  }

  #trace(path: Segments): Trace {
    let live = this.#stack;
    let at = 0;
    while (at < path.length && live[0]?.value instanceof Dict)
      live = sourcesOfKey(live, path[at++]!);
    if (at === path.length) {
      const source = lastWhere(live, ({ branch, value }) =>
        branch ? setsSomething(value) : at > 0 || (value as Dict).size > 0,
      );
      return { winner: source && { ...source, path } };
    }
    if (!Array.isArray(live[0]?.value)) return {};

    const { items, sources } = this.#join(live, path.slice(0, at));
    const [item, rest] = [childOf(items, path[at]!) as Found | typeof ABSENT, path.slice(at + 1)];
    const value = item === ABSENT ? ABSENT : readIn(item.value, rest);
    if (item === ABSENT || value === ABSENT) return {};
    const winner = { ...item, value, path: [...item.path, ...rest] };
    if (item.override || isOnlyCopied(item, winner.path)) {
      // Setting one item copies the whole array, but the items that it left alone keep their origin.
      const weaker = this.#except(item).#trace(path);
      if (weaker.winner && equal(weaker.winner.value, value)) {
        return { winner: weaker.winner, joined: [item, ...(weaker.joined ?? [])] };
      }
      if (!item.override && !weaker.winner && item.place.parent?.parts.outline)
        return { winner: { ...winner, isDefault: true }, joined: sources };
    }
    return { winner, joined: sources };
  }

  #join(live: readonly Source[], path: Segments): Joined {
    const id = JSON.stringify(path);
    if (!this.#arrays.has(id)) {
      const items = live.reduce<readonly Found[]>((older, source) => {
        const newer = (source.value as unknown[]).map((value, index) => ({
          ...source,
          value,
          path: [...path, String(index)],
        }));
        const policy = source === live[0] ? 'replace' : policyAt(source.place, path);
        return joinArrays(older, newer, policy, ({ value }) => value);
      }, []);
      const sources = live.filter((source) => items.some((item) => isSameSource(item, source)));
      this.#arrays.set(id, { items, sources });
    }
    return this.#arrays.get(id)!;
  }

  #except(inner: Source): Tracer {
    const source = this.#stack.find((one) => isSameSource(one, inner))!;
    if (!this.#without.has(source)) {
      this.#without.set(source, new Tracer(this.#stack.filter((one) => one !== source)));
    }
    return this.#without.get(source)!;
  }
}

function isSameSource(a: Source, b: Source): boolean {
  return a.place === b.place && a.override === b.override;
}

/**
 * Whether `path` can be in a layer of variables only as a copy. `HOSTS_1` copies the rest of
 * `hosts` into its layer, but is not the origin of those items.
 */
function isOnlyCopied({ place, override }: Source, path: Segments): boolean {
  const { naming, origins } = place.parts;
  const origin = naming && !override && originAt(origins, path);
  return !!origin && origin.variable === undefined && !hasNode(origins, path);
}

/** What a source of the stack holds at `path`. It `blocks` if it hides all weaker values there. */
function lookIn(source: Source, path: Segments): Found & { readonly blocks: boolean } {
  let { value, branch } = source;
  let blocks = false;
  let reached = 0;
  for (const segment of path) {
    value = childOf(value, segment);
    if (value === ABSENT) break;
    reached++;
    blocks ||= !(value instanceof Dict) || (!branch && isUnset(value));
    if (branch && !(value instanceof Dict)) [value, branch] = [unbox(value), false];
  }
  if (branch && value instanceof Dict) value = setsSomething(value) ? valuesOf(value) : ABSENT;
  return { ...source, value, blocks, path: path.slice(0, reached) };
}
