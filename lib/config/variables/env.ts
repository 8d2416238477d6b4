import { invalidArgument, invalidType } from '../../core/errors.js';
import { isReference } from '../../core/values/values.js';
import { needType } from '../config-arguments.js';
import { misfit, type Variable } from './variables.js';

/** How the names of variables become keys. */
export interface EnvOptions {
  /** Only variables that start with this count, and it is no part of the key. Default `''`. */
  readonly prefix?: string;
  /** What stands between the segments of a key. Default `'__'`. */
  readonly separator?: string;
}

/** {@link EnvOptions}, checked and complete. */
export interface Naming extends Required<EnvOptions> {
  /** Present if a variable that finds no key is skipped, and does not make one. */
  readonly onlyKnown?: true;
}

/** The naming that `options` ask for. What they leave out is as in `usual`. */
export function namingOf(options: EnvOptions, usual?: Naming | null): Naming {
  const { prefix = usual?.prefix ?? '', separator = usual?.separator ?? '__' } = options;
  if (needType('separator', separator, 'string') === '') {
    throw invalidArgument('separator', 'one character or more', separator);
  }
  return Object.freeze({ prefix: needType('prefix', prefix, 'string'), separator });
}

/** The variables of an object like `process.env` that start with `prefix`. */
export function variablesOf(
  env: Readonly<Record<string, string | undefined>>,
  prefix: string,
): Variable[] {
  if (!isReference(env) || Symbol.iterator in env) {
    throw invalidType('The environment', 'an object like process.env', env);
  }
  return Object.entries(env).flatMap(([name, text]) => {
    if (text === undefined || !name.startsWith(prefix)) return [];
    if (typeof text !== 'string') throw misfit({ name }, null, 'must be text');
    return { name, text };
  });
}
