import { checkType } from '../core/arguments.js';
import { invalidArgument, invalidType } from '../core/errors.js';
import type { KeyPath } from '../core/structure/protocol.js';
import { editedAlong, valueAlong } from '../core/values/nested.js';
import { ABSENT } from '../core/values/values.js';
import type { DeletedIn, PathIn, ReadIn, WrittenIn } from './nested-types.js';

/**
 * What `value` holds at `path`, or `undefined`. The path is an array of keys. It leads through plain
 * objects, arrays, Immutable and native collections, scopes, boards and configs; the key of a
 * `LeveledMap` is a chain. Every key is data, `constructor` included, and an index never counts from
 * the end. Costs one lookup for each key.
 *
 * A literal path gives the type at its end, with `undefined` if an index or a Map's key may be missing.
 * A path that the compiler cannot follow, such as a `string[]`, gives `unknown`. Where `T` is a type
 * parameter, pass the path as an `unknown[]`.
 *
 * @throws `WRONG_TYPE` if the path leads into a Seq, a `History` or an instance of any other class.
 * @example
 * getIn({ env: Scope.from({ user: { name: 'ada' } }) }, ['env', 'user', 'name']); // => 'ada'
 */
export function getIn<T, const P extends KeyPath>(value: T, path: PathIn<T, P>): ReadIn<T, P>;
export function getIn(value: unknown, path: KeyPath): unknown {
  return orUndefined(valueAlong(value, checkPath(path)));
}

/**
 * Whether `value` holds something at `path`, even `undefined`. Paths, errors and cost are those of
 * {@link getIn}.
 *
 * @example
 * hasIn({ a: {} }, ['a', 'constructor']); // => false
 */
export function hasIn(value: unknown, path: readonly unknown[]): boolean {
  return valueAlong(value, checkPath(path)) !== ABSENT;
}

/**
 * `value` with `item` at `path`, or `value` itself if `item` is there already. Everything off the path
 * is shared, and a section that is missing or `undefined` is created as a plain object.
 *
 * An index may be given as digits, and the length of a list appends. `setIn(set, [x], x)` adds to a
 * Set. `undefined` gives a Record's field its default. In a scope, a path that ends at a key is a
 * `set`, and a longer one changes the binding at the level that holds it. In a config, a write is the
 * config's own `set` of the whole key. A path that the compiler cannot follow takes any `item`.
 *
 * It costs O(log n) for each Immutable collection or structure on the path, and the size of each plain
 * object, array, Stack or native collection.
 *
 * @throws `WRONG_TYPE` if the path leads through something that is no container; `INVALID_ARGUMENT`
 * if a container has no place for its key, such as an index that leaves a gap; `TOO_DEEP` for a path
 * of more than 256 keys.
 * @example
 * setIn({ todos: [{ done: false }] }, ['todos', 0, 'done'], true); // => { todos: [{ done: true }] }
 */
export function setIn<T, const P extends KeyPath>(
  value: T,
  path: PathIn<T, P>,
  item: NoInfer<WrittenIn<T, P>>,
): T;
export function setIn(value: unknown, path: KeyPath, item: unknown): unknown {
  return editedAlong(value, checkPath(path), { change: () => item });
}

/**
 * As {@link setIn}, with the new item computed from the old. If there is none, `change` gets
 * `undefined`, and may return that to add nothing. In a scope it always changes a binding at the level
 * that holds it, as `update` does.
 *
 * @example
 * updateIn({ votes: {} }, ['votes', 'ada'], (n = 0) => Number(n) + 1); // => { votes: { ada: 1 } }
 */
export function updateIn<T, const P extends KeyPath>(
  value: T,
  path: PathIn<T, P>,
  change: (old: NoInfer<ReadIn<T, P>>) => NoInfer<WrittenIn<T, P> | (ReadIn<T, P> & undefined)>,
): T;
export function updateIn(value: unknown, path: KeyPath, change: (old: never) => unknown): unknown {
  checkType('change', change, 'function');
  return editedAlong(value, checkPath(path), {
    isUpdate: true,
    change: (old) => {
      const item = change(orUndefined(old) as never);
      return old === ABSENT && item === undefined ? ABSENT : item;
    },
  });
}

/**
 * `value` without what it holds at `path`, or `value` itself if nothing is there. In a list the later
 * items move up. A Record's field goes back to its default, and a structure does what its `delete`
 * does. Paths, errors and cost are those of {@link setIn}.
 *
 * Deleting a required property gives a type without it, or `unknown` if it is inside a collection.
 *
 * @example
 * deleteIn({ tags: ['a', 'b'] }, ['tags', 0]); // => { tags: ['b'] }
 */
export function deleteIn<T, const P extends KeyPath>(value: T, path: PathIn<T, P>): DeletedIn<T, P>;
export function deleteIn(value: unknown, path: KeyPath): unknown {
  if (checkPath(path).length === 0) throw invalidArgument('The path', 'one key or more', path);
  return editedAlong(value, path, { change: () => ABSENT });
}

function checkPath(path: KeyPath): KeyPath {
  if (Array.isArray(path)) return path;
  throw invalidType('The path', "an array of keys, such as ['db', 'port']", path);
}

function orUndefined(value: unknown): unknown {
  return value === ABSENT ? undefined : value;
}
