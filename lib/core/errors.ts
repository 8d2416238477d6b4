/** Why an operation was refused. A code never changes its meaning; see `docs/errors.md`. */
export type ErrorCode =
  // Any structure
  | 'INVALID_ARGUMENT'
  | 'INVALID_STRUCTURE'
  | 'KEY_NOT_FOUND'
  | 'WRONG_TYPE'
  | 'TOO_DEEP'
  | 'TOO_LARGE'
  | 'CYCLE'
  // Scopes and boards
  | 'NO_PARENT'
  | 'UNKNOWN_SCOPE'
  | 'SCOPE_LOCKED'
  | 'KEY_LOCKED'
  | 'READ_ONLY'
  | 'CONSTANT_KEY'
  | 'INVALID_RULE'
  // Leveled maps
  | 'KEY_CHAIN_EMPTY'
  | 'KEY_TOO_MANY'
  | 'KEY_NOT_EXIST'
  | 'KEY_CHAIN_INCORRECT'
  // Paths
  | 'INVALID_PATH'
  | 'WRONG_FLAVOR'
  | 'NOT_CONVERTIBLE'
  | 'NOT_A_DIRECTORY'
  | 'NOT_RELATIVE'
  | 'NO_BASE'
  | 'ESCAPES_ROOT'
  // Configs
  | 'LAYER_NOT_FOUND'
  | 'INVALID_ENV'
  | 'INVALID_CONFIG'
  | 'FILE_NOT_FOUND'
  | 'FILE_UNREADABLE'
  | 'INVALID_FILE'
  | 'UNKNOWN_FILE_TYPE'
  // Pipelines and phases
  | 'UNKNOWN_STEP'
  | 'DUPLICATE_STEP'
  | 'UNKNOWN_EDGE'
  | 'MISSING_INPUT'
  | 'AMBIGUOUS_INPUT'
  | 'STEP_FAILED'
  | 'ASYNC_STEP'
  | 'ABORTED'
  | 'UNKNOWN_PHASE'
  // Versions
  | 'PATCH_CONFLICT'
  | 'NOT_SERIALIZABLE'
  | 'HAS_SECRETS'
  | 'UNKNOWN_CODEC'
  | 'BAD_SNAPSHOT'
  | 'UNSUPPORTED_FORMAT';

/**
 * The one error class of the library. Branch on `code`; the offending data (`key`, `path`, `step`
 * and so on) are fields of the error.
 *
 * @example
 * try {
 *   Scope.empty().getOrThrow('x');
 * } catch (error) {
 *   if (error instanceof ScopesError) console.log(error.code, error.key); // KEY_NOT_FOUND x
 * }
 */
export class ScopesError extends Error {
  readonly [field: string]: unknown;
  override readonly name = 'ScopesError';
  /** The stable name of the cause. */
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, fields: Readonly<Record<string, unknown>> = {}) {
    const { cause, ...data } = fields;
    super(message, 'cause' in fields ? { cause } : undefined);
    Object.assign(this, data);
    this.code = code;
  }
}

/** Whether `error` is ours and has this code. */
export function hasCode(error: unknown, code: ErrorCode): error is ScopesError {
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

/** The message of whatever was thrown. */
export function messageOf(cause: unknown): string {
  const message = (cause as { message?: unknown } | null | undefined)?.message;
  return typeof message === 'string' ? message : show(cause);
}

/** A key path as `db.hosts["a.b"][0]`, which cannot be misread whatever its keys hold. */
export function showPath(path: readonly unknown[]): string {
  const steps = path.map((key, index) => {
    const bare = typeof key === 'string' && /^[\p{L}_$][\p{L}\p{N}_$-]*$/u.test(key);
    return bare ? (index === 0 ? key : `.${key}`) : `[${show(key)}]`;
  });
  return steps.join('') || '(the top level)';
}

/** `INVALID_ARGUMENT`, saying what `argument` has to be and what it was. */
export function invalidArgument(argument: string, expected: string, value: unknown): ScopesError {
  const message = `${argument} must be ${expected}, but got ${show(value)}.`;
  return new ScopesError('INVALID_ARGUMENT', message, { argument, value });
}

/** `INVALID_ARGUMENT` for what may be confidential: only the kind of value is told. */
export function invalidType(argument: string, expected: string, value: unknown): ScopesError {
  const kind = ['object', 'undefined'].includes(typeof value) ? show(value) : `a ${typeof value}`;
  const message = `${argument} must be ${expected}, but got ${kind}.`;
  return new ScopesError('INVALID_ARGUMENT', message, { argument });
}

/** `KEY_NOT_FOUND` for a key that had to be bound. */
export function keyNotFound(key: unknown): ScopesError {
  const message = `The key ${show(key)} is not bound. Set it first, or ask with has().`;
  return new ScopesError('KEY_NOT_FOUND', message, { key });
}
