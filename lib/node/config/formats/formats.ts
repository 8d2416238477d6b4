import { frozen, type Parsed } from '../../../config/loading/loading.js';
import { hasCode } from '../../../core/errors.js';
import type { PlainObject } from '../../../core/values/values.js';
import { fileError } from './file-errors.js';
import { readJson } from './json.js';
import { readWith, type Parser } from './own-parser.js';
import { withPasteHint } from './paste-hints.js';
import { readToml } from './toml.js';
import { readYaml } from './yaml/yaml.js';
import type { Tags } from './yaml/yaml-tags.js';

/** The settings of a file, or of one YAML document in it. */
export interface Document extends Parsed {
  /** Which of the file's documents it is, from 1. Those that are empty do not count. */
  readonly number: number;
}

/** A `[section]` header or a `key = value` line, as in INI and TOML. */
const INI_LINE = /^[ \t]*(?:\[[\w. "-]+\]\s*$|[\w@/:.-]+\s*=)/m;

interface YamlOptions {
  readonly tags: Tags | undefined;
  readonly documents: 'all' | ((document: Readonly<PlainObject>) => boolean) | undefined;
}

/** What stands in for a missing or empty file, which still gets a layer. */
export function emptyDocument(): Document {
  return { value: {}, number: 1 };
}

/** Parses `text` into the documents that become layers. There is always at least one. */
export function readDocuments(
  text: string,
  file: string,
  format: 'json' | 'yaml' | 'toml' | 'rc' | Parser,
  { tags, documents }: YamlOptions,
): Document[] {
  if (typeof format === 'function') return [{ ...readWith(format, text, file), number: 1 }];
  const isRc = format === 'rc';
  if (format === 'rc') format = rcFormatOf(text);
  let all: Parsed[];
  try {
    all =
      format === 'yaml'
        ? readYaml(text, file, tags, documents !== undefined)
        : [(format === 'json' ? readJson : readToml)(text, file)];
  } catch (error) {
    if (isRc && hasCode(error, 'INVALID_FILE') && INI_LINE.test(text)) {
      const problem =
        'An rc file is read as JSON or YAML, and this looks like INI or TOML. Give its format, or a parse function.';
      throw fileError('INVALID_FILE', file, error.line, problem);
    }
    throw withPasteHint(error, text);
  }
  const isWanted = ({ value }: Parsed): boolean =>
    format !== 'yaml' || typeof documents !== 'function' || documents(frozen(value) as PlainObject);
  const wanted = all
    .map(({ value, keys, spelling }, at) => ({ value, keys, spelling, number: at + 1 }))
    .filter(isWanted);
  return wanted.length > 0 ? wanted : [emptyDocument()];
}

/**
 * Guesses the format of an `rc` file. Broken JSON is often valid YAML with another meaning. So text
 * that starts with a bracket or a `//` or `/*` comment is JSON, unless it looks like `{ key: …` or
 * `{ # …`.
 */
export function rcFormatOf(text: string): 'json' | 'yaml' {
  const start = text.trimStart();
  const isJson = /^(?:\/[/*]|[{[])/.test(start) && !/^\{\s*(?:#|[\w$.-]+:\s)/.test(start);
  return isJson ? 'json' : 'yaml';
}
