import type { NameParts } from './syntax.js';

// The names of VMS, where `^` escapes a character: `^_` is a space, `^2E` and `^U002E` are a dot.

const ESCAPE = /\^(?:U[\da-fA-F]{4}|[\da-fA-F]{2}|[^])/g;
const NEEDS_ESCAPE = /[ .,;[\]%^&!#'`()+@{}=]/g;
// eslint-disable-next-line no-control-regex -- No name may hold a control character.
const NEVER_IN_A_NAME = /[\0-\x1f\x7f"*\\:<>/?|]/;

function escapedCharacter(escape: string): string {
  if (escape.length === 2) return escape === '^_' ? ' ' : escape.charAt(1);
  return String.fromCharCode(parseInt(escape.slice(escape.length === 3 ? 1 : 2), 16));
}

/** The text with each escape replaced by its character. */
export function unescaped(text: string): string {
  return text.replace(ESCAPE, escapedCharacter);
}

/**
 * The text with each escape overwritten by underscores, so that a search for punctuation finds only
 * the unescaped kind, at the same index.
 */
export function masked(text: string): string {
  return text.replace(ESCAPE, (escape) => '_'.repeat(escape.length));
}

/** Cuts at each dot that is not escaped. */
export function splitAtDots(text: string): string[] {
  let start = 0;
  return masked(text)
    .split('.')
    .map(({ length }) => text.slice(start, (start += length + 1) - 1));
}

function escaped(text: string): string {
  return text.replace(NEEDS_ESCAPE, (character) => (character === ' ' ? '^_' : `^${character}`));
}

/**
 * The canonical spelling of a name, or `undefined` if VMS forbids it. A file's last dot stays
 * unescaped, since it starts the type (the extension).
 */
export function encode(name: string, isDir: boolean): string | undefined {
  if (name === '' || NEVER_IN_A_NAME.test(name)) return undefined;
  // A name of only hyphens would be read as steps up.
  if (/^-+$/.test(name)) return `^${name}`;
  const dot = isDir ? -1 : name.lastIndexOf('.');
  return dot < 0 ? escaped(name) : `${escaped(name.slice(0, dot))}.${escaped(name.slice(dot + 1))}`;
}

/** The name that a segment stands for, or `undefined` if it has a version as well. */
function decode(segment: string): string | undefined {
  return masked(segment).includes(';') ? undefined : unescaped(segment);
}

/** Splits a file name from its version, which is returned as `;3`, or as empty if there is none. */
export function splitVersion(file: string): [name: string, version: string] {
  const mask = masked(file);
  const dot = mask.lastIndexOf('.');
  // A second dot may stand for the semicolon: `notes.txt.3`.
  const afterType = dot > mask.indexOf('.') && /^-?\d*$/.test(file.slice(dot + 1));
  const at = mask.includes(';') ? mask.indexOf(';') : afterType ? dot : -1;
  return at < 0 ? [file, ''] : [file.slice(0, at), `;${file.slice(at + 1)}`];
}

function split(segment: string): NameParts {
  const [name, version] = splitVersion(segment);
  const dot = masked(name).lastIndexOf('.');
  return dot < 0 ? [name, '', version] : [name.slice(0, dot), name.slice(dot), version];
}

export const escapes = { encode, decode, split };
