import { showPath } from '../core/errors.js';
import { runSchema, segmentsOf } from '../core/value-checks.js';
import type { Schema, SchemaIssue, SchemaResult } from '../core/value-checks.js';
import type { Dict } from '../core/values/dict.js';
import { isString } from '../core/values/guards.js';
import { ABSENT } from '../core/values/values.js';
import type { Parts } from './config-parts.js';
import type { Segments, Steps } from './keys/keys.js';
import { childOf, readIn, withPositions } from './keys/stored-values.js';
import { originsIn, type Origin } from './layers/explain.js';
import { withSafeErrors, scrubber } from './secrets/quotes.js';
import type { Secrets } from './secrets/secrets.js';
import { isJsonLike } from './variables/from-text.js';

/** One thing that a schema found wrong with a config. */
export interface ConfigProblem {
  /**
   * The key for people to read, such as `db.port` or `hosts["a.b"]`. `get` takes it too, unless a
   * quoted name was cut at 120 characters.
   */
  readonly key: string;
  /** The key as segments, for `get` and `explain`. */
  readonly path: readonly (string | number)[];
  /** The schema's message, with secrets masked. */
  readonly message: string;
  /** Where the value was set or removed. Absent if nothing gives the key a value. */
  readonly origin?: Origin;
}

declare module '../core/error-fields.js' {
  interface OuterTypes {
    origin: Origin;
    problem: ConfigProblem;
  }
}

/** What a schema said about one key, without secrets. */
interface SafeIssue {
  readonly path: Steps;
  readonly message: string;
}

/** See `Config.validate`. */
export function validate(
  parts: Parts,
  view: Dict,
  secrets: Secrets,
  schema: Schema,
): ConfigProblem[] {
  return problemsOf(resultOf(schema, view, secrets).issues ?? [], parts, view, secrets);
}

/**
 * Runs `schema` on the view. If the schema throws an error that quotes a secret, that is withheld.
 */
export function resultOf(schema: Schema, view: Dict, secrets: Secrets): SchemaResult<unknown> {
  return runSchema(schema, view.toObject(), (call) =>
    withSafeErrors(() => secrets, view, 'The schema', call),
  );
}

/** The issues that a schema has with `view`, each with its key and origin. */
export function problemsOf(
  issues: readonly SchemaIssue[],
  parts: Parts,
  view: Dict,
  secrets: Secrets,
): ConfigProblem[] {
  const originOf = originsIn(parts, view);
  return safeIssues(issues, view, secrets, []).map(({ path, message }) => {
    const origin = path.length > 0 ? originOf(path.map(String)) : undefined;
    return { key: showPath(path), path, message, ...(origin && { origin }) };
  });
}

/** For `getAs`: the issues with the value at `key`, each with the key that it is about. */
export function describeIssues(
  issues: readonly SchemaIssue[],
  view: Dict,
  secrets: Secrets,
  key: Segments,
): string[] {
  // Errors end up in logs, and the message about one key may quote part of a secret in another.
  const isWithheld = secrets.at(withPositions(view, key)).areIn(readIn(view, key));
  return safeIssues(issues, view, secrets, key).map(({ path, message }) => {
    const words = isWithheld ? 'the reason is withheld, as it may quote a secret' : message;
    return path.length > key.length ? `${showPath(path)}: ${words}` : words;
  });
}

function safeIssues(
  issues: readonly SchemaIssue[],
  view: Dict,
  secrets: Secrets,
  base: Segments,
): SafeIssue[] {
  const scrub = scrubber(secrets, view);
  return issues.flatMap((issue) => {
    const segments = [...base, ...segmentsOf(issue).map(String)];
    const [path, value] = [withPositions(view, segments), readIn(view, segments)];
    // `scrub` finds only whole secrets, and a schema may quote a part of one, so a message about a
    // secret is replaced. So is one that quotes malformed JSON, which is still a string and may
    // have secrets inside.
    const here = secrets.at(path);
    const isJson =
      isString(value) && isJsonLike(value) && issue.message.includes(value.slice(0, 8));
    if ((here.covers && value !== ABSENT) || (isJson && !here.isEmpty)) {
      return { path, message: 'The secret value does not fit the schema.' };
    }
    const [message, keys] = [scrub(issue.message), unknownKeysOf(issue, value)];
    if (keys.length === 0) return { path, message };
    const listsThem = keys.length > 1 && issue.message.includes(keys[0]!);
    return keys.map((key) => ({
      path: [...path, key],
      message: listsThem ? `Unrecognized key: ${JSON.stringify(key)}` : message,
    }));
  });
}

/** Zod reports unknown keys together, on their object, though each may come from another layer. */
function unknownKeysOf(issue: SchemaIssue, object: unknown): readonly string[] {
  const { code, keys } = issue as { code?: unknown; keys?: unknown };
  const isKey = (key: unknown): key is string => isString(key) && childOf(object, key) !== ABSENT;
  return code === 'unrecognized_keys' && Array.isArray(keys) && keys.every(isKey) ? keys : [];
}
