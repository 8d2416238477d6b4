import type { FlavorName, Syntax } from './flavors/syntax.js';
import { vmsSyntax } from './flavors/vms.js';
import { textOfFileUrl, type Url } from './text/file-urls.js';
import { textFunctionsOf, vmsFunctions, type PathTextFunctions } from './text/text-functions.js';

// A flavor is the object that users get for one system, such as `posix`. It is built from that
// system's `Syntax`, which stays internal. A flavor makes paths, and a path returns its flavor. So
// that the imports form no circle, this file takes the class `Path` as a parameter, of type `P`.

/** The name and the constants of a flavor. */
export interface FlavorConstants {
  /** The name of the flavor, which is also the name that it is exported by. */
  readonly name: FlavorName;
  /** How the current directory is written: `.`, or `:` on `mac` and `[]` on `vms`. */
  readonly curDir: string;
  /** How a step up is written in `Path.segments`: `..`, or `::` on `mac` and `-` on `vms`. */
  readonly upDir: string;
  /**
   * How the root is written: `/`, `\` on `win32`, `SYS$DISK:[000000]` on `vms`, and empty on `mac`,
   * which has only volumes.
   */
  readonly rootDir: string;
  /**
   * The null device: `/dev/null`, `nul` on `win32`, `/dev/nul` on `os2`, `Dev:Null` on `mac` and
   * `_NLA0:` on `vms`.
   */
  readonly devNull: string;
  /** Whether names are compared without regard to case, as on all flavors but `posix`. */
  readonly caseTolerant: boolean;
}

/** The functions of a flavor that make a path. */
export interface PathFactories<P> {
  /**
   * Joins the parts into a file path, and cleans the spelling. O(n).
   *
   * Only the first part can give a root or volume, so `posix.file('a', '/b')` is `a/b`. A bare
   * drive that other parts follow stands for its root, as in Node: `win32.file('C:', 'a')` is
   * `C:\a`. By itself it is that drive's working directory, so `win32.dir('C:').file('a')` is
   * `C:a`.
   *
   * @throws `INVALID_PATH` if the last part ends in no name, or any holds a NUL.
   */
  file(...parts: (string | P)[]): P;
  /**
   * As `file`, but for a directory. `dir()` is the current directory, and `dir('')` the root. O(n).
   */
  dir(...parts: (string | P)[]): P;
  /**
   * Reads a path as it is written: a leading `./` and a `..` at the root stay until `cleanup()`, on
   * the flavors that can print them. It is a file unless the text shows a directory, as `a/` does.
   * O(n).
   */
  parse(text: string): P;
  /**
   * The path that a `file:` URL names: a directory if the URL ends in a slash. A query and a
   * fragment are ignored. Only `posix` and `win32` have such URLs. O(n).
   *
   * It agrees with `node:url`, except that `file:///C:` is `C:\` and `file:///C:a` is refused. Node
   * 20 reads both as relative to the drive's working directory.
   *
   * @throws `INVALID_PATH` for a URL that names no path here; `NOT_CONVERTIBLE` on other flavors.
   * @example
   * win32.fromFileUrl('file:///C:/a%20b').toString(); // => 'C:\\a b'
   */
  fromFileUrl(url: string | Url): P;
}

type FlavorOf<P> = FlavorConstants & PathFactories<P> & PathTextFunctions;

interface PathClass<P> {
  joining(syntax: Syntax, parts: readonly (string | P)[], isDir: boolean): P;
  parsing(syntax: Syntax, text: string): P;
}

const flavors = /* @__PURE__ */ new WeakMap<Syntax, unknown>();

/** The flavor for `syntax`. Every call returns the same object, so `path.flavor === posix` works. */
export function flavorOf<P>(syntax: Syntax, Path: PathClass<P>): FlavorOf<P> {
  const known = flavors.get(syntax);
  if (known) return known as FlavorOf<P>;
  const { name, curDir, upDir, rootDir, devNull, caseTolerant } = syntax;
  const flavor: FlavorOf<P> = {
    ...{ name, curDir, upDir, rootDir, devNull, caseTolerant },
    file: (...parts) => Path.joining(syntax, parts, false),
    dir: (...parts) => Path.joining(syntax, parts, true),
    parse: (text) => Path.parsing(syntax, text),
    fromFileUrl: (url) => Path.parsing(syntax, textOfFileUrl(syntax, url)),
    ...textFunctionsOf(syntax),
    ...(syntax === vmsSyntax && vmsFunctions()),
  };
  flavors.set(syntax, Object.freeze(flavor));
  return flavor;
}
