import { is } from 'immutable';
import { equal } from '../core/compare/equal.js';
import { Trail } from '../core/depth.js';
import {
  hasCode,
  invalidArgument,
  scopesError,
  show,
  showPath,
  type ScopesError,
} from '../core/errors.js';
import { kindOf, PARTS, type HasParts, type KeyPath } from '../core/structure/protocol.js';
import { lastWhere } from '../core/values/arrays.js';
import { containerOf, draftOf } from '../core/values/containers.js';
import type { Draft } from '../core/values/drafts.js';
import { ABSENT, isPlainObject, same, type PlainObject } from '../core/values/values.js';
import { changeAt, type Change } from '../diff/change.js';
import { isMasked, markMasked, Sealed } from '../diff/sealed.js';

/** `PATCH_CONFLICT` at `path`. It never holds a value, since that may be a secret. */
export function patchConflict(path: KeyPath, reason: string, more?: PlainObject): ScopesError {
  const message = `The change at ${showPath(path)} does not apply: ${reason}.`;
  return scopesError('PATCH_CONFLICT', message, { path, ...more });
}

/** The fields that each sort of change has beside `op` and `path`. */
const FIELDS = { add: ['after'], remove: ['before'], replace: ['before', 'after'] };

/** Returns `changes` if they have the form that `diff` gives. */
export function checkChanges(changes: readonly Change[]): readonly Change[] {
  const list: unknown = changes;
  if (!Array.isArray(list)) throw invalidArgument('changes', 'an array', list);
  for (const change of list as unknown[]) {
    const known = isPlainObject(change) && Object.hasOwn(FIELDS, String(change.op));
    const form = "{ op: 'add' | 'remove' | 'replace', path: [] }";
    if (!known) throw invalidArgument('Each change', form, change);
    if (!Array.isArray(change.path)) {
      throw invalidArgument('The path of a change', 'an array of keys', change.path);
    }
    checkFields(change as unknown as Change);
  }
  return changes;
}

// A missing `before` or `after` is allowed, since a trip through JSON drops a field that is
// `undefined`. But if the change also has an unknown field, it is probably another library's patch,
// with `value`.
function checkFields(change: Change): void {
  const { op, path } = change;
  const missing = lastWhere(FIELDS[op], (field) => !(field in change));
  if (missing === undefined) return;
  const [foreign] = Object.keys(change).filter(
    (field) => !['op', 'path', ...FIELDS[op]].includes(field),
  );
  if (foreign === undefined) return;
  const message = `The change at ${showPath(path)} has the field ${show(foreign)}, but no "${missing}". Give it the form that diff() does.`;
  throw scopesError('INVALID_ARGUMENT', message, { argument: missing, path });
}

/** Refuses a change that would write a mask in the place of a secret. */
export function checkUnmasked(change: Change, values: readonly unknown[]): void {
  if (!isMasked(change) && !values.some((value) => Sealed.marks(value))) return;
  const message = `The change at ${showPath(change.path)} hides a secret. To apply it, give patch() the diff() itself, and not a copy.`;
  throw scopesError('HAS_SECRETS', message, { path: change.path });
}

/**
 * Applies changes from `diff`, in order. It shares all that they leave alone, and keeps symbol keys and
 * an array's properties. A key that it adds to an object goes last. O(log n) for each change, plus the
 * length of any plain object or array on the way.
 *
 * @throws `PATCH_CONFLICT` if a `before` does not match, or the result would be no valid structure;
 * `HAS_SECRETS` for a change whose secret was masked; `INVALID_ARGUMENT` for a change of another
 * form, such as one with `value` in place of `after`.
 * @example
 * patch({ a: 1, b: 1 }, diff({ a: 1 }, { a: 2 })); // => { a: 2, b: 1 }
 */
