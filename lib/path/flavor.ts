import type { FlavorName } from './flavors/syntax.js';
import type { Path } from './path.js';
import type { Url } from './text/file-urls.js';
import type { PathTextFunctions } from './text/text-functions.js';

/**
 * One system's way of writing paths: `posix`, `win32`, `mac`, `os2` or `vms`. Every flavor works on
 * every platform, and its functions need no `this`.
 *
 * @example
 * win32.dir('c:/users', 'ada').file('notes.txt').toString(); // => 'C:\\users\\ada\\notes.txt'
 */
export interface Flavor extends PathTextFunctions {
  /** The name of the flavor, which is also the name that it is exported by. */
  readonly name: FlavorName;
  /** How the current directory is written. */
  readonly curDir: string;
  /** How a step up is written, here and in `Path.segments`. */
  readonly upDir: string;
  /** How the root is written. Empty on `mac`, which has only volumes. */
  readonly rootDir: string;
  /** The null device. */
  readonly devNull: string;
  /** Whether names are compared without regard to case. */
  readonly caseTolerant: boolean;

  /**
   * The file that the parts spell, cleaned. O(n). Only the first part can give a root or volume.
   *
   * @throws `INVALID_PATH` if the last part ends in no name, or any holds a NUL.
   */
  file(...parts: (string | Path)[]): Path;
  /** The directory that the parts spell, cleaned. O(n). `dir()` is the current one, `dir('')` the root. */
  dir(...parts: (string | Path)[]): Path;
  /**
   * The path as it is written: a leading `./` and a `..` at the root stay until `cleanup()`, on the
   * flavors that can print them. It is a directory if the text shows that, and else a file. O(n).
   */
  parse(text: string): Path;
  /**
   * The path that a `file:` URL names, as `node:url` reads it: a directory if it ends in a slash.
   * Only `posix` and `win32` have such URLs. O(n).
   *
   * @throws `INVALID_PATH` for a URL that names no path here; `NOT_CONVERTIBLE` on other flavors.
   * @example
   * win32.fromFileUrl('file:///C:/a%20b').toString(); // => 'C:\\a b'
   */
  fromFileUrl(url: string | Url): Path;
}

/** The `vms` flavor, which also has the conversions of VMS::Filespec. */
export interface VmsFlavor extends Flavor {
  /** The Unix form, in which a directory ends in a slash: `d:[a]` is `/d/a/`. */
  unixify(path: string): string;
  /** The VMS form of a Unix path: `/d/a/f` is `d:[a]f`. */
  vmsify(path: string): string;
  /** The file that holds a directory: `[a.b]` is `[a]b.dir;1`. */
  fileify(directory: string): string;
  /** The directory that a file holds: `[a]b.dir;1` is `[a.b]`. */
  pathify(file: string): string;
}
