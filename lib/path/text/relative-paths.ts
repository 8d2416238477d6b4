import { scopesError, show } from '../../core/errors.js';
import { comparable, keepsMeaning, type Parsed, type Syntax } from '../flavors/syntax.js';
import { noWorkingDirectory, workingDirectory } from './platform.js';
import { canonical, tidy } from './read-path.js';

// Relates one path to another. Everything here is O(n), and nothing reads the disk.

function sameVolume(syntax: Syntax, path: Parsed, base: Parsed): boolean {
  if (comparable(syntax, path.volume) === comparable(syntax, base.volume)) return true;
  // The device `\\.\C:` is not a place on the drive `C:`.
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

/** Resolves `path` against `base`, or against the working directory if `base` is not given. */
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

/**
 * The relative path from `base` to `path`, by their segments alone. It is `undefined` if `base` has
 * a `..` after the shared start: from `../a` to `b`, one would need the name of the current
 * directory.
 */
function relativeBySegments(syntax: Syntax, path: Parsed, base: Parsed): Parsed | undefined {
  const comparedPart = syntax.marksKind ? directoryOf(path) : path;
  const shared = sharedLength(syntax, comparedPart.segments, base.segments);
  const left = base.segments.slice(shared);
  if (left.includes(syntax.upDir)) return undefined;
  const segments = left.fill(syntax.upDir).concat(path.segments.slice(shared));
  const dotted = syntax.showsDot === 'beforeFile';
  const relative = {
    volume: '',
    rooted: false,
    dotted,
    segments,
    isDir: path.isDir,
    isDevice: false,
  };
  return tidy(syntax, relative, 'clean');
}

/** The relative path from `base` to `path`, if one can be found without the working directory. */
function tryRelative(syntax: Syntax, path: Parsed, base: Parsed): Parsed | undefined {
  if (path.rooted !== base.rooted || !sameVolume(syntax, path, base)) return undefined;
  if (path.volume !== base.volume && !keepsMeaning(syntax, path, base.volume)) return undefined;
  // Try without folding `base` first, since a symbolic link can make folding wrong.
  const direct = syntax.keepsSpelling
    ? undefined
    : relativeBySegments(syntax, path, canonical(syntax, base));
  return direct ?? relativeBySegments(syntax, path, tidy(syntax, base, 'folded'));
}

/** The path that leads from `base` to `path`; an absolute one if they are on different volumes. */
export function relativeOf(
  syntax: Syntax,
  path: Parsed,
  base: Parsed = requireWorkingDirectory(syntax),
): Parsed {
  const clean = canonical(syntax, path);
  const direct = tryRelative(syntax, clean, base);
  if (direct) return direct;
  const start = base.rooted ? base : absoluteOf(syntax, base);
  const end = absoluteOf(syntax, clean, clean.rooted ? start : undefined);
  return tryRelative(syntax, end, start) ?? end;
}

/**
 * The segments from `outer` down to `inner` once both are folded, or `undefined` if `inner` is not
 * under `outer`.
 */
export function segmentsBelow(syntax: Syntax, outer: Parsed, inner: Parsed): string[] | undefined {
  if (outer.rooted !== inner.rooted || !sameVolume(syntax, inner, outer)) return undefined;
  const above = tidy(syntax, outer, 'folded').segments;
  const below = tidy(syntax, inner, 'folded').segments;
  const inside = sharedLength(syntax, above, below) === above.length;
  return inside && below[above.length] !== syntax.upDir ? below.slice(above.length) : undefined;
}

/** Whether `inner` is the directory `outer`, or lies under it. */
export function containsPath(syntax: Syntax, outer: Parsed, inner: Parsed): boolean {
  const oneLacksVolume = (outer.volume === '') !== (inner.volume === '');
  if (outer.rooted !== inner.rooted || (outer.rooted && oneLacksVolume)) {
    outer = absoluteOf(syntax, outer);
    inner = absoluteOf(syntax, absoluteOf(syntax, inner), outer);
  }
  return segmentsBelow(syntax, outer, directoryOf(inner)) !== undefined;
}
