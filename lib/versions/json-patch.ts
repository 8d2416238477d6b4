import { scopesError, show, showPath, type ScopesError } from '../core/errors.js';
import type { KeyPath } from '../core/structure/protocol.js';
import { toPlain } from '../core/structure/to-plain.js';
import { isDict } from '../core/values/dict.js';
import { beyondContent } from '../core/values/extras.js';
import { shapeOf } from '../core/values/shape.js';
import { notInJson, type Change } from '../diff/change.js';
import { checkChanges, checkUnmasked } from './patch.js';

/** One operation of a JSON Patch (RFC 6902). */
export type JsonPatchOperation =
  | { readonly op: 'add' | 'replace'; readonly path: string; readonly value: unknown }
  | { readonly op: 'remove'; readonly path: string };

/**
 * Converts changes to a JSON Patch (RFC 6902), which turns the JSON form of the old value into that of
 * the new. It takes the `diff` of objects, arrays, Maps and Lists, or the `changesSince` of a
 * structure. A Date, or anything else with a `toJSON`, is written as its JSON. O(size of changes).
 *
 * Pass the changes as they were returned. If you copy a `path`, this can no longer tell that the change
 * was inside a Set.
 *
 * @throws `HAS_SECRETS` for a secret. `NOT_SERIALIZABLE` for a key that is no string or number; for a
 * change inside a Set or a native Map, or among the parts of a structure; and for a value, at any
 * depth, that JSON would drop or alter: `undefined`, `NaN`, an infinity, a bigint, a function, bytes, a
 * native Map or Set, an instance of a class, a symbol key, or a property on an array.
 * @example
 * toJsonPatch(diff({}, { 'a/b': 1 })); // => [{ op: 'add', path: '/a~1b', value: 1 }]
 */
export function toJsonPatch(changes: readonly Change[]): JsonPatchOperation[] {
  for (const change of checkChanges(changes)) {
    if (change.op !== 'remove') checkUnmasked(change, [change.after]);
  }
  return changes.flatMap((change): JsonPatchOperation[] => {
    const { op, path, before, after } = change;
    const pointer = pointerOf(path);
    // The JSON of an object leaves out a key that is `undefined`.
    const wasLeftOut =
      'before' in change && before === undefined && typeof path.at(-1) === 'string';
    if (op === 'remove') return wasLeftOut ? [] : [{ op, path: pointer }];
    const value = toPlain(after, (item, within) => checkJson(item, [...path, ...within]));
    return [{ op: wasLeftOut ? 'add' : op, path: pointer, value }];
  });
}

function pointerOf(path: KeyPath): string {
  const reason = notInJson.get(path);
  if (reason) throw refusal(reason, path);
  const escaped = path.map((key) => {
    if (typeof key !== 'string' && typeof key !== 'number') {
      throw refusal('a key that is no string or number', path);
    }
    return String(key).replaceAll('~', '~0').replaceAll('/', '~1');
  });
  return ['', ...escaped].join('/');
}

/** Refuses a value that `JSON.stringify` would drop, empty or turn into `null`. */
function checkJson(value: unknown, path: KeyPath): void {
  switch (shapeOf(value)) {
    case 'leaf': {
      const isScalar = ['string', 'boolean'].includes(typeof value) || Number.isFinite(value);
      const knowsHow = typeof value === 'object' && (value === null || 'toJSON' in value);
      if (!isScalar && !knowsHow) throw refusal(show(value), path);
      return;
    }
    case 'nativeMap':
    case 'nativeSet':
      throw refusal(show(value), path);
    case 'bytes':
      throw refusal('a byte array', path);
    case 'date':
      if (Number.isNaN((value as Date).getTime())) throw refusal('an invalid Date', path);
      return;
    case 'array':
    case 'object': {
      const lost = !isDict(value) && beyondContent(value as object);
      if (lost) throw refusal(lost, path);
    }
  }
}

function refusal(what: string, path: KeyPath): ScopesError {
  const message = `JSON Patch cannot express ${what}, at ${showPath(path)}. Leave it out, or use serialize(); for a structure, pass its changesSince().`;
  return scopesError('NOT_SERIALIZABLE', message, { path });
}
