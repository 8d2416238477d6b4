import { invalidArgument, ScopesError, show } from '../core/errors.js';
import type { Syntax } from './flavors/syntax.js';
import { Path } from './path.js';
import { notADirectory, notRelative } from './path-errors.js';

// Wherever a path is an argument, it may be text or a Path of the same flavor.

/** The text of a path that is given as an argument. */
export function textOf(syntax: Syntax, operand: string | Path): string {
  if (typeof operand === 'string') return operand;
  if (!(operand instanceof Path)) throw invalidArgument('A path', 'a string or a Path', operand);
  const [path, flavor, expected] = [operand.toString(), operand.flavor.name, syntax.name];
  if (flavor === expected) return path;
  const message = `${show(path)} is a ${flavor} path. Convert it first, with as(${expected}).`;
  throw new ScopesError('WRONG_FLAVOR', message, { path, flavor, expected });
}

/** The text of a path that is to follow another. */
export function tailTextOf(syntax: Syntax, operand: string | Path): string {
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
