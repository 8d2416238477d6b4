import { isAbsolute, relative } from 'node:path';
import { inspect } from 'node:util';
import type { ConfigChange } from '../../config/config-changes.js';
import { showOrigin, type Origin } from '../../config/layers/explain.js';
import { showPath } from '../../core/errors.js';
import { LONGEST_VALUE, printable, printableLines } from '../../core/printable.js';

/** `data` as JSON, never shortened. A bigint, `NaN` or an infinity is written as a string. */
export function asJson(data: unknown): string {
  const isExotic = (value: unknown): boolean =>
    typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value));
  const text = JSON.stringify(
    data,
    (_, value: unknown) => (isExotic(value) ? String(value) : value),
    2,
  );
  return printableLines(text, Infinity);
}

const COLOURS = { bold: [1, 22], dim: [2, 22], red: [31, 39], green: [32, 39], yellow: [33, 39] };
const OPS = { add: ['+', 'green'], remove: ['-', 'red'], replace: ['~', 'yellow'] } as const;

/** A column is padded to its widest cell. Cells wider than this do not count. */
const WIDEST = 40;
const IN_FULL = {
  breakLength: Infinity,
  compact: true,
  depth: null,
  maxArrayLength: null,
  maxStringLength: null,
};

/** Formats the command's output when `--json` is not given. */
export class Printer {
  constructor(private readonly hasColour: boolean) {}

  /** Colours `text` if colour is on. The caller must already have passed it through `printable`. */
  paint(colour: keyof typeof COLOURS, text: string): string {
    const [on, off] = COLOURS[colour];
    return this.hasColour ? `\x1b[${on}m${text}\x1b[${off}m` : text;
  }

  /** Keys, values and origins in columns. */
  table(rows: readonly (readonly [key: string, value: string, origin: Origin])[]): string[] {
    const cells = rows.map(([key, value]) => [printable(key), value] as const);
    const [keyWidth, valueWidth] = [0, 1].map((column) =>
      cells.reduce(
        (width, row) =>
          row[column]!.length > WIDEST ? width : Math.max(width, row[column]!.length),
        0,
      ),
    );
    return cells.map(([key, value], at) =>
      [
        this.paint('bold', key.padEnd(keyWidth!)),
        value.padEnd(valueWidth!),
        this.origin(rows[at]![2]),
      ].join('  '),
    );
  }

  value(value: unknown): string {
    return printable(inspect(value, IN_FULL), LONGEST_VALUE);
  }

  change({ op, path, before, after, origin }: ConfigChange & { origin: Origin }): string {
    const [sign, colour] = OPS[op];
    const values = op === 'replace' ? [before, after] : [op === 'add' ? after : before];
    const what = `${sign} ${printable(showPath(path))}: ${values.map((value) => this.value(value)).join(' -> ')}`;
    return `${this.paint(colour, what)}  ${this.origin(origin)}`;
  }

  origin(origin: Origin): string {
    const { file, variable } = origin;
    const near = file && relative('.', file);
    const place = showOrigin(
      near && !near.startsWith('..') && !isAbsolute(near) ? { ...origin, file: near } : origin,
    );
    return this.paint('dim', printable(file && variable ? `${place} (${variable})` : place));
  }
}
