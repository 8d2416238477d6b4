import { basename } from 'node:path';
import type { FileContent, Variable } from '../../../config/loading/loading.js';
import { dottedKeysIn, withPaths } from '../formats/dotted.js';
import type { Document } from '../formats/formats.js';
import { isSource, type Entry } from './file-options.js';

/** The readers of formats know only `\n`. */
export function withPlainLineEnds(text: string): string {
  return text.replace(/\r\n?/g, '\n');
}

/** What one layer is made of, if the file or source of `entry` has this document or these variables. */
export function contentOf(
  entry: Entry,
  read: Document | Variable[],
  isCustom = false,
): FileContent {
  const { path: file, name, documents, dotted, expand } = entry;
  const source = isSource(entry) && ({ source: entry.secret ? 'secret' : 'open' } as const);
  const common = { file, baseName: basename(file), expand, ...source };
  if (Array.isArray(read)) return { ...common, name, content: read };
  const numbered = read.number > 1 ? `${name ?? basename(file)}#${read.number}` : name;
  return {
    ...common,
    name: numbered ?? (documents && basename(file)),
    content: dotted ? withPaths(read, file) : read,
    dottedKeys: dotted === false ? [] : dottedKeysIn(read, !!dotted),
    isCustom,
  };
}
