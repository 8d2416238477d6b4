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
  /** Enter symbolic links to directories, except those that lead back into the way there. */
  readonly followLinks?: boolean;
  /** Says of a directory that it is to be listed but not entered. The start has depth 0. */
  readonly prune?: (directory: Path, depth: number) => boolean | Promise<boolean>;
}

interface Entry {
  readonly path: Path;
  readonly isLink: boolean;
}

interface Visit extends Entry {
  readonly depth: number;
  /** The real paths of the directories on the way here, kept only if links are followed. */
  readonly above: Set<string>;
  /** Its content is already on the stack. */
  readonly entered?: boolean;
}

type Expand = (visit: Visit) => Promise<Visit[]>;

/**
 * What is directly in a directory, sorted by name, each as a file or a directory. A symbolic link has
 * the kind of its target, and a broken one is a file.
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
 * `start` and everything under it, with siblings sorted by name. A directory is read only when the
 * loop gets to it. A link is listed but, unless it is the start, entered only with `followLinks`.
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
  const expand = expansionBy(options);
  const text = nativeText(start);
  const path = nativePath(text, (await fs.stat(text)).isDirectory());
  const first = { path, isLink: false, depth: 0, above: Set<string>() };
  yield* order === 'breadth' ? byLevel(first, expand) : byBranch(first, expand, order);
}

async function* byLevel(first: Visit, expand: Expand): AsyncGenerator<Path, void, undefined> {
  for (let level = [first]; level.length > 0;) {
    const below: Visit[][] = [];
    for (const visit of level) {
      yield visit.path;
      below.push(await expand(visit));
    }
    level = below.flat();
  }
}

async function* byBranch(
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

/** The function that gives the visits directly under one, as the options have it. */
function expansionBy({ hidden = true, followLinks = false, prune }: WalkOptions): Expand {
  checkType('hidden', hidden, 'boolean');
  checkType('followLinks', followLinks, 'boolean');
  if (prune !== undefined) checkType('prune', prune, 'function');

  async function enter({ path, depth, above }: Visit): Promise<Visit[]> {
    if (followLinks) {
      const real = await fs.realpath(path.toString());
      if (above.has(real)) return [];
      above = above.add(real);
    }
    return (await entriesOf(path, hidden)).map((entry) => ({ ...entry, depth: depth + 1, above }));
  }

  return async (visit) => {
    const { path, isLink, depth } = visit;
    if (!path.isDir || (isLink && !followLinks) || (await prune?.(path, depth))) return [];
    // A directory may be removed during the walk. One whose name is not UTF-8 only seems to be.
    const gone = path.toString().includes('\uFFFD') ? [] : ['ENOENT'];
    return (await ignoring(gone, enter(visit))) ?? [];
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
  // Under `.` a file would be spelt `./f`, and a directory beside it just `d`.
  return { path: directory.toString() === '.' ? file.cleanup() : file, isLink };
}
