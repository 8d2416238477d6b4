import { hasCode, messageOf, scopesError } from '../core/errors.js';
import { Budget } from './budget.js';
import { MAX_LENGTH, seal, tooLong, type Body } from './format.js';
import type { Node } from './nodes.js';
import { Reader } from './reader.js';
import { withLoneStringsInline } from './strings.js';
import { Writer, type Saving } from './writer.js';

/** More than the characters that a node of padding has around its text. */
const ROOM_TO_PAD = 32;

/**
 * The writing of one snapshot, and of the pieces that a log adds to it. Every node is read back before
 * it is printed, by the code that will load it. So a text that would not open is never given out, and
 * one that is too short to pay for its load gets padding.
 */
export class Edition {
  readonly writer: Writer;
  readonly budget = Budget.forText(MAX_LENGTH);
  /** The nodes of the first value. */
  readonly first: Body;
  readonly #reader: Reader;

  constructor(value: unknown, saving: Saving) {
    this.writer = new Writer(saving);
    this.first = this.writer.write(value);
    // A late version may declare a secret that an early one, written by now, has in the open.
    const standIns = this.writer.census?.standIns();
    if (standIns?.size) this.first = (this.writer = new Writer(saving, standIns)).write(value);
    this.#reader = new Reader(saving.kinds, saving.codecs, this.budget, this.writer.values);
    this.readBack(this.first);
  }

  /** The first value as a text by itself, in the oldest format that can hold it. */
  snapshot(): string {
    const { nodes, root } = withLoneStringsInline(this.first);
    const sharesStrings = nodes.some(([tag]) => tag === 'string');
    const version = Math.max(this.writer.version, sharesStrings ? 2 : 1);
    const { text } = seal(version, { nodes, root });
    const padding = this.paddingAfter(text.length);
    return padding ? seal(version, { nodes: [...nodes, padding], root }).text : text;
  }

  /** Counts the work that the next nodes of the writer will take to load. */
  readBack({ nodes }: Body): void {
    try {
      this.#reader.read(nodes);
    } catch (error) {
      if (hasCode(error, 'TOO_DEEP')) throw error;
      if (hasCode(error, 'TOO_LARGE')) throw tooLong();
      const message = `Cannot save a value that would not load again: ${messageOf(error)} Keys may have become equal, through a mutation or without their secrets.`;
      throw scopesError('NOT_SERIALIZABLE', message, { cause: error });
    }
  }

  /** The node that has to follow a text of this length, if that is too short to pay for its load. */
  paddingAfter(length: number): Node | undefined {
    const needed = this.budget.lengthNeeded;
    if (Math.max(length, needed) + ROOM_TO_PAD > MAX_LENGTH) throw tooLong();
    if (length >= needed) return undefined;
    const padding = this.writer.pad(needed - length);
    this.#reader.read([padding]);
    return padding;
  }
}
