import { invalidType, scopesError, show, showPath } from './errors.js';
import { isReference } from './values/values.js';

/** One problem that a schema found. */
export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** What a schema says about a value. */
export type SchemaResult<T> =
  { readonly value: T; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] };

/** Any validator that follows Standard Schema, such as those of zod, valibot and ArkType. */
export interface Schema<T = unknown> {
  readonly '~standard': {
    /** The value as the schema makes it, or its issues. A promise is refused. */
    readonly validate: (value: unknown) => SchemaResult<T> | Promise<SchemaResult<T>>;
  };
}

/** A type guard or a Standard Schema. */
export type Check<T> = ((value: unknown) => value is T) | Schema<T>;

/**
 * Wraps each call of the user's guard or schema. A config uses it to catch errors that may quote a
 * secret.
 */
type Caller = <R>(call: () => R) => R;

const directly: Caller = (call) => call();

/** The path of `issue`, as plain keys. */
export function segmentsOf(issue: SchemaIssue): PropertyKey[] {
  return Array.from(issue.path ?? [], (step) => (typeof step === 'object' ? step.key : step));
}

/** Whether `value` is a Standard Schema. */
export function isSchema(value: unknown): value is Schema {
  return isReference(value) && '~standard' in value;
}

/** Returns `schema` if it is one. */
export function checkSchema<T>(schema: Schema<T>): Schema<T> {
  if (isSchema(schema)) return schema;
  throw invalidType('The schema', 'a Standard Schema', schema);
}

/** Validates `value` with `schema`, and refuses a schema that is asynchronous. */
export function runSchema<T>(
  schema: Schema<T>,
  value: unknown,
  caller = directly,
): SchemaResult<T> {
  checkSchema(schema);
  const result = caller(() => schema['~standard'].validate(value));
  if (!('then' in result)) return result;
  // The promise is not put in the error, since printing it could show the value, which may be a
  // secret. Its rejection is ignored, so that it does not count as unhandled.
  result.catch(() => undefined);
  const message = `The schema must be synchronous, but gave a promise. Some do so when a transform or refinement throws.`;
  throw scopesError('INVALID_ARGUMENT', message, { argument: 'The schema' });
}

/** The key whose value is checked, and how a failure is reported. */
export interface Subject {
  readonly key: unknown;
  /** How a message shows the key. Defaults to `show(key)`. */
  readonly shown?: string;
  readonly caller?: Caller;
  /** Puts the issues into words. By default, each is the schema's own message after its path. */
  readonly describe?: (issues: readonly SchemaIssue[]) => string[];
}

/**
 * Implements every `getAs`. It returns `value` if that passes a guard, or a schema's output for it.
 * Otherwise it throws `WRONG_TYPE`, which never holds the value.
 */
export function checked<T>(value: unknown, check: Check<T>, subject: Subject): T {
  const { key, shown, caller = directly, describe = withKeys } = subject;
  let reason = '';
  if (typeof check === 'function' && !('~standard' in check)) {
    if (caller(() => check(value))) return value as T;
  } else {
    const result = runSchema(check as Schema<T>, value, caller);
    if (!result.issues) return result.value;
    reason = `: ${describe(result.issues).join('; ')}`;
  }
  const message = `The value of ${shown ?? show(key)} did not pass the check${reason}.`;
  throw scopesError('WRONG_TYPE', message, { key });
}

function withKeys(issues: readonly SchemaIssue[]): string[] {
  return issues.map((issue) =>
    issue.path?.length ? `${showPath(segmentsOf(issue))}: ${issue.message}` : issue.message,
  );
}
