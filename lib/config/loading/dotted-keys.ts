import { scopesError, show, showPath } from '../../core/errors.js';
import { PARTS } from '../../core/structure/protocol.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import { mergedOf, WITH, type Layer } from '../config-parts.js';
import { isPosition, parseBrackets, pathIn, type Segments } from '../keys/keys.js';
import { readIn } from '../keys/stored-values.js';
import { placeOf } from '../layers/stack.js';
import { namedIn, takes, type Outline } from '../variables/outline.js';
import { withLayer } from '../variables/reread.js';
import type { DottedKey, FileContent } from './file-content.js';

/**
 * Refuses a key such as `db.host` that is read as one name although a weaker layer or the schema
 * has `host` under `db`, since it would silently override nothing. Also refuses a path to an array
 * item. `files` has one entry for each file layer of `config`, in the same order.
 *
 * @throws `INVALID_FILE`
 */
export function checkDottedKeys(config: Layer, files: readonly FileContent[]): void {
  if (!files.some(({ dottedKeys }) => dottedKeys?.length)) return;
  const parts = config[PARTS]();
  const { layers, outline } = parts;
  // Only keys count here, so neither references nor the schema need to run.
  const plain = {
    overrides: Dict.EMPTY,
    expand: undefined,
    outline: undefined,
    schemaDefaults: undefined,
  };
  let weaker = mergedOf(config[WITH]({ ...plain, layers: layers.clear() }));
  layers
    .filter((layer) => layer[PARTS]().file !== null)
    .forEach((layer, at) => {
      const { file, dottedKeys = [] } = files[at]!;
      for (const key of dottedKeys) {
        const problem = problemWith(key, weaker, outline);
        if (!problem) continue;
        const { line, parent, name } = key;
        const message = `${file}${line ? `:${line}` : ''}: The key ${show(name)} ${problem}.`;
        throw scopesError('INVALID_FILE', message, {
          file,
          key: [...parent, name],
          ...(line && { line }),
        });
      }
      [weaker] = withLayer([weaker], { ...layer[PARTS](), active: true }, placeOf(parts));
    });
}

function problemWith(
  key: DottedKey,
  weaker: Dict,
  outline: Outline | undefined,
): string | undefined {
  const { parent, name, isPath } = key;
  const path = [...parent, ...pathIn(name)];
  const inSchema = (at: Segments): Outline | undefined => at.reduce(namedIn, outline);
  const has = (at: Segments): boolean => readIn(weaker, at) !== ABSENT || !!inSchema(at);
  if (!isPath && (has([...parent, name]) || !has(path))) return undefined;

  const steps = parseBrackets(name);
  const position = path.findIndex((segment, at) => {
    if (at <= parent.length || !isPosition(segment)) return false;
    const above = path.slice(0, at);
    const isArray = Array.isArray(readIn(weaker, above)) || takes(inSchema(above), 'array');
    return isArray || typeof steps?.[at - parent.length] === 'number';
  });
  const asName = 'To keep it as one name, give the option dotted: false';
  if (position >= 0)
    return `spells an item of ${showPath(path.slice(0, position))}, but a file sets an array whole. Write out the array. ${asName}`;
  return isPath
    ? undefined
    : `is one name, so it would not override ${showPath(path)}. Nest it, or give the option dotted: true to read it as a path. ${asName}`;
}
