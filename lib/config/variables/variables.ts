import {
  invalidArgument,
  invalidType,
  printableError,
  ScopesError,
  scopesError,
  type ErrorCode,
} from '../../core/errors.js';
import { Dict } from '../../core/values/dict.js';
import { isIndex, isString } from '../../core/values/guards.js';
import {
  ABSENT,
  isPlainObject,
  isReference,
  setOwn,
  type PlainObject,
} from '../../core/values/values.js';
import { needType } from '../config-arguments.js';
import type { Segments, Steps } from '../keys/keys.js';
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
  /** The keys of each variable whose name follows no pattern. It needs no prefix. */
  readonly named?: Readonly<Record<string, readonly Segments[]>>;
  /** Present if a variable may name the file that holds its text. */
  readonly secretFiles?: true;
  /** Present if the variables are the flags of a command line. */
  readonly flags?: true;
  /**
   * Present on a `.env` file that takes part in references: `${NAME}` elsewhere can read its
   * variables, and `${NAME}` in it looks for a variable before it looks for a key.
   */
  readonly refers?: true;
}

/** The naming that `options` ask for. What they leave out is as in `usual`. */
export function namingOf(options: EnvOptions, usual?: Naming | null): Naming {
  const { prefix = usual?.prefix ?? '', separator = usual?.separator ?? '__' } = options;
  if (needType('separator', separator, 'string') === '') {
    throw invalidArgument('separator', 'one character or more', separator);
  }
  return Object.freeze({ prefix: needType('prefix', prefix, 'string'), separator });
}

/** Whether `value` is a naming. */
export function isNaming(value: unknown): value is Naming {
  if (!isPlainObject(value)) return false;
  const { prefix, separator, named = {}, ...switches } = value;
  const isKey = (key: unknown): boolean =>
    Array.isArray(key) && key.length > 0 && key.every(isString);
  const areKeys = (keys: unknown): boolean =>
    Array.isArray(keys) && keys.length > 0 && keys.every(isKey);
  const isSwitch = ([field, on]: [string, unknown]): boolean =>
    ['onlyKnown', 'secretFiles', 'flags', 'refers'].includes(field) && on === true;
  return (
    isString(prefix) &&
    isString(separator) &&
    separator !== '' &&
    isPlainObject(named) &&
    Object.values(named).every(areKeys) &&
    Object.entries(switches).every(isSwitch)
  );
}

/**
 * The name under which a flag is kept when the command line repeats it later. Only the last use has
 * the flag's own name, which cannot have `=` in it.
 */
export function earlierUse(flag: string, position: number): string {
  return `${flag}=${position}`;
}

/** Whether the flag `name` was named by {@link earlierUse}. */
export function isEarlierUse(name: string): boolean {
  return name.includes('=');
}

/** The oldest format of snapshots that can hold this naming and its variables. */
export function formatOfNaming(naming: Naming | null, variables: Dict | undefined): number {
  const hasRepeats = naming?.flags && variables?.keys().some(isEarlierUse);
  if (naming?.refers || hasRepeats) return 3;
  return (naming?.named ?? naming?.secretFiles) ? 2 : 1;
}

/** The keys that `naming` gives to the variable `name` outright, if any. */
export function keysNamed({ named }: Naming, name: string): readonly Segments[] | undefined {
  return named && Object.hasOwn(named, name) ? named[name] : undefined;
}

/** Whether the variable `name` is one for a layer with this naming. */
export function isOurs(naming: Naming, name: string): boolean {
  return name.startsWith(naming.prefix) || !!keysNamed(naming, name);
}

/**
 * The variables that a layer was given and has no use for, until a reload brings their keys or a
 * reference reads them. They are other programs' and may be secrets, so they are no part of the
 * config, and never printed or saved.
 */
