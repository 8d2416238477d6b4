import { needType } from '../../config-arguments.js';
import type { Layer } from '../../config-parts.js';
import { checkWritable, parseBrackets, splitKey, type Segments } from '../../keys/keys.js';
import { namingOf, variablesOf } from '../../variables/variables.js';
import type { EnvOptions, Naming, Variable } from '../../variables/variables.js';
import { invalidType } from '../../../core/errors.js';
import { PARTS } from '../../../core/structure/protocol.js';
import { isPlainObject, listAt } from '../../../core/values/values.js';
import { type EnvironmentOptions } from '../options.js';

/**
 * The naming that was last asked for, which format 1 has only on the layers of `.env` files. Under
 * another a variable would get another key, which no pattern may mark as secret.
 */
export function usualNaming(root: Layer): Naming | null {
  const { naming, layers } = root[PARTS]();
  const ofFile = layers
    .map((layer) => layer[PARTS]())
    .find((one) => one.file !== null && !!one.naming);
  return naming ?? ofFile?.naming ?? null;
}

/** The naming of a whole config. What `options` leave out is as in `usual`. */
export function usualNamingOf(options: EnvironmentOptions, usual: Naming | null): Naming {
  const { variables, secretFiles = !!usual?.secretFiles } = options;
  const named = variables === undefined ? usual?.named : keysByName(variables);
  return {
    ...namingOf(options, usual),
    ...(named && { named }),
    ...(needType('secretFiles', secretFiles, 'boolean') && { secretFiles: true }),
  };
}

/** The naming of one layer, which `was` another before, in a config with the `usual` one. */
export function layerNamingOf(
  options: EnvOptions,
  was: Naming | null | undefined,
  usual: Naming | null,
): Naming {
  const { named, secretFiles } = usual ?? {};
  return {
    ...namingOf(options, was ?? usual),
    ...(named && { named }),
    ...(secretFiles && { secretFiles }),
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

/** All of an environment. Only a variable with the prefix has to be text. */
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
