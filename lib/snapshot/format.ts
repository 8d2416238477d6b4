import { scopesError, type ScopesError } from '../core/errors.js';
import { fnv1a } from '../core/text/checksum.js';
import { isIndex } from '../core/values/guards.js';
import { isPlainObject } from '../core/values/values.js';
import type { Node, Token } from './nodes.js';

// Prints and parses the text around the nodes: the envelope of a snapshot, and the pieces that a
// log appends to it. docs/snapshot-format.md specifies the format.

/** The nodes that were written for one value, and the token of that value. */
export interface Body {
  readonly nodes: readonly Node[];
  readonly root: Token;
}

/**
 * The text of a snapshot or piece. The checksum of a log's next piece continues from `checksum`.
 */
export interface Printed {
  readonly text: string;
  readonly checksum: string;
}

const FORMAT = 'immutable-scopes';

/** How the text of every snapshot begins. */
export const SNAPSHOT_START = `{"format":"${FORMAT}",`;
const VERSION = 3;
/** The first format that has logs. */
export const LOG_VERSION = 3;

/** The longest snapshot, in UTF-16 code units; about half of what a JavaScript string can hold. */
export const MAX_LENGTH = 2 ** 28;

export function badSnapshot(reason: string, fields: { cause?: unknown } = {}): ScopesError {
  return scopesError('BAD_SNAPSHOT', `The snapshot cannot be loaded: ${reason}`, fields);
}

export function tooLong(): ScopesError {
  const message = `The snapshot would be longer than ${MAX_LENGTH} characters. Save it in parts.`;
  return scopesError('TOO_LARGE', message, { limit: MAX_LENGTH });
}

/** Eight hexadecimal digits, continuing the hash `from`. It detects damage, but not forgery. */
function checksumOf(text: string, from?: string): string {
  const hash = fnv1a(text, from === undefined ? undefined : parseInt(from, 16));
  return hash.toString(16).padStart(8, '0');
}

/** The text of a snapshot up to where its data starts. */
function headOf(version: number, checksum: string): string {
  return `${SNAPSHOT_START}"version":${version},"checksum":"${checksum}","data":`;
}

