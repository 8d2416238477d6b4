import { checkType } from '../../core/arguments.js';
import type { NameParts, Syntax } from '../flavors/syntax.js';
import { checkText, invalidPath } from '../path-errors.js';
import { segmentOf } from './read-path.js';

// The last name of a path: its stem and extension, and how either is replaced.

/** Cuts a segment at its last dot, unless that is its first character. */
export function partsOfName(syntax: Syntax, segment: string): NameParts {
  if (syntax.escapes) return syntax.escapes.split(segment);
  const dot = segment.lastIndexOf('.');
  const hasExtension = dot > 0 && segment !== syntax.upDir;
  return hasExtension ? [segment.slice(0, dot), segment.slice(dot), ''] : [segment, '', ''];
}

/** The segment for `name`, which has to be exactly one name. */
export function segmentNamed(syntax: Syntax, name: string, isDir: boolean): string {
  const segment = segmentOf(syntax, checkText(name), isDir);
  if (segment === undefined) throw invalidPath(name, 'exactly one name is needed here');
  return segment;
}

/** `segment` with another stem. */
export function withStem(syntax: Syntax, segment: string, stem: string, isDir: boolean): string {
  const [old, extension, version] = partsOfName(syntax, segment);
  if (checkType('The stem', stem, 'string') === old) return segment;
  // The extension alone would be the stem of a hidden file.
  if (stem === '') throw invalidPath(extension, 'a stem cannot be empty');
  return joined(syntax, [stem, extension, version], isDir);
}

/** `segment` with another extension, or with none. */
export function withExtension(
  syntax: Syntax,
  segment: string,
  extension: string,
  isDir: boolean,
): string {
  const [stem, , version] = partsOfName(syntax, segment);
  if (checkType('The extension', extension, 'string') !== '') {
    if (!extension.startsWith('.')) {
      throw invalidPath(extension, 'an extension starts with a dot, as ".txt" does');
    }
    if (syntax.escapes && isDir) throw invalidPath(segment, 'a vms directory has no extension');
  }
  return joined(syntax, [stem, extension, version], isDir);
}

function joined(syntax: Syntax, parts: NameParts, isDir: boolean): string {
  const name = parts.join('');
  const segment = segmentNamed(syntax, name, isDir);
  if (partsOfName(syntax, segment)[2] === parts[2]) return segment;
  throw invalidPath(name, 'its end would be read as a version');
}
