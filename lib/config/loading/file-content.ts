import { type Parts } from '../config-parts.js';
import type { Segments } from '../keys/keys.js';
import type { OriginNode } from '../layers/origins.js';
import { type Likeness } from '../schema/conversions.js';
import type { Variable } from '../variables/variables.js';

// What a load is handed by the code that reads the disk.

/** A value from a file, with the origins of its keys or items if it has any. */
export interface Parsed {
  readonly value: unknown;
  readonly keys?: Readonly<Record<string, OriginNode>>;
  /** Its note, or those of its keys, if its meaning depends on what is beneath it. */
  readonly spelling?: unknown;
}

/** A key such as `db.host`, which may be one name or a path. */
export interface DottedKey {
  readonly parent: Segments;
  readonly name: string;
  readonly line: number | undefined;
  /** Whether it has been read as a path. */
  readonly isPath: boolean;
}

/** What one layer is made of: a file or a source, or one document of it. */
export interface FileContent {
  /** Its absolute path, or the name of its source. */
  readonly file: string;
  readonly source?: Parts['source'];
  /** The name of its layer, unless that is left to the layer that it takes over. */
  readonly name: string | undefined;
  /** The name of its layer if it has no `name` and takes over no layer. */
  readonly baseName: string;
  /** Its settings, or all the variables of a `.env` file. */
  readonly content: Parsed | readonly Variable[];
  /** Whether the caller's functions had a hand in it, and may have made class instances. */
  readonly isCustom?: boolean;
  readonly expand: boolean | undefined;
  /** Its keys with a dot in them, which `checkDottedKeys` compares with the weaker layers. */
  readonly dottedKeys?: readonly DottedKey[];
}

/** Whether `content` is that of a `.env` file. */
export function isDotenv(content: FileContent['content']): content is readonly Variable[] {
  return Array.isArray(content);
}

/**
 * Work that asks for files by their paths. It is given the text of each, or `undefined`, or thrown
 * an error.
 */
export type FileTask<T> = Generator<{ readonly path: string }, T, unknown>;

/** What a load needs of the platform. */
export interface Host extends Likeness {
  /** The absolute form of a `path` that the file `source` names, or for `null` the environment. */
  resolve(path: string, source: string | null): string;
}
