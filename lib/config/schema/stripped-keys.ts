import { childOf, mapChildren } from '../keys/stored-values.js';
import { asText } from '../references/sizes.js';
import { reversed } from '../../core/values/arrays.js';
import { ABSENT, isPlainObject, listAt, type PlainObject } from '../../core/values/values.js';

/** What a schema made of `given`, with the keys that it stripped from the items of arrays. O(size). */
export function withStripped(given: unknown, result: unknown): unknown {
  if (Array.isArray(given) && Array.isArray(result)) {
    const sources = sourcesOf(result, given);
    return result.map((item, at) => withStripped(sources[at], item));
  }
  if (!isPlainObject(given) || !isPlainObject(result)) return result;
  const own = mapChildren(result, (value, name) =>
    withStripped(childOf(given, name as string), value),
  );
  return { ...given, ...(own as PlainObject) };
}

/**
 * The item that each result was made from, since a transform may have sorted or filtered them. They are
 * told by the fields that came through unchanged: those of which no result has a value that no item had.
 */
function sourcesOf(results: readonly unknown[], items: readonly unknown[]): readonly unknown[] {
  const textAt = (item: unknown, field: string): string | undefined => asText(childOf(item, field));
  const fields = Object.keys(isPlainObject(results[0]) ? results[0] : {}).filter((field) => {
    const left = new Map<string | undefined, number>();
    for (const text of items.map((item) => textAt(item, field)))
      left.set(text, (left.get(text) ?? 0) + 1);
    return results.every((result) => {
      const text = textAt(result, field);
      return left.set(text, (left.get(text) ?? 0) - 1).get(text)! >= 0;
    });
  });
  const markOf = (item: unknown): string =>
    JSON.stringify(fields.map((field) => textAt(item, field)));
  const alike = new Map<string, unknown[]>();
  for (const item of reversed(items)) listAt(alike, markOf(item)).push(item);
  // Of items that look alike none can be told, once some are gone.
  if (results.length !== items.length) {
    return results.map((result) =>
      alike.get(markOf(result))?.length === 1 ? alike.get(markOf(result))![0] : ABSENT,
    );
  }
  const found = results.map((result) => alike.get(markOf(result))?.pop() ?? ABSENT);
  return found.includes(ABSENT) ? items : found;
}
