import { basename, dirname, extname, join, resolve } from 'node:path';
import { sorted } from '../../../core/values/arrays.js';
import { isString } from '../../../core/values/guards.js';
import type { PlainObject } from '../../../core/values/values.js';
import { SNAPSHOT_START } from '../../../snapshot/format.js';
import { withoutUrl } from '../../disk/native-path.js';
import type { Parsed } from '../formats/document.js';
import { fileError } from '../formats/file-errors.js';
import { readDocuments, type Document } from '../formats/formats.js';
import type { Tags } from '../formats/yaml/yaml-tags.js';
import { namesAt, textAt, type DiskTask } from './disk-task.js';
import { formatOf, type Entry } from './file-options.js';

/** What one layer is made of: a file, or one document of it. */
export interface FileContent {
  readonly file: string;
  /** The name of its layer, unless that is left to the layer that it takes over. */
  readonly name: string | undefined;
  /** A `.env` file is still text, since how it is read depends on that layer. */
  readonly content: Parsed | string;
  /** Whether the caller's functions had a hand in it, and may have made class instances. */
  readonly isCustom?: boolean;
}

/** How long a chain of `extends` may be. Links can make one that never meets the same path twice. */
const MOST_ANCESTORS = 32;

/** Reads the files of these entries and all that they lead to, weakest first. */
export function* readFiles(
  entries: readonly Entry[],
  tags: Tags | undefined,
): DiskTask<FileContent[]> {
  const stack = new FileStack(tags);
  for (const entry of entries) {
    if (entry.isFolder) yield* stack.addFolder(entry);
    else yield* stack.addFile(entry, []);
  }
  return stack.contents;
}

/** The line of a file on which it names another. */
type Mention = readonly [file: string, line: number | undefined];

class FileStack {
  readonly contents: FileContent[] = [];
  /** A file that is found again stays where it is. Higher up it would undo those that extend it. */
  readonly #seen = new Set<string>();

  constructor(private readonly tags: Tags | undefined) {}

  *addFolder({ path, stems, optional, ...options }: Entry): DiskTask<void> {
    const names = yield* namesAt(
      path,
      (name) => isConfigFile(name) && (stems?.includes(stemOf(name)) ?? true),
    );
    if (!names && !optional) {
      const problem = 'No such folder. Check the path, or mark the folder optional.';
      throw fileError('FILE_NOT_FOUND', path, undefined, problem);
    }
    const rank = (name: string): number => stems?.indexOf(stemOf(name)) ?? 0;
    for (const name of sorted((names ?? []), (a, b) => rank(a) - rank(b))) {
      const file = join(path, name);
      if (!this.#seen.has(file)) yield* this.addFile({ ...options, path: file, name }, [], true);
    }
  }

  /** `heirs` are the files that led to this one by `extends`. */
  *addFile(entry: Entry, heirs: readonly Mention[], isInFolder = false): DiskTask<void> {
    const { path: file, name, optional, parse, documents } = entry;
    const format = parse ?? entry.format ?? formatOf(file);
    if (!format) {
      const problem =
        'Unknown file type. Use .json, .jsonc, .yaml, .yml, .toml or .env, or give its format, or a parse function. A folder is given as { dir }.';
      throw fileError('UNKNOWN_FILE_TYPE', file, undefined, problem);
    }
    const found = yield* textAt(file);
    if (found === undefined && !optional) throw notFound(file, heirs.at(-1));
    // A journal that is kept beside the files is none of them.
    if (isInFolder && found?.startsWith(SNAPSHOT_START)) return;
    const text = (found ?? '').replace(/\r\n?/g, '\n');
    this.#seen.add(file);
    if (format === 'env') return void this.contents.push({ file, name, content: text });

    const read =
      found === undefined ? [] : readDocuments(text, file, format, { tags: this.tags, documents });
    for (const document of read.length > 0 ? read : [{ value: {}, number: 1 }]) {
      const content = entry.extends ? yield* this.#addBases(entry, document, heirs) : document;
      const own = document.number > 1 ? `${name ?? basename(file)}#${document.number}` : name;
      this.contents.push({
        file,
        name: own ?? (documents && basename(file)),
        content,
        isCustom: !!(parse ?? this.tags),
      });
    }
  }

  /** Adds the files that `document` extends, and gives the rest of it. */
  *#addBases(entry: Entry, document: Document, heirs: readonly Mention[]): DiskTask<Parsed> {
    const { extends: bases, ...value } = document.value as PlainObject;
    const { extends: origin, ...keys } = document.keys ?? {};
    const { extends: note, ...spelling } = (document.spelling ?? {}) as PlainObject;
    const here: Mention = [entry.path, typeof origin === 'number' ? origin : origin?.line];
    const chain = [...heirs, here];
    for (const base of [bases ?? []].flat()) {
      if (!isString(base) || base === '') {
        throw fileError('INVALID_FILE', ...here, '"extends" must be a path, or a list of paths.');
      }
      const path = resolve(dirname(entry.path), withoutUrl(base));
      if (chain.some(([file]) => file === path)) {
        const way = [...chain.map(([file]) => file), path]
          .map((file) => basename(file))
          .join(' → ');
        throw fileError('CYCLE', ...here, `The file extends itself: ${way}. Break the circle.`);
      }
      if (chain.length > MOST_ANCESTORS) {
        throw fileError(
          'TOO_DEEP',
          ...here,
          `Files extend one another more than ${MOST_ANCESTORS} deep.`,
        );
      }
      if (this.#seen.has(path)) continue;
      const isAlike = !formatOf(path) || extname(path) === extname(entry.path);
      const reading = isAlike && { format: entry.format, parse: entry.parse };
      const { documents } = entry;
      yield* this.addFile(
        { path, name: basename(path), extends: true, documents, ...reading },
        chain,
      );
    }
    return { value, keys, spelling };
  }
}

/** Editors and systems hide their own files in a folder: locks, swap files, resource forks. */
function isConfigFile(name: string): boolean {
  const format = formatOf(name);
  return name === '.env' || (!name.startsWith('.') && !!format && format !== 'rc');
}

function stemOf(name: string): string {
  return basename(name, extname(name));
}

function notFound(file: string, heir: Mention | undefined): Error {
  if (heir)
    return fileError('FILE_NOT_FOUND', ...heir, `It extends ${file}, but there is no such file.`);
  const problem = 'No such file. Check the path; a program may mark the file optional.';
  return fileError('FILE_NOT_FOUND', file, undefined, problem);
}
