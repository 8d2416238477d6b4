import { MAX_DEPTH, tooDeep } from '../depth.js';
import { scopesError, showPath, showType, type ScopesError } from '../errors.js';
import { addressingOf, visibleAt, type Addressable } from '../structure/addressable.js';
import { kindOf, type KeyPath } from '../structure/protocol.js';
import { adapterOf, type Adapter } from './containers.js';
import { lengthOf, type Sequence } from './sequence.js';
import { shapeOf } from './shape.js';
import { ABSENT, same } from './values.js';

// Reads or writes at one path through nested values. A container is handled by its adapter. A
// structure is handled through its own methods, so that its locks, routes and secrets still apply.

/** What `root` holds at `path`, or `ABSENT`. */
export function valueAlong(root: unknown, path: KeyPath): unknown {
  let value = root;
  for (let at = 0; at < path.length;) {
    const adapter = adapterOf(value);
    if (adapter) {
      value = adapter.get(value, keyIn(adapter, path[at++]));
    } else if (addressingOf(value)) {
      const [key, next] = structureKey(value as Addressable, path, at);
      [value, at] = [visibleAt(value as Addressable, key), next];
    } else {
      // A primitive or a Date has no children. Any other instance might have the key, so `ABSENT`
      // could be a wrong answer.
      if (typeof value !== 'object' || value === null || shapeOf(value) === 'date') return ABSENT;
      throw noContainer(value, path, at);
    }
  }
  return value;
}

/** What to do at the end of a path. */
export interface Edit {
  /** If the path ends at a key of a structure, call the structure's `update` there, and not its `set`. */
  readonly isUpdate?: boolean;
  /** The new value, given the old one. Either may be `ABSENT`. */
  readonly change: (old: unknown) => unknown;
}

/** `root` after `edit` at `path`. Only the containers on the path are new, and none is if nothing changed. */
export function editedAlong(root: unknown, path: KeyPath, edit: Edit): unknown {
  if (path.length > MAX_DEPTH) throw tooDeep('The path leads to data that is');
  return edited(root, path, 0, edit);
}

/** `value` after the edit. `value` is what the first `at` keys of `path` lead to. */
function edited(value: unknown, path: KeyPath, at: number, edit: Edit): unknown {
  if (at === path.length) return edit.change(value);
  const adapter = adapterOf(value);
  if (adapter) return editedContainer(value, adapter, path, at, edit);
  if (addressingOf(value)) return editedStructure(value as Addressable, path, at, edit);
  if (value !== ABSENT && value !== undefined) throw noContainer(value, path, at);
  const section = {};
  const filled = edited(section, path, at, edit);
  return filled === section ? value : filled;
}

function editedContainer(
  container: unknown,
  adapter: Adapter,
  path: KeyPath,
  at: number,
  edit: Edit,
): unknown {
  const key = keyIn(adapter, path[at]);
  const old = adapter.get(container, key);
  const child = edited(old, path, at + 1, edit);
  if (same(child, old)) return container;
  const written = adapter.write?.(container, key, child);
  if (written !== undefined) return written;
  const fitsSet = child === ABSENT || same(child, key);
  const draft = adapter.draft(container);
  if ((adapter.sort === 'set' && !fitsSet) || (old === ABSENT && !draft.hasRoom(key))) {
    throw noPlace(container, adapter, path, at);
  }
  if (old === ABSENT) draft.add(key, child);
  else draft.set(key, child);
  return draft.done();
}

function editedStructure(structure: Addressable, path: KeyPath, at: number, edit: Edit): unknown {
  const [key, next] = structureKey(structure, path, at);
  const isLast = next === path.length;
  // The structure calls the user's function itself, so that a config can keep secrets out of its errors.
  if (isLast && edit.isUpdate && structure.has(key)) return structure.update(key, edit.change);
  const old = visibleAt(structure, key);
  const child = edited(old, path, next, edit);
  if (same(child, old)) return structure;
  if (child === ABSENT) return structure.delete(key);
  // `update` changes a binding at the level that holds it, where `set` would shadow it.
  return isLast || old === ABSENT ? structure.set(key, child) : structure.update(key, () => child);
}

/** The key that `structure` takes from `path` at index `at`, and the index at which the path goes on. */
function structureKey(structure: Addressable, path: KeyPath, at: number): [unknown, number] {
  return kindOf(structure).keyAlong?.(structure, path, at) ?? [path[at], at + 1];
}

/** A path that was split from a text has its indices as text, such as `'0'`. */
function keyIn(adapter: Adapter, key: unknown): unknown {
  const isDigits = adapter.sort === 'sequence' && typeof key === 'string';
  return isDigits && String(Number(key)) === key ? Number(key) : key;
}

// These errors never show a value, since that may be a secret of a config.

function noContainer(value: unknown, path: KeyPath, at: number): ScopesError {
  const passed = path.slice(0, at);
  const message = `Cannot follow the path ${showPath(path)}: the value at ${showPath(passed)} is ${showType(value)}, which is no container. End the path there.`;
  return scopesError('WRONG_TYPE', message, { key: passed, path: passed });
}

function noPlace(container: unknown, adapter: Adapter, path: KeyPath, at: number): ScopesError {
  const passed = path.slice(0, at);
  const message = `Cannot write at ${showPath(path)}: the value at ${showPath(passed)} is ${ruleOf(container, adapter)}.`;
  return scopesError('INVALID_ARGUMENT', message, { argument: 'The path', path: passed });
}

/** Why `container` has no place for a write. */
function ruleOf(container: unknown, adapter: Adapter): string {
  if (adapter.sort === 'set') {
    return 'a Set, in which each member is its own key. Delete one member, and set another at itself';
  }
  if (adapter.sort === 'sequence') {
    const length = lengthOf(adapter.view(container) as Sequence);
    return `a list of length ${length}. Give an index from 0 to ${length}; the last one appends`;
  }
  return shapeOf(container) === 'record'
    ? 'a Record, which has only the fields of its factory'
    : 'a plain object, whose keys are strings, numbers and symbols. Put a Map there for other keys';
}
