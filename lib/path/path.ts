import type { List } from 'immutable';
import { checkOptions, checkType, type Entries } from '../core/arguments.js';
import { invalidArgument, scopesError, show } from '../core/errors.js';
import { printable } from '../core/printable.js';
import { KIND, PARTS, type Kind } from '../core/structure/protocol.js';
import { Structure } from '../core/structure/structure.js';
import type { PlainObject } from '../core/values/values.js';
import { flavorOf, type FlavorConstants, type PathFactories } from './flavor.js';
import { syntaxOf } from './flavors/syntaxes.js';
import type { Parsed, Syntax } from './flavors/syntax.js';
import * as edits from './path-edits.js';
import { checkText, invalidPath, nameless, notADirectory, notRelative } from './path-errors.js';
import { formatOf, identityOf, readParts } from './path-parts.js';
import { childPrefixOf, isPlainName, isPlainPath } from './plain-names.js';
import { convert } from './text/convert-path.js';
import { partsOfName, segmentNamed, withPart } from './text/file-names.js';
import { fileUrlOf, textOfFileUrl, type Url } from './text/file-urls.js';
import { nativeSyntax } from './text/platform.js';
import { assemble, canonical, readWhole, stepsOf, tidy } from './text/read-path.js';
import { absoluteOf, containsPath, relativeOf } from './text/relative-paths.js';
import type { PathTextFunctions } from './text/text-functions.js';

/**
 * One system's way of writing paths: `posix`, `win32`, `mac`, `os2` or `vms`. Every flavor works on
 * every platform, and its functions need no `this`.
 *
 * @example
 * win32.dir('c:/users', 'ada').file('notes.txt').toString(); // => 'C:\\users\\ada\\notes.txt'
 */
export interface Flavor extends FlavorConstants, PathFactories<Path>, PathTextFunctions {}

/** Options of {@link Path.as}. */
export interface ConversionOptions {
  /**
   * Maps volumes, or any absolute directories, to their places in the target: `{ 'C:': '/mnt/c' }`.
   * The deepest match wins. It is not needed between `win32` and `os2`, or for a `vms` device,
   * which becomes the first directory of the `posix` form.
   */
  readonly volumes?: Entries<string, string>;
}

/**
 * A file or directory name as a value, in any of five flavors. It never reads the disk.
 *
 * Equality and hash follow the flavor's case rule, and ignore a leading `./` and a trailing
 * separator. So a file equals the directory of the same name, except on `vms`. They do not fold
 * `..`, and they tell `\\?\C:\a` from `C:\a`.
 *
 * A path builds its text and its List of n segments once each, in O(n), when they are first needed.
 * The costs given here leave that out, and a member that gives no cost takes O(1).
 *
 * @example
 * posix.dir('/srv', 'site').file('index.html').relative('/srv').toString(); // => 'site/index.html'
 */
