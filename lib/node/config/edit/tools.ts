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
 * All that `writers/` uses of the library. That folder is loaded on first use, perhaps after a test
 * runner has reset its modules, when an import would bring a second `Config` and `ScopesError`. So it
 * imports only types from outside itself, and is handed these.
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

/** The type of {@link TOOLS}. */
export type Tools = typeof TOOLS;
