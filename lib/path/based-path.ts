import { checkOptions } from '../core/arguments.js';
import { invalidArgument } from '../core/errors.js';
import { printable } from '../core/printable.js';
import { broken, checkRecord, KIND, PARTS, type Kind } from '../core/structure/protocol.js';
import { Structure } from '../core/structure/structure.js';
import { isAnything } from '../core/values/guards.js';
import type { PlainObject } from '../core/values/values.js';
import { cwdFrom, isCwdPart, isPath } from './cwd.js';
import { syntaxOf } from './flavors/syntaxes.js';
import { directoryFrom, Path } from './path.js';
import { notRelative } from './path-errors.js';
import { orBroken } from './path-parts.js';

/** What {@link BasedPath.from} takes. */
export interface BasedPathOptions {
  /** A relative file or directory. Text is refused, since it would not say which. */
  readonly path: Path;
  /** The directory that `path` starts from, in the same flavor. It may be relative too. */
  readonly base: string | Path;
  /** What to record as `origCwd`. By default, the working directory. */
  readonly cwd?: string | Path;
}

/**
 * A relative path together with the directory that it starts from, so that it can be moved to
 * another: from a source tree to a build tree, say. Each operation is O(n).
 *
 * @example
 * const source = BasedPath.from({ path: posix.file('lib/a.c'), base: 'src' });
 * source.pathOn('build').toString(); // => 'build/lib/a.c'
 */
export class BasedPath extends Structure {
  /** @internal */
  static readonly [KIND]: Kind<BasedPath> = {
    name: 'BasedPath',
    atomic: true,
    identity: (based) => ({ ...based[PARTS](), isFile: based.isFile }),
    rebuild(parts) {
      const tests = { path: isPath, base: isPath, cwd: isAnything };
      const { path, base, cwd } = checkRecord<{ path: Path; base: Path; cwd: unknown }>(
        parts,
        tests,
      );
      if (!isCwdPart(cwd, path)) throw broken('the cwd is no absolute directory', ['cwd']);
      const checked = orBroken(() => checkedBase(path, base));
      return new BasedPath(path, checked, cwd ?? undefined);
    },
    draw: ({ isFile, path, base }) =>
      printable(`BasedPath(${isFile ? 'file' : 'dir'} ${path.toString()} on ${base.toString()})`),
  };

  readonly #path: Path;
  readonly #base: Path;
  readonly #cwd: Path | undefined;

  private constructor(path: Path, base: Path, cwd: Path | undefined) {
    super();
    this.#path = path;
    this.#base = base;
    this.#cwd = cwd;
  }

  /**
   * Pairs a path with its base.
   *
   * @throws `NOT_RELATIVE` for a path with a root or volume; `NOT_A_DIRECTORY` for a base that is a
   * file, or empty.
   */
  static from(options: BasedPathOptions): BasedPath {
    const { path, base, cwd } = checkOptions(options, ['path', 'base', 'cwd']);
    if (!(path instanceof Path)) {
      throw invalidArgument('path', 'a Path, from file() or dir()', path);
    }
    return new BasedPath(path, checkedBase(path, base), cwdFrom(syntaxOf(path.flavor), cwd));
  }

  /** The relative part. */
  get path(): Path {
    return this.#path;
  }

  /** The directory that it starts from. */
  get base(): Path {
    return this.#base;
  }

  /** Whether the path is a file. */
  get isFile(): boolean {
    return !this.#path.isDir;
  }

  /**
   * The option `cwd`, or else the working directory when this value was made, or `undefined` if
   * there was none. Equality and snapshots include it.
   */
  get origCwd(): Path | undefined {
    return this.#cwd;
  }

  /** The base followed by the path. Any `..` is kept, so the result can lie outside the base. */
  get orig(): Path {
    return this.pathOn(this.#base);
  }

  /** The same path on another base. */
  pathOn(base: string | Path): Path {
    const start = directoryFrom(syntaxOf(this.#path.flavor), base);
    return this.isFile ? start.file(this.#path) : start.dir(this.#path);
  }

  /**
   * The relative path from `dir` to `orig`. If either is relative, it is resolved against `cwd`, by
   * default the working directory at the time of the call.
   */
  pathWrt(dir: string | Path, cwd?: string | Path): Path {
    const start = directoryFrom(syntaxOf(this.#path.flavor), dir);
    if (cwd === undefined) return this.orig.relative(start);
    return this.orig.absolute(cwd).relative(start.absolute(cwd));
  }

  /** The text of `orig`. */
  override toString(): string {
    return this.orig.toString();
  }

  /** The path and the base, as text. */
  toJSON(): { path: string; base: string } {
    return { path: this.#path.toString(), base: this.#base.toString() };
  }

  /** @internal */
  [PARTS](): PlainObject {
    return { path: this.#path, base: this.#base, cwd: this.#cwd ?? null };
  }
}

function checkedBase(path: Path, base: string | Path): Path {
  if (path.isAbsolute || path.volume !== '') throw notRelative(path.toString());
  return directoryFrom(syntaxOf(path.flavor), base);
}
