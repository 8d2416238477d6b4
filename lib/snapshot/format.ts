import { MAX_DEPTH, tooDeep } from '../core/depth.js';
import { scopesError, type ScopesError } from '../core/errors.js';
import { isIndex } from '../core/values/guards.js';
import { isPlainObject } from '../core/values/values.js';

// The envelope and the limits of a snapshot. docs/snapshots.md specifies the format.

/** A JSON scalar, or `[n]` for the value of an earlier node. */
export type Token = string | number | boolean | null | readonly [number];

/** Whether `token` stands for the value of a node. */
export function isLink(token: Token | undefined): token is readonly [number] {
  return typeof token === 'object' && token !== null;
}

/** A tag and its operands. A node that is a difference has its base as the first operand. */
export type Node = readonly [tag: string, ...operands: Token[]];

export interface Body {
  /** The format. A value is written in the oldest that can hold it, which most releases can read. */
  readonly version: number;
  readonly nodes: readonly Node[];
  readonly root: Token;
}

const FORMAT = 'immutable-scopes';

/** How the text of every snapshot begins. */
export const SNAPSHOT_START = `{"format":"${FORMAT}",`;
const VERSION = 3;

/** The longest snapshot, in UTF-16 code units; about half of what a JavaScript string can hold. */
export const MAX_LENGTH = 2 ** 28;

export function badSnapshot(reason: string, fields: { cause?: unknown } = {}): ScopesError {
  return scopesError('BAD_SNAPSHOT', `The snapshot cannot be loaded: ${reason}`, fields);
}

/** 32-bit FNV-1a over UTF-16 code units. It finds damage; it is no defence against forgery. */
function checksumOf(text: string, start = 0, end = text.length): string {
  let hash = 0x811c9dc5 | 0;
  for (let i = start; i < end; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** All that comes before the data. */
function headOf(version: number, checksum: string): string {
  return `${SNAPSHOT_START}"version":${version},"checksum":"${checksum}","data":`;
}

export function seal({ version, nodes, root }: Body): string {
  const tooLarge = (): ScopesError => {
    const message = `The snapshot would be longer than ${MAX_LENGTH} characters. Save it in parts.`;
    return scopesError('TOO_LARGE', message, { limit: MAX_LENGTH });
  };
  let text: string;
  try {
    const data = JSON.stringify([nodes, root]);
    text = `${headOf(version, checksumOf(data))}${data}}`;
  } catch (error) {
    throw error instanceof RangeError ? tooLarge() : error;
  }
  if (text.length > MAX_LENGTH) throw tooLarge();
  return text;
}

export function unseal(text: string): Body {
  if (text.length > MAX_LENGTH) throw badSnapshot(`it is longer than ${MAX_LENGTH} characters.`);
  let envelope: unknown;
  try {
    envelope = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch {
    // The parser's message quotes the text, which may hold secrets.
    throw badSnapshot('it is not whole JSON. It may have been cut short.');
  }
  if (!isPlainObject(envelope) || envelope.format !== FORMAT) {
    throw badSnapshot('it was not written by serialize().');
  }
  const { version, checksum, data } = envelope;
  if (Number.isInteger(version) && (version as number) > VERSION) {
    const message = `The snapshot has format ${version as number}, and this release reads up to ${VERSION}. Upgrade immutable-scopes.`;
    throw scopesError('UNSUPPORTED_FORMAT', message, { version: version as number });
  }
  if (!isIndex(version) || version === 0 || !isData(data))
    throw badSnapshot('its layout is damaged.');
  // Only a text that has been laid out anew has to be printed again to be checked.
  const head = headOf(version, typeof checksum === 'string' ? checksum : '');
  const isAsWritten =
    text.startsWith(head) && checksum === checksumOf(text, head.length, text.length - 1);
  if (!isAsWritten && checksum !== checksumOf(JSON.stringify(data))) {
    throw badSnapshot('its checksum is wrong.');
  }
  return { version, nodes: data[0], root: data[1] };
}

function isData(data: unknown): data is [Node[], Token] {
  if (!Array.isArray(data) || data.length !== 2) return false;
  const [nodes, root] = data as unknown[];
  if (!Array.isArray(nodes)) return false;
  return nodes.every(isNode) && isToken(root, nodes.length);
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

const HAS_BASE = new Set(['edit', 'splice', 'text', 'structure']);
const SCALAR = new Set(['undefined', 'number', 'bigint', 'date', 'bytes', 'string', 'text']);

/** How deep and how large the value of each node is once its references are followed. */
export class Measures {
  readonly #heights: number[] = [];
  readonly #weights: number[] = [];

  /** Measures the next node. Writer and reader both do, so they agree on what is too deep. */
  add(node: Node): void {
    const tag = node[0];
    let height = SCALAR.has(tag) ? 0 : 1;
    let weight = node.length;
    if (tag === 'bytes' || tag === 'string') weight += String(node.at(-1)).length >>> 4;
    if (tag === 'text') weight += node.slice(2).join('').length >>> 4;
    for (let i = 1; i < node.length; i++) {
      const token = node[i];
      if (!isLink(token)) continue;
      const isBase = i === 1 && HAS_BASE.has(tag);
      if (isBase && tag === 'structure') continue;
      height = Math.max(height, this.#heights[token[0]]! + (isBase ? 0 : 1));
      weight += this.#weights[token[0]]!;
    }
    if (height > MAX_DEPTH) throw tooDeep();
    this.#heights.push(height);
    this.#weights.push(weight);
  }

  weightOf(token: Token): number {
    return isLink(token) ? this.#weights[token[0]]! : 1;
  }
}
