import type { ErrorFields } from './error-fields.js';
import { printable } from './printable.js';

/** Why an operation was refused. A code never changes its meaning; see `docs/errors.md`. */
export type ErrorCode = { [Code in keyof ErrorFields]: Code }[keyof ErrorFields];

/**
 * A `ScopesError` with one of these codes, and the fields of that code. `instanceof ScopesError`
 * narrows a value of type `unknown`, `any` or `Error` to this type. The fields of a value that is
 * declared as a plain `ScopesError` are `unknown`.
 *
 * @example
 * const whereIs = (error: ScopesErrorOf<'INVALID_FILE'>): string => `${error.file}:${error.line}`;
 */
export type ScopesErrorOf<Code extends ErrorCode = ErrorCode> = Code extends unknown
  ? ScopesError & { readonly code: Code } & Readonly<ErrorFields[Code]>
  : never;

/**
 * The type to which `value instanceof Class` narrows. It is `ScopesErrorOf`, so that checking
 * `code` gives typed fields. But if `Class` is a user's subclass, or the value is already declared
 * as a `ScopesError`, it is the usual instance type.
 */
type Instance<Class extends { prototype: unknown }, Value> = typeof ScopesError extends Class
  ? unknown extends Value
    ? ScopesErrorOf
    : [Extract<Value, ScopesError>] extends [never]
      ? ScopesErrorOf
      : Class['prototype']
  : Class['prototype'];

/**
 * The one error class of the library. Branch on `code`; the offending data (`key`, `path`, `step`
 * and so on) are fields of the error, and the compiler knows their types from the code.
 *
 * @example
 * try {
 *   Pipeline.empty().remove('x');
 * } catch (error) {
 *   if (error instanceof ScopesError && error.code === 'UNKNOWN_STEP') console.log(error.step);
 * }
 */
export class ScopesError extends Error {
  /** Tells the compiler how `instanceof` narrows. It does not exist at run time. */
  declare static [Symbol.hasInstance]: <Class extends { prototype: unknown }, Value>(
    this: Class,
    value: Value | Instance<Class, Value>,
  ) => value is Instance<Class, Value>;

  readonly [field: string]: unknown;
  override readonly name = 'ScopesError';
  /** The stable name of the cause. */
  readonly code: ErrorCode;

  /** An error with these `fields`. Give it those that `docs/errors.md` lists for its code. */
  constructor(code: ErrorCode, message: string, fields: Readonly<Record<string, unknown>> = {}) {
    const { cause, ...data } = fields;
    super(message, 'cause' in fields ? { cause } : undefined);
    Object.assign(this, data);
    this.code = code;
  }
}

/** The fields that an error of this code needs. A union of codes needs the fields of all. */
type FieldsOf<Code extends ErrorCode> = {
  [One in Code]: (fields: ErrorFields[One]) => void;
}[Code] extends (fields: infer All) => void
  ? All & { cause?: unknown; run?: unknown }
  : never;

/** The message of an error: one line, or several. A line break within a line is shown escaped. */
type Message = string | readonly string[];

/**
 * Like `scopesError`, but the compiler does not check the fields. Use it where the code is known
 * only at run time.
 */
export function printableError(code: ErrorCode, message: Message, fields: object): ScopesError {
  const lines = [message].flat().map((line) => printable(line));
  return new ScopesError(code, lines.join('\n'), { ...fields });
}

/**
 * Makes an error. The message is escaped and shortened by `printable`, and the compiler checks
 * `fields` against the code's entry in `ErrorFields`.
 */
export function scopesError<Code extends ErrorCode>(
  code: Code,
  message: Message,
  fields: NoInfer<FieldsOf<Code>>,
): ScopesError {
  return printableError(code, message, fields);
}

/** A copy of `error` with a new message. It keeps the code and fields, and adds those of `more`. */
export function reworded(error: ScopesError, message: Message, more?: object): ScopesError {
  return printableError(error.code, message, { ...error, ...more });
}

/** The lines of the message of one of our errors, with `intro` before the first of them. */
export function linesOf(error: ScopesError, intro = ''): string[] {
  return error.message.split('\n').map((line, index) => (index === 0 ? intro + line : line));
}

/** Whether `error` is a `ScopesError` with this code. */
export function hasCode<Code extends ErrorCode>(
  error: unknown,
  code: Code,
): error is ScopesErrorOf<Code> {
  return error instanceof ScopesError && error.code === code;
}

/** A short, single-line rendering of a key or argument for a message. Never looks inside objects. */
export function show(value: unknown): string {
  if (typeof value === 'string') {
    return JSON.stringify(value.length > 120 ? `${value.slice(0, 120)}…` : value);
  }
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return 'an array';
  const name = (Object.getPrototypeOf(value) as object | null)?.constructor?.name;
  return !name || name === 'Object' ? 'an object' : `an instance of ${name}`;
}

/** The type of `value` in words, such as "a string", for a message that must not show the value. */
export function showType(value: unknown): string {
  return ['object', 'undefined'].includes(typeof value) ? show(value) : `a ${typeof value}`;
}

/** The message of whatever was thrown. */
export function messageOf(cause: unknown): string {
  const message = (cause as { message?: unknown } | null | undefined)?.message;
  return typeof message === 'string' ? message : show(cause);
}

/** Like `show`, but an array, such as a `LeveledMap`'s chain, is shown by its first 8 items. */
export function showPathKey(key: unknown): string {
  if (!Array.isArray(key)) return show(key);
  return `[${key.slice(0, 8).map(show).join(', ')}${key.length > 8 ? ', …' : ''}]`;
}

/** A key path as `db.hosts["a.b"][0]`, which cannot be misread whatever its keys hold. */
export function showPath(path: readonly unknown[]): string {
  const steps = path.map((key, index) => {
    const bare = typeof key === 'string' && /^[\p{L}_$][\p{L}\p{N}_$-]*$/u.test(key);
    return bare ? (index === 0 ? key : `.${key}`) : `[${showPathKey(key)}]`;
  });
  return steps.join('') || '(the top level)';
}

/** `INVALID_ARGUMENT`, saying what `argument` has to be and what it was. */
export function invalidArgument(argument: string, expected: string, value: unknown): ScopesError {
  const message = `${argument} must be ${expected}, but got ${show(value)}.`;
  return scopesError('INVALID_ARGUMENT', message, { argument, value });
}

/** Like `invalidArgument`, for a value that may be a secret. The error names only its type. */
export function invalidType(argument: string, expected: string, value: unknown): ScopesError {
  const message = `${argument} must be ${expected}, but got ${showType(value)}.`;
  return scopesError('INVALID_ARGUMENT', message, { argument });
}

/** `KEY_NOT_FOUND` for a key that had to be bound. */
export function keyNotFound(key: unknown): ScopesError {
  const message = `The key ${show(key)} is not bound. Set it first, or ask with has().`;
  return scopesError('KEY_NOT_FOUND', message, { key });
}
