import type { Config } from '../../config/config.js';
import { VIEW } from '../../config/config-parts.js';
import { childOf, locate } from '../../config/keys/stored-values.js';
import { variablesIn, wordsIn } from '../../config/loading/written-values.js';
import { fromText, itemLike } from '../../config/variables/from-text.js';
import { typedAt } from '../../config/variables/typing.js';
import { PARTS } from '../../core/structure/protocol.js';
import { ABSENT } from '../../core/values/values.js';
import { editFile, type EditOptions } from '../config/edit/edit-config-file.js';
import type { ConfigFormat } from '../config/files/file-options.js';
import type { Options } from './command-line.js';
import { entryOf, TAGS_AS_KEYS } from './stacks.js';

// No message here quotes VALUE, which may be a secret.

/**
 * Writes `text` as the value of `key` in a file. Returns true if it looks like another type, as
 * `80` does, but was written as a string because the key is new.
 */
export async function setKey(
  key: string,
  text: string,
  file: string,
  options: Options,
): Promise<boolean> {
  let isGuess = false;
  const json = options.json ? fromJson(text) : ABSENT;
  const change = (config: Config): Config => {
    const value = json === ABSENT ? typed(config, key, text) : json;
    // `naming` is set for a `.env` file. Its values are always text, so they need no warning.
    isGuess = json === ABSENT && value === text && !config.has(key) && !config[PARTS]().naming;
    return config.set(key, value);
  };
  await editFile(file, change, await editOptionsOf(file, options), text.trim());
  return isGuess && /^(?:-?[\d.]+|true|false|null|[[{].*)$/s.test(text);
}

/**
 * Removes `key` from a file, even if its value is the marker `{ $unset: true }`. Returns whether it
 * was there.
 */
export async function unsetKey(key: string, file: string, options: Options): Promise<boolean> {
  let wasThere = false;
  const change = (config: Config): Config => {
    // In a `.env` file, `db.host` also names the variable `DB_HOST`, as it does for `set`.
    const variable = variablesIn(config).find((one) => wordsIn(one.key!) === wordsIn([key]));
    const found = config.has(key) ? key : variable?.key;
    const without = found === undefined ? config.deleteDefault(key) : config.delete(found);
    wasThere = without !== config;
    return without;
  };
  await editFile(file, change, await editOptionsOf(file, options));
  return wasThere;
}

function fromJson(text: string): unknown {
  const read = fromText(`[${text}]`, []);
  const values = 'value' in read ? (read.value as unknown[]) : [];
  if (values.length === 1) return values[0];
  throw new Error(
    'With --json, VALUE must be JSON, with text in double quotes and no number beyond 2^53.',
  );
}

/**
 * Converts `text` to the type that `key` has in `config`, as for a variable. A new list item takes
 * the type of the first item.
 */
function typed(config: Config, key: string, text: string): unknown {
  const path = locate(key, config[VIEW]);
  const beneath = path.reduce<unknown>(
    (node, step) =>
      Array.isArray(node) && /^\d+$/.test(step)
        ? itemLike(node, Number(step))
        : childOf(node, step),
    config[VIEW],
  );
  const read = typedAt(undefined, path, text, beneath);
  if ('value' in read && read.value !== ABSENT) return read.value;
  const expected = 'expected' in read ? read.expected.replace(/, or be split.*/, '') : 'filled in';
  throw new Error(`The value of ${key} must be ${expected}. To give it another type, use --json.`);
}

async function editOptionsOf(file: string, options: Options): Promise<EditOptions> {
  const entry = (await entryOf(file, options, undefined)) as EditOptions;
  if ('dir' in entry) throw new Error(`${file} is a folder. Name the file to edit.`);
  const { prefix, expand, tags } = options;
  // For a missing file `entryOf` falls back to YAML. That guess must not decide the format of a new
  // file.
  const format = entry.format && (options.format as ConfigFormat | undefined);
  return { format, dotted: entry.dotted, prefix, expand, tags: tags ? TAGS_AS_KEYS : undefined };
}
