import { Dict } from '../../core/values/dict.js';
import { withValues, type ObjectLike } from '../../core/values/keyed.js';
import { shapeOf } from '../../core/values/shape.js';
import { changedKeys } from '../../core/values/shared-nodes.js';
import { ABSENT } from '../../core/values/values.js';
import { childOf } from '../keys/stored-values.js';

// What unquoted YAML means may depend on what lies beneath it. A layer notes such values in a tree
// whose Dicts lead to their keys: `[]` is a key with nothing after it, and `[text, number]` a number
// that would not print back as it was written, such as `1.10`.

/** The note of a key with nothing after it. */
export const BARE_KEY: readonly unknown[] = /* @__PURE__ */ Object.freeze([]);

/** Whether a key with nothing after it leaves `value` alone. */
export function isSection(value: unknown): boolean {
  return Array.isArray(value) || shapeOf(value) === 'object';
}

/** `values` as its noted keys read over `beneath`: views, of which the first with a key decides. */
export function respelt(values: Dict, spellings: Dict, beneath: readonly Dict[]): Dict {
  function visit(value: unknown, note: unknown, weaker: unknown[], inArray: boolean): unknown {
    if (note instanceof Dict) return visitAll(value, note, weaker, inArray);
    const [text, number] = note as [string?, unknown?];
    const under = weaker.find((one) => one !== ABSENT);
    // A merge may leave a note behind, whose key has another value by now.
    if (text === undefined) {
      if (inArray || (value !== null && value !== ABSENT)) return value;
      return isSection(under) ? ABSENT : null;
    }
    if (value !== text && !Object.is(value, number)) return value;
    return typeof under === 'string' ? text : number;
  }

  function visitAll(value: unknown, notes: Dict, weaker: unknown[], inArray: boolean): unknown {
    if (!isSection(value)) return value;
    const isArray = Array.isArray(value);
    const writes: [string, unknown][] = [];
    for (const key of notes.keys()) {
      // An item past the end of a weaker array is taken to be like the first.
      const under = weaker.map((one) =>
        childOf(one, isArray && childOf(one, key) === ABSENT ? '0' : key),
      );
      const was = childOf(value, key);
      const is = visit(was, notes.get(key), under, inArray || isArray);
      if (!Object.is(was, is)) writes.push([key, is]);
    }
    if (writes.length === 0) return value;
    if (isArray)
      return Object.freeze(Object.assign([...(value as unknown[])], Object.fromEntries(writes)));
    const written = withValues(value as ObjectLike, writes);
    return inArray ? Object.freeze(written) : written;
  }

  return visitAll(values, spellings, [...beneath], false) as Dict;
}

/** Whether a stored value is a tree of notes. Costs what differs from `known`, which is one. */
export function isSpellings(notes: unknown, known: unknown): notes is Dict {
  if (!(notes instanceof Dict)) return false;
  const before = known instanceof Dict ? known : Dict.EMPTY;
  return changedKeys(before.entries, notes.entries).every(([, was, is]) => {
    if (!Array.isArray(is)) return is === ABSENT || isSpellings(is, was);
    const isNumeral = typeof is[0] === 'string' && ['number', 'bigint'].includes(typeof is[1]);
    return is.length === (isNumeral ? 2 : 0);
  });
}
