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
import { absoluteOf, holds, relativeOf } from './text/relative-paths.js';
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
  /** Volumes, or any absolute directories, and where each is in the target: `{ 'C:': '/mnt/c' }`. */
  readonly volumes?: Entries<string, string>;
}

/**
 * A file or directory name as a value, in any of five flavors. It never asks a disk. Equality and
 * hash follow the flavor's case rule, and ignore a leading `./` and a trailing separator.
 *
 * Its text and its List of n segments are each made once, in O(n), when first needed. The costs
 * given here leave that out.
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
  // Three forms of one value. At least one is there, and any other is made from it on demand.
  #text: string | undefined;
  #array: Parsed | undefined;
  #list: edits.Listed | undefined;
  /** What the text of a child starts with, or `null` if a child's text has to be printed whole. */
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

  /** The segments, after `''` for a root or `flavor.curDir` for a leading `.`: `['', 'a']` for `/a`. */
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

  /** The end of the last name from its last dot, as `.gz`. Empty for `README` and `.profile`. */
  get extension(): string {
    return partsOfName(this.#syntax, this.segments.last(''))[1];
  }

  /** The last name without its extension: `a.tar` for `a.tar.gz`, and all of `.profile`. */
  get stem(): string {
    return partsOfName(this.#syntax, this.basename())[0];
  }

  /** The text without the last segment, as the `dirname` command gives it. */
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

  /** The last component, less `suffix` unless that is all of it. Empty for a root. */
  basename(suffix = ''): string {
    const name = this.segments.last() ?? this.components.last('');
    const kept = name.length - checkType('The suffix', suffix, 'string').length;
    return kept > 0 && name.endsWith(suffix) ? name.slice(0, kept) : name;
  }

  /**
   * A slice of the components, with the directory of a bare file name spelt out: `['.', 'f']`. A
   * negative `offset` counts from the end, and a negative `length` leaves that many off.
   */
  dirList(offset = 0, length?: number): List<string> {
    for (const number of [offset, length ?? 0]) {
      if (!Number.isInteger(number)) throw invalidArgument('A position', 'a whole number', number);
    }
    const all = this.#isDir ? this.components : this.parent.components.push(this.basename());
    return all.slice(offset).slice(0, length);
  }

  /** A directory under this one. O(1) for one plain name, else O(log n) a segment. */
  dir(...parts: (string | Path)[]): Path {
    return this.#child(parts, true);
  }

  /** A file under this directory. O(1) for one plain name, else O(log n) a segment. */
  file(...parts: (string | Path)[]): Path {
    return this.#child(parts, false);
  }

  /** The same place under another last name. O(log n). */
  withName(name: string): Path {
    return this.#renamed(() => segmentNamed(this.#syntax, name, this.#isDir));
  }

  /**
   * The same place and extension under another stem. O(log n).
   *
   * @throws `INVALID_PATH` if `stem` is empty or holds a separator, or the path ends in no name.
   * @example
   * posix.file('logs/a.tar.gz').withStem('b').toString(); // => 'logs/b.gz'
   */
  withStem(stem: string): Path {
    return this.#renamed((old) => withPart(this.#syntax, old, this.#isDir, 'stem', stem));
  }

  /**
   * Replaces the last extension, or adds one. `extension` starts with its dot; `''` removes it. O(log n).
   *
   * @throws `INVALID_PATH` if it lacks the dot or holds a separator, or the path ends in no name.
   * @example
   * posix.file('a.tar.gz').withExtension('.xz').toString(); // => 'a.tar.xz'
   */
  withExtension(extension: string): Path {
    return this.#renamed((old) => withPart(this.#syntax, old, this.#isDir, 'extension', extension));
  }

  /** Adds the segments of each part as they are written. A file stays a file. O(log n) each. */
  push(...parts: (string | Path)[]): Path {
    const texts = parts.map((part) => tailTextOf(this.#syntax, part));
    return this.#followedBy(stepsOf(this.#syntax, texts, true, 'asWritten'), this.#isDir);
  }

  /** The directory that is left without the last segment, even if that is an up. O(log n). */
  pop(): Path {
    return this.#edited(edits.popped(this.#syntax, this.#model));
  }

  /** Drops the volume and root, or a leading `.`, or else the first segment. O(log n). */
  shift(): Path {
    return this.#edited(edits.shifted(this.#syntax, this.#model));
  }

  /** This path followed by `other`, whose root is ignored and whose kind the result has. */
  append(other: string | Path): Path {
    const text = checkText(tailTextOf(this.#syntax, other));
    if (text === '') throw invalidPath(text, 'it is empty');
    const tail = typeof other === 'string' ? this.#syntax.readTail(text, false) : other.#model;
    return this.#followedBy(tail.segments, tail.isDir);
  }

  /** `other` followed by this path, whose root is ignored and whose kind the result has. O(n). */
  prepend(other: string | Path): Path {
    if (this.volume !== '') throw notRelative(this.toString());
    const start = edits.listed(readWhole(this.#syntax, textOf(this.#syntax, other), true));
    return this.#edited(
      edits.extended(this.#syntax, start, this.segments, this.#isDir, 'asWritten'),
    );
  }

  /** The canonical spelling, with no leading `./` and no `..` at the root. O(n). */
  cleanup(): Path {
    return this.#replaced(canonical(this.#syntax, this.#parsed));
  }

  /** Also cancels each name against the up after it, which a symbolic link can make wrong. O(n). */
  normalize(): Path {
    return this.#replaced(tidy(this.#syntax, canonical(this.#syntax, this.#parsed), 'folded'));
  }

  /**
   * This path as reached from `base`, by default the working directory. O(n).
   *
   * @throws `NO_BASE` if it needs a working directory and there is none, or a base on its own drive.
   */
  absolute(base?: string | Path): Path {
    return this.#replaced(absoluteOf(this.#syntax, this.#parsed, this.#base(base)));
  }

  /** The way here from `base`, by default the working directory. Across volumes it is absolute. O(n). */
  relative(base?: string | Path): Path {
    return this.#replaced(relativeOf(this.#syntax, this.#parsed, this.#base(base)));
  }

  /**
   * Whether `other` is this directory or lies under it, once ups are folded. If just one of the two
   * is relative, it is taken from the working directory. Symbolic links are not followed. O(n).
   */
  contains(other: string | Path): boolean {
    if (!this.#isDir) throw notADirectory(this.toString());
    const syntax = this.#syntax;
    const text = textOf(syntax, other);
    // Text is taken for a directory, unless that would misread the version or type of a file.
    const inner =
      typeof other === 'string' ? readWhole(syntax, text, !syntax.escapes) : other.#parsed;
    return holds(syntax, this.#parsed, inner);
  }

  /**
   * The same path in another flavor. O(n).
   *
   * @throws `NOT_CONVERTIBLE` rather than lose a volume or the root, or change what a name means.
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
   * The `file:` URL of a `posix` or `win32` path, as `node:url` writes it: absolute, and with ups
   * folded. That of a directory ends in a slash. O(n).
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

  get #model(): edits.Listed {
    this.#list ??= edits.listed(this.#parsed);
    this.#array = undefined;
    return this.#list;
  }

  #base(base: string | Path | undefined): Parsed | undefined {
    return base === undefined ? undefined : directoryFrom(this.#syntax, base).#parsed;
  }

  #edited(model: edits.Listed): Path {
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
    // Where files and directories are spelt differently, one cannot turn into the other.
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

/** The text of a path that is to follow another. */
function tailTextOf(syntax: Syntax, operand: string | Path): string {
  const text = textOf(syntax, operand);
  if (typeof operand !== 'string' && operand.volume !== '') throw notRelative(text);
  return text;
}

/** A directory that is given as an argument. Empty text is refused: it could mean here or root. */
export function directoryFrom(syntax: Syntax, operand: string | Path): Path {
  const text = textOf(syntax, operand);
  if (typeof operand === 'string' ? text === '' : !operand.isDir) throw notADirectory(text);
  return typeof operand === 'string' ? Path.joining(syntax, [text], true) : operand;
}
