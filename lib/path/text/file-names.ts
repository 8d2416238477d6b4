import { checkType } from '../../core/arguments.js';
import { scopesError, show } from '../../core/errors.js';
import { spliced } from '../../core/values/arrays.js';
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

/** `segment` with another stem or another extension. */
export function withPart(
  syntax: Syntax,
  segment: string,
  isDir: boolean,
  part: 'stem' | 'extension',
  text: string,
): string {
  const refuse = (reason: string): never => {
    const message = `${show(text)} cannot be the ${part} of ${show(segment)}: ${reason}.`;
    throw scopesError('INVALID_PATH', message, { path: segment });
  };
  const old = partsOfName(syntax, segment);
  const index = part === 'stem' ? 0 : 1;
  if (checkText(checkType(`The ${part}`, text, 'string')) === old[index]) return segment;
  // The extension alone would be the stem of a hidden file.
  if (part === 'stem' && text === '') refuse('it is empty');
  if (part === 'extension' && text !== '') {
    if (!text.startsWith('.')) refuse('an extension starts with a dot, as ".txt" does');
    if (syntax.escapes && isDir) refuse('a vms directory has none');
  }
  // On the flavors with drives, which are those with `usualVolume`, a colon is a separator too.
  const hasSeparator = syntax.usualVolume && text.includes(':');
  const name = hasSeparator
    ? undefined
    : segmentOf(syntax, spliced(old, index, text).join(''), isDir);
  if (name === undefined) return refuse('exactly one name has to result');
  const [, extension, version] = partsOfName(syntax, name);
  const losesExtension = part === 'stem' && old[1] !== '' && extension !== old[1];
  return losesExtension || version !== old[2] ? refuse('the rest would be read differently') : name;
}
