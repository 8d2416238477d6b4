import { frozen, type Parsed } from '../../../config/loading/loading.js';
import { reworded, ScopesError } from '../../../core/errors.js';
import { isIndex } from '../../../core/values/guards.js';
import { isPlainObject, isReference, type PlainObject } from '../../../core/values/values.js';
import { fileError } from './file-errors.js';

/** The caller's function from the text of a file to its settings. */
export type Parser = (text: string) => unknown;

/** Reads a file with the caller's parser. The result has no line numbers. */
export function readWith(parse: Parser, text: string, file: string): Parsed {
  let given: unknown;
  try {
    given = parse(text);
  } catch (error) {
    const { line, lineNumber = line } = (isReference(error) ? error : {}) as PlainObject;
    const problem = `The parse function refused the file. Its error may quote a secret, so it is withheld; to see it, catch it there.`;
    throw fileError('INVALID_FILE', file, isIndex(lineNumber) ? lineNumber : undefined, problem);
  }
  if (!isPlainObject(given)) {
    if (given instanceof Promise) given.catch(() => undefined);
    const problem = 'The parse function must return a plain object of keys and values, at once.';
    throw fileError('INVALID_FILE', file, undefined, problem);
  }
  try {
    const value = frozen(given);
    return { value, spelling: spellingsOf(value) };
  } catch (error) {
    throw error instanceof ScopesError
      ? reworded(error, `${file}: ${error.message}`, { file })
      : error;
  }
}

/**
 * Marks each string in `value` as untyped text, so that it takes the type that its key has in the
 * weaker layers. `config/variables/spellings.ts` describes the format.
 */
function spellingsOf(value: unknown): unknown {
  if (typeof value === 'string') return [value];
  if (!isPlainObject(value) && !Array.isArray(value)) return undefined;
  const notes = Object.entries(value).map(([key, child]) => [key, spellingsOf(child)] as const);
  const noted = notes.filter(([, note]) => note !== undefined);
  return noted.length > 0 ? Object.fromEntries(noted) : undefined;
}
