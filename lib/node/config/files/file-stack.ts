import { basename, dirname, extname, join, resolve } from 'node:path';
import { type FileContent } from '../../../config/loading/loading.js';
import { ScopesError } from '../../../core/errors.js';
import { isString } from '../../../core/values/guards.js';
import type { PlainObject } from '../../../core/values/values.js';
import { withoutUrl } from '../../disk/native-path.js';
import { lineOf } from '../formats/document.js';
import { readDotenv } from '../formats/dotenv.js';
import { fileError } from '../formats/file-errors.js';
import { emptyDocument, readDocuments, type Document } from '../formats/formats.js';
import type { Tags } from '../formats/yaml/yaml-tags.js';
import { namesAt, textAt, type DiskTask } from './disk-task.js';
import { contentOf, withPlainLineEnds } from './file-contents.js';
import { formatOf, isSource, type Entry, type Source } from './file-options.js';
import { isSnapshot, layersAmong, mayMatter } from './folder-files.js';
import { refuseSkippedFile, refuseUnmatchedProfile } from './folder-files.js';

/** The longest chain of `extends`. With symbolic links, a cycle may never repeat a path. */
const MOST_ANCESTORS = 32;

/** Returns the layers of a source that has already been loaded. */
type SourceContents = (source: Source) => readonly FileContent[];

/** Reads these entries and the files that they extend. Returns the layers, weakest first. */
export function* readFiles(
  entries: readonly Entry[],
  tags: Tags | undefined,
  contentsOf: SourceContents,
): DiskTask<FileContent[]> {
  const stack = new FileStack(tags, (task) => task);
  yield* stack.addAll(entries, contentsOf);
  yield* stack.checkFolders();
  return stack.contents;
}

/**
 * Like {@link readFiles}, but skips each file or folder that fails. It then reads those paths in
 * `bases` that it has not reached.
 */
export function* readWhatCanBeRead(
  entries: readonly Entry[],
  tags: Tags | undefined,
  contentsOf: SourceContents,
  bases: readonly string[],
): DiskTask<FileContent[]> {
  const stack = new FileStack(tags, function* (task) {
    try {
      yield* task;
    } catch (error) {
      if (!(error instanceof ScopesError)) throw error;
    }
  });
  yield* stack.addAll(entries, contentsOf);
  const isRead = (path: string): boolean => stack.contents.some(({ file }) => file === path);
  const unread = bases.filter((path) => !isRead(path)).map((path) => ({ path }));
  yield* stack.addAll(unread, contentsOf);
  return stack.contents;
}

/** Where a file has its `extends` key. */
type ExtendsLine = readonly [file: string, line: number | undefined];

class FileStack {
  readonly contents: FileContent[] = [];
  /**
   * The files read so far. One that a folder or `extends` reaches again is not added twice, since
   * the second, stronger copy would override the files that extend it.
   */
  readonly #seen = new Set<string>();
  /** Snapshots and journals found in a config folder. They are skipped without an error. */
  readonly #snapshots = new Set<string>();
  readonly #folders: (readonly [entry: Entry, names: readonly string[]])[] = [];

  /** `attempt` wraps the reading of each file and folder, and may swallow its error. */
  constructor(
    private readonly tags: Tags | undefined,
    private readonly attempt: (task: DiskTask<void>) => DiskTask<void>,
  ) {}

