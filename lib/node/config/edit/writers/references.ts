import { isPlainObject } from '../../../../core/values/values.js';
import { originsOf } from './list-items.js';
import { mapValues, valueIn } from './outline.js';

// A `${` that an edit adds is meant literally, so it is escaped. A reference that the old value
// already had is left alone: `update('url', (url) => url + '/v2')` must keep a `${host}` working.

const REFERENCE = /\$?\$\{[^{}]*\}?/g;

/** Whether `text` has a `${` that the `old` value did not have. */
export function hasNewReferences(text: string, old: unknown): boolean {
  return escapeNew(text, old) !== text;
}

function escapeNew(text: string, old: unknown): string {
  const known: string[] = (typeof old === 'string' && old.match(REFERENCE)) || [];
  return text.replace(REFERENCE, (found) =>
    known.includes(found) ? found : found.replace('${', () => '$${'),
  );
}

/** Escapes each new `${` as `$${`, in those strings of `value` that pass `needsIt`. */
export function withTextEscaped(
  value: unknown,
  old: unknown,
  needsIt: (text: string) => boolean,
): unknown {
  if (typeof value === 'string') return needsIt(value) ? escapeNew(value, old) : value;
  const visit = (child: unknown, step: string | number): unknown =>
    withTextEscaped(child, valueIn(old, step), needsIt);
  if (Array.isArray(value)) {
    const items: unknown[] = Array.isArray(old) ? old : [];
    const origins = originsOf(items, value);
    return value.map((item, at) => visit(item, origins[at]!.from ?? -1));
  }
  return isPlainObject(value) ? mapValues(value, visit) : value;
}
