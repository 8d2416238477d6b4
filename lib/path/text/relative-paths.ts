import { scopesError, show } from '../../core/errors.js';
import { comparable, keepsMeaning, type Parsed, type Syntax } from '../flavors/syntax.js';
import { noWorkingDirectory, workingDirectory } from './platform.js';
import { canonical, tidy } from './read-path.js';

// Where one path lies from another. All of it is O(n) work on text: no disk is asked.

function sameVolume(syntax: Syntax, path: Parsed, base: Parsed): boolean {
  if (comparable(syntax, path.volume) === comparable(syntax, base.volume)) return true;
  // The device `\\.\C:` lies nowhere on the drive.
  if (!syntax.usualVolume || (path.isDevice && path.volume.endsWith(':'))) return false;
  const usual = ({ volume }: Parsed): string => comparable(syntax, syntax.usualVolume!(volume));
  return usual(path) === usual(base);
}

/** How many leading segments two paths have in common. */
function sharedLength(syntax: Syntax, a: readonly string[], b: readonly string[]): number {
  const most = Math.min(a.length, b.length);
  let count = 0;
  while (count < most && comparable(syntax, a[count]!) === comparable(syntax, b[count]!)) count++;
  return count;
}

function requireWorkingDirectory(syntax: Syntax): Parsed {
  const cwd = workingDirectory(syntax);
  if (!cwd) throw noWorkingDirectory(syntax);
  return cwd;
}

/** A directory itself, or the one that a file is in. */
export function directoryOf(path: Parsed): Parsed {
  if (path.isDir) return path;
  return { ...path, dotted: false, segments: path.segments.slice(0, -1), isDir: true };
}

/** `path` as reached from `base`, which is the working directory if there is none. */
export function absoluteOf(syntax: Syntax, path: Parsed, base?: Parsed): Parsed {
  if (path.rooted) {
    const volume = path.volume || (base ?? workingDirectory(syntax))?.volume;
    return volume ? { ...path, volume } : path;
  }
  const start = !base
    ? requireWorkingDirectory(syntax)
    : base.rooted
      ? base
      : absoluteOf(syntax, base);
  if (path.volume !== '' && !sameVolume(syntax, path, start)) {
    const fields = { flavor: syntax.name, path: syntax.print(path), base: syntax.print(start) };
    const message = `${show(fields.path)} needs a base on ${path.volume}, not ${show(fields.base)}.`;
    throw scopesError('NO_BASE', message, fields);
  }
  const segments = start.segments.concat(path.segments);
  return tidy(syntax, { ...start, segments, isDir: path.isDir, isDevice: false }, 'clean');
}

/** The way from `base` to `path`, or `undefined` if it needs a name that an up in `base` hides. */
function wayFrom(syntax: Syntax, path: Parsed, base: Parsed): Parsed | undefined {
  const comparedPart = syntax.marksKind ? directoryOf(path) : path;
  const shared = sharedLength(syntax, comparedPart.segments, base.segments);
  const left = base.segments.slice(shared);
  if (left.includes(syntax.upDir)) return undefined;
  const segments = left.fill(syntax.upDir).concat(path.segments.slice(shared));
  const dotted = syntax.showsDot === 'beforeFile';
  const way = { volume: '', rooted: false, dotted, segments, isDir: path.isDir, isDevice: false };
  return tidy(syntax, way, 'clean');
}

function routeBetween(syntax: Syntax, path: Parsed, base: Parsed): Parsed | undefined {
  if (path.rooted !== base.rooted || !sameVolume(syntax, path, base)) return undefined;
  if (path.volume !== base.volume && !keepsMeaning(syntax, path, base.volume)) return undefined;
  // Ups that both paths go through need no folding, which a symbolic link could make wrong.
  const direct = syntax.keepsSpelling ? undefined : wayFrom(syntax, path, canonical(syntax, base));
  return direct ?? wayFrom(syntax, path, tidy(syntax, base, 'folded'));
}

/** The path that leads from `base` to `path`; an absolute one if they are on different volumes. */
export function relativeOf(
  syntax: Syntax,
  path: Parsed,
  base: Parsed = requireWorkingDirectory(syntax),
): Parsed {
  const clean = canonical(syntax, path);
  const route = routeBetween(syntax, clean, base);
  if (route) return route;
  const start = base.rooted ? base : absoluteOf(syntax, base);
  const end = absoluteOf(syntax, clean, clean.rooted ? start : undefined);
  return routeBetween(syntax, end, start) ?? end;
}

/** The segments that lead down from `outer` to `inner`, with ups folded, if it lies there. */
export function descent(syntax: Syntax, outer: Parsed, inner: Parsed): string[] | undefined {
  if (outer.rooted !== inner.rooted || !sameVolume(syntax, inner, outer)) return undefined;
  const above = tidy(syntax, outer, 'folded').segments;
  const below = tidy(syntax, inner, 'folded').segments;
  const inside = sharedLength(syntax, above, below) === above.length;
  return inside && below[above.length] !== syntax.upDir ? below.slice(above.length) : undefined;
}

/** Whether `inner` is the directory `outer`, or lies under it. */
export function holds(syntax: Syntax, outer: Parsed, inner: Parsed): boolean {
  const oneLacksVolume = (outer.volume === '') !== (inner.volume === '');
  if (outer.rooted !== inner.rooted || (outer.rooted && oneLacksVolume)) {
    outer = absoluteOf(syntax, outer);
    inner = absoluteOf(syntax, absoluteOf(syntax, inner), outer);
  }
  return descent(syntax, outer, directoryOf(inner)) !== undefined;
}
