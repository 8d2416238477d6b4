import { ScopesError } from '../core/errors.js';
import { entriesInText, PRICE, type Meter } from '../core/meter.js';
import { broken, checkRecord } from '../core/structure/protocol.js';
import { isBoolean, isString } from '../core/values/guards.js';
import type { PlainObject } from '../core/values/values.js';
import { isNewerSpelling } from './flavors/drives.js';
import { syntaxNamed } from './flavors/syntaxes.js';
import { comparable, type Parsed, type Syntax } from './flavors/syntax.js';
import { readWhole } from './text/read-path.js';

// How path values are compared, and how they are rebuilt from their parts.

interface PathParts {
  readonly flavor: string;
  readonly text: string;
  readonly isDir: boolean;
}

/** Text that two paths share exactly when they are equal. */
export function identityOf(syntax: Syntax, path: Parsed): string {
  // Only with escapes do a file and a directory differ by more than a trailing separator.
  const isDir = path.isDir || !syntax.escapes;
  const text = syntax.print({ ...path, dotted: false, isDevice: false, isDir });
  return `${syntax.name} ${comparable(syntax, text)}`;
}

/** The first format of snapshots whose readers take these parts. */
export function formatOf({ flavor, text }: PlainObject): number {
  return (flavor === 'win32' || flavor === 'os2') && isNewerSpelling(text as string) ? 2 : 1;
}

/** What `build` gives. If it refuses its input, the parts that it was given are broken. */
export function rebuilt<T>(build: () => T): T {
  try {
    return build();
  } catch (error) {
    if (!(error instanceof ScopesError)) throw error;
    throw broken(error.message.replace(/\.$/, ''), []);
  }
}

/** The path that has these parts. */
export function readParts(parts: unknown, meter?: Meter): [Syntax, Parsed] {
  const tests = { flavor: isString, text: isString, isDir: isBoolean };
  const { flavor, text, isDir } = checkRecord<PathParts>(parts, tests);
  meter?.spend(entriesInText(text.length), PRICE.checked);
  const syntax = syntaxNamed(flavor);
  if (!syntax) throw broken('the flavor is unknown', ['flavor']);
  const path = rebuilt(() => readWhole(syntax, text, isDir));
  if (path.isDir === isDir && syntax.print(path) === text) return [syntax, path];
  throw broken('the text is not that of such a path', ['text'], ['isDir']);
}
