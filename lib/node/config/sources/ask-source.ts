import { frozen, type FileContent } from '../../../config/loading/loading.js';
import { scopesError, ScopesError, show, showType } from '../../../core/errors.js';
import { isPlainObject, isReference } from '../../../core/values/values.js';
import { contentOf, withPlainLineEnds } from '../files/file-contents.js';
import type { Source } from '../files/file-options.js';
import { readDotenv } from '../formats/dotenv.js';
import { readDocuments } from '../formats/formats.js';
import type { Tags } from '../formats/yaml/yaml-tags.js';

/**
 * The result of loading a source once. `given` is a copy of what `load` returned, which is compared
 * to detect a change.
 */
export type Reply =
  | { readonly given: unknown; readonly contents: readonly FileContent[]; readonly error?: never }
  | { readonly given?: never; readonly contents?: never; readonly error: ScopesError };

/** The same limit as for a file. */
const MAX_CHARACTERS = 8 * 2 ** 20;

/** Loads `source` once. It never rejects. */
export async function ask(source: Source, signal: AbortSignal, tags?: Tags): Promise<Reply> {
  let given: unknown;
  try {
    given = await source.load({ signal });
  } catch (error) {
    return threw(source, error);
  }
  return replyOf(source, given, tags);
}

/** {@link ask}, synchronously. @throws `INVALID_ARGUMENT` if the source gives a promise. */
export function askSync(source: Source, tags?: Tags): Reply {
  const controller = new AbortController();
  let given: unknown;
  try {
    given = source.load({ signal: controller.signal });
  } catch (error) {
    return threw(source, error);
  }
  if (typeof fieldOf(given, 'then') !== 'function') return replyOf(source, given, tags);
  Promise.resolve(given).catch(() => undefined);
  controller.abort();
  const message = `The source ${show(source.name)} is asynchronous. Load it with loadConfig, not loadConfigSync.`;
  throw scopesError('INVALID_ARGUMENT', message, { argument: 'load' });
}

function replyOf(source: Source, given: unknown, tags: Tags | undefined): Reply {
  const problem = problemWith(given, source);
  if (problem) return failure(source, problem);
  try {
    // Copy it, since the caller may mutate the object later.
    const copy = frozen(given);
    return { given: copy, contents: contentsIn(copy, source, tags) };
  } catch (error) {
    if (!(error instanceof ScopesError)) return threw(source, error);
    const line = error.line as number | undefined;
    return failure(source, `gave settings that cannot be read. ${error.message}`, line);
  }
}

function problemWith(given: unknown, { format }: Source): string | undefined {
  if (isPlainObject(given)) return undefined;
  if (typeof given !== 'string')
    return `gave ${showType(given)}, but must give a plain object, or text.`;
  if (!format) return 'gave text, but has no format. Give it one, or parse the text in load.';
  // Read as an empty layer, it would silently let the weaker layers' values apply.
  if (given.trim() === '') return 'gave empty text. If it is meant to have no settings, give {}.';
  return given.length > MAX_CHARACTERS ? 'gave more than 8 MiB of text. Split it.' : undefined;
}

function contentsIn(given: unknown, source: Source, tags: Tags | undefined): FileContent[] {
  const { path: name, format, documents } = source;
  if (typeof given !== 'string') return [contentOf(source, { value: given, number: 1 }, true)];
  const text = withPlainLineEnds(given.replace(/^\uFEFF/, ''));
  if (format === 'env') return [contentOf(source, readDotenv(text, name))];
  const read = readDocuments(text, name, format!, { tags, documents });
  return read.map((document) => contentOf(source, document, !!tags));
}

/**
 * The reply for a `load` that threw. A client's error may quote a URL with a token in it, or a
 * response body. So only its class, code and HTTP status are reported, as in `TypeError,
 * ECONNREFUSED` or `HTTPError, 503`.
 */
function threw(source: Source, thrown: unknown): Reply {
  const errors = [thrown, fieldOf(thrown, 'cause'), fieldOf(thrown, 'response')];
  const firstMatch = (field: string, form: RegExp): string[] =>
    errors
      .map((error) => fieldOf(error, field))
      .filter((value) => typeof value === 'string' || typeof value === 'number')
      .map(String)
      .filter((value) => form.test(value))
      .slice(0, 1);
  const facts = [
    ...firstMatch('name', /^[A-Za-z]{1,40}(?:Error|Exception)$/),
    ...firstMatch('code', /^[A-Z][A-Z_]{2,40}$/),
    ...['status', 'statusCode'].flatMap((field) => firstMatch(field, /^[1-5]\d\d$/)).slice(0, 1),
  ];
  const what = facts.length > 0 ? ` (${facts.join(', ')})` : '';
  return failure(
    source,
    `failed${what}. Its error may quote a secret, so it is withheld; to see it, catch it in load.`,
  );
}

function fieldOf(value: unknown, field: string): unknown {
  return isReference(value) ? Reflect.get(value, field) : undefined;
}

function failure({ name }: Source, problem: string, line?: number): Reply {
  const fields = { source: name, ...(line !== undefined && { line }) };
  return { error: scopesError('SOURCE_FAILED', `The source ${show(name)} ${problem}`, fields) };
}
