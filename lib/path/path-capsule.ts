import { checkOptions, checkType } from '../core/arguments.js';
import { printable } from '../core/printable.js';
import { broken, checkRecord, KIND, PARTS, type Kind } from '../core/structure/protocol.js';
import { Structure } from '../core/structure/structure.js';
import { isAnything } from '../core/values/guards.js';
import type { PlainObject } from '../core/values/values.js';
import { cwdFrom, isCwdPart, isPath } from './cwd.js';
import { syntaxOf } from './flavors/syntaxes.js';
import { Path, textOf } from './path.js';
import { invalidPath } from './path-errors.js';
import { nativeSyntax, noWorkingDirectory } from './text/platform.js';

/** Options of {@link PathCapsule.from}. */
export interface PathCapsuleOptions {
  /**
   * Treat the last name as a directory. By default, text is a file unless it shows otherwise, as
   * `a/` does.
   */
  readonly isDir?: boolean;
  /** The base for a relative path and for `relOrig`. By default, the working directory. */
  readonly cwd?: string | Path;
}

/** Options of {@link PathCapsule.up} and {@link PathCapsule.down}. */
export interface CapsuleMoveOptions {
  /** Take the file name along to the new directory. By default the result is that directory. */
  readonly keepFile?: boolean;
}

/**
 * An absolute place that moves through directories, with or without a file name, and remembers the
 * working directory in which it was made. Each operation is O(n).
 *
 * @example
 * const test = PathCapsule.from('t/a.test', { cwd: posix.dir('/app') });
 * test.up({ keepFile: true }).abs; // => '/app/a.test'
 */
export class PathCapsule extends Structure {
  /** @internal */
  static readonly [KIND]: Kind<PathCapsule> = {
    name: 'PathCapsule',
    atomic: true,
    identity: (capsule) => ({ ...capsule[PARTS](), isDir: capsule.isDir }),
    rebuild(parts) {
      const tests = { path: isPath, cwd: isAnything };
      const { path, cwd } = checkRecord<{ path: Path; cwd: unknown }>(parts, tests);
      if (!path.isAbsolute) throw broken('the path is relative', ['path']);
      if (!isCwdPart(cwd, path)) throw broken('the cwd is no absolute directory', ['cwd']);
      return new PathCapsule(path, cwd ?? undefined);
    },
    draw: (capsule) => printable(`PathCapsule(${capsule.isDir ? 'dir' : 'file'} ${capsule.abs})`),
  };

  readonly #path: Path;
  readonly #cwd: Path | undefined;

  private constructor(path: Path, cwd: Path | undefined) {
    super();
    this.#path = path;
    this.#cwd = cwd;
  }

  /**
   * The place that `path` names, or else the working directory. The flavor is that of `path` or
   * `cwd` if either is a `Path`, and otherwise the platform's.
   *
   * @throws `NO_BASE` if the path is relative and there is no working directory.
   */
  static from(path?: string | Path, options: PathCapsuleOptions = {}): PathCapsule {
    const { isDir = false, cwd } = checkOptions(options, ['isDir', 'cwd']);
    const flavor = [path, cwd].find(isPath)?.flavor;
    const syntax = flavor ? syntaxOf(flavor) : nativeSyntax();
    const given = isPath(path)
      ? path
      : Path.parsing(syntax, path === undefined ? syntax.curDir : textOf(syntax, path));
    const place = checkType('isDir', isDir, 'boolean') ? given.flavor.dir(given) : given;
    const origin = cwdFrom(syntax, cwd);
    return new PathCapsule(place.absolute(origin).cleanup(), origin);
  }

  /** The place as a `Path`. */
  get path(): Path {
    return this.#path;
  }

  /** Whether the place is a directory. */
  get isDir(): boolean {
    return this.#path.isDir;
  }

  /** The file name, or `undefined` for a directory. */
  get file(): string | undefined {
    return this.isDir ? undefined : this.#path.basename();
  }

  /** The absolute text. */
  get abs(): string {
    return this.#path.toString();
  }

  /**
   * The relative path to here from the working directory, or the option `cwd`, that `from` used.
   */
  get relOrig(): string {
    if (!this.#cwd) throw noWorkingDirectory(syntaxOf(this.#path.flavor));
    return this.rel(this.#cwd);
  }

  /**
   * The relative path to here from `cwd`, by default the working directory at the time of the call.
   */
  rel(cwd?: string | Path): string {
    return this.#path.relative(cwd).toString();
  }

  /** Leaves the last directory: `/a/b/f` becomes `/a`, or `/a/f`. At the root it stays there. */
  up(options: CapsuleMoveOptions = {}): PathCapsule {
    const directory = this.#directory;
    return this.#movedTo(directory.segments.isEmpty() ? directory : directory.parent, options);
  }

  /** Enters the directory `name`: `/a/f` becomes `/a/name`, or `/a/name/f`. */
  down(name: string, options: CapsuleMoveOptions = {}): PathCapsule {
    if (name === '') throw invalidPath(name, 'a directory to go down into needs a name');
    return this.#movedTo(this.#directory.dir(name), options);
  }

  /** The file `name` in the same directory. It replaces any file name that the capsule had. */
  withFile(name: string): PathCapsule {
    return this.#at(this.#directory.file(name));
  }

  /** The absolute text. */
  override toString(): string {
    return this.abs;
  }

  /** The absolute text. */
  toJSON(): string {
    return this.abs;
  }

  /** @internal */
  [PARTS](): PlainObject {
    return { path: this.#path, cwd: this.#cwd ?? null };
  }

  get #directory(): Path {
    return this.isDir ? this.#path : this.#path.parent;
  }

  #movedTo(directory: Path, options: CapsuleMoveOptions): PathCapsule {
    const { keepFile = false } = checkOptions(options, ['keepFile']);
    const file = checkType('keepFile', keepFile, 'boolean') ? this.file : undefined;
    return this.#at(file === undefined ? directory : directory.file(file));
  }

  #at(path: Path): PathCapsule {
    const unmoved = path.isDir === this.isDir && path.toString() === this.abs;
    return unmoved ? this : new PathCapsule(path, this.#cwd);
  }
}
