import { pathIn, valuesToWrite, variablesIn, wordsIn } from '../../../config/loading/loading.js';
import { align, fewestEdits, INSERT_OR_REMOVE } from '../../../core/compare/align.js';
import { equal } from '../../../core/compare/equal.js';
import { scopesError, showPath } from '../../../core/errors.js';
import { isPlainObject, listAt, tagOf } from '../../../core/values/values.js';
import { diff } from '../../../diff/diff.js';
import { readDotenv } from '../formats/dotenv.js';
import { loadJsonc, loadYaml } from '../formats/parsers.js';
import { TomlTokens } from '../formats/toml-tokens.js';
import { readToml } from '../formats/toml.js';
import { YamlParser } from '../formats/yaml/yaml-parser.js';
import { customTag } from '../formats/yaml/yaml-tags.js';

/**
 * Everything that `writers/` needs from the rest of the library. That folder is loaded on first
 * use. If a test runner has reset its module cache by then, an import would load a second copy of
 * `Config` and `ScopesError`. So `writers/` imports only types from outside, and is passed these
 * values.
 */
export const TOOLS = {
  align,
  customTag,
  diff,
  equal,
  fewestEdits,
  INSERT_OR_REMOVE,
  isPlainObject,
  listAt,
  loadJsonc,
  loadYaml,
  pathIn,
  readDotenv,
  readToml,
  scopesError,
  showPath,
  tagOf,
  TomlTokens,
  valuesToWrite,
  variablesIn,
  wordsIn,
  YamlParser,
};

export type Tools = typeof TOOLS;