export function patch<T>(value: T, changes: readonly Change[]): T {
  const holder = draftOf([value])!;
  const trail = new Trail();
  const openKinds: unknown[] = [];
  let next = 0;

  // Applies change number `next` to the child `given` of `draft`, whose path has `depth` keys. If the
  // change lies deeper, the following changes inside that child are applied with it. So a container is
  // copied once, and a structure is rebuilt and checked only after all of them.
  function applyAt(draft: Draft, given: unknown, depth: number): void {
    const change = changes[next]!;
    const { op, path } = change;
    const [before, after] = [Sealed.open(change.before), Sealed.open(change.after)];
    const isLast = path.length === depth;
    const key = isLast && op === 'add' ? given : draft.find(given, isLast ? before : ABSENT);
    const current = draft.get(key);
    if (!isLast) {
      const patched = applyInside(current, path.slice(0, depth));
      if (!same(patched, current)) draft.set(key, patched);
      return;
    }
    checkUnmasked(change, [before, after]);
    if (op === 'add') {
      if (depth === 0 || !draft.hasRoom(key)) throw patchConflict(path, 'there is no room to add');
      draft.add(key, after);
    } else if (current === ABSENT || (depth === 0 && op === 'remove')) {
      throw patchConflict(path, `there is nothing to ${op}`);
    } else if (!equal(current, before)) {
      const reason =
        'before' in change
          ? 'the value there is not the one that it expects'
          : 'it has no "before", to say which value it expects there';
      throw patchConflict(path, reason);
    } else {
      draft.set(key, op === 'remove' ? ABSENT : after);
    }
    next++;
  }

  function applyInside(container: unknown, prefix: KeyPath): unknown {
    const sort = containerOf(container);
    if (sort === 'whole') throw patchConflict(changes[next]!.path, 'its path leads nowhere');
    const kind = sort === 'structure' ? kindOf(container as HasParts) : undefined;
    const draft = draftOf(kind ? (container as HasParts)[PARTS]() : container)!;
    trail.enter(prefix);
    openKinds.push(kind);
    for (let path; (path = changes[next]?.path) && liesUnder(path, prefix);) {
      if (sort === 'set') checkMember(changes[next]!, prefix.length);
      applyAt(draft, path[prefix.length], prefix.length + 1);
    }
    openKinds.pop();
    trail.leave();
    if (!kind) return draft.done();
    try {
      const provenance = openKinds.includes(kind) ? 'verbatim' : 'patch';
      return kind.rebuild(draft.done() as PlainObject, container as HasParts, provenance);
    } catch (cause) {
      if (!hasCode(cause, 'INVALID_STRUCTURE')) throw cause;
      throw patchConflict(prefix, 'the result would be no valid structure', { cause });
    }
  }

  checkChanges(changes);
  while (next < changes.length) applyAt(holder, 0, 0);
  return holder.get(0) as T;
}

/** A member of a Set is its own key, so it can only be added or removed. */
function checkMember({ op, path, after }: Change, depth: number): void {
  const isWhole = path.length === depth + 1 && op !== 'replace';
  if (isWhole && (op === 'remove' || equal(Sealed.open(after), path[depth]))) return;
  throw patchConflict(path, 'a member of a Set is added or removed whole, as its own key');
}

/** Whether `path` is longer than `prefix` and starts with it. */
export function liesUnder(path: KeyPath, prefix: KeyPath): boolean {
  return path.length > prefix.length && prefix.every((key, index) => is(key, path[index]));
}

/**
 * The changes that undo `changes`. O(changes).
 *
 * @example
 * invert([{ op: 'add', path: ['a'], after: 1 }]); // => [{ op: 'remove', path: ['a'], before: 1 }]
 */
export function invert<V>(changes: readonly Change<V>[]): Change<V>[] {
  return checkChanges(changes)
    .map((change) => {
      const { op, path, before, after } = change;
      const [from, to] = [op === 'remove' ? ABSENT : after, op === 'add' ? ABSENT : before];
      const inverse = changeAt<V>(path, from, to);
      return isMasked(change) ? markMasked(inverse) : inverse;
    })
    .reverse();
}
