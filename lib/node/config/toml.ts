import { isPlainObject, type PlainObject } from '../../core/values.js';
import { fileError, MAX_NESTING, tooDeep, type Parsed } from './document.js';
import { loadToml } from './parsers.cjs';

/** Reads TOML. Its parser tells the line of an error, but not that of a key. */
export function readToml(text: string, file: string): Parsed {
  const toml = loadToml();

  function settle(value: unknown, depth: number): unknown {
    if (value instanceof toml.TomlDate) {
      // Without an offset it names no instant, and a Date would have to guess the zone.
      return value.isLocal() ? value.toISOString().replace(/\.000$/, '') : new Date(+value);
    }
    if (!Array.isArray(value) && !isPlainObject(value)) return value;
    if (depth > MAX_NESTING) throw tooDeep(file, undefined);
    const container = value as PlainObject;
    for (const key of Object.keys(container)) container[key] = settle(container[key], depth + 1);
    return container;
  }

  try {
    const table = toml.parse(text, { integersAsBigInt: 'asNeeded', maxDepth: MAX_NESTING });
    return { value: settle(table, 1) };
  } catch (error) {
    if (!(error instanceof toml.TomlError)) throw error;
    // The first line of the message is fixed wording. The rest quotes the file.
    const cause = error.message.split('\n', 1)[0]!.replace('Invalid TOML document: ', '');
    if (cause.includes('excessively nested')) throw tooDeep(file, error.line);
    const told = cause.includes('redefine') ? 'duplicate key or table; remove one' : cause;
    throw fileError('INVALID_FILE', file, error.line, `Invalid TOML: ${told}.`);
  }
}
