import { invalidArgument, scopesError, show } from '../core/errors.js';
import { isReservedName } from './flavors/drives.js';
import { checkText, invalidPath } from './path-errors.js';

// The rules that keep the physical form of a VirtualPath under its root.

/** The physical root of a virtual tree, and the delimiters of its physical and virtual text. */
export interface Layout {
  readonly root: string;
  readonly physicalDelimiter: string;
  readonly delimiter: string;
}

// Windows drops trailing spaces, so `.. ` is `..`, and reads a colon as a drive or a stream.
const SPECIAL_ON_WINDOWS = /:|^\.\.+ [. ]*$/;

// A URL parser drops controls, ends the path at `?` or `#`, and reads `%2e` as a dot. A server may go
// on to cut a name at `;`, or to decode a slash or a NUL.
// eslint-disable-next-line no-control-regex -- These are the characters that such a parser drops.
const SPECIAL_IN_URLS = /[\0-\x1f]|%(?:2f|5c|00)|^(?:\.|%2e){1,2} *(?:[?#;]|$)/i;

/** Returns `layout` if its delimiters are valid and cannot form a `..` in the physical text. */
export function checkLayout(layout: Layout): Layout {
  checkText(layout.root);
  for (const field of ['physicalDelimiter', 'delimiter'] as const) {
    const value: unknown = layout[field];
    if (typeof value !== 'string' || value === '' || value.includes('\0')) {
      throw invalidArgument(field, 'a string that is not empty and holds no NUL', value);
    }
  }
  const { root, physicalDelimiter } = layout;
  // Dots in the delimiter could join each other, or the end of the root, to form a `..`.
  if (physicalDelimiter.includes('.') && (physicalDelimiter !== '.' || root.endsWith('.'))) {
    throw invalidArgument('physicalDelimiter', 'unable to form ".."', physicalDelimiter);
  }
  return layout;
}

/**
 * Whether joining `name` with `delimiter` would make an extra delimiter. That covers a name that
 * contains one, and overlaps such as `a:` followed by `::`.
 */
function overlapsDelimiter(name: string, delimiter: string): boolean {
  return (delimiter + name + delimiter).indexOf(delimiter, 1) < delimiter.length + name.length;
}

function dangerIn(layout: Layout, name: string): string | undefined {
  if (name === '..') return 'it is a step up';
  if (name.includes('\0')) return 'it holds a NUL character';
  // Both slashes count whatever the delimiters are, since Windows takes either.
  if (
    /[\\/]/.test(name) ||
    overlapsDelimiter(name, layout.physicalDelimiter) ||
    overlapsDelimiter(name, layout.delimiter)
  ) {
    return 'it holds a delimiter';
  }
  if (SPECIAL_IN_URLS.test(name) && /^[a-z][a-z\d+.-]+:\/\//i.test(layout.root)) {
    return 'it is no plain name in a URL';
  }
  const onWindows = layout.physicalDelimiter === '\\' || /^(?:[a-z]:|[\\/]{2})/i.test(layout.root);
  const isSpecial = onWindows && (SPECIAL_ON_WINDOWS.test(name) || isReservedName(name));
  return isSpecial ? 'it is no plain name on Windows' : undefined;
}

/**
 * Returns `name` if it can only mean a direct child. Otherwise it throws, mostly `ESCAPES_ROOT`.
 */
export function checkName(layout: Layout, name: unknown): string {
  if (typeof name !== 'string') throw invalidArgument('A segment', 'a string', name);
  if (name === '' || name === '.') throw invalidPath(name, 'a name is needed here');
  const danger = dangerIn(layout, name);
  if (danger === undefined) return name;
  const message = `${show(name)} could lead outside ${show(layout.root)}: ${danger}. Use plain names.`;
  throw scopesError('ESCAPES_ROOT', message, { segment: name, root: layout.root });
}

/**
 * The root, ending in a delimiter. None is added if it has one, since a doubled delimiter means a
 * step up on Mac OS and can start a host name on Windows.
 */
export function rootWithDelimiter({ root, physicalDelimiter }: Layout): string {
  const slashes = /^[\\/]$/.test(physicalDelimiter) && /[\\/]$/.test(root);
  return slashes || root.endsWith(physicalDelimiter) ? root : root + physicalDelimiter;
}
