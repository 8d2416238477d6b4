import { scopesError, type ScopesError } from '../core/errors.js';
import { fnv1a } from '../core/text/checksum.js';
import { isIndex } from '../core/values/guards.js';
import { isPlainObject } from '../core/values/values.js';
import type { Node, Token } from './nodes.js';

// The text around the nodes: the envelope of a snapshot, and the pieces that a log adds to it.
// docs/snapshots.md specifies the format.

/** Some nodes, and the token of the value that they were written for. */
export interface Body {
  readonly nodes: readonly Node[];
  readonly root: Token;
}

/** A snapshot or a piece, and the checksum that the next piece of a log goes on from. */
export interface Sealed {
  readonly text: string;
  readonly checksum: string;
}

const FORMAT = 'immutable-scopes';

/** How the text of every snapshot begins. */
export const SNAPSHOT_START = `{"format":"${FORMAT}",`;
const VERSION = 3;
/** The format that brought logs. */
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

/** Eight hexadecimal digits. It finds damage; it is no defence against forgery. */
function checksumOf(text: string, from?: string): string {
  const hash = fnv1a(text, from === undefined ? undefined : parseInt(from, 16));
  return hash.toString(16).padStart(8, '0');
}

/** All that comes before the data. */
function headOf(version: number, checksum: string): string {
  return `${SNAPSHOT_START}"version":${version},"checksum":"${checksum}","data":`;
}

function printed({ nodes, root }: Body): string {
  try {
    const data = JSON.stringify([nodes, root]);
    if (data.length < MAX_LENGTH) return data;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  throw tooLong();
}

/** A whole snapshot, which may also begin a log. */
export function seal(version: number, body: Body): Sealed {
  const data = printed(body);
  const checksum = checksumOf(data);
  return { text: `${headOf(version, checksum)}${data}}`, checksum };
}

/** The piece of a log that follows the one with the checksum `previous`. */
export function sealPiece(previous: string, body: Body): Sealed {
  const { text, checksum } = lineOf(printed(body), previous);
  return { text: `\n${text}`, checksum };
}

const PIECE_START = '{"length":';
const PIECE_HEAD = /^\{"length":(\d+),"data":/;
/** Data holds no object, and the quotes in its strings are escaped. So this marks the end of a piece. */
const PIECE_END = ',"checksum":"';

function lineOf(data: string, previous: string): Sealed {
  const checksum = checksumOf(data, previous);
  return { text: `${PIECE_START}${data.length},"data":${data}${PIECE_END}${checksum}"}`, checksum };
}

/** The nodes of a snapshot, or of all the whole pieces of a log, with the last root. */
export function unseal(text: string): Body {
  if (text.length > MAX_LENGTH) throw badSnapshot(`it is longer than ${MAX_LENGTH} characters.`);
  const [first, ...lines] = linesOf(text.replace(/^\uFEFF/, ''));
  if (first.startsWith(`\n${PIECE_START}`))
    throw badSnapshot('it is a later piece of a log. Append a text unless startsOver is true.');
  const snapshot = unsealSnapshot(first);
  if (lines.length > 0 && snapshot.version < LOG_VERSION)
    throw badSnapshot('text follows its end.');
  const { nodes } = snapshot;
  let { root, checksum } = snapshot;
  for (const [at, line] of lines.entries()) {
    const [head = '', length = Infinity] = PIECE_HEAD.exec(line) ?? [];
    const data = line.slice(head.length, head.length + Number(length));
    const whole = lineOf(data, checksum);
    if (line !== whole.text) {
      const isCut = data.length === Number(length) ? whole.text.startsWith(line) : isCutEarly(line);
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

/** The lines of a log. A snapshot that has been laid out anew over several lines stays one text. */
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

/** Whether `line` is how a piece begins, and stops before the end of its data. */
function isCutEarly(line: string): boolean {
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

function unsealSnapshot(text: string): {
  version: number;
  checksum: string;
  nodes: Node[];
  root: Token;
} {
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
  // Only a text that has been laid out anew has to be printed again to be checked.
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
  const id: unknown = token[0];
  return Number.isInteger(id) && (id as number) >= 0 && (id as number) < nodesBefore;
}