function printData({ nodes, root }: Body): string {
  try {
    const data = JSON.stringify([nodes, root]);
    if (data.length < MAX_LENGTH) return data;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  throw tooLong();
}

/** A whole snapshot, which may also begin a log. */
export function printSnapshot(version: number, body: Body): Printed {
  const data = printData(body);
  const checksum = checksumOf(data);
  return { text: `${headOf(version, checksum)}${data}}`, checksum };
}

/** The piece of a log that follows the one with the checksum `previous`. */
export function printPiece(previous: string, body: Body): Printed {
  const { text, checksum } = printLine(printData(body), previous);
  return { text: `\n${text}`, checksum };
}

const PIECE_START = '{"length":';
const PIECE_HEAD = /^\{"length":(\d+),"data":/;
/**
 * Marks the end of a piece's data. It cannot occur inside: data has no objects, and its strings
 * have escaped quotes.
 */
const PIECE_END = ',"checksum":"';

function printLine(data: string, previous: string): Printed {
  const checksum = checksumOf(data, previous);
  return { text: `${PIECE_START}${data.length},"data":${data}${PIECE_END}${checksum}"}`, checksum };
}

/** The nodes of a snapshot, or of all the whole pieces of a log, with the last root. */
export function parseText(text: string): Body {
  if (text.length > MAX_LENGTH) throw badSnapshot(`it is longer than ${MAX_LENGTH} characters.`);
  const [first, ...lines] = linesOf(text.replace(/^\uFEFF/, ''));
  if (first.startsWith(`\n${PIECE_START}`))
    throw badSnapshot('it is a later piece of a log. Append a text unless startsOver is true.');
  const snapshot = parseSnapshot(first);
  if (lines.length > 0 && snapshot.version < LOG_VERSION)
    throw badSnapshot('text follows its end.');
  const { nodes } = snapshot;
  let { root, checksum } = snapshot;
  for (const [at, line] of lines.entries()) {
    const [head = '', length = Infinity] = PIECE_HEAD.exec(line) ?? [];
    const data = line.slice(head.length, head.length + Number(length));
    const whole = printLine(data, checksum);
    if (line !== whole.text) {
      const isCut =
        data.length === Number(length) ? whole.text.startsWith(line) : isCutInData(line);
      if (isCut && at === lines.length - 1) break;
      throw badSnapshot(
        `piece ${at + 2} of the log is damaged, or one before it is missing. Was a text appended although startsOver was true?`,
      );
    }
    const piece = parsed(data);
    if (!isData(piece, nodes.length)) throw badSnapshot('its layout is damaged.');
    for (const node of piece[0]) nodes.push(node);
    [root, checksum] = [piece[1], whole.checksum];
  }
  return { nodes, root };
}

/**
 * Splits a log into lines. A snapshot that was reformatted over several lines is returned as one
 * item.
 */
function linesOf(text: string): [string, ...string[]] {
  const firstLine = text.slice(0, text.indexOf('\n') + 1).trimEnd();
  if (!firstLine.startsWith(SNAPSHOT_START) || !firstLine.endsWith('}')) return [text];
  // After a power cut, a file may end in zeros where its last write was to go.
  let end = text.length;
  while ('\0\r\n\t '.includes(text[end - 1]!)) end--;
  // An editor may have added a final line break, before the next piece was appended.
  const lines = text.slice(0, end).split(/\r?\n/);
  return lines.filter((line) => line !== '') as [string, ...string[]];
}

/** Whether `line` is the start of a piece that was cut off before the end of its data. */
function isCutInData(line: string): boolean {
  const [head] = PIECE_HEAD.exec(line) ?? [];
  if (head) return !line.includes(PIECE_END);
  const digits = /^\d*/.exec(line.slice(PIECE_START.length))![0];
  return `${PIECE_START}${digits},"data":`.startsWith(line);
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // The parser's message quotes the text, which may hold secrets.
    throw badSnapshot('it is not whole JSON. It may have been cut short.');
  }
}

type ParsedSnapshot = { version: number; checksum: string; nodes: Node[]; root: Token };

function parseSnapshot(text: string): ParsedSnapshot {
  const envelope = parsed(text);
  if (!isPlainObject(envelope) || envelope.format !== FORMAT) {
    throw badSnapshot('it was not written by serialize().');
  }
  const { version, checksum, data } = envelope;
  if (Number.isInteger(version) && (version as number) > VERSION) {
    const message = `The snapshot has format ${version as number}, and this release reads up to ${VERSION}. Upgrade immutable-scopes.`;
    throw scopesError('UNSUPPORTED_FORMAT', message, { version: version as number });
  }
  if (!isIndex(version) || version === 0 || !isData(data, 0))
    throw badSnapshot('its layout is damaged.');
  // The checksum is over compact JSON, so the data of a reformatted text has to be printed again.
  const head = headOf(version, typeof checksum === 'string' ? checksum : '');
  const isAsWritten = text.startsWith(head) && checksum === checksumOf(text.slice(head.length, -1));
  if (!isAsWritten && checksum !== checksumOf(JSON.stringify(data))) {
    throw badSnapshot('its checksum is wrong.');
  }
  return { version, checksum, nodes: data[0], root: data[1] };
}

function isData(data: unknown, nodesBefore: number): data is [Node[], Token] {
  if (!Array.isArray(data) || data.length !== 2) return false;
  const [nodes, root] = data as unknown[];
  if (!Array.isArray(nodes)) return false;
  return (
    nodes.every((node, at) => isNode(node, nodesBefore + at)) &&
    isToken(root, nodesBefore + nodes.length)
  );
}

function isNode(node: unknown, id: number): boolean {
  if (!Array.isArray(node) || typeof node[0] !== 'string') return false;
  for (let at = 1; at < node.length; at++) if (!isToken(node[at], id)) return false;
  return true;
}

function isToken(token: unknown, nodesBefore: number): boolean {
  if (typeof token === 'number') return Number.isFinite(token) && !Object.is(token, -0);
  if (typeof token !== 'object' || token === null) return true;
  if (!Array.isArray(token) || token.length !== 1) return false;
  return isIndex(token[0]) && token[0] < nodesBefore;
}
