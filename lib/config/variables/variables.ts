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

// Environment variables, the entries of a `.env` file and command-line flags are all `Variable`s. A
// layer stores their names and text beside the values made from them, so that it can match and type
// them again when the layers beneath it change.

/** How the names of environment variables are turned into keys. */
export interface EnvOptions {
  /** Only variables with this prefix are read, and it is not part of the key. Default `''`. */
  readonly prefix?: string;
  /** What separates the segments of a key, as in `DB__HOST` for `db.host`. Default `'__'`. */
  readonly separator?: string;
}

/** The rules by which one layer turns the names of its variables into keys. */
export interface Naming extends Required<EnvOptions> {
  /** Present if a variable that matches no known key or section is skipped. */
  readonly onlyKnown?: true;
  /** The option `variables`, inverted: from a variable's name to the keys that it sets. */
  readonly named?: Readonly<Record<string, readonly Segments[]>>;
  /** Present if `NAME_FILE` may give the path of a file that holds the text of `NAME`. */
  readonly secretFiles?: true;
  /** Present if the variables are the flags of a command line. */
  readonly flags?: true;
  /**
   * Present on a `.env` file that takes part in references: `${NAME}` elsewhere can read its
   * variables, and `${NAME}` in it looks for a variable before it looks for a key.
   */
  readonly refers?: true;
}

/** The naming that `options` ask for. An option that is not given is taken from `fallback`. */
export function namingOf(options: EnvOptions, fallback?: Naming | null): Naming {
  const { prefix = fallback?.prefix ?? '', separator = fallback?.separator ?? '__' } = options;
  if (needType('separator', separator, 'string') === '') {
    throw invalidArgument('separator', 'one character or more', separator);
  }
  return Object.freeze({ prefix: needType('prefix', prefix, 'string'), separator });
}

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
 * The name under which to store a flag that the command line repeats later. `--tag a --tag b` is
 * stored as `--tag=0` and `--tag`. A real flag's name has no `=`, so the two cannot collide.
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

/** The keys that the option `variables` assigns to the variable `name`, if any. */
export function keysNamed({ named }: Naming, name: string): readonly Segments[] | undefined {
  return named && Object.hasOwn(named, name) ? named[name] : undefined;
}

/** Whether the variable `name` has the prefix, or is listed in the option `variables`. */
export function isOurs(naming: Naming, name: string): boolean {
  return name.startsWith(naming.prefix) || !!keysNamed(naming, name);
}

/**
 * The variables that a layer was given but that set no key, by the layer's naming object. A reload
 * may bring their keys, and a reference may read them. They may be other programs' secrets, so they
 * are kept outside the config, where they are never printed or saved.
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
    if (typeof text !== 'string') throw invalidEnv({ name }, null, 'must be text');
    return { name, text };
  });
}

/** One variable or flag. Snapshots store these fields by name. */
export interface Variable {
  /** For an earlier use of a flag that is repeated, it ends in `=` and the position. */
  readonly name: string;
  /** `null` if it was a secret that a snapshot left out. */
  readonly text: string | null;
  /** Its line, if a file gave it. */
  readonly line?: number;
  /** The key that it set when it was last read. Its text is secret if that key is. */
  readonly key?: Steps;
  /** Present if no weaker layer has that key. */
  readonly isNew?: true;
  /** Its other keys, if the option `variables` assigns it to several. */
  readonly alsoSets?: readonly Steps[];
  /** The secret file that its text is from. */
  readonly file?: string;
  /** For a flag, its index in `argv`. */
  readonly position?: number;
  /**
   * For a flag without `=`: `'apart'` if `text` is the next argument, `'alone'` if there is none.
   */
  readonly form?: 'alone' | 'apart';
  /** Present if a reference asked for it, and it was not set. */
  readonly isUnset?: true;
  /** Present if it has `${` in single quotes, where that is no reference. */
  readonly isLiteral?: true;
  /** Why its text could not be read. This is thrown only if the value is needed. */
  readonly fault?: Fault;
  /** Present if it gives no value, since it does not fit its key. */
  readonly isMisfit?: true;
  /** Present if Kubernetes set it, so it may override a key but not add one. Dropped once read. */
  readonly isAmbient?: true;
}

/** An error as plain data, which a config can store: its code, its message and its fields. */
export interface Fault {
  readonly code: ErrorCode;
  readonly message: string;
}

export function faultOf(error: ScopesError): Fault {
  const { name, message, cause, ...fields } = error;
  return { ...fields, message, ...(isReference(cause) && { cause: { ...cause } }) };
}

/** The inverse of {@link faultOf}. */
export function errorOf({ code, message, ...fields }: Fault): ScopesError {
  // A fault may come from an untrusted snapshot, so its message is escaped again.
  return printableError(code, message.split('\n'), fields);
}

export const FILE_SUFFIX = '_FILE';

/**
 * The name as the user wrote it: `--tag` for `--tag=0`, and `PW_FILE` if a secret file gave `PW`.
 */
export function spelling({ name, file, position }: Omit<Variable, 'text'>): string {
  if (position !== undefined) return name.split('=', 1)[0]!;
  return file === undefined ? name : name + FILE_SUFFIX;
}

/** The variable's name in a key of the parts `env` and `dotenv`: `HOST` for `HOST@/app/.env`. */
export function referredAs(id: string): string {
  return id.split('@', 1)[0]!;
}

/** The keys that a variable set when it was last read. */
export function keysSetBy({ key, alsoSets = [] }: Variable): Steps[] {
  return key ? [key, ...alsoSets] : [];
}

/** `variable` without the fields that reading it added. */
export function asGiven({ key, isNew, alsoSets, isMisfit, ...given }: Variable): Variable {
  return given;
}

/** `variables` in stored form, sharing what they can with `old`. */
export function storeVariables(variables: readonly Variable[], old?: Dict): Dict {
  const byName: PlainObject = {};
  for (const { name, ...fields } of variables) setOwn(byName, name, fields);
  return adopt(byName, old) as Dict;
}

/** The inverse of {@link storeVariables}. */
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

/**
 * Whether `stored` is a valid table of variables. Checks only what differs from the valid `known`.
 */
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

/** An `INVALID_ENV` error. It never quotes the text, which may be a secret that nobody declared. */
export function invalidEnv(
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
