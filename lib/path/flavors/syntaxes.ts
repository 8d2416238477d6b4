import { scopesError, show } from '../../core/errors.js';
import { macSyntax } from './mac.js';
import { os2Syntax } from './os2.js';
import { posixSyntax } from './posix.js';
import type { FlavorName, Syntax } from './syntax.js';
import { vmsSyntax } from './vms.js';
import { win32Syntax } from './win32.js';

/** The syntax that has this name, if any does. */
export function syntaxNamed(name: unknown): Syntax | undefined {
  const all = [posixSyntax, win32Syntax, macSyntax, os2Syntax, vmsSyntax];
  return all.find((syntax) => syntax.name === name);
}

/** The syntax of a flavor that a user passed. Throws `WRONG_FLAVOR` for any other value. */
export function syntaxOf(flavor: { readonly name: FlavorName }): Syntax {
  const syntax = syntaxNamed((flavor as typeof flavor | null | undefined)?.name);
  if (syntax) return syntax;
  const message = `A flavor is one of the objects posix, win32, mac, os2 and vms, not ${show(flavor)}.`;
  throw scopesError('WRONG_FLAVOR', message, { flavor });
}
