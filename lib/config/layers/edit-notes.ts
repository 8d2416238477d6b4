import { Dict } from '../../core/values/dict.js';
import { isIndex } from '../../core/values/guards.js';
import { ABSENT } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import { isPosition, type Segments } from '../keys/keys.js';
import { childOf } from '../keys/stored-values.js';
import { unbox } from './overrides.js';

// A reload has to give the same result as a restart followed by the same edits, so it replays those
// edits. Two kinds cannot be recovered from the state that they leave: `setDefault` mixes its value
// in with the defaults, and a `set` of one item overrides a copy of the whole array. For these, the
// part `edits` keeps *notes* of the keys that code wrote:
//
//   { values: { db: { port: true } }, overrides: { hosts: { '-': [0], 2: true } } }
//
// `true` marks a key that was set, and `false` one that was deleted. `'-'` lists the indexes that
// were removed from an array, in the order of removal. The other indexes count after those
// removals.

const REMOVED = '-';

type Edited = 'values' | 'overrides';

/** One `set` or `delete`, or one `setDefault` or `deleteDefault`. */
export interface Write {
  readonly path: Segments;
  /** `'remove'` takes an item out of an array, and `'delete'` a key out of an object. */
  readonly kind: 'set' | 'delete' | 'remove';
  /** The value of a `'set'`. It is `ABSENT` otherwise, or if a snapshot left it out as a secret. */
  readonly value: unknown;
}

/**
 * Whether edits of this config need notes. Only two sorts of config are ever reloaded: the layer of
 * a file, and the config that a load returns, which has a naming but no variables or origins.
 */
export function keepsNotes({ naming, file, variables, origins }: Parts): boolean {
  return naming === null ? file !== null : !variables && origins === null;
}

/** The write of `value` to `path`; `ABSENT` deletes. `parent` is the object or array written to. */
export function writeOf(parent: unknown, path: Segments, value: unknown): Write {
  const isItem = Array.isArray(parent) && isPosition(path.at(-1)!);
  return { path, value, kind: value !== ABSENT ? 'set' : isItem ? 'remove' : 'delete' };
}

export function notesOn({ edits }: Parts, part: Edited): Dict {
  return branchOf(edits?.get(part));
}

/** The part `edits` with other notes on one part. */
export function withNotes(
  { edits = Dict.EMPTY }: Parts,
  part: Edited,
  notes: Dict,
): Dict | undefined {
  const next = edits.set(part, notes.size > 0 ? notes : ABSENT);
  return next.size > 0 ? next : undefined;
}

/** `notes` with `write` added. O(d log n); a removal also costs the notes on its array. */
export function noted(notes: Dict, write: Write, at = 0): Dict {
  const [name, { kind, path }] = [write.path[at]!, write];
  if (at < path.length - 1) {
    const inner = notes.get(name);
    // If an ancestor was itself set or deleted, a reload replays the ancestor's whole value.
    return notes.set(
      name,
      typeof inner === 'boolean' ? true : noted(branchOf(inner), write, at + 1),
    );
  }
  if (kind !== 'remove') return notes.set(name, kind === 'set');
  const removed = Object.freeze([...removalsIn(notes), Number(name)]);
  return withoutItem(notes, Number(name)).set(REMOVED, removed);
}

/**
 * `notes` without those at and beneath `path`. With `isGone`, the item at `path` has left its
 * array, so the notes on later items move up.
 */
export function unnoted(notes: Dict, path: Segments, isGone = false, at = 0): Dict {
  const [name, inner] = [path[at]!, notes.get(path[at]!)];
  if (at === path.length - 1)
    return isGone ? withoutItem(notes, Number(name)) : notes.set(name, ABSENT);
  if (!(inner instanceof Dict)) return notes;
  const rest = unnoted(inner, path, isGone, at + 1);
  return notes.set(name, rest.size > 0 ? rest : ABSENT);
}

/** The writes that `notes` record, in the order to replay them, with their values from `tree`. */
export function notedWrites(notes: unknown, tree: unknown, path: Segments = []): Write[] {
  if (!(notes instanceof Dict))
    return [notes ? { path, kind: 'set', value: tree } : { path, kind: 'delete', value: ABSENT }];
  const inner = namesIn(notes).flatMap((name) =>
    notedWrites(notes.get(name), childOf(tree, name), [...path, name]),
  );
  return [...removalsAt(notes, path), ...inner];
}

/**
 * The writes that would produce the overrides of `parts`. `isInCopy` marks a write into an array or
 * a reference, for which the whole of that value was copied into an override.
 */
export function overrideWrites(parts: Parts): (Write & { readonly isInCopy?: true })[] {
  function visit(
    override: unknown,
    notes: Dict,
    path: Segments,
  ): ReturnType<typeof overrideWrites> {
    const inCopy = (write: Write): Write & { isInCopy: true } => ({ ...write, isInCopy: true });
    if (override !== ABSENT && !(override instanceof Dict)) {
      const value = unbox(override);
      if (notes.size > 0 && value !== ABSENT) return notedWrites(notes, value, path).map(inCopy);
      return [{ path, value, kind: value === ABSENT ? 'delete' : 'set' }];
    }
    // If the files no longer have an array, the notes keep its removals until it comes back.
    const inner = [...new Set([...namesIn(branchOf(override)), ...namesIn(notes)])].flatMap(
      (name) => visit(childOf(override, name), branchOf(notes.get(name)), [...path, name]),
    );
    return [...removalsAt(notes, path).map(inCopy), ...inner];
  }
  return visit(parts.overrides, notesOn(parts, 'overrides'), []);
}

/**
 * Whether `notes` is a valid tree of notes. Only what differs from `known`, a valid one, is
 * checked.
 */
export function isEdits(notes: unknown, known: unknown): notes is Dict {
  if (!(notes instanceof Dict)) return false;
  return branchOf(known)
    .changesTo(notes)
    .every(([name, was, is]) => {
      if (Array.isArray(is)) return name === REMOVED && is.every(isIndex);
      return is === ABSENT || typeof is === 'boolean' || isEdits(is, was);
    });
}

function branchOf(node: unknown): Dict {
  return node instanceof Dict ? node : Dict.EMPTY;
}

function removalsIn(notes: Dict): readonly number[] {
  const removed = notes.get(REMOVED);
  return Array.isArray(removed) ? (removed as number[]) : [];
}

function removalsAt(notes: Dict, path: Segments): Write[] {
  return removalsIn(notes).map((at) => ({
    path: [...path, String(at)],
    kind: 'remove',
    value: ABSENT,
  }));
}

/**
 * The keys of `branch`, with the positions first and ascending, because item 3 cannot be written
 * before item 2. JavaScript lists the keys of an object in just that order.
 */
function namesIn(branch: Dict): string[] {
  const names = branch.keys().filter((name) => name !== REMOVED || removalsIn(branch).length === 0);
  return Object.keys(Object.fromEntries(names.map((name) => [name, true])));
}

/** The notes on an array after the item at `position` is removed, so later indexes move up. */
function withoutItem(notes: Dict, position: number): Dict {
  return notes.keys().reduce((moved, name) => {
    const at = isPosition(name) ? Number(name) : -1;
    return at === position
      ? moved
      : moved.set(at > position ? String(at - 1) : name, notes.get(name));
  }, Dict.EMPTY);
}
