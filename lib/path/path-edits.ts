import { List } from 'immutable';
import { sameItems } from '../core/values/values.js';
import type { Model, Parsed, Syntax } from './flavors/syntax.js';
import { effectOfUp, withValidFlags, type Tidiness } from './text/read-path.js';

// Edits at either end of a path. Each is O(log n) a segment, and shares the rest of the List.

/** A model with its segments in an Immutable List. */
export type ListModel = Model<List<string>>;

function changed(syntax: Syntax, path: ListModel, changes: Partial<ListModel>): ListModel {
  const next = { ...path, isDevice: false, ...changes };
  return withValidFlags(syntax, next, next.segments.size, next.segments.last());
}

function isCurrentDir(path: ListModel): boolean {
  return !path.rooted && path.volume === '' && path.segments.isEmpty();
}

/** `path` followed by `steps`. */
export function extended(
  syntax: Syntax,
  path: ListModel,
  steps: Iterable<string>,
  isDir: boolean,
  tidiness: Tidiness,
): ListModel {
  const segments = path.segments.withMutations((list) => {
    for (const step of steps) {
      const effect =
        step === syntax.upDir ? effectOfUp(syntax, tidiness, path.rooted, list.last()) : 'stays';
      if (effect === 'stays') list.push(step);
      else if (effect === 'cancels') list.pop();
    }
  });
  const gainsDot = tidiness === 'asWritten' ? isCurrentDir(path) : !isDir && segments.size === 1;
  return changed(syntax, path, { segments, isDir, dotted: path.dotted || gainsDot });
}

/** `path` without its last segment, whatever that is. */
export function popped(syntax: Syntax, path: ListModel): ListModel {
  if (path.segments.isEmpty()) return path;
  return changed(syntax, path, { segments: path.segments.pop(), isDir: true });
}

/** The directory above `path`. */
export function parentOf(syntax: Syntax, path: ListModel): ListModel {
  if (path.isDevice) return popped(syntax, path);
  const last = path.segments.last(syntax.upDir);
  return last === syntax.upDir
    ? extended(syntax, path, [syntax.upDir], true, 'clean')
    : popped(syntax, path);
}

function startsWithDot(syntax: Syntax, path: ListModel): boolean {
  return path.dotted && syntax.showsDot !== 'never';
}

/**
 * `path` without its volume and root, or without its leading `./`, or else without its first
 * segment.
 */
export function shifted(syntax: Syntax, path: ListModel): ListModel {
  const anchored = path.rooted || path.volume !== '' || startsWithDot(syntax, path);
  const segments = anchored ? path.segments : path.segments.shift();
  return changed(syntax, path, { volume: '', rooted: false, dotted: false, segments });
}

/** The segments, after a mark for the root or the current directory if the text starts with one. */
export function componentsOf(syntax: Syntax, path: ListModel): List<string> {
  // `mac` has no root directory to mark: a path is absolute if it has a volume.
  if (path.rooted) return syntax.rootDir === '' ? path.segments : path.segments.unshift('');
  const fromHere = isCurrentDir(path) || startsWithDot(syntax, path);
  return fromHere ? path.segments.unshift(syntax.curDir) : path.segments;
}

function sameFlags(a: Model<unknown>, b: Model<unknown>): boolean {
  const sameStart = a.volume === b.volume && a.rooted === b.rooted && a.dotted === b.dotted;
  return sameStart && a.isDir === b.isDir && a.isDevice === b.isDevice;
}

/**
 * Whether two Lists hold the same names. O(1) unless they have the same size and the same last
 * name.
 */
export function sameSegments(a: List<string>, b: List<string>): boolean {
  return a.last() === b.last() && a.equals(b);
}

/** Whether two models have the same kind and spelling. */
export function sameModel(a: ListModel, b: ListModel): boolean {
  return sameFlags(a, b) && sameSegments(a.segments, b.segments);
}

/** As {@link sameModel}, for models on arrays. */
export function sameParsed(a: Parsed, b: Parsed): boolean {
  return sameFlags(a, b) && sameItems(a.segments, b.segments);
}

export function toListModel(path: Parsed): ListModel {
  return { ...path, segments: List(path.segments) };
}
