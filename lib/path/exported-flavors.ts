import { flavorOf } from './flavor.js';
import { macSyntax } from './flavors/mac.js';
import { os2Syntax } from './flavors/os2.js';
import { posixSyntax } from './flavors/posix.js';
import { vmsSyntax } from './flavors/vms.js';
import { win32Syntax } from './flavors/win32.js';
import { Path, type Flavor } from './path.js';

/** The `vms` flavor, which also has the conversions of Perl's VMS::Filespec. */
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

/** Unix paths: `/usr/bin/env`. */
export const posix: Flavor = /* @__PURE__ */ flavorOf(posixSyntax, Path);
/**
 * Windows paths: `C:\a`, `C:a`, `\a`, `\\host\share\a` and `\\?\C:\a`. Either slash is read, and
 * `..` is always folded.
 *
 * A volume is a drive, `\\host\share`, `\\?\C:`, `\\?\UNC\host\share` or `\\.\device`, and no `..`
 * climbs out of one. `\\?\Volume{1}` and `\\.\C:` name devices. With a final backslash, which is
 * how `parent` gives them, they name the device's root directory.
 *
 * `contains`, `relative` and the option `volumes` treat `\\?\C:\a` and `C:\a` as one place, and
 * likewise the two spellings of a share. Where only the long spelling can name a file, as with
 * `\\?\C:\nul`, `relative` stays absolute.
 *
 * These results differ from those of `node:path` in Node 20:
 *
 * | Input | Node | Here |
 * | --- | --- | --- |
 * | `\\host\share` | ends in a separator | `\\host\share` |
 * | `c:\a` | `c:\a` | `C:\a` |
 * | `C:` | `C:.` | `C:` |
 * | joining `C:` and `''` | `C:.` | `C:\` |
 * | joining `\\host` and `share` | `\\host\share\` | `INVALID_PATH`: give them as one part |
 * | joining `\\?\C:\` and `..` | `\\?\` | `\\?\C:\` |
 * | `\\host` with no share | `\host` | `INVALID_PATH` |
 * | `\\?\UNC\host\share\..\x` | `\\?\UNC\host\x` | `\\?\UNC\host\share\x` |
 * | from `C:\a` to `\\?\C:\a\b` | `\\?\C:\a\b` | `b` |
 * | from `\\host\a` to `\\host\b\x` | `..\b\x`, which leads elsewhere | `\\host\b\x` |
 * | `D:a` on the base `C:\b` | asks the process | `NO_BASE` |
 */
export const win32: Flavor = /* @__PURE__ */ flavorOf(win32Syntax, Path);
/**
 * Classic Mac OS paths: `HD:folder:file` and `:relative:file`. Text with a colon is absolute unless
 * it starts with one, and `.` and `..` are ordinary names.
 */
export const mac: Flavor = /* @__PURE__ */ flavorOf(macSyntax, Path);
/**
 * OS/2 paths: `c:/a` and `//host/share/a`. Slashes and volumes are read as on {@link win32}, but
 * `..` is not folded.
 */
export const os2: Flavor = /* @__PURE__ */ flavorOf(os2Syntax, Path);
/**
 * OpenVMS paths: `node::device:[a.b]name.type;1`. A segment keeps its `^` escapes, and a file's
 * segment keeps its version. To go up, join `[-]`, which is always folded. Wildcards are refused.
 */
export const vms: VmsFlavor = /* @__PURE__ */ flavorOf(vmsSyntax, Path) as VmsFlavor;
