import { sortedByKey } from '../compare/key-order.js';
import { LONGEST_VALUE, printable } from '../printable.js';
import { childrenIn, keyedView } from '../values/keyed.js';
import { shapeOf, type Shape } from '../values/shape.js';
import { drawEntries, drawList, printableDrawing, type Format } from './drawing.js';
import { kindOf, type HasParts } from './protocol.js';

// Formats values for `toString`, in the style of Node's `util.inspect`. It cannot call that, since
// it has to work in a browser too.

/** How many levels of nested containers are shown in a stored value, as by `console.log`. */
const LEVELS = 2;

const ESCAPES: Readonly<Record<string, string>> = {
  '\b': '\\b',
  '\t': '\\t',
  '\n': '\\n',
  '\f': '\\f',
  '\r': '\\r',
  '\\': '\\\\',
};

/** The drawing of a structure, with each value formatted by `formatValue`. */
export function drawingOf(structure: HasParts, levels = LEVELS): string {
  const drawing = kindOf(structure).draw(structure, (value) => formatValue(value, levels));
  return printableDrawing(drawing);
}

/** `value` on one line. Containers deeper than `levels` show only a name, such as `[Object]`. */
export function formatValue(value: unknown, levels = LEVELS): string {
  if (typeof value === 'string') return quoted(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function')
    return `[Function${value.name ? `: ${printable(String(value.name))}` : ' (anonymous)'}]`;
  if (typeof value !== 'object' || value === null)
    return Object.is(value, -0) ? '-0' : printable(String(value));
  const shape = shapeOf(value);
  if (shape === 'date') return (value as Date).toJSON() ?? 'Invalid Date';
  // An instance of an unknown class may hold secrets, and a Seq may never end.
  const isClosed = shape === 'leaf' || shape === 'bytes' || shape === 'seq';
  const isEmpty = (shape === 'array' || shape === 'object') && isEmptyData(value);
  if (isClosed || (levels === 0 && !isEmpty)) return `[${printable(nameOf(value, shape))}]`;
  if (shape === 'structure') return drawingOf(value as HasParts, levels - 1);
  return formatContainer(value, shape, (child) => formatValue(child, levels - 1));
}

function formatContainer(container: object, shape: Shape, format: Format): string {
  if (Array.isArray(container)) return drawList('[]', container, format);
  if (shape === 'object') return drawEntries(childrenIn(keyedView(container)), format);
  const items = [...(container as Iterable<unknown>)];
  const entries = items as [unknown, unknown][];
  if (shape === 'record') return `Record ${drawEntries(entries, format)}`;
  const title = `${nameOf(container, shape)}(${items.length})`;
  if (shape === 'list' || shape === 'stack') return `${title} ${drawList('[]', items, format)}`;
  if (/set$/i.test(shape)) return `${title} ${drawList('{}', items, format)}`;
  const pairs = shape === 'map' ? sortedByKey(entries) : entries;
  return `${title} ${drawList('{}', pairs, ([key, value]) => `${format(key)} => ${format(value)}`)}`;
}

function isEmptyData(value: object): boolean {
  return (Array.isArray(value) ? value : Object.keys(value)).length === 0;
}

/**
 * The name of the class of `value`. For Immutable's it comes from `shape`, since a minifier renames
 * them.
 */
function nameOf(value: object, shape: Shape): string {
  if (shape === 'structure') return kindOf(value as HasParts).name;
  if (shape === 'leaf' || shape === 'bytes') return String(value.constructor?.name || 'Object');
  const name = shape.replace('native', '');
  return name[0]!.toUpperCase() + name.slice(1);
}

/** `text` in the first kind of quotes that it does not contain, with its control characters escaped. */
function quoted(text: string): string {
  const shown = text.slice(0, LONGEST_VALUE);
  const quote = ["'", '"', '`'].find((mark) => !shown.includes(mark)) ?? "'";
  const hexOf = (mark: string): string => mark.charCodeAt(0).toString(16).toUpperCase();
  const escaped = shown
    .replace(/[\\\p{Cc}]/gu, (mark) => ESCAPES[mark] ?? `\\x${hexOf(mark).padStart(2, '0')}`)
    .replaceAll(quote, `\\${quote}`);
  return quote + escaped + quote + (text === shown ? '' : '…');
}
