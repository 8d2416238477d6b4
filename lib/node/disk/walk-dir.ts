import { Set } from 'immutable';
import type { Dirent } from 'node:fs';
import { checkChoice, checkOptions, checkType } from '../../core/arguments.js';
import { Path } from '../../path/path.js';
import { nativePath, nativeText, type PathLike } from './native-path.js';
import { fs, ignoring } from './system-errors.js';

/** Options of {@link children}. */
export interface ChildrenOptions {
  /** Include names that start with a dot. By default they are included. */
  readonly hidden?: boolean;
}

/** Options of {@link walk}. */
export interface WalkOptions extends ChildrenOptions {
  /** A directory before its content (`pre`, the default), after it (`post`), or level by level. */
  readonly order?: 'pre' | 'post' | 'breadth';
  /**
   * Enter symbolic links to directories, except a link to a directory that the walk is already
   * inside.
   */
  readonly followLinks?: boolean;
  /** Return true for a directory that should be listed but not entered. The start has depth 0. */
  readonly prune?: (directory: Path, depth: number) => boolean | Promise<boolean>;
}

interface Entry {
  readonly path: Path;
  readonly isLink: boolean;
}

interface Visit extends Entry {
  readonly depth: number;
  /**
   * The real paths of the directories above this entry, to detect cycles. Empty unless links are
   * followed.
   */
  readonly ancestors: Set<string>;
  /** In post-order, marks a directory whose children have already been put on the stack. */
  readonly entered?: boolean;
}

type Expand = (visit: Visit) => Promise<Visit[]>;

/**
 * Lists one directory, sorted by the UTF-16 code units of the names. A symbolic link is a file or a
 * directory as its target is, and a broken link is a file.
 */
export async function children(
  directory: PathLike,
  options: ChildrenOptions = {},
): Promise<Path[]> {
  const { hidden = true } = checkOptions(options, ['hidden']);
  checkType('hidden', hidden, 'boolean');
  return (await entriesOf(Path.dir(nativeText(directory)), hidden)).map(({ path }) => path);
}

/**
 * Yields `start` and everything under it, with siblings as `children` lists them. A directory is
 * read only when the loop gets to it. A link is listed, but is entered only if it is `start` or
 * `followLinks` is set.
 *
 * A directory that is removed during the walk counts as empty. One that cannot be read ends the
 * walk with its error, so prune it.
 *
 * @example
 * const prune = (directory: Path) => directory.basename() === 'node_modules';
 * for await (const path of walk('.', { prune })) console.log(path.toString());
 */
export async function* walk(
  start: PathLike,
  options: WalkOptions = {},
): AsyncGenerator<Path, void, undefined> {
  const { order = 'pre' } = checkOptions(options, ['order', 'followLinks', 'prune', 'hidden']);
  checkChoice('order', order, ['pre', 'post', 'breadth']);
  const expand = expanderFor(options);
  const text = nativeText(start);
  const path = nativePath(text, (await fs.stat(text)).isDirectory());
  const first = { path, isLink: false, depth: 0, ancestors: Set<string>() };
  yield* order === 'breadth' ? breadthFirst(first, expand) : depthFirst(first, expand, order);
}

async function* breadthFirst(first: Visit, expand: Expand): AsyncGenerator<Path, void, undefined> {
  for (let level = [first]; level.length > 0;) {
    const below: Visit[][] = [];
    for (const visit of level) {
      yield visit.path;
      below.push(await expand(visit));
    }
    level = below.flat();
  }
}

async function* depthFirst(
  first: Visit,
  expand: Expand,
  order: 'pre' | 'post',
): AsyncGenerator<Path, void, undefined> {
  const stack = [first];
  for (let visit = stack.pop(); visit; visit = stack.pop()) {
    if (order === 'pre' || visit.entered) yield visit.path;
    else stack.push({ ...visit, entered: true });
    if (!visit.entered) for (const child of (await expand(visit)).reverse()) stack.push(child);
  }
}

/** Checks the options, and returns the function that lists the children to visit under an entry. */
function expanderFor({ hidden = true, followLinks = false, prune }: WalkOptions): Expand {
  checkType('hidden', hidden, 'boolean');
  checkType('followLinks', followLinks, 'boolean');
  if (prune !== undefined) checkType('prune', prune, 'function');

  async function enter({ path, depth, ancestors }: Visit): Promise<Visit[]> {
    if (followLinks) {
      const real = await fs.realpath(path.toString());
      if (ancestors.has(real)) return [];
      ancestors = ancestors.add(real);
    }
    return (await entriesOf(path, hidden)).map((entry) => ({
      ...entry,
      depth: depth + 1,
      ancestors,
    }));
  }

  return async (visit) => {
    const { path, isLink, depth } = visit;
    if (!path.isDir || (isLink && !followLinks) || (await prune?.(path, depth))) return [];
    // A directory that was removed during the walk counts as empty. But a name that is not UTF-8
    // also gives ENOENT, since Node has replaced its bytes by U+FFFD, and that error has to be
    // reported.
    const ignored = path.toString().includes('\uFFFD') ? [] : ['ENOENT'];
    return (await ignoring(ignored, enter(visit))) ?? [];
  };
}

async function entriesOf(directory: Path, hidden: boolean): Promise<Entry[]> {
  const found = await fs.readdir(directory.toString(), { withFileTypes: true });
  const shown = found.filter(({ name }) => hidden || !name.startsWith('.'));
  shown.sort((a, b) => (a.name < b.name ? -1 : 1));
  const entries: Entry[] = [];
  for (const item of shown) entries.push(await entryOf(directory, item));
  return entries;
}

async function entryOf(directory: Path, item: Dirent): Promise<Entry> {
  const file = directory.file(item.name);
  const isLink = item.isSymbolicLink();
  const unreachable = ['ENOENT', 'ENOTDIR', 'ELOOP', 'EACCES', 'ENAMETOOLONG'];
  const target = isLink ? await ignoring(unreachable, fs.stat(file.toString())) : item;
  if (target?.isDirectory()) return { path: directory.dir(item.name), isLink };
  // Under `.`, spell a file as `f` and not `./f`, to match how a directory there is spelt.
  return { path: directory.toString() === '.' ? file.cleanup() : file, isLink };
}
