import { isOutOfRange, Scales, type Parsed } from '../../../config/loading/loading.js';
import { checkTop, Container, exactInteger } from './document.js';
import { fileError, MAX_NESTING, outOfRange, tooDeep } from './file-errors.js';
import { loadJsonc } from './parsers.js';

/** Reads JSON, with comments and trailing commas. */
export function readJson(text: string, file: string): Parsed {
  const { visit, printParseErrorCode } = loadJsonc();
  const open: Container[] = [];
  const scales = new Scales(file);
  let top: Parsed = { value: {} };
  let key: { name: string; line: number } | undefined;

  // The parser counts lines from 0.
  function add(parsed: Parsed, row: number): void {
    const parent = open.at(-1);
    scales.entry(key?.name);
    if (parent) parent.add(key?.name, key?.line ?? row + 1, parsed);
    else top = checkTop(file, row + 1, parsed);
    key = undefined;
  }

  function begin(container: Container, row: number): void {
    add(container, row);
    scales.open();
    if (open.push(container) > MAX_NESTING) throw tooDeep(file, row + 1);
  }

  function numberAt(offset: number, length: number, row: number): number | bigint {
    const digits = text.slice(offset, offset + length);
    if (/^-?[1-9]\d*$/.test(digits)) return exactInteger(BigInt(digits));
    if (isOutOfRange(digits, Number(digits))) throw outOfRange(file, row + 1);
    return Number(digits);
  }

  visit(
    text,
    {
      onObjectBegin: (_offset, _length, row) => begin(new Container(file, {}), row),
      onArrayBegin: (_offset, _length, row) => begin(new Container(file, []), row),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onObjectProperty: (name, _offset, _length, row) => void (key = { name, line: row + 1 }),
      onLiteralValue(value: unknown, offset, length, row) {
        // These values may have been rounded, so read their digits again.
        const extreme =
          value === 0 || (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER);
        add({ value: extreme ? numberAt(offset, length, row) : value }, row);
      },
      onError(code, offset, _length, row, column) {
        const name = printParseErrorCode(code);
        const cause = /^(?:NaN|-?Infinity)\b/.test(text.slice(offset))
          ? 'JSON has no NaN or Infinity; write a number or null'
          : (CAUSES[name] ?? name.replace(/\B[A-Z]/g, ' $&').toLowerCase());
        const problem = `Invalid JSON at column ${column + 1}: ${cause}.`;
        throw fileError('INVALID_FILE', file, row + 1, problem);
      },
    },
    { allowTrailingComma: true, allowEmptyContent: true },
  );
  return top;
}

/** Explanations for the parser's error codes whose names are not clear enough. */
const CAUSES: Readonly<Record<string, string>> = {
  InvalidSymbol: 'unexpected text; keys and strings need straight double quotes',
  InvalidCharacter: 'a string holds a tab or another control character; escape it',
  InvalidEscapeCharacter: 'unknown escape in a string; write a backslash as \\\\',
  EndOfFileExpected: 'more text follows the top-level object',
};
