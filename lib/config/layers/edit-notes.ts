import { Dict } from '../../core/values/dict.js';
import { isIndex } from '../../core/values/guards.js';
import { ABSENT } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import { isPosition, type Segments } from '../keys/keys.js';
import { childOf } from '../keys/stored-values.js';
import { unbox } from './overrides.js';

// A reload has to give what a restart and the same edits would, so it makes those edits again. Two
// kinds cannot be told from their results: `setDefault` writes among the defaults, and a `set` of one
// item overrides a copy of the whole array. For these, the part `edits` notes where code wrote:
//
//   { values: { db: { port: true } }, overrides: { hosts: { '-': [0], 2: true } } }
//
// `true` is a key that was set, and `false` one that was deleted. `'-'` lists the positions that were
// deleted from an array, in order; all other positions in that array are as they are afterwards.

const REMOVED = '-';

/** The parts that notes are kept for. */
export type Edited = 'values' | 'overrides';

/** One `set` or `delete`, or one `setDefault` or `deleteDefault`. */
export interface Write {
  readonly path: Segments;
  /** `'remove'` takes an item out of an array, and `'delete'` a key out of an object. */
  readonly kind: 'set' | 'delete' | 'remove';
  /** `ABSENT` unless it is a `'set'`, and for a secret that a snapshot left out. */
  readonly value: unknown;
}

/**
 * Whether edits of this config are noted, for a reload to make them again. Only the layer of a file
 * and the config that a load gives are ever reloaded. The latter is told by its naming.
 */
export function keepsNotes({ naming, file, variables, origins }: Parts): boolean {
  return naming === null ? file !== null : !variables && origins === null;
}

/** The write that puts `value` at `path`, whose last segment is a key of `parent`. `ABSENT` deletes. */
export function writeOf(parent: unknown, path: Segments, value: unknown): Write {
  const isItem = Array.isArray(parent) && isPosition(path.at(-1)!);
  return { path, value, kind: value !== ABSENT ? 'set' : isItem ? 'remove' : 'delete' };
}

/** The notes on one part. */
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

/** `notes` once `write` is made. O(d log n), and for a removal the notes on that array. */
export function noted(notes: Dict, write: Write, at = 0): Dict {
  const [name, { kind, path }] = [write.path[at]!, write];
  if (at < path.length - 1) {
    const inner = notes.get(name);
    // What was written whole is written whole still.
    return notes.set(
      name,
      typeof inner === 'boolean' ? true : noted(branchOf(inner), write, at + 1),
    );
  }
  if (kind !== 'remove') return notes.set(name, kind === 'set');
  const removed = Object.freeze([...removalsIn(notes), Number(name)]);
  return withoutItem(notes, Number(name)).set(REMOVED, removed);
}

/** `notes` without those at and beneath `path`. If that `isGone` from an array, later items move up. */
export function unnoted(notes: Dict, path: Segments, isGone = false, at = 0): Dict {
  const [name, inner] = [path[at]!, notes.get(path[at]!)];
  if (at === path.length - 1)
    return isGone ? withoutItem(notes, Number(name)) : notes.set(name, ABSENT);
  if (!(inner instanceof Dict)) return notes;
  const rest = unnoted(inner, path, isGone, at + 1);
  return notes.set(name, rest.size > 0 ? rest : ABSENT);
}

/** The writes that `notes` stand for, with the values that `tree` has now, in an order that gives it. */
export function notedWrites(notes: unknown, tree: unknown, path: Segments = []): Write[] {
  if (!(notes instanceof Dict))
    return [notes ? { path, kind: 'set', value: tree } : { path, kind: 'delete', value: ABSENT }];
  const inner = namesIn(notes).flatMap((name) =>
    notedWrites(notes.get(name), childOf(tree, name), [...path, name]),
  );
  return [...removalsAt(notes, path), ...inner];
}

/**
 * The writes that give the overrides of `parts`. One that `isInCopy` lies in a copied array or
 * reference.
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
    // While an array is missing from the files, the removals from it wait here.
    const inner = [...new Set([...namesIn(branchOf(override)), ...namesIn(notes)])].flatMap(
      (name) => visit(childOf(override, name), branchOf(notes.get(name)), [...path, name]),
    );
    return [...removalsAt(notes, path).map(inCopy), ...inner];
  }
  return visit(parts.overrides, notesOn(parts, 'overrides'), []);
}

/** Whether a stored value is a tree of notes. Costs what differs from `known`, which is one. */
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

function withoutItem(notes: Dict, position: number): Dict {
  return notes.keys().reduce((moved, name) => {
    const at = isPosition(name) ? Number(name) : -1;
    return at === position
      ? moved
      : moved.set(at > position ? String(at - 1) : name, notes.get(name));
  }, Dict.EMPTY);
}