  *addAll(entries: readonly Entry[], contentsOf: SourceContents): DiskTask<void> {
    for (const entry of entries) {
      if (isSource(entry)) this.contents.push(...contentsOf(entry));
      else yield* this.attempt(entry.isFolder ? this.#addFolder(entry) : this.#addFile(entry, []));
    }
  }

  *#addFolder(entry: Entry): DiskTask<void> {
    const { path, stems, optional, ...options } = entry;
    const names = yield* namesAt(path, mayMatter);
    if (!names && !optional) {
      const problem = 'No such folder. Check the path, or mark the folder optional.';
      throw fileError('FILE_NOT_FOUND', path, undefined, problem);
    }
    this.#folders.push([entry, names ?? []]);
    for (const name of layersAmong(names ?? [], entry)) {
      const file = join(path, name);
      if (this.#seen.has(file)) continue;
      yield* this.attempt(this.#addFile({ ...options, path: file, name }, [], true));
    }
  }

  /**
   * Throws if a folder has a file that was meant as a layer but was not read. This runs last, since
   * a later entry may name that file with its own `parse` function.
   */
  *checkFolders(): DiskTask<void> {
    for (const [entry, names] of this.#folders) {
      const isRead = (name: string): boolean => this.#seen.has(join(entry.path, name));
      const read = names.filter(isRead);
      const unread = names.filter(
        (name) =>
          !isRead(name) && !name.endsWith('/') && !this.#snapshots.has(join(entry.path, name)),
      );
      refuseSkippedFile(entry, read, unread);
      if (entry.stems && read.length === 0) yield* refuseUnmatchedProfile(entry, unread);
    }
  }

  /** `extendedBy` is the chain of `extends` keys that led to this file. */
  *#addFile(entry: Entry, extendedBy: readonly ExtendsLine[], isInFolder = false): DiskTask<void> {
    const { path: file, optional, parse, documents } = entry;
    const format = parse ?? entry.format ?? formatOf(file);
    if (!format) {
      const problem =
        'Unknown file type. Use .json, .jsonc, .yaml, .yml, .toml or .env, or give its format, or a parse function. A folder is given as { dir }.';
      throw fileError('UNKNOWN_FILE_TYPE', file, undefined, problem);
    }
    const found = yield* textAt(file);
    if (found === undefined && !optional) throw notFound(file, extendedBy.at(-1));
    if (isInFolder && isSnapshot(found)) return void this.#snapshots.add(file);
    const text = withPlainLineEnds(found ?? '');
    this.#seen.add(file);
    if (format === 'env') return void this.contents.push(contentOf(entry, readDotenv(text, file)));

    const options = { tags: this.tags, documents };
    const read =
      found === undefined ? [emptyDocument()] : readDocuments(text, file, format, options);
    for (const document of read) {
      const content = entry.extends ? yield* this.#addBases(entry, document, extendedBy) : document;
      this.contents.push(contentOf(entry, content, !!(parse ?? this.tags)));
    }
  }

  /** Adds the files that `document` extends, and returns `document` without its `extends` key. */
  *#addBases(
    entry: Entry,
    document: Document,
    extendedBy: readonly ExtendsLine[],
  ): DiskTask<Document> {
    const { extends: bases, ...value } = document.value as PlainObject;
    const { extends: origin, ...keys } = document.keys ?? {};
    const { extends: note, ...spelling } = (document.spelling ?? {}) as PlainObject;
    const here: ExtendsLine = [entry.path, lineOf(document, 'extends')];
    const chain = [...extendedBy, here];
    for (const base of [bases ?? []].flat()) {
      if (!isString(base) || base === '') {
        throw fileError('INVALID_FILE', ...here, '"extends" must be a path, or a list of paths.');
      }
      const path = resolve(dirname(entry.path), withoutUrl(base));
      if (chain.some(([file]) => file === path)) {
        const files = [...chain.map(([file]) => file), path];
        const way = files.map((file) => basename(file)).join(' → ');
        throw fileError('CYCLE', ...here, `The file extends itself: ${way}. Break the circle.`);
      }
      if (chain.length > MOST_ANCESTORS) {
        const problem = `Files extend one another more than ${MOST_ANCESTORS} deep.`;
        throw fileError('TOO_DEEP', ...here, problem);
      }
      if (this.#seen.has(path)) continue;
      // A base is parsed like the file that names it, unless its name implies another format.
      const isAlike = !formatOf(path) || extname(path) === extname(entry.path);
      const reading = isAlike && { format: entry.format, parse: entry.parse };
      const { documents, dotted, expand } = entry;
      yield* this.#addFile(
        { path, name: basename(path), extends: true, documents, dotted, expand, ...reading },
        chain,
      );
    }
    return { value, keys, spelling, number: document.number };
  }
}

function notFound(file: string, extendedAt: ExtendsLine | undefined): Error {
  if (extendedAt)
    return fileError(
      'FILE_NOT_FOUND',
      ...extendedAt,
      `It extends ${file}, but there is no such file.`,
    );
  const problem = 'No such file. Check the path; a program may mark the file optional.';
  return fileError('FILE_NOT_FOUND', file, undefined, problem);
}
