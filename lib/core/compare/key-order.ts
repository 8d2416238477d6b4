import { hashOf } from './hash.js';

const RANKS = [
  'number',
  'bigint',
  'string',
  'boolean',
  'undefined',
  'object',
  'symbol',
  'function',
];

/**
 * The one order in which unordered keys are listed, so that equal values print alike: numbers,
 * then strings by code unit, then the rest.
 */
export function compareKeys(a: unknown, b: unknown): number {
  if (typeof a !== typeof b) return RANKS.indexOf(typeof a) - RANKS.indexOf(typeof b);
  if (typeof a === 'object') return hashOf(a) - hashOf(b);
  if (typeof a === 'symbol') return compareKeys(String(a), String(b));
  if (a !== a || b !== b) return Number(a !== a) - Number(b !== b);
  return (a as number) < (b as number) ? -1 : (a as number) > (b as number) ? 1 : 0;
}

/** Entries, or any tuples that start with a key, in the order of {@link compareKeys}. */
export function sortedByKey<T extends readonly [unknown, ...unknown[]]>(entries: Iterable<T>): T[] {
  return [...entries].sort((a, b) => compareKeys(a[0], b[0]));
}

/**
 * Sorts entries by numeric id, in place. Ids from a snapshot may be anything, so other keys are
 * left unordered, and never hashed.
 */
export function sortedById<T extends readonly [unknown, ...unknown[]]>(entries: T[]): T[] {
  return entries.sort(([a], [b]) => (typeof a === 'number' && typeof b === 'number' ? a - b : 0));
}