export class Path extends Structure {
  /** @internal */
  static readonly [KIND]: Kind<Path> = {
    name: 'Path',
    atomic: true,
    formatOf,
    identity: (path) => (path.#identity ??= identityOf(path.#syntax, path.#parsed)),
    rebuild: (parts, _base, _provenance, meter) => Path.#of(...readParts(parts, meter)),
    draw: (path) =>
      printable(`Path(${path.#syntax.name} ${path.#isDir ? 'dir' : 'file'} ${path.toString()})`),
  };

  readonly #syntax: Syntax;
  readonly #isDir: boolean;
  // The same path in three forms. At least one is set, and the others are computed from it on
  // demand.
  #text: string | undefined;
  #array: Parsed | undefined;
  #list: edits.ListModel | undefined;
  /** The cached result of `childPrefixOf`. */
  #prefix: string | null | undefined;
  #identity: string | undefined;

  private constructor(syntax: Syntax, isDir: boolean, text?: string) {
    super();
    this.#syntax = syntax;
    this.#isDir = isDir;
    this.#text = text;
  }

  /** A file in the platform's flavor: `win32` on Windows, and `posix` elsewhere, browsers included. */
  static file(...parts: (string | Path)[]): Path {
    return Path.joining(nativeSyntax(), parts, false);
  }

  /** A directory in the platform's flavor. `dir()` is the current one, and `dir('')` the root. */
  static dir(...parts: (string | Path)[]): Path {
    return Path.joining(nativeSyntax(), parts, true);
  }

  /**
   * The path that a `file:` URL names, in the platform's flavor. See {@link Flavor.fromFileUrl}.
   *
   * @example
   * const here = Path.fromFileUrl(import.meta.url).parent;
   */
  static fromFileUrl(url: string | Url): Path {
    return Path.parsing(nativeSyntax(), textOfFileUrl(nativeSyntax(), url));
  }

  /** @internal */
  static joining(syntax: Syntax, parts: readonly (string | Path)[], isDir: boolean): Path {
    const only = parts.length === 1 && parts[0];
    if (isPlainPath(syntax, only)) return new Path(syntax, isDir, only);
    const texts = parts.map((part, index) => (index === 0 ? textOf : tailTextOf)(syntax, part));
    return Path.#of(syntax, assemble(syntax, texts, isDir));
  }

  /** @internal */
  static parsing(syntax: Syntax, text: string): Path {
    if (isPlainPath(syntax, text)) return new Path(syntax, false, text);
    return Path.#of(syntax, readWhole(syntax, text));
  }

  static #of(syntax: Syntax, parsed: Parsed): Path {
    const path = new Path(syntax, parsed.isDir);
    path.#array = parsed;
    return path;
  }

