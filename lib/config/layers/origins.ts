import { Dict } from '../../core/values/dict.js';
import { isIndex, isString } from '../../core/values/guards.js';
import { ABSENT } from '../../core/values/values.js';
import type { Segments } from '../keys/keys.js';
import { childOf, readIn } from '../keys/stored-values.js';

// The part `origins` records the line or variable that gave each own value of a layer. It is a
// separate tree, so that a line which moves changes no value.

/**
 * The origin of one key: its line, or a record, or `null` if code set it. A key that has no node
 * of its own has the origin of its parent.
 */
export type OriginNode =
  | number
  | null
  | {
      readonly line?: number;
      readonly variable?: string;
      /** Only in the layer of a rollback, whose values are from many files. */
      readonly file?: string;
      readonly keys?: Readonly<Record<string, OriginNode>>;
    };

/** An {@link OriginNode} in stored form. */
export type Origins = number | null | Dict;

function keysIn(node: Origins): Dict {
  const keys = childOf(node, 'keys');
  return keys instanceof Dict ? keys : Dict.EMPTY;
}

/** The line, variable and file of the key at `path`; `undefined` if code set it. */
export function originAt(
  node: Origins,
  path: Segments,
): { line?: number; variable?: string; file?: string } | undefined {
  for (const segment of path) {
    const child = keysIn(node).get(segment);
    if (child === ABSENT) break;
    node = child as Origins;
  }
  if (node === null) return undefined;
  if (typeof node === 'number') return { line: node };
  const [file, line, variable] = [node.get('file'), node.get('line'), node.get('variable')];
  return {
    ...(isString(file) && { file }),
    ...(isIndex(line) && { line }),
    ...(isString(variable) && { variable }),
  };
}

/** Whether the key at `path` has a node of its own. */
export function hasNode(origins: Origins, path: Segments): boolean {
  return readIn(origins, placeOfNode(path)) !== ABSENT;
}

/** Where, in a tree of origins, the node of the key at `path` is. */
export function placeOfNode(path: Segments): Segments {
  return path.flatMap((segment) => ['keys', segment]);
}

/** The keys that variables gave. */
export function keysOfVariables(node: Origins, path: Segments = []): Segments[] {
  if (childOf(node, 'variable') !== ABSENT) return [path];
  const keys = keysIn(node);
  return keys.keys().flatMap((key) => keysOfVariables(keys.get(key) as Origins, [...path, key]));
}

/** The values that code has set, and their origins, without those that a file or variable gave. */
export function setByCode(values: Dict, origins: Origins): [values: Dict, origins: Dict] {
  let [kept, nodes] = [Dict.EMPTY, Dict.EMPTY];
  const keys = keysIn(origins);
  for (const key of keys.keys()) {
    const [value, node] = [values.get(key), keys.get(key) as Origins];
    if (node === null) {
      [kept, nodes] = [kept.set(key, value), nodes.set(key, null)];
    } else if (value instanceof Dict) {
      const [inner, innerNodes] = setByCode(value, node);
      if (inner.size > 0) [kept, nodes] = [kept.set(key, inner), nodes.set(key, innerNodes)];
    }
  }
  return [kept, nodes.size > 0 ? Dict.EMPTY.set('keys', nodes) : Dict.EMPTY];
}

function edit(node: Origins, path: Segments, change: (node: unknown) => unknown): unknown {
  if (path.length === 0) return change(node);
  if (node === null) return null;
  const [keys, segment] = [keysIn(node), path[0]!];
  const record = typeof node === 'number' ? Dict.EMPTY.set('line', node) : node;
  const old = keys.get(segment);
  const child = old === ABSENT ? record.set('keys', ABSENT) : (old as Origins);
  return record.set('keys', keys.set(segment, edit(child, path.slice(1), change)));
}

/**
 * The origins after code writes to `path` of `values`. Any parents that the write creates count as
 * set by code too.
 */
export function afterWrite(origins: Origins, values: Dict, path: Segments): Origins {
  if (origins === null) return null;
  let node: unknown = values;
  const fresh = path.findIndex((segment) => (node = childOf(node, segment)) === ABSENT);
  return edit(origins, fresh < 0 ? path : path.slice(0, fresh + 1), () => null) as Origins;
}

/** The origins once `path` is removed from `values`. In an array, later items move up. */
export function afterRemoval(origins: Origins, values: Dict, path: Segments): Origins {
  const [parent, last] = [readIn(values, path.slice(0, -1)), path.at(-1)!];
  return edit(origins, path.slice(0, -1), (node) => {
    const keys = keysIn(node as Origins);
    if (keys.size === 0) return node;
    let kept = keys.set(last, ABSENT);
    if (Array.isArray(parent)) {
      for (let at = Number(last); at < parent.length; at++) {
        kept = kept.set(String(at), keys.get(String(at + 1)));
      }
    }
    return (node as Dict).set('keys', kept);
  }) as Origins;
}

/**
 * Whether `node` is a valid tree of origins. Only what differs from `known`, a valid one, is
 * checked.
 */
export function isOrigins(node: unknown, known: unknown): node is Origins {
  if (node === known || node === null || isIndex(node)) return true;
  if (!(node instanceof Dict)) return false;
  return node.every((value, field) => {
    if (field === 'line') return isIndex(value);
    if (field === 'variable' || field === 'file') return isString(value);
    if (field !== 'keys' || !(value instanceof Dict)) return false;
    return keysIn(known as Origins)
      .changesTo(value)
      .every(([, was, is]) => is === ABSENT || isOrigins(is, was));
  });
}
