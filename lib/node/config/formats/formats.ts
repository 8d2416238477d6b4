import { frozen, type Parsed } from '../../../config/loading/loading.js';
import { hasCode } from '../../../core/errors.js';
import type { PlainObject } from '../../../core/values/values.js';
import { fileError } from './file-errors.js';
import { readJson } from './json.js';
import { readWith, type Parser } from './own-parser.js';
import { withSlip } from './slips.js';
import { readToml } from './toml.js';
import { readYaml } from './yaml/yaml.js';
import type { Tags } from './yaml/yaml-tags.js';

/** The settings of a file, or of one YAML document in it. */
export interface Document extends Parsed {
  /** Which of the file's documents it is, from 1. Those that are empty do not count. */
  readonly number: number;
}

interface YamlOptions {
  readonly tags: Tags | undefined;
  readonly documents: 'all' | ((document: Readonly<PlainObject>) => boolean) | undefined;
}

/** The documents in `text` that are to be layers. */
export function readDocuments(
  text: string,
  file: string,
  format: 'json' | 'yaml' | 'toml' | 'rc' | Parser,
  { tags, documents }: YamlOptions,
): Document[] {
  if (typeof format === 'function') return [{ ...readWith(format, text, file), number: 1 }];
  const isRc = format === 'rc';
  if (format === 'rc') format = looksLikeJson(text) ? 'json' : 'yaml';
  let all: Parsed[];
  try {
    all =
      format === 'yaml'
        ? readYaml(text, file, tags, documents !== undefined)
        : [(format === 'json' ? readJson : readToml)(text, file)];
  } catch (error) {
    if (
      isRc &&
      hasCode(error, 'INVALID_FILE') &&
      /^[ \t]*(?:\[[\w. "-]+\]\s*$|[\w@/:.-]+\s*=)/m.test(text)
    ) {
      const problem =
        'An rc file is read as JSON or YAML, and this looks like INI or TOML. Give its format, or a parse function.';
      throw fileError('INVALID_FILE', file, error.line, problem);
    }
    throw withSlip(error, text);
  }
  const isWanted = ({ value }: Parsed): boolean =>
    format !== 'yaml' || typeof documents !== 'function' || documents(frozen(value) as PlainObject);
  return all
    .map(({ value, keys, spelling }, at) => ({ value, keys, spelling, number: at + 1 }))
    .filter(isWanted);
}

/** YAML would take much broken JSON, and read it as something else. So braces mean JSON, unless a bare key follows. */
export function looksLikeJson(text: string): boolean {
  const start = text.trimStart();
  return /^(?:\/[/*]|[{[])/.test(start) && !/^\{\s*(?:#|[\w$.-]+:\s)/.test(start);
}
