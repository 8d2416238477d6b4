import { scopesError, type ScopesError } from '../errors.js';
import type { Meter } from '../meter.js';
import { isPlainObject, type PlainObject } from '../values/values.js';
import type { Format } from './drawing.js';

// The protocol that lets equality, diff, patch, merge and snapshots work on any structure.
// - The *parts* of a structure are all its state, as a plain object. `structure[PARTS]()` returns
//   them.
// - Its *kind* describes its class, and can rebuild a structure from parts. `kindOf` returns it.
//
// The paths in a diff lead through the parts, and snapshots store them. So the name and the meaning
// of a part must never change.

/** The key of the method that returns a structure's parts. */
export const PARTS: unique symbol = Symbol.for('immutable-scopes.parts');
/** The property, on a structure's class, that holds its {@link Kind}. */
export const KIND: unique symbol = Symbol.for('immutable-scopes.kind');

/** A place inside the parts of a structure, or inside any nested data. */
export type KeyPath = readonly unknown[];

/**
 * Where the parts given to `rebuild` come from. Without a provenance, they come from a merge.
 * - `'patch'`: a patch has edited them.
 * - `'verbatim'`: they must be used as they are, with nothing worked out again. Either they come
 *   from a snapshot, or the structure is nested in another of the same kind (a layer in a config),
 *   whose own `rebuild` will do that work.
 */
export type Provenance = 'verbatim' | 'patch';

/** Makes plain data of any value. */
export type ToPlain = (value: unknown) => unknown;

/**
 * Says in an error whose value could not be saved. `words` begin the message, as in `The result of
 * the step "a"`, and `fields` are added to the error.
 */
export interface Owner {
  readonly words: string;
  readonly fields: PlainObject;
}

/** What generic code needs to know about one class of structure. */
export interface Kind<S = unknown> {
  /** Its name in snapshots. */
  readonly name: string;
  /**
   * Makes the structure that has these parts. They may come from a merge or a damaged file, so it
   * has to check them, and throw {@link broken} if they are invalid.
   *
   * `base` is a related version, if one is known. Only what differs from its parts needs checking
   * and indexing, and the rest is shared. When a snapshot is loaded there is also a `meter`, which
   * has to be charged for all work that is not O(1).
   */
  rebuild(parts: PlainObject, base: S | undefined, provenance?: Provenance, meter?: Meter): S;
  /** The text that `console.log` and `toString` show. */
  draw(value: S, format: Format): string;
  /** Diff and merge treat the value as a whole, without looking at its parts. */
  readonly atomic?: boolean;
  /** What equality and hashing compare, when that is less than the parts. */
  identity?(value: S): unknown;
  /**
   * What a test runner compares and prints in place of the parts. A config uses this to hide its
   * secrets. Two results have to be equal exactly when the two structures are.
   */
  printable?(value: S): unknown;
  /**
   * Implements `toJSON` for a structure that stores users' values. Each of those has to go through
   * `convert`, which detects cycles.
   */
  plain?(value: S, convert: ToPlain): unknown;
  /**
   * A caller can tell two values apart even if their parts are the same. For example, a pipeline's
   * run also reports which steps ran.
   */
  readonly showsMoreThanParts?: boolean;
  /** For a structure that cannot be saved: advice for the error, as the start of a sentence. */
  readonly insteadOfSaving?: string;
  /**
   * The oldest snapshot format that can hold these parts. Without this hook, it is 1. `base` has
   * the parts of a version that was written earlier, so whatever is shared with it may be skipped.
   */
  formatOf?(parts: PlainObject, base?: PlainObject): number;
  /**
   * With this hook, each value in the structure has to be saved so exactly that no code could tell
   * the loaded value from the original, or else be refused. The hook says whose value is at `path`
   * in the parts, for that error.
   */
  exact?(value: S, path: KeyPath): Owner | undefined;
  /**
   * Lets a path go through the structure, by its `has`, `get`, `set` and `delete`. With `'key'`,
   * those take one key, as a scope's do. With `'path'`, they take an array of keys, as a config's
   * do.
   */
  readonly addressing?: 'key' | 'path';
  /**
   * When `getIn` or `setIn` reaches the structure at index `at` of `path`: the key to pass to its
   * methods, and the index at which the rest of the path starts. Defaults to `[path[at], at + 1]`.
   */
  keyAlong?(value: S, path: KeyPath, at: number): [key: unknown, next: number];
  /**
   * `History.log` describes a change to such a structure by `changesSince`, and not by a diff of its parts.
   * Having the method does not imply this: the log of a `Databoard` shows changes on every board.
   */
  readonly logsVisibleChanges?: boolean;
  /**
   * Turns a path in the parts into the path by which a user reads that value, or gives `undefined`
   * if no user's value is there. For a scope, `['levels', 0, 'bindings', 'x']` becomes `['x']`.
   */
  visibleKeys?(path: KeyPath, value: S): KeyPath | undefined;
  /**
   * The empty container that a merge uses where a side has no part at `path`, if any. For example,
   * a `LeveledMap` stores no empty level, yet two sides that both add a level should merge by key.
   */
  vacant?(path: KeyPath): unknown;
  /**
   * Whether the part at `path` is only bookkeeping, such as the line that a setting came from. If
   * both sides of a merge change it, ours is kept and no conflict is reported.
   */
  incidental?(path: KeyPath): boolean;
  /**
   * The name of the part that holds the next free id. If both sides of a merge have changed it, the
   * greater is kept, so that no id is given out twice.
   */
  readonly counter?: string;
  /**
   * For a structure that holds many versions of one state, as a history does: turns a path in the
   * parts into the path within that version, by removing the keys that select the version.
   */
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
 * The error `INVALID_STRUCTURE`, for parts that break an invariant. `paths` are the places in the
 * parts that contradict each other. A merge that gets this error restores our side at those places,
 * reports conflicts there, and tries again.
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
