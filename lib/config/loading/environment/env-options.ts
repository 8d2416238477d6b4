import { needType } from '../../config-arguments.js';
import type { Layer } from '../../config-parts.js';
import { checkWritable, parseBrackets, splitKey, type Segments } from '../../keys/keys.js';
import { namingOf, variablesOf } from '../../variables/variables.js';
import type { Naming, Variable } from '../../variables/variables.js';
import { invalidType } from '../../../core/errors.js';
import { PARTS } from '../../../core/structure/protocol.js';
import { isPlainObject, listAt } from '../../../core/values/values.js';
import { type EnvironmentOptions } from '../options.js';

/**
 * The naming that `root` was last loaded with. A snapshot of format 1 has it only on the layers of
 * `.env` files. A reload must keep it: under another prefix a variable would set another key, which
 * the secret patterns might not cover.
 */
export function lastNamingOf(root: Layer): Naming | null {
  const { naming, layers } = root[PARTS]();
  const ofFile = layers
    .map((layer) => layer[PARTS]())
    .find((one) => one.file !== null && !!one.naming);
  return naming ?? ofFile?.naming ?? null;
}

/** The naming of a whole config. An option that is not given keeps its value from `old`. */
export function configNamingOf(options: EnvironmentOptions, old: Naming | null): Naming {
  const { variables, secretFiles = !!old?.secretFiles } = options;
  const named = variables === undefined ? old?.named : keysByName(variables);
  return {
    ...namingOf(options, old),
    ...(named && { named }),
    ...(needType('secretFiles', secretFiles, 'boolean') && { secretFiles: true }),
  };
}

function keysByName(variables: Readonly<Record<string, string>>): Naming['named'] {
  if (!isPlainObject(variables))
    throw invalidType('variables', 'an object from keys to names', variables);
  const keys = new Map<string, Segments[]>();
  for (const [key, name] of Object.entries(variables)) {
    needType(`The variable of ${key}`, name, 'string');
    listAt(keys, name).push(checkWritable(parseBrackets(key)?.map(String) ?? splitKey(key)));
  }
  return keys.size > 0 ? Object.fromEntries(keys) : undefined;
}

/**
 * Every variable of `env`. A value that is not a string is an error only if its name has the
 * prefix.
 */
export function everyVariable(
  env: NonNullable<EnvironmentOptions['env']>,
  prefix: string,
): Variable[] {
  const ours = variablesOf(env, prefix);
  const others = Object.entries(env).flatMap(([name, text]) =>
    typeof text === 'string' && !name.startsWith(prefix) ? { name, text } : [],
  );
  return [...ours, ...others];
}
