import { hasCode, messageOf, scopesError } from '../core/errors.js';
import { Budget } from './budget.js';
import { MAX_LENGTH, printSnapshot, tooLong, type Body } from './format.js';
import type { Node } from './nodes.js';
import { Reader } from './reader.js';
import { withLoneStringsInline } from './strings.js';
import { Writer, type SaveSettings } from './writer.js';

/** An upper bound on the characters that a padding node needs besides its string. */
const ROOM_TO_PAD = 32;

/**
 * Writes one snapshot, and any pieces that a log appends to it, and makes sure that they will load.
 * Every node goes through a `Reader` before it is printed. If that fails, the save fails. The
 * reader also measures the work of loading, and a text that is too short to be allowed that much
 * work is padded (see budget.ts).
 */
export class CheckedWriter {
  readonly writer: Writer;
  readonly budget = Budget.forText(MAX_LENGTH);
  /** The nodes of the first value. */
  readonly first: Body;
  readonly #reader: Reader;

  constructor(value: unknown, settings: SaveSettings) {
    this.writer = new Writer(settings);
    this.first = this.writer.write(value);
    // A config that was written late may declare a secret that an earlier one holds as a plain
    // value. Then everything is written again, using stand-ins that declare the secret too.
    const standIns = this.writer.secretsTracker?.standIns();
    if (standIns?.size) this.first = (this.writer = new Writer(settings, standIns)).write(value);
    this.#reader = new Reader(settings.kinds, settings.codecs, this.budget, this.writer.values);
    this.readBack(this.first);
  }

  /** The first value as a complete snapshot, in the oldest format that can hold it. */
  snapshot(): string {
    const { nodes, root } = withLoneStringsInline(this.first);
    const sharesStrings = nodes.some(([tag]) => tag === 'string');
    const version = Math.max(this.writer.version, sharesStrings ? 2 : 1);
    const { text } = printSnapshot(version, { nodes, root });
    const padding = this.paddingAfter(text.length);
    return padding ? printSnapshot(version, { nodes: [...nodes, padding], root }).text : text;
  }

  /** Checks that the writer's latest nodes will load, and adds the work of that to the budget. */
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

  /** The padding node that a text of `length` needs to be allowed its load, if it needs one. */
  paddingAfter(length: number): Node | undefined {
    const needed = this.budget.lengthNeeded;
    if (Math.max(length, needed) + ROOM_TO_PAD > MAX_LENGTH) throw tooLong();
    if (length >= needed) return undefined;
    const padding = this.writer.pad(needed - length);
    this.#reader.read([padding]);
    return padding;
  }
}
