import { shapeOf } from '../../core/values/shape.js';
import { ABSENT } from '../../core/values/values.js';
import { isVacant } from '../keys/stored-values.js';

/** The result of converting a text: a value, or the words that follow "it must be" in an error. */
export type Reading = { readonly value: unknown } | { readonly expected: string };

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const INTEGER = /^[+-]?\d+$/;
const ISO_DATE = /^\d{4}-\d\d-\d\d(?:T\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d))?$/;

const JSON_ARRAY = 'a JSON array, such as ["a", "b"]';
const JSON_OBJECT = 'a JSON object, or be split into a variable for each key';

/** Converts `text` to the type of the value `beneath`. If there is no such value, it stays text. */
export function fromText(text: string, beneath: unknown): Reading {
  if (isVacant(beneath)) return { value: text };
  const word = text.trim();
  switch (typeof beneath) {
    case 'string':
      return { value: text };
    case 'boolean':
      if (/^(?:true|1|yes|on)$/i.test(word)) return { value: true };
      if (/^(?:false|0|no|off)$/i.test(word)) return { value: false };
      return { expected: 'true or false (or 1, 0, yes, no, on, off)' };
    case 'number':
      if (!DECIMAL.test(word)) return { expected: 'a decimal number' };
      return isExact(word)
        ? { value: Number(word) }
        : { expected: 'neither too large nor too small to be held exactly' };
    case 'bigint':
      return INTEGER.test(word) ? { value: BigInt(word) } : { expected: 'a whole number' };
  }
  switch (shapeOf(beneath)) {
    case 'date':
      return fromDate(word);
    case 'array':
      if (isJsonLike(word)) return fromJson(word, 'array', JSON_ARRAY);
      return fromList(word, (item, at) => fromText(item, itemLike(beneath, at)));
    case 'object':
      return fromJson(word, 'object', JSON_OBJECT);
    default:
      return { expected: 'left out: text cannot stand for a value of that type' };
  }
}

/** Whether `text` starts as a JSON array or object does. */
export function isJsonLike(text: string): boolean {
  return /^\s*[[{]/.test(text);
}

/** The item whose type a new value at `index` takes: the one at `index`, or else the first. */
export function itemLike(array: unknown, index: number): unknown {
  if (!Array.isArray(array) || array.length === 0) return ABSENT;
  return array[index < array.length ? index : 0];
}

/** Splits a text such as `a, b` and converts each item with `read`. Empty items are dropped. */
export function fromList(text: string, read: (item: string, index: number) => Reading): Reading {
  const items = text.split(',').flatMap((item) => item.trim() || []);
  // Quotes, brackets or line breaks suggest another syntax, which splitting at commas would
  // misread.
  if (isJsonLike(text) || items.some((item) => /^["']|["']$|\n/.test(item))) {
    return { expected: `a list without quotes, such as a,b, or ${JSON_ARRAY}` };
  }
  const values: unknown[] = [];
  for (const one of items.map(read)) {
    if ('expected' in one ? one.expected === JSON_OBJECT : Array.isArray(one.value))
      return { expected: JSON_ARRAY };
    if ('expected' in one) return { expected: `a list of which each item is ${one.expected}` };
    values.push(one.value);
  }
  return { value: values };
}

function isExact(number: string): boolean {
  const value = Number(number);
  return INTEGER.test(number) ? Number.isSafeInteger(value) : !isOutOfRange(number, value);
}

function fromDate(text: string): Reading {
  const value = new Date(text);
  const real = ISO_DATE.test(text) && value.toJSON() && isRealDay(text);
  return real ? { value } : { expected: 'a date such as 2030-01-31 or 2030-01-31T12:00:00Z' };
}

function fromJson(text: string, shape: string, expected: string): Reading {
  let rounded = false;
  try {
    const value: unknown = JSON.parse(text, (_, item: unknown) => {
      rounded ||= typeof item === 'number' && Math.abs(item) > Number.MAX_SAFE_INTEGER;
      return item;
    });
    if (rounded) return { expected: 'free of numbers that are too large to be held exactly' };
    return shapeOf(value) === shape ? { value } : { expected };
  } catch {
    // The parser's own message quotes the text.
    return { expected };
  }
}

// JavaScript silently turns some impossible numbers and dates into others. The parsers of all file
// formats use these two checks to refuse them.

/** Whether `value` is infinite or zero only because the decimal `text` is out of range. */
export function isOutOfRange(text: string, value: number): boolean {
  if (value === 0) return /^[+-]?[0._]*[1-9][\d._]*(?:e|$)/i.test(text);
  return Math.abs(value) === Infinity && /\d/.test(text);
}

/** Whether `text` starts with a day that exists. `Date` would roll 30 February into March. */
export function isRealDay(text: string): boolean {
  const [year, month, day] = text.split(/\D/, 3).map(Number) as [number, number, number];
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
}
