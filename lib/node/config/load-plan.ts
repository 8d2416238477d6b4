import { dirname, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import {
  assemble,
  assembleLastGood,
  Config,
  FileNotes,
  filledFilesOf,
  lastContentsOf,
  notAConfig,
  type FileContent,
  type Host,
} from '../../config/loading/loading.js';
import type { DiskTask } from './files/disk-task.js';
import { contentOf } from './files/file-contents.js';
import { absoluteCwd, isSource, parseFiles } from './files/file-options.js';
import type { ConfigFile, Entry, Source } from './files/file-options.js';
import { readFiles, readWhatCanBeRead } from './files/file-stack.js';
import { emptyDocument } from './formats/formats.js';
import { checkTags, type Tags } from './formats/yaml/yaml-tags.js';
import { checkLoadOptions, type AnyOptions } from './load-options.js';
import type { Replies } from './sources/sources.js';

/** Remembers the `tags` option of each loaded config, so that a reload need not pass it again. */
const tagsOf = /* @__PURE__ */ new FileNotes<Tags>();

/**
 * The validated arguments of a load. It is made before any source is called, so bad arguments fail
 * early. A watcher makes one plan and runs it for every reload.
 */
export class LoadPlan {
  readonly entries: readonly Entry[];
  readonly sources: readonly Source[];
  readonly tags: Tags | undefined;
  readonly #host: Host;

  constructor(files: ConfigFile | readonly ConfigFile[], options: AnyOptions) {
    const { cwd, previous, tags } = checkLoadOptions(options);
    const base = absoluteCwd(cwd);
    this.entries = parseFiles(files, base);
    this.sources = this.entries.filter(isSource);
    if (previous !== undefined && !(previous instanceof Config))
      throw notAConfig('previous', previous);
    this.tags = tags === undefined ? tagsOf.get(previous) : checkTags(tags);
    // A source has a name in place of a path, and so no folder.
    const folderOf = (from: string | null): string =>
      from === null || this.sources.some(({ name }) => name === from) ? base : dirname(from);
    this.#host = {
      resolve: (path, from) => resolve(folderOf(from), path),
      areAlike: isDeepStrictEqual,
    };
  }

  /**
   * Reads the files and builds the config. The caller has already loaded the sources into
   * `replies`.
   */
  *load(options: AnyOptions, replies: Replies): DiskTask<Config> {
    const contentsOf = (source: Source): readonly FileContent[] => {
      const { contents, error } = replies.get(source)!;
      if (!error) return contents;
      if (!source.optional) throw error;
      const last = lastContentsOf(options.previous, source.name);
      return last.length > 0 ? last : [contentOf(source, emptyDocument())];
    };
    const files = yield* readFiles(this.entries, this.tags, contentsOf);
    return this.#rememberTags(yield* assemble(files, options, this.#host));
  }

  /**
   * Rebuilds `saved`, a config from a journal. A journal has no secrets, so they are taken from the
   * files and sources that can still be read.
   */
  *loadLastGood(options: AnyOptions, replies: Replies, saved: Config): DiskTask<Config> {
    // A broken file cannot say which files it extends, so also read those that `saved` came from.
    const bases = this.entries.some((entry) => entry.extends) ? filledFilesOf(saved) : [];
    const files = yield* readWhatCanBeRead(
      this.entries,
      this.tags,
      (source) => replies.get(source)!.contents ?? [],
      bases,
    );
    return this.#rememberTags(yield* assembleLastGood(saved, files, options, this.#host));
  }

  #rememberTags(config: Config): Config {
    if (this.tags) tagsOf.set(config, this.tags);
    return config;
  }
}
