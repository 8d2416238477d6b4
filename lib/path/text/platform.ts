import { scopesError, type ScopesError } from '../../core/errors.js';
import { posixSyntax } from '../flavors/posix.js';
import type { Parsed, Syntax, Variables } from '../flavors/syntax.js';
import { win32Syntax } from '../flavors/win32.js';
import { readWhole } from './read-path.js';

// The only file in `path/` that reads `process`. A browser has none, or a bundler's partial
// imitation.

interface Host {
  readonly platform?: string;
  readonly env?: Variables;
  cwd?(): string;
}

function host(): Host | undefined {
  return (globalThis as { process?: Host }).process;
}

/** The syntax of the platform: posix anywhere but on Windows. */
export function nativeSyntax(): Syntax {
  return host()?.platform === 'win32' ? win32Syntax : posixSyntax;
}

/** `process.env` if `syntax` is the platform's own, and otherwise no variables. */
export function variablesFor(syntax: Syntax): Variables {
  return (syntax === nativeSyntax() ? host()?.env : undefined) ?? {};
}

/** The working directory, which only the platform's own flavor can have. */
export function workingDirectory(syntax: Syntax): Parsed | undefined {
  if (syntax !== nativeSyntax()) return undefined;
  try {
    const cwd = readWhole(syntax, host()?.cwd?.() ?? syntax.curDir, true);
    return cwd.rooted ? cwd : undefined;
  } catch {
    // The directory has been removed, or the runtime may not reveal it.
    return undefined;
  }
}

/** `NO_BASE`, for work that needs a working directory where there is none. */
export function noWorkingDirectory(syntax: Syntax): ScopesError {
  const message = `There is no ${syntax.name} working directory here. Give an absolute base, or cwd.`;
  return scopesError('NO_BASE', message, { flavor: syntax.name });
}
