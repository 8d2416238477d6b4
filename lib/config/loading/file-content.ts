import { type Parts } from '../config-parts.js';
import type { Segments } from '../keys/keys.js';
import type { OriginNode } from '../layers/origins.js';
import { type InstanceComparer } from '../schema/conversions.js';
import type { Variable } from '../variables/variables.js';

// The types through which `node/config/` hands its files to `assemble`.

/** A value from a file, with the origins of its keys or items if it has any. */
export interface Parsed {
  readonly value: unknown;
  readonly keys?: Readonly<Record<string, OriginNode>>;
  /** Its note, or a tree of notes for its keys. See `variables/spellings.ts`. */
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

/** The content of one layer: a file, a source, or one YAML document of either. */
export interface FileContent {
  /** Its absolute path, or the name of its source. */
  readonly file: string;
  readonly source?: Parts['source'];
  /**
   * The name of its layer. If `undefined`, the layer keeps the name of the one that it replaces.
   */
  readonly name: string | undefined;
  /** The name of its layer if it has no `name` and replaces no layer. */
  readonly baseName: string;
  /** Its settings, or all the variables of a `.env` file. */
  readonly content: Parsed | readonly Variable[];
  /** Whether a custom parser, tag or source may have put class instances in it. */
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
 * A generator that yields the path of each file that it needs, so that it can run synchronously or
 * not. The caller resumes it with the text, or `undefined` for a missing file, or throws into it.
 */
export type FileTask<T> = Generator<{ readonly path: string }, T, unknown>;

/** What a load needs of the platform. */
export interface Host extends InstanceComparer {
  /**
   * Makes `path` absolute. `source` is the `.env` file that named it, or `null` for the
   * environment.
   */
  resolve(path: string, source: string | null): string;
}
