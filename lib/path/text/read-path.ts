import type { Model, Parsed, Syntax } from '../flavors/syntax.js';
import { checkText, invalidPath, nameless } from '../path-errors.js';

/**
 * How much of `..` to resolve: `asWritten` keeps each one, `clean` drops those at the root, and
 * `folded` also cancels each against the name before it. A flavor that `folds` is always `folded`.
 */
export type Tidiness = 'asWritten' | 'clean' | 'folded';

/** What happens to a `..` that is added to a path whose last segment is `last`. */
export function effectOfUp(
  syntax: Syntax,
  tidiness: Tidiness,
  rooted: boolean,
  last: string | undefined,
): 'stays' | 'cancels' | 'vanishes' {
  const level = syntax.folds ? 'folded' : tidiness;
  if (last !== undefined) return level === 'folded' && last !== syntax.upDir ? 'cancels' : 'stays';
  return rooted && level !== 'asWritten' && !syntax.strictRoot ? 'vanishes' : 'stays';
}

/**
 * The same path, with `isDir` and `dotted` corrected to fit its segments. For example, a path that
 * ends in `..` is a directory, and a rooted path has no leading `./`. The caller gives the `size`
 * and `last` of the segments, since they may be an array or a List.
 */
export function withValidFlags<S>(
  syntax: Syntax,
  { volume, rooted, dotted, segments, isDir, isDevice }: Model<S>,
  size: number,
  last: string | undefined,
): Model<S> {
  isDir ||= last === undefined || last === syntax.upDir;
  dotted &&= !rooted && volume === '' && size > 0;
  dotted &&= syntax.showsDot === 'always' || (!isDir && size === 1);
  return { volume, rooted, dotted, segments, isDir, isDevice };
}

/** Resolves the `..` segments of a path as far as `tidiness` asks. O(n). */
export function tidy(syntax: Syntax, path: Parsed, tidiness: Tidiness): Parsed {
  if (!path.segments.includes(syntax.upDir)) {
    return withValidFlags(syntax, path, path.segments.length, path.segments.at(-1));
  }
  const segments: string[] = [];
  for (const step of path.segments) {
    const effect =
      step === syntax.upDir ? effectOfUp(syntax, tidiness, path.rooted, segments.at(-1)) : 'stays';
    if (effect === 'stays') segments.push(step);
    else if (effect === 'cancels') segments.pop();
  }
  return withValidFlags(
    syntax,
    { ...path, segments, isDevice: false },
    segments.length,
    segments.at(-1),
  );
}

/** The canonical form: no leading `.`, and no `..` at the root. */
export function canonical(syntax: Syntax, path: Parsed): Parsed {
  return syntax.keepsSpelling ? path : tidy(syntax, { ...path, dotted: false }, 'clean');
}

/** Reads one whole path, keeping as much of its spelling as the flavor can. */
export function readWhole(syntax: Syntax, text: string, asDir = false): Parsed {
  if (checkText(text) === '') throw invalidPath(text, 'it is empty');
  return tidy(syntax, syntax.read(text, asDir), 'asWritten');
}

/**
 * The segments of `parts`, which are to be added to a path. Unless `isDir`, the last has to name a
 * file.
 */
export function stepsOf(
  syntax: Syntax,
  parts: readonly string[],
  isDir: boolean,
  tidiness: Tidiness,
): string[] {
  const steps: string[] = [];
  parts.forEach((part, index) => {
    const asDir = isDir || index < parts.length - 1;
    const tail = syntax.readTail(checkText(part), asDir);
    if (!asDir && tail.isDir) throw nameless(part);
    const { segments } = tidiness === 'asWritten' ? tail : tidy(syntax, tail, tidiness);
    for (const step of segments) steps.push(step);
  });
  return steps;
}

/** Joins parts into one clean path. Only the first can give a root or a volume. */
export function assemble(
  syntax: Syntax,
  parts: readonly string[],
  isDir: boolean,
  eachPart: Tidiness = 'clean',
): Parsed {
  const first = parts.length === 0 ? syntax.curDir : checkText(parts[0]);
  const alone = parts.length <= 1;
  const head = syntax.read(first || syntax.rootDir, isDir || !alone);
  if (alone && !isDir && head.isDir) throw nameless(parts[0] ?? '');
  const { volume } = head;
  // A first part that is empty or only a volume means the root if more parts follow.
  const rooted = head.rooted || (!alone && volume.length === first.length);
  const segments = alone
    ? head.segments
    : head.segments.concat(stepsOf(syntax, parts.slice(1), isDir, eachPart));
  const isDevice = head.isDevice && parts.slice(1).every((part) => part === '');
  const path = tidy(syntax, { volume, rooted, dotted: false, segments, isDir, isDevice }, 'clean');
  // A file that was given a directory keeps a leading `./` if nothing is left of that directory:
  // `file('.', 'f')` is `./f`, but `file('f')` is `f`.
  const hadDirectory = !alone || head.dotted || segments.length > 1;
  return isDir || !hadDirectory || path.segments.length > 1
    ? path
    : tidy(syntax, { ...path, dotted: true }, 'clean');
}

/** The segment that `name` spells, or `undefined` if it is not exactly one name. */
export function segmentOf(syntax: Syntax, name: string, isDir: boolean): string | undefined {
  const tail = syntax.readTail(name, isDir);
  const [segment] = tail.segments;
  const single = tail.segments.length === 1 && tail.isDir === isDir && !tail.rooted;
  return single && segment !== syntax.upDir && (syntax.escapes || segment === name)
    ? segment
    : undefined;
}