export const unusedBy: WeakMap<Naming, Dict> = /* @__PURE__ */ new WeakMap();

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
  /** For an earlier use of a flag that is repeated, it ends in `=` and the position. */
  readonly name: string;
  /** `null` if it was a secret that a snapshot left out. */
  readonly text: string | null;
  /** Its line, if a file gave it. */
  readonly line?: number;
  /** The key that it was last found to set, which tells whether its text is a secret. */
  readonly key?: Steps;
  /** Present if nothing beneath has that key. */
  readonly isNew?: true;
  /** Its other keys, if it was named for several. */
  readonly alsoSets?: readonly Steps[];
  /** The secret file that its text is from. */
  readonly file?: string;
  /** For a flag, its place on the command line. */
  readonly position?: number;
  /** For a flag without `=`: whether nothing came after it, or `text` did as the next argument. */
  readonly form?: 'alone' | 'apart';
  /** Present if a reference asked for it, and it was not set. */
  readonly isUnset?: true;
  /** Present if it has `${` in single quotes, where that is no reference. */
  readonly isLiteral?: true;
  /** Why its text could not be had. That matters only if the value is needed. */
  readonly fault?: Fault;
  /** Present if it gives no value, since it does not fit its key. */
  readonly isMisfit?: true;
  /** Present, until it is read, if a platform set it, so that it may not make a new key. */
  readonly isAmbient?: true;
}

/** An error as data: its code, its message and its fields. */
export interface Fault {
  readonly code: ErrorCode;
  readonly message: string;
}

/** `error` as data. */
export function faultOf(error: ScopesError): Fault {
  const { name, message, cause, ...fields } = error;
  return { ...fields, message, ...(isReference(cause) && { cause: { ...cause } }) };
}

/** The error that {@link faultOf} was given. */
export function errorOf({ code, message, ...fields }: Fault): ScopesError {
  // A fault may come from a snapshot, which anybody can have written.
  return printableError(code, message.split('\n'), fields);
}

/** What ends the name of a variable that names a secret file. */
export const FILE_SUFFIX = '_FILE';

/** The name of a variable as it was given. */
export function spelling({ name, file, position }: Omit<Variable, 'text'>): string {
  if (position !== undefined) return name.split('=', 1)[0]!;
  return file === undefined ? name : name + FILE_SUFFIX;
}

/** The name by which references read an entry of the parts `env` and `dotenv`. */
export function referredAs(id: string): string {
  return id.split('@', 1)[0]!;
}

/** The keys that a variable was last found to set. */
export function keysSetBy({ key, alsoSets = [] }: Variable): Steps[] {
  return key ? [key, ...alsoSets] : [];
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

const isSteps = (key: unknown): boolean =>
  Array.isArray(key) && isString(key[0]) && key.every((step) => isString(step) || isIndex(step));

const isTrue = (flag: unknown): boolean => flag === true;

const isFault = (fault: unknown): boolean =>
  fault instanceof Dict &&
  /^(?:INVALID_(?:ENV|FILE)|FILE_(?:NOT_FOUND|UNREADABLE)|TOO_LARGE)$/.test(
    isString(fault.get('code')) ? (fault.get('code') as string) : '',
  ) &&
  isString(fault.get('message'));

const FIELDS = new Map<string, (value: unknown) => boolean>([
  ['text', (text) => text === null || isString(text)],
  ['line', isIndex],
  ['key', isSteps],
  ['isNew', isTrue],
  ['alsoSets', (keys) => Array.isArray(keys) && keys.every(isSteps)],
  ['file', isString],
  ['position', isIndex],
  ['form', (form) => form === 'alone' || form === 'apart'],
  ['isUnset', isTrue],
  ['isLiteral', isTrue],
  ['fault', isFault],
  ['isMisfit', isTrue],
  ['isAmbient', isTrue],
]);

/** Whether a stored value is a table of variables. Costs what differs from `known`, which is one. */
export function isVariables(stored: unknown, known: Dict = Dict.EMPTY): stored is Dict {
  const isVariable = (fields: unknown): boolean =>
    fields instanceof Dict &&
    fields.get('text') !== ABSENT &&
    fields.every((value, field) => FIELDS.get(field)?.(value) ?? false);
  return (
    stored instanceof Dict &&
    known.changesTo(stored).every(([, , is]) => is === ABSENT || isVariable(is))
  );
}

/** `INVALID_ENV`. The text is never quoted, since it may be a secret that nobody has declared. */
export function misfit(
  variable: Pick<Variable, 'name' | 'line' | 'file' | 'position'>,
  file: string | null,
  problem: string,
  key?: Steps,
): ScopesError {
  const [name, { line, position }] = [spelling(variable), variable];
  const what = position === undefined ? 'variable' : 'flag';
  const where = file === null ? '' : `${file}:${line}: `;
  const fields = {
    variable: name,
    ...(key && { key: key.map(String) }),
    ...(file !== null && { file, line }),
  };
  return scopesError('INVALID_ENV', `${where}The ${what} ${name} ${problem}.`, fields);
}
