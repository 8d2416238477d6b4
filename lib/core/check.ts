import { invalidArgument, ScopesError } from './errors.js';
import { isReference } from './values.js';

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
    readonly validate: (value: unknown) => SchemaResult<T> | Promise<SchemaResult<T>>;
  };
}

/** A type guard or a Standard Schema. */
export type Check<T> = ((value: unknown) => value is T) | Schema<T>;

/** Runs a schema, which has to answer at once. */
export function runSchema<T>(schema: Schema<T>, value: unknown): SchemaResult<T> {
  if (!isReference(schema) || !('~standard' in schema)) {
    throw invalidArgument('The schema', 'a Standard Schema', schema);
  }
  const result = schema['~standard'].validate(value);
  if (!('then' in result)) return result;
  result.catch(() => undefined);
  throw invalidArgument('The schema', 'synchronous', result);
}

/**
 * The typed read behind every `getAs`: `value`, or the schema's output for it, else `WRONG_TYPE`.
 * The error never holds the value, and for a `secret` not the schema's words either, which may quote it.
 */
export function checked<T>(
  value: unknown,
  check: Check<T>,
  about: { readonly key: unknown; readonly shown: string; readonly secret?: boolean },
): T {
  let reason = '';
  if (typeof check === 'function' && !('~standard' in check)) {
    if (check(value)) return value;
  } else {
    const result = runSchema(check as Schema<T>, value);
    if (!result.issues) return result.value;
    if (!about.secret) reason = `: ${result.issues.map((issue) => issue.message).join('; ')}`;
  }
  const message = `The value of ${about.shown} did not pass the check${reason}.`;
  throw new ScopesError('WRONG_TYPE', message, { key: about.key });
}
