import { childOf, mapChildren } from '../keys/stored-values.js';
import { asText } from '../references/sizes.js';
import { reversed } from '../../core/values/arrays.js';
import { ABSENT, isPlainObject, listAt, type PlainObject } from '../../core/values/values.js';

/**
 * The schema's `result` for `given`, with the keys that it stripped put back. Stripped keys stay
 * readable in a config, but a converted array replaces the original whole, so its items need them
 * restored. O(size).
 */
export function withStrippedKeys(given: unknown, result: unknown): unknown {
  if (Array.isArray(given) && Array.isArray(result)) {
    const sources = sourcesOf(result, given);
    return result.map((item, at) => withStrippedKeys(sources[at], item));
  }
  if (!isPlainObject(given) || !isPlainObject(result)) return result;
  const own = mapChildren(result, (value, name) =>
    withStrippedKeys(childOf(given, name as string), value),
  );
  return { ...given, ...(own as PlainObject) };
}

/**
 * For each of `results`, the one of `items` that it was made from, or `ABSENT`. A transform may
 * have sorted or filtered the array, so items are matched by the fields that it left unchanged. A
 * field counts as unchanged if no value occurs in it more often among the results than among the
 * items.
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
  const signatureOf = (item: unknown): string =>
    JSON.stringify(fields.map((field) => textAt(item, field)));
  const alike = new Map<string, unknown[]>();
  for (const item of reversed(items)) listAt(alike, signatureOf(item)).push(item);
  // If the length changed, items with the same signature cannot be told apart, and match nothing.
  if (results.length !== items.length) {
    return results.map((result) =>
      alike.get(signatureOf(result))?.length === 1 ? alike.get(signatureOf(result))![0] : ABSENT,
    );
  }
  const found = results.map((result) => alike.get(signatureOf(result))?.pop() ?? ABSENT);
  return found.includes(ABSENT) ? items : found;
}
