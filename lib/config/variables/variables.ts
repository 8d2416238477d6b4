import { invalidArgument, invalidType, ScopesError } from '../../core/errors.js';
import { Dict } from '../../core/values/dict.js';
import { isIndex, isString } from '../../core/values/guards.js';
import { changedKeys } from '../../core/values/shared-nodes.js';
import { ABSENT, isReference, setOwn, type PlainObject } from '../../core/values/values.js';
import { needType } from '../config-arguments.js';
import type { Steps } from '../keys/keys.js';
import { adopt } from '../keys/stored-values.js';

// A layer of variables keeps them by name, so that it can be read again over other values.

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

/** One variable of a layer. */
export interface Variable {
  readonly name: string;
  /** `null` if it was a secret that a snapshot left out. */
  readonly text: string | null;
  /** Its line, if a file gave it. */
  readonly line?: number;
  /** The key that it was last found to set, which tells whether its text is a secret. */
  readonly key?: Steps;
  /** Present if nothing beneath has that key. */
  readonly isNew?: true;
}

/** `variables` in stored form, sharing what they can with `old`. */
export function storeVariables(variables: readonly Variable[], old?: Dict): Dict {
  const byName: PlainObject = {};
  for (const { name, ...fields } of variables) setOwn(byName, name, fields);
  return adopt(byName, old) as Dict;
}

/** The variables that {@link storeVariables} was given. */
export function listVariables(stored: Dict = Dict.EMPTY): Variable[] {
  return stored
    .keys()
    .map((name) => ({ name, ...(stored.get(name) as Dict).toObject() }) as Variable);
}

const FIELDS = new Map<string, (value: unknown) => boolean>([
  ['text', (text) => text === null || isString(text)],
  ['line', isIndex],
  [
    'key',
    (key) =>
      Array.isArray(key) &&
      isString(key[0]) &&
      key.every((step) => isString(step) || isIndex(step)),
  ],
  ['isNew', (flag) => flag === true],
]);

/** Whether a stored value is a table of variables. Costs what differs from `known`, which is one. */
export function isVariables(stored: unknown, known: Dict = Dict.EMPTY): stored is Dict {
  const isVariable = (fields: unknown): boolean =>
    fields instanceof Dict &&
    fields.get('text') !== ABSENT &&
    fields.entries.every((value, field) => FIELDS.get(field)?.(value) ?? false);
  return (
    stored instanceof Dict &&
    changedKeys(known.entries, stored.entries).every(([, , is]) => is === ABSENT || isVariable(is))
  );
}

/** `INVALID_ENV`. The text is never quoted, since it may be a secret that nobody has declared. */
export function misfit(
  { name, line }: Pick<Variable, 'name' | 'line'>,
  file: string | null,
  problem: string,
  key?: Steps,
): ScopesError {
  const where = file === null ? '' : `${file}:${line}: `;
  const fields = {
    variable: name,
    ...(key && { key: key.map(String) }),
    ...(where && { file, line }),
  };
  return new ScopesError('INVALID_ENV', `${where}The variable ${name} ${problem}.`, fields);
}
