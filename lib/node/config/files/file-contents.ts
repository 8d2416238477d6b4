import { basename } from 'node:path';
import type { FileContent, Variable } from '../../../config/loading/loading.js';
import { dottedKeysIn, withPaths } from '../formats/dotted.js';
import type { Document } from '../formats/formats.js';
import { isSource, type Entry } from './file-options.js';

/** Turns CRLF and CR into LF, the only line ending that the format readers handle. */
export function withPlainLineEnds(text: string): string {
  return text.replace(/\r\n?/g, '\n');
}

/**
 * Describes one layer, made from a parsed document or from the variables of a `.env` text.
 * `isCustom` says that the caller's code produced values, which may then be class instances.
 */
export function contentOf(
  entry: Entry,
  read: Document | Variable[],
  isCustom = false,
): FileContent {
  const { path: file, name, documents, dotted, expand } = entry;
  const source = isSource(entry) && ({ source: entry.secret ? 'secret' : 'open' } as const);
  const common = { file, baseName: basename(file), expand, ...source };
  if (Array.isArray(read)) return { ...common, name, content: read };
  // The second YAML document of `app.yaml` becomes the layer `app.yaml#2`.
  const numbered = read.number > 1 ? `${name ?? basename(file)}#${read.number}` : name;
  return {
    ...common,
    name: numbered ?? (documents && basename(file)),
    content: dotted ? withPaths(read, file) : read,
    dottedKeys: dotted === false ? [] : dottedKeysIn(read, !!dotted),
    isCustom,
  };
}
