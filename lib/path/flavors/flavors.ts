import { ScopesError, show } from '../../core/errors.js';
import type { Flavor, VmsFlavor } from '../flavor.js';
import { Path } from '../path.js';
import { textFunctionsOf, vmsFunctions } from '../text/text-functions.js';
import { macSyntax } from './mac.js';
import { os2Syntax } from './os2.js';
import { posixSyntax } from './posix.js';
import type { Syntax } from './syntax.js';
import { vmsSyntax } from './vms.js';
import { win32Syntax } from './win32.js';

// This file and path.ts import each other, so neither may use the other while it loads.

function flavorOf<Extra>(syntax: Syntax, extra?: Extra): Flavor & Extra {
  const { name, curDir, upDir, rootDir, devNull, caseTolerant } = syntax;
  const flavor: Flavor = {
    ...{ name, curDir, upDir, rootDir, devNull, caseTolerant },
    file: (...parts) => Path.joining(syntax, parts, false),
    dir: (...parts) => Path.joining(syntax, parts, true),
    parse: (text) => Path.parsing(syntax, text),
    ...textFunctionsOf(syntax),
  };
  return Object.freeze({ ...flavor, ...extra }) as Flavor & Extra;
}

/** Unix paths: `/usr/bin/env`. */
export const posix: Flavor = /* @__PURE__ */ flavorOf(posixSyntax);
/** Windows paths: `C:\a`, `C:a`, `\a`, `\\host\share\a` and `\\?\C:\a`. */
export const win32: Flavor = /* @__PURE__ */ flavorOf(win32Syntax);
/** Classic Mac OS paths: `HD:folder:file` and `:relative:file`. */
export const mac: Flavor = /* @__PURE__ */ flavorOf(macSyntax);
/** OS/2 paths: `c:/a` and `//host/share/a`. */
export const os2: Flavor = /* @__PURE__ */ flavorOf(os2Syntax);
/** OpenVMS paths: `node::device:[a.b]name.type;1`. */
export const vms: VmsFlavor = /* @__PURE__ */ flavorOf(vmsSyntax, /* @__PURE__ */ vmsFunctions());

/** The public face of a syntax. */
export function flavorFor(syntax: Syntax): Flavor {
  return { posix, win32, mac, os2, vms }[syntax.name];
}

/** The syntax that has this name, if any does. */
export function syntaxNamed(name: unknown): Syntax | undefined {
  const all = [posixSyntax, win32Syntax, macSyntax, os2Syntax, vmsSyntax];
  return all.find((syntax) => syntax.name === name);
}

/** The syntax behind a flavor that a caller gave. */
export function syntaxOf(flavor: Flavor): Syntax {
  const syntax = syntaxNamed((flavor as Flavor | null | undefined)?.name);
  if (syntax) return syntax;
  const message = `A flavor is one of the objects posix, win32, mac, os2 and vms, not ${show(flavor)}.`;
  throw new ScopesError('WRONG_FLAVOR', message, { flavor });
}
