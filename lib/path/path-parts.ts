import { ScopesError } from '../core/errors.js';
import { entriesInText, PRICE, type Meter } from '../core/meter.js';
import { broken, checkRecord } from '../core/structure/protocol.js';
import { isBoolean, isString } from '../core/values/guards.js';
import type { PlainObject } from '../core/values/values.js';
import { needsFormat2 } from './flavors/drives.js';
import { syntaxNamed } from './flavors/syntaxes.js';
import { comparable, type Parsed, type Syntax } from './flavors/syntax.js';
import { readWhole } from './text/read-path.js';

// How path values are compared, and how they are rebuilt from their parts.

interface PathParts {
  readonly flavor: string;
  readonly text: string;
  readonly isDir: boolean;
}

/** A string that is the same for two paths exactly when they are equal. */
export function identityOf(syntax: Syntax, path: Parsed): string {
  // Print a file as a directory, so that the two are equal. The exception is `vms`, which spells
  // them differently.
  const isDir = path.isDir || !syntax.escapes;
  const text = syntax.print({ ...path, dotted: false, isDevice: false, isDir });
  return `${syntax.name} ${comparable(syntax, text)}`;
}

/** The oldest snapshot format that can hold these parts. */
export function formatOf({ flavor, text }: PlainObject): number {
  return (flavor === 'win32' || flavor === 'os2') && needsFormat2(text as string) ? 2 : 1;
}

/**
 * Calls `build` for a `rebuild`, and turns any `ScopesError` that it throws into
 * `INVALID_STRUCTURE`.
 */
export function orBroken<T>(build: () => T): T {
  try {
    return build();
  } catch (error) {
    if (!(error instanceof ScopesError)) throw error;
    throw broken(error.message.replace(/\.$/, ''), []);
  }
}

/** Checks the parts of a `Path`, and parses them. */
export function readParts(parts: unknown, meter?: Meter): [Syntax, Parsed] {
  const tests = { flavor: isString, text: isString, isDir: isBoolean };
  const { flavor, text, isDir } = checkRecord<PathParts>(parts, tests);
  meter?.spend(entriesInText(text.length), PRICE.checked);
  const syntax = syntaxNamed(flavor);
  if (!syntax) throw broken('the flavor is unknown', ['flavor']);
  const path = orBroken(() => readWhole(syntax, text, isDir));
  if (path.isDir === isDir && syntax.print(path) === text) return [syntax, path];
  throw broken('the text is not that of such a path', ['text'], ['isDir']);
}
