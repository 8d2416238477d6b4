import { equal } from '../core/compare/equal.js';
import { Trail } from '../core/depth.js';
import { invalidArgument, invalidType, show } from '../core/errors.js';
import { toPlain } from '../core/structure/to-plain.js';
import { containerOf, pathAdapterOf } from '../core/values/containers.js';
import type { Draft } from '../core/values/drafts.js';
import { lengthOf, type Sequence } from '../core/values/sequence.js';
import { shapeOf } from '../core/values/shape.js';
import { ABSENT, isPlainObject, isReference, same } from '../core/values/values.js';
import { patchConflict } from './patch.js';

const OPS = ['add', 'remove', 'replace', 'move', 'copy', 'test'];

/**
 * Applies a JSON Patch (RFC 6902) to objects, arrays, Lists, Records, and Immutable or native Maps. It
 * changes nothing in place, and shares all that it leaves alone.
 *
 * Values go in as they are given, so an array does not become a List. `test` compares JSON forms, so
 * there a List equals an array. In a Map that has numbers for keys, `/1` means the number 1; in an
 * empty Map it means the string.
 *
 * Each operation costs O(log n), plus the length of any plain object, array or native Map on its path.
 *
 * @throws `PATCH_CONFLICT`, with the `path` and the `index` of the operation, if a path leads nowhere
 * or a `test` fails; `INVALID_ARGUMENT` for what is no JSON Patch.
 * @example
 * applyJsonPatch({ tags: ['a'] }, [{ op: 'add', path: '/tags/-', value: 'b' }]); // => { tags: ['a', 'b'] }
 */
export function applyJsonPatch<T>(
  value: T,
  operations: readonly {
    readonly op: string;
    readonly path: string;
    readonly from?: string;
    readonly value?: unknown;
  }[],
): T {
  const list: unknown = operations;
  if (!Array.isArray(list)) throw invalidType('operations', 'an array', list);
  return Array.from(list as unknown[]).reduce(applyOne, value) as T;
}

function applyOne(root: unknown, operation: unknown, index: number): unknown {
  if (!isPlainObject(operation)) throw invalidType('Each operation', 'an object', operation);
  const { op } = operation;
  if (!OPS.includes(op as string)) throw invalidArgument('"op"', `one of ${OPS.join(', ')}`, op);
  const path = tokensOf(operation.path, 'path');
  const takes = op === 'move' || op === 'copy';
  let { value } = operation;
  if (value === undefined && !takes && op !== 'remove') {
    throw invalidArgument(`The "value" of ${op as string}`, 'given', value);
  }
  const conflict = (at: readonly string[], reason: string): Error =>
    patchConflict(at, reason, { index });

  /**
   * Calls `edit` with a draft of the container at the end of `tokens`. The last key must exist, unless
   * `adds`.
   */
  function editAt(
    tokens: readonly string[],
    adds: boolean,
    edit: (draft: Draft, key: unknown, container: unknown) => void,
  ): void {
    const trail = new Trail();
    const visit = (container: unknown, depth: number, token: string): unknown => {
      const draft = pathAdapterOf(container)?.draft(container);
      if (!draft) {
        const what = isReference(container)
          ? `into ${show(container)}, which is no plain data, Map or List`
          : 'nowhere';
        throw conflict(tokens, `its path leads ${what}`);
      }
      const key = keyNamedBy(container, draft, token);
      const child = draft.get(key);
      const isLast = depth === tokens.length;
      if (child === ABSENT && !(isLast && adds && draft.hasRoom(key))) {
        throw conflict(
          tokens,
          isLast && adds ? 'there is no room to add' : 'there is nothing there',
        );
      }
      if (!isLast) {
        trail.enter(container);
        const edited = visit(child, depth + 1, tokens[depth]!);
        if (!same(edited, child)) draft.set(key, edited);
      } else {
        edit(draft, key, container);
      }
      return draft.done();
    };
    root = (visit({ root }, 0, 'root') as { root: unknown }).root;
  }

  function remove(draft: Draft, key: unknown, container: unknown): void {
    if (op === 'remove' && path.length === 0) throw conflict(path, 'the whole cannot be removed');
    if (shapeOf(container) === 'record') throw conflict(path, 'a Record cannot lose a field');
    draft.set(key, ABSENT);
  }

  if (takes) {
    const from = tokensOf(operation.from, 'from');
    editAt(from, false, (draft, key) => (value = draft.get(key)));
    if (op === 'move' && from.every((token, at) => token === path[at])) {
      if (from.length === path.length) return root;
      throw conflict(path, 'a value cannot be moved into itself');
    }
    if (op === 'move') editAt(from, false, remove);
  }
  if (op === 'remove') {
    editAt(path, false, remove);
  } else if (op === 'test') {
    editAt(path, false, (draft, key) => {
      if (!isAlike(draft.get(key), value)) throw conflict(path, 'the test fails');
    });
  } else {
    const adds = op !== 'replace';
    editAt(path, adds, (draft, key) => (adds ? draft.add(key, value) : draft.set(key, value)));
  }
  return root;
}

/** The keys in a JSON Pointer (RFC 6901). */
function tokensOf(pointer: unknown, field: string): string[] {
  if (typeof pointer !== 'string' || /^[^/]|~(?![01])/.test(pointer)) {
    throw invalidArgument(`"${field}"`, 'a JSON Pointer, such as "/rows/0"', pointer);
  }
  const tokens = pointer.split('/').slice(1);
  return tokens.map((token) => token.replaceAll('~1', '/').replaceAll('~0', '~'));
}

/**
 * The key that `token` names in `container`. A pointer has only strings, but a list or a Map may need a
 * number.
 */
function keyNamedBy(container: unknown, draft: Draft, token: string): unknown {
  const number = Number(token);
  const isNumber = String(number) === token;
  if (containerOf(container) === 'sequence') {
    return token === '-' ? lengthOf(container as Sequence) : isNumber ? number : token;
  }
  if (!isNumber || ['object', 'record'].includes(shapeOf(container)) || draft.get(token) !== ABSENT)
    return token;
  if (draft.get(number) !== ABSENT) return number;
  const [first] = (container as Map<unknown, unknown>).keys();
  return typeof first === 'number' ? number : token;
}

/** Whether two values are equal, or would be as JSON. */
function isAlike(a: unknown, b: unknown): boolean {
  const replacer = (_: string, item: unknown): unknown => {
    if (typeof item === 'bigint') return { bigint: String(item) };
    if (shapeOf(item) === 'nativeSet') return toPlain([...(item as Set<unknown>)]);
    return shapeOf(item) === 'nativeMap'
      ? toPlain(Object.fromEntries(item as Map<string, unknown>))
      : item;
  };
  const asJson = (value: unknown): unknown =>
    JSON.parse(JSON.stringify([toPlain(value)], replacer));
  return equal(a, b) || equal(asJson(a), asJson(b));
}
