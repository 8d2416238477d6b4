import { scopesError, type ScopesError } from '../errors.js';
import type { Meter } from '../meter.js';
import { isPlainObject, type PlainObject } from '../values/values.js';
import type { Format } from './drawing.js';

// The protocol by which equality, diff, patch, merge and snapshots work on any structure: it shows
// its parts, and its kind rebuilds one from parts. Parts are what diff paths walk through and what
// snapshots store, so their names and meanings never change.

/** The method by which a structure shows its parts. */
export const PARTS: unique symbol = Symbol.for('immutable-scopes.parts');
/** The property, on a structure's class, that holds its {@link Kind}. */
export const KIND: unique symbol = Symbol.for('immutable-scopes.kind');

/** A place inside the parts of a structure, or inside any nested data. */
export type KeyPath = readonly unknown[];

/**
 * Where parts come from; by default a merge. Those that are `verbatim` are final: they were saved,
 * or their structure lies in another of its kind, which will derive what has to be derived.
 */
export type Provenance = 'verbatim' | 'patch';

/** Makes plain data of any value. */
export type ToPlain = (value: unknown) => unknown;

/** Whom a value belongs to: in words that begin a sentence, and as the fields of an error. */
export interface Owner {
  readonly words: string;
  readonly fields: PlainObject;
}

/** What generic code needs to know about one class of structure. */
export interface Kind<S = unknown> {
  /** Its name in snapshots. */
  readonly name: string;
  /**
   * The structure that has these parts. They may come from a merge or a damaged file, so it checks
   * them and throws {@link broken} if need be. `base` is a related version, if one is known: only
   * what differs from its parts needs checking and indexing, and the rest is shared. A load gives
   * a `meter`, which has to be paid for all that is not O(1).
   */
  rebuild(parts: PlainObject, base: S | undefined, provenance?: Provenance, meter?: Meter): S;
  /** What `console.log` shows of it. */
  draw(value: S, format: Format): string;
  /** Diff and merge treat the value as a whole, without looking at its parts. */
  readonly atomic?: boolean;
  /** What equality and hashing compare, when that is less than the parts. */
  identity?(value: S): unknown;
  /** What a test runner may print of it, when that is not its content. It must compare alike. */
  printable?(value: S): unknown;
  /** Its `toJSON`, if that holds stored values, which go through `convert`. */
  plain?(value: S, convert: ToPlain): unknown;
  /** Two values with the same parts may still be told apart. */
  readonly showsMoreThanParts?: boolean;
  /** If it cannot be saved: what to do instead, as the start of a sentence. */
  readonly insteadOfSaving?: string;
  /** The oldest format of snapshots that can hold these parts, if that is not the first. What they share with those of a `base` has been counted. */
  formatOf?(parts: PlainObject, base?: PlainObject): number;
  /**
   * What it holds has to load so that no code could tell it from the original, or be refused. This
   * says whose value lies at `path` in its parts, for the error.
   */
  exact?(value: S, path: KeyPath): Owner | undefined;
  /** How its `has`, `get`, `set` and `delete` take a key path: one key, or the whole path. */
  readonly addressing?: 'key' | 'path';
  /**
   * The key that it takes from the path of a `getIn` or `setIn` at index `at`, and the index at which the
   * path goes on. Without this, it takes that one key as it is.
   */
  keyAlong?(value: S, path: KeyPath, at: number): [key: unknown, next: number];
  /**
   * `History.log` describes a change to such a structure by `changesSince`, and not by a diff of its parts.
   * Having the method does not imply this: the log of a `Databoard` shows changes on every board.
   */
  readonly logsVisibleChanges?: boolean;
  /** If `path`, in the parts of `value`, leads to what users stored: the keys by which they reach that. */
  visibleKeys?(path: KeyPath, value: S): KeyPath | undefined;
  /** The empty container that a missing part at `path` stands for in a merge, if any. */
  vacant?(path: KeyPath): unknown;
  /** Whether the part at `path` is a mere note, where ours stands in a merge with no conflict. */
  incidental?(path: KeyPath): boolean;
  /** The part that holds its next free id. If both sides of a merge have changed that, the greater stands. */
  readonly counter?: string;
  /** If it holds versions of one state: where `path`, in its parts, leads within a version. */
  withinVersion?(path: KeyPath, value: S): KeyPath;
}

/** A value that follows the protocol. */
export interface HasParts {
  /**
   * All of its state and nothing derived, in O(1): plain data, Immutable collections and other
   * structures. Parts that an edit left alone are the same objects in the next version.
   */
  [PARTS](): PlainObject;
}

/** The kind of a structure, with any `More` hooks that the caller knows of. */
export function kindOf<More = unknown>(value: HasParts): Kind<HasParts> & Partial<More> {
  return (value.constructor as unknown as { [KIND]: Kind<HasParts> & More })[KIND];
}

/**
 * `INVALID_STRUCTURE`: parts that break an invariant. `paths` are the places, within the parts,
 * that disagree; a merge settles a conflict by putting our side back at those places.
 */
export function broken(reason: string, ...paths: KeyPath[]): ScopesError {
  return scopesError('INVALID_STRUCTURE', `Not a valid structure: ${reason}.`, { paths });
}

/** One test for each field of a record. */
export type FieldTests<T> = { readonly [P in keyof T]-?: (value: unknown) => boolean };

/** Returns `value` if it is a plain object with just these fields, each passing its test. */
export function checkRecord<T>(value: unknown, tests: FieldTests<T>, path: KeyPath = []): T {
  if (!isPlainObject(value)) throw broken('a record is missing', path);
  const fields = Object.entries<(value: unknown) => boolean>(tests);
  for (const [field, test] of fields) {
    if (!Object.hasOwn(value, field) || !test(value[field])) {
      throw broken(`the field "${field}" is missing or of the wrong type`, path);
    }
  }
  if (Object.keys(value).length > fields.length) throw broken('a field is unknown', path);
  return value as T;
}
