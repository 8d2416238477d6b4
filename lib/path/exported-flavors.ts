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
/** Windows paths: `C:\a`, `C:a`, `\a`, `\\host\share\a` and `\\?\C:\a`. */
export const win32: Flavor = /* @__PURE__ */ flavorOf(win32Syntax, Path);
/** Classic Mac OS paths: `HD:folder:file` and `:relative:file`. */
export const mac: Flavor = /* @__PURE__ */ flavorOf(macSyntax, Path);
/** OS/2 paths: `c:/a` and `//host/share/a`. */
export const os2: Flavor = /* @__PURE__ */ flavorOf(os2Syntax, Path);
/** OpenVMS paths: `node::device:[a.b]name.type;1`. */
export const vms: VmsFlavor = /* @__PURE__ */ flavorOf(vmsSyntax, Path) as VmsFlavor;
