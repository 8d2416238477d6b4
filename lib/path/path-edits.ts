import { List } from 'immutable';
import { sameItems } from '../core/values/values.js';
import type { Model, Parsed, Syntax } from './flavors/syntax.js';
import { effectOfUp, settle, type Tidiness } from './text/read-path.js';

// Edits at either end of a path. Each is O(log n) a segment, and shares the rest of the List.

/** The model as a `Path` keeps it. */
export type Listed = Model<List<string>>;

function changed(syntax: Syntax, path: Listed, changes: Partial<Listed>): Listed {
  const next = { ...path, isDevice: false, ...changes };
  return settle(syntax, next, next.segments.size, next.segments.last());
}

/** Whether this is the current directory, and no more. */
function isHere(path: Listed): boolean {
  return !path.rooted && path.volume === '' && path.segments.isEmpty();
}

/** `path` followed by `steps`. */
export function extended(
  syntax: Syntax,
  path: Listed,
  steps: Iterable<string>,
  isDir: boolean,
  tidiness: Tidiness,
): Listed {
  const segments = path.segments.withMutations((list) => {
    for (const step of steps) {
      const effect =
        step === syntax.upDir ? effectOfUp(syntax, tidiness, path.rooted, list.last()) : 'stays';
      if (effect === 'stays') list.push(step);
      else if (effect === 'cancels') list.pop();
    }
  });
  const gainsDot = tidiness === 'asWritten' ? isHere(path) : !isDir && segments.size === 1;
  return changed(syntax, path, { segments, isDir, dotted: path.dotted || gainsDot });
}

/** `path` without its last segment, whatever that is. */
export function popped(syntax: Syntax, path: Listed): Listed {
  if (path.segments.isEmpty()) return path;
  return changed(syntax, path, { segments: path.segments.pop(), isDir: true });
}

/** The directory above `path`. */
export function parentOf(syntax: Syntax, path: Listed): Listed {
  if (path.isDevice) return popped(syntax, path);
  const last = path.segments.last(syntax.upDir);
  return last === syntax.upDir
    ? extended(syntax, path, [syntax.upDir], true, 'clean')
    : popped(syntax, path);
}

function startsWithDot(syntax: Syntax, path: Listed): boolean {
  return path.dotted && syntax.showsDot !== 'never';
}

/** `path` without what it starts from or, if that is not written, without its first segment. */
export function shifted(syntax: Syntax, path: Listed): Listed {
  const anchored = path.rooted || path.volume !== '' || startsWithDot(syntax, path);
  const segments = anchored ? path.segments : path.segments.shift();
  return changed(syntax, path, { volume: '', rooted: false, dotted: false, segments });
}

/** The segments, after a mark for the root or the current directory if the text starts with one. */
export function componentsOf(syntax: Syntax, path: Listed): List<string> {
  // Where there is no root directory, the volume is all that makes a path absolute.
  if (path.rooted) return syntax.rootDir === '' ? path.segments : path.segments.unshift('');
  const fromHere = isHere(path) || startsWithDot(syntax, path);
  return fromHere ? path.segments.unshift(syntax.curDir) : path.segments;
}

function sameFlags(a: Model<unknown>, b: Model<unknown>): boolean {
  const sameStart = a.volume === b.volume && a.rooted === b.rooted && a.dotted === b.dotted;
  return sameStart && a.isDir === b.isDir && a.isDevice === b.isDevice;
}

/** Whether two Lists hold the same names. O(1) unless they have one size and end alike. */
export function sameNames(a: List<string>, b: List<string>): boolean {
  return a.last() === b.last() && a.equals(b);
}

/** Whether two models have the same kind and spelling. */
export function sameModel(a: Listed, b: Listed): boolean {
  return sameFlags(a, b) && sameNames(a.segments, b.segments);
}

/** As {@link sameModel}, for models on arrays. */
export function sameParsed(a: Parsed, b: Parsed): boolean {
  return sameFlags(a, b) && sameItems(a.segments, b.segments);
}

/** Moves a model onto a List. O(n). */
export function listed(path: Parsed): Listed {
  return { ...path, segments: List(path.segments) };
}
