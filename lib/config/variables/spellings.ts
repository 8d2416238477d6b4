import { equal } from '../../core/compare/equal.js';
import { scopesError, showPath } from '../../core/errors.js';
import { Dict } from '../../core/values/dict.js';
import { withValues, type ObjectLike } from '../../core/values/keyed.js';
import { ABSENT } from '../../core/values/values.js';
import { adopt, childOf, isSection } from '../keys/stored-values.js';
import { readText, type Beneath } from './beneath.js';
import { fromText } from './from-text.js';
import { type Misfit } from './misfits.js';
import { outlineAt, takes } from './outline.js';

// Some values in a file depend on the layers beneath it. The part `spellings` records how those
// were written, in a tree of Dicts with the same keys as the values. Each leaf is a *note*:
//
// - `[]`: a YAML key with nothing after it. It keeps a weaker section, and is otherwise `null`.
// - `[text, number]`: a number that would not print back as written, such as `1.10`. It stays text
//   if the schema or the weaker value wants text.
// - `[text]`: a string from the caller's own parser. It is converted as a variable is.

/** The note of a key with nothing after it. */
export const BARE_KEY: readonly unknown[] = /* @__PURE__ */ Object.freeze([]);

/**
 * The `values` of `file`, with each key in `spellings` decided again by what is `beneath`. The
 * first view that has the key gives its type. Text that does not fit is left out, and added to
 * `misfits`.
 */
export function applySpellings(
  values: Dict,
  spellings: Dict,
  beneath: Beneath,
  file: string | null,
  misfits: Misfit[],
): Dict {
  const key: (string | number)[] = [];

  function visit(value: unknown, note: unknown, weaker: unknown[], inArray: boolean): unknown {
    if (note instanceof Dict) return visitAll(value, note, weaker, inArray);
    const [text, number] = note as [string?, unknown?];
    const under = weaker.find((one) => one !== ABSENT);
    const outline = outlineAt(beneath.config.outline, key);
    // A merge may change a value and keep its old note. So each case first checks that the value
    // could have come from the note, and otherwise leaves it alone.
    if (text === undefined) {
      if (inArray || (value !== null && value !== ABSENT)) return value;
      const wantsSection =
        !takes(outline, 'null') && (takes(outline, 'object') || takes(outline, 'array'));
      return isSection(under) || wantsSection ? ABSENT : null;
    }
    if (number === undefined) return retyped(value, text, under, inArray);
    if (value !== text && !Object.is(value, number)) return value;
    const wantsText = outline?.types
      ? !takes(outline, 'number') && takes(outline, 'string')
      : typeof under === 'string';
    return wantsText ? text : number;
  }

  function retyped(value: unknown, text: string, under: unknown, inArray: boolean): unknown {
    const matchesNote = value === null ? text === 'null' : equal(fromText(text, value), { value });
    if (!matchesNote && (inArray || value !== ABSENT)) return value;
    const read = readText(beneath, text, key, under, true);
    if ('value' in read && !(inArray && read.value === ABSENT))
      return adopt(read.value, value, key.length, inArray);
    const expected = 'expected' in read ? read.expected : 'filled in';
    const message = `${file}: The value of ${showPath(key)} must be ${expected}.`;
    const fields = { file: file!, key: key.map(String) };
    misfits.push({ key: fields.key, error: scopesError('INVALID_FILE', message, fields) });
    // An item stays as text, since removing it would shift the later ones.
    return inArray ? text : ABSENT;
  }

  function visitAll(value: unknown, notes: Dict, weaker: unknown[], inArray: boolean): unknown {
    if (!isSection(value)) return value;
    const isArray = Array.isArray(value);
    const writes: [string, unknown][] = [];
    for (const name of notes.keys()) {
      // An item past the end of a weaker array is taken to be like the first.
      const under = weaker.map((one) =>
        childOf(one, isArray && childOf(one, name) === ABSENT ? '0' : name),
      );
      const was = childOf(value, name);
      key.push(isArray ? Number(name) : name);
      const is = visit(was, notes.get(name), under, inArray || isArray);
      key.pop();
      if (!Object.is(was, is)) writes.push([name, is]);
    }
    if (writes.length === 0) return value;
    if (isArray)
      return Object.freeze(Object.assign([...(value as unknown[])], Object.fromEntries(writes)));
    const written = withValues(value as ObjectLike, writes);
    return inArray ? Object.freeze(written) : written;
  }

  return visitAll(values, spellings, [...beneath.views], false) as Dict;
}

/** Whether `notes` is a valid tree of notes. Checks only what differs from the valid `known`. */
export function isSpellings(notes: unknown, known: unknown): notes is Dict {
  if (!(notes instanceof Dict)) return false;
  const before = known instanceof Dict ? known : Dict.EMPTY;
  return before.changesTo(notes).every(([, was, is]) => {
    if (!Array.isArray(is)) return is === ABSENT || isSpellings(is, was);
    const isNumeral = typeof is[0] === 'string' && ['number', 'bigint'].includes(typeof is[1]);
    return is.length === (isNumeral ? 2 : typeof is[0] === 'string' ? 1 : 0);
  });
}