  /** The flavor that it is written in. */
  get flavor(): Flavor {
    return flavorOf(this.#syntax, Path);
  }

  /** The drive, share, volume or device, as in `C:`; empty if there is none. */
  get volume(): string {
    return (this.#list ?? this.#parsed).volume;
  }

  /** The names after the volume and root, the file's included. A step up is `flavor.upDir`. */
  get segments(): List<string> {
    return this.#model.segments;
  }

  /**
   * The segments, after `''` for a root or `flavor.curDir` for a leading `.`: `['', 'a']` for `/a`.
   * O(log n).
   */
  get components(): List<string> {
    return edits.componentsOf(this.#syntax, this.#model);
  }

  /** Whether it names a directory, and not a file. */
  get isDir(): boolean {
    return this.#isDir;
  }

  /** Whether it starts at a root. On Windows `\a` does, and `C:a` does not. */
  get isAbsolute(): boolean {
    return (this.#list ?? this.#parsed).rooted;
  }

  /**
   * The last name from its last dot on: `.gz` for `a.tar.gz`, and empty for `README` and
   * `.profile`. This follows Python's pathlib. Its versions disagree on `a.` and `..a`, which are
   * cut at the last dot here, as in `node:path`.
   */
  get extension(): string {
    return partsOfName(this.#syntax, this.segments.last(''))[1];
  }

  /** The last name without its extension: `a.tar` for `a.tar.gz`, and all of `.profile`. */
  get stem(): string {
    return partsOfName(this.#syntax, this.basename())[0];
  }

  /** The text without the last segment, as the `dirname` command gives it. O(n). */
  get dirname(): string {
    return this.pop().toString();
  }

  /**
   * The directory above: of `a` it is `.`, of `.` it is `..`, and of a root, that root. O(log n).
   *
   * @throws `NO_PARENT` at a `vms` root, above which that system refuses to go.
   */
  get parent(): Path {
    if (this.#syntax.strictRoot && this.isAbsolute && this.segments.isEmpty()) {
      const path = this.toString();
      throw scopesError('NO_PARENT', `${show(path)} is a root. Ask segments first.`, { path });
    }
    return this.#edited(edits.parentOf(this.#syntax, this.#model));
  }

  /**
   * The last component, without the literal `suffix` unless that is the whole name. Empty for a
   * root.
   */
  basename(suffix = ''): string {
    const name = this.segments.last() ?? this.components.last('');
    const kept = name.length - checkType('The suffix', suffix, 'string').length;
    return kept > 0 && name.endsWith(suffix) ? name.slice(0, kept) : name;
  }

  /**
   * A slice of the components, in which a bare file name has `curDir` before it: `['.', 'f']`. A
   * negative `offset` counts from the end, and a negative `length` leaves that many off. O(log n).
   */
  dirList(offset = 0, length?: number): List<string> {
    for (const number of [offset, length ?? 0]) {
      if (!Number.isInteger(number)) throw invalidArgument('A position', 'a whole number', number);
    }
    const all = this.#isDir ? this.components : this.parent.components.push(this.basename());
    return all.slice(offset).slice(0, length);
  }

  /**
   * A directory under this one. O(1) for one plain name, else O(log n) a segment.
   *
   * @throws `NOT_A_DIRECTORY` if this is a file; `NOT_RELATIVE` for a `Path` with a volume.
   */
  dir(...parts: (string | Path)[]): Path {
    return this.#child(parts, true);
  }

  /**
   * A file under this directory; the last part has to end in a name. Costs and throws as `dir`
   * does.
   */
  file(...parts: (string | Path)[]): Path {
    return this.#child(parts, false);
  }

  /** Replaces the last name. O(log n). */
  withName(name: string): Path {
    return this.#renamed(() => segmentNamed(this.#syntax, name, this.#isDir));
  }

  /**
   * Replaces the stem and keeps the extension. A directory stays a directory, and a `vms` file
   * keeps its version. O(log n).
   *
   * @throws `INVALID_PATH` if `stem` is empty or holds a separator (on `win32` and `os2`, a colon
   * too), or the path ends in no name.
   * @example
   * posix.file('logs/a.tar.gz').withStem('b').toString(); // => 'logs/b.gz'
   */
  withStem(stem: string): Path {
    return this.#renamed((old) => withPart(this.#syntax, old, this.#isDir, 'stem', stem));
  }

  /**
   * Replaces the last extension, or adds one, and keeps the rest as `withStem` does. `extension`
   * starts with its dot; `''` removes it. O(log n).
   *
   * @throws `INVALID_PATH` if it lacks the dot or holds a separator, or the path ends in no name.
   * @example
   * posix.file('a.tar.gz').withExtension('.xz').toString(); // => 'a.tar.xz'
   */
  withExtension(extension: string): Path {
    return this.#renamed((old) => withPart(this.#syntax, old, this.#isDir, 'extension', extension));
  }

  /** Adds the segments of each part as they are written, and keeps `isDir`. O(log n) a segment. */
  push(...parts: (string | Path)[]): Path {
    const texts = parts.map((part) => tailTextOf(this.#syntax, part));
    return this.#followedBy(stepsOf(this.#syntax, texts, true, 'asWritten'), this.#isDir);
  }

  /** Drops the last segment, even if that is `..`, and returns a directory. O(log n). */
  pop(): Path {
    return this.#edited(edits.popped(this.#syntax, this.#model));
  }

  /** Drops the volume and root, or a leading `.`, or else the first segment. O(log n). */
  shift(): Path {
    return this.#edited(edits.shifted(this.#syntax, this.#model));
  }

  /**
   * This path followed by `other`, as it is written. The root of `other` is ignored, and `other`
   * decides whether the result is a directory. O(log n) a segment.
   */
  append(other: string | Path): Path {
    const text = checkText(tailTextOf(this.#syntax, other));
    if (text === '') throw invalidPath(text, 'it is empty');
    const tail = typeof other === 'string' ? this.#syntax.readTail(text, false) : other.#model;
    return this.#followedBy(tail.segments, tail.isDir);
  }

  /** `other` followed by this path. This path's root is ignored, and its `isDir` is kept. O(n). */
  prepend(other: string | Path): Path {
    if (this.volume !== '') throw notRelative(this.toString());
    const start = edits.toListModel(readWhole(this.#syntax, textOf(this.#syntax, other), true));
    return this.#edited(
      edits.extended(this.#syntax, start, this.segments, this.#isDir, 'asWritten'),
    );
  }

  /**
   * The canonical spelling, with no leading `./` and no `..` at the root. It changes nothing on
   * `mac`. O(n).
   */
  cleanup(): Path {
    return this.#replaced(canonical(this.#syntax, this.#parsed));
  }

  /**
   * As `cleanup`, but it also folds `..`: `a/../b` becomes `b`. If `a` is a symbolic link, that may
   * be another place. O(n).
   */
  normalize(): Path {
    return this.#replaced(tidy(this.#syntax, canonical(this.#syntax, this.#parsed), 'folded'));
  }

  /**
   * Resolves this path against `base`, by default the working directory. Only the platform's flavor
   * has a working directory. O(n).
   *
   * @throws `NO_BASE` if it needs a working directory and there is none, or if the path is
   * relative to a drive, as `D:a` is, and the base is on another.
   */
  absolute(base?: string | Path): Path {
    return this.#replaced(absoluteOf(this.#syntax, this.#parsed, this.#base(base)));
  }

  /**
   * The relative path from `base`, by default the working directory, to this path. If they are on
   * different volumes, the result is absolute. O(n).
   */
  relative(base?: string | Path): Path {
    return this.#replaced(relativeOf(this.#syntax, this.#parsed, this.#base(base)));
  }

  /**
   * Whether `other` is this directory or lies under it, once `..` is folded. If just one of the two
   * is relative, it is resolved against the working directory. Symbolic links are not followed.
   * O(n).
   */
  contains(other: string | Path): boolean {
    if (!this.#isDir) throw notADirectory(this.toString());
    const syntax = this.#syntax;
    const text = textOf(syntax, other);
    // Text is read as a directory, except on `vms`, where that would misread a file's type or
    // version.
    const inner =
      typeof other === 'string' ? readWhole(syntax, text, !syntax.escapes) : other.#parsed;
    return containsPath(syntax, this.#parsed, inner);
  }

  /**
   * The same path in another flavor. O(n).
   *
   * Some names are special on `win32` and `os2`, and are converted neither to nor from those
   * flavors: a name with a colon, a device such as `nul`, and a name that ends in a space or a
   * single dot. Under `\\?\`, only the colon is special. A device name with an extension, such as
   * `aux.c`, is a file on some Windows systems, so it converts from those flavors but not to them.
   *
   * @throws `NOT_CONVERTIBLE` rather than lose a volume or the root, or change what a name means;
   * `WRONG_FLAVOR` if `flavor` is none of the five.
   * @example
   * win32.file('C:\\a\\f').as(posix, { volumes: { 'C:': '/mnt/c' } }).toString(); // => '/mnt/c/a/f'
   */
  as(flavor: Flavor, options: ConversionOptions = {}): Path {
    const target = syntaxOf(flavor);
    const { volumes } = checkOptions(options, ['volumes']);
    const parsed = convert(this.#syntax, target, this.#parsed, volumes);
    return target === this.#syntax ? this.#replaced(parsed) : Path.#of(target, parsed);
  }

  /**
   * The `file:` URL of a `posix` or `win32` path, after `absolute().normalize()`. The URL of a
   * directory ends in a slash. O(n).
   *
   * It agrees with `node:url`, except where Node 20 would name another place:
   *
   * - `\\?\Volume{1}\a` is `file://./Volume%7B1%7D/a`, where Node takes the device for a folder.
   * - A control character at the end of a name is encoded, where Node drops it.
   * - `\\?\C:\nul` is refused, where Node drops the prefix. So is a host that a URL cannot keep, as
   *   in `\\localhost\share\a`, where Node drops the host.
   *
   * @throws `NO_BASE` as `absolute()` does; `NOT_CONVERTIBLE` if no URL would name this place.
   * @example
   * posix.file('/a b#1').toFileUrl().href; // => 'file:///a%20b%231'
   */
  toFileUrl(): Url {
    return fileUrlOf(this.#syntax, this.#parsed);
  }

  /** Text that the flavor parses back to this path. */
  override toString(): string {
    return (this.#text ??= this.#syntax.print(this.#parsed));
  }

  /** The text. */
  toJSON(): string {
    return this.toString();
  }

  /** @internal */
  [PARTS](): PlainObject {
    return { flavor: this.#syntax.name, text: this.toString(), isDir: this.#isDir };
  }

  get #parsed(): Parsed {
    if (this.#list) return { ...this.#list, segments: this.#list.segments.toArray() };
    return (this.#array ??= readWhole(this.#syntax, this.#text!, this.#isDir));
  }

  get #model(): edits.ListModel {
    this.#list ??= edits.toListModel(this.#parsed);
    this.#array = undefined;
    return this.#list;
  }

  #base(base: string | Path | undefined): Parsed | undefined {
    return base === undefined ? undefined : directoryFrom(this.#syntax, base).#parsed;
  }

  #edited(model: edits.ListModel): Path {
    if (edits.sameModel(model, this.#model)) return this;
    const path = new Path(this.#syntax, model.isDir);
    path.#list = model;
    return path;
  }

  #replaced(parsed: Parsed): Path {
    return edits.sameParsed(parsed, this.#parsed) ? this : Path.#of(this.#syntax, parsed);
  }

  #renamed(rename: (segment: string) => string): Path {
    const { segments } = this.#model;
    const last = segments.last(this.#syntax.upDir);
    if (last === this.#syntax.upDir) {
      throw invalidPath(this.toString(), 'it ends in no name that could be replaced');
    }
    return this.#edited({ ...this.#model, segments: segments.set(-1, rename(last)) });
  }

  #followedBy(steps: Iterable<string>, isDir: boolean): Path {
    // On `vms`, a file name is spelt differently from a directory name, so nothing can be added
    // after it.
    if (this.#syntax.escapes && !this.#isDir) throw notADirectory(this.toString());
    return this.#edited(edits.extended(this.#syntax, this.#model, steps, isDir, 'asWritten'));
  }

  #child(parts: readonly (string | Path)[], isDir: boolean): Path {
    const syntax = this.#syntax;
    if (!this.#isDir) throw notADirectory(this.toString());
    const only = parts.length === 1 && parts[0];
    if (isPlainName(syntax, only)) {
      if (this.#prefix === undefined) this.#prefix = childPrefixOf(syntax, this, this.#list);
      if (this.#prefix !== null) return new Path(syntax, isDir, this.#prefix + only);
    }
    if (!isDir && parts.length === 0) throw nameless(this.toString());
    const texts = parts.map((part) => tailTextOf(syntax, part));
    const steps = stepsOf(syntax, texts, isDir, 'clean');
    return this.#edited(edits.extended(syntax, this.#model, steps, isDir, 'clean'));
  }
}

// Wherever a path is an argument, it may be text or a Path of the same flavor.

/** The text of a path that is given as an argument. */
export function textOf(syntax: Syntax, operand: string | Path): string {
  if (typeof operand === 'string') return operand;
  if (!(operand instanceof Path)) throw invalidArgument('A path', 'a string or a Path', operand);
  const [path, flavor, expected] = [operand.toString(), operand.flavor.name, syntax.name];
  if (flavor === expected) return path;
  const message = `${show(path)} is a ${flavor} path. Convert it first, with as(${expected}).`;
  throw scopesError('WRONG_FLAVOR', message, { path, flavor, expected });
}

/** The text of a path that is to be added to another. A `Path` with a volume is refused. */
function tailTextOf(syntax: Syntax, operand: string | Path): string {
  const text = textOf(syntax, operand);
  if (typeof operand !== 'string' && operand.volume !== '') throw notRelative(text);
  return text;
}

/**
 * A directory that is given as an argument. Empty text is refused, since it could mean `.` or the
 * root.
 */
export function directoryFrom(syntax: Syntax, operand: string | Path): Path {
  const text = textOf(syntax, operand);
  if (typeof operand === 'string' ? text === '' : !operand.isDir) throw notADirectory(text);
  return typeof operand === 'string' ? Path.joining(syntax, [text], true) : operand;
}
