import { hasCode } from '../core/errors.js';
import { isPlainContainer, sizeOf } from './delta.js';
import { CheckedWriter } from './checked-writer.js';
import {
  LOG_VERSION,
  printSnapshot,
  printPiece,
  SNAPSHOT_START,
  type Body,
  type Printed,
} from './format.js';
import { LiveLength } from './live-length.js';
import { isDifference, isLink, type Node } from './nodes.js';
import type { SaveSettings } from './writer.js';

/** The implementation of `SnapshotLog`, which the main entry and /history each subclass. */
export abstract class Log {
  readonly #settings: SaveSettings;
  #text = '';
  #startsOver = false;
  /**
   * A segment is mutable, so only one log may own it. `add` hands it on to the log that it returns.
   */
  #segment: Segment | undefined;

  /** @internal */
  protected constructor(settings: SaveSettings) {
    this.#settings = settings;
  }

  /** The text to store for the latest `add`. */
  get text(): string {
    return this.#text;
  }

  /** Whether `text` replaces all that was stored. If not, it is appended. */
  get startsOver(): boolean {
    return this.#startsOver;
  }

  /**
   * Stops Vue from wrapping the log in a Proxy, through which private fields cannot be read.
   *
   * @internal
   */
  get __v_skip(): boolean {
    return true;
  }

  /**
   * Returns the next log, whose `text` saves `value`. If storing that text fails, keep this log. A
   * second `add` to the same log starts over, even after one that threw, since any part of the
   * first text may have reached the store.
   *
   * The log also starts over before it is three times as many characters long as a snapshot of
   * `value`, or much more costly to load. Until then it keeps its nodes and the added values in
   * memory, which is some tens of megabytes for a long history. With `secrets: 'omit'`, it starts
   * over when an earlier piece holds what has since become a secret, and at each `add` of a config
   * that lacks a secret which another version in `value` declares.
   *
   * Costs what changed since the last value, amortised. An object that the log has seen is assumed
   * to be unchanged, so never mutate one. The log starts over if it finds that a container has
   * changed its size, but it cannot detect other mutations.
   *
   * @throws What `serialize` throws.
   */
  add(value: unknown): this {
    const segment = this.#segment;
    this.#segment = undefined;
    const next = new (this.constructor as new (settings: SaveSettings) => this)(this.#settings);
    next.#startsOver = !segment?.append(value);
    next.#segment = next.#startsOver ? new Segment(value, this.#settings) : segment!;
    next.#text = next.#segment.last.text;
    return next;
  }
}

/**
 * A log starts over once it is this many times as long as a snapshot of its last value. The manual
 * promises three, which leaves room for the error in the estimate of {@link LiveLength}.
 */
const MOST_GROWTH = 2;

// Even a short piece can make the loader copy a large array or text. So a log also starts over once
// its pieces cost more to load than its first value did, and more than `SPARE_COST`, which is about
// 25 MB of memory. This rule applies only from `LEAST_PIECES` pieces on. Otherwise a large value
// would be written in full every few steps.
const SPARE_COST = 1_000_000;
const LEAST_PIECES = 100;

/** The mutable state of a log since it last started over: one snapshot, and the pieces after it. */
class Segment {
  last: Printed;
  readonly #output: CheckedWriter;
  readonly #live: LiveLength;
  readonly #mostCost: number;
  /** The first value's padding. A plain snapshot would need it too, so it is not growth. */
  readonly #firstPadding: number;
  /** The size that each plain container had when it was written, indexed by node id. */
  readonly #sizes: number[] = [];
  #pieces = 0;
  #length = 0;
  /** `#length` without the padding. */
  #unpaddedLength = 0;

  constructor(value: unknown, settings: SaveSettings) {
    this.#output = new CheckedWriter(value, settings);
    const { writer, first, budget } = this.#output;
    // This call records the first value's secrets, so that only later ones count as new.
    writer.secretsTracker?.hasNewSecrets();
    this.#live = new LiveLength(writer);
    this.last = this.#print(first, (body) => printSnapshot(LOG_VERSION, body));
    this.#firstPadding = this.#length - this.#unpaddedLength;
    this.#mostCost = budget.cost + Math.max(budget.cost, SPARE_COST);
  }

  /**
   * Prints the next piece into `last`. Returns `false` if the log has to start over instead, and
   * the segment must then be discarded.
   */
  append(value: unknown): boolean {
    const { writer, budget } = this.#output;
    const piece = writer.write(value);
    if (writer.secretsTracker?.hasNewSecrets()) return false;
    if (piece.nodes.some((node) => this.#hasMutatedBase(node))) return false;
    try {
      this.#output.readBack(piece);
      this.last = this.#print(piece, (body) => printPiece(this.last.checksum, body));
    } catch (error) {
      if (hasCode(error, 'TOO_LARGE')) return false;
      throw error;
    }
    const needed = 2 * SNAPSHOT_START.length + this.#live.length;
    return (
      this.#unpaddedLength <= MOST_GROWTH * needed &&
      this.#length <= MOST_GROWTH * (needed + this.#firstPadding) &&
      (++this.#pieces < LEAST_PIECES || budget.cost <= this.#mostCost)
    );
  }

  /**
   * Whether `node` is a difference from a container whose size has changed since it was written, as
   * after a `push`. The loader would apply that difference to the old content, and get a wrong
   * value.
   */
  #hasMutatedBase(node: Node): boolean {
    const id = isDifference(node) && isLink(node[1]) ? node[1][0] : Infinity;
    return (
      id < this.#sizes.length && this.#sizes[id] !== plainSizeOf(this.#output.writer.values[id])
    );
  }

  /** Prints `body`, with padding if the log needs any, and updates the sizes and lengths. */
  #print(body: Body, print: (body: Body) => Printed): Printed {
    for (const value of this.#output.writer.values.slice(this.#sizes.length))
      this.#sizes.push(plainSizeOf(value));
    this.#live.add(body);
    const unpadded = print(body);
    const padding = this.#output.paddingAfter(this.#length + unpadded.text.length);
    const padded = padding ? print({ ...body, nodes: [...body.nodes, padding] }) : unpadded;
    this.#unpaddedLength += unpadded.text.length;
    this.#length += padded.text.length;
    return padded;
  }
}

function plainSizeOf(value: unknown): number {
  return isPlainContainer(value) ? sizeOf(value) : 0;
}
