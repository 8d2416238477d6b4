import { hasCode } from '../core/errors.js';
import { isCopied, sizeOf } from './delta.js';
import { Edition } from './edition.js';
import { LOG_VERSION, seal, sealPiece, SNAPSHOT_START, type Body, type Sealed } from './format.js';
import { LiveLength } from './live-length.js';
import { baseIdOf, type Node } from './nodes.js';
import type { Saving } from './writer.js';

/** What the versions of a `SnapshotLog` have in common, whichever entry of the package made them. */
export abstract class Log {
  readonly #saving: Saving;
  #text = '';
  #startsOver = false;
  /** Only one version can go on with it, so the first `add` takes it away. */
  #stretch: Stretch | undefined;

  /** @internal */
  protected constructor(saving: Saving) {
    this.#saving = saving;
  }

  /** What the `add` that made this log wrote. */
  get text(): string {
    return this.#text;
  }

  /** Whether `text` replaces all that was stored. If not, it is appended. */
  get startsOver(): boolean {
    return this.#startsOver;
  }

  /**
   * Keeps Vue from wrapping it in a Proxy, as for a structure.
   *
   * @internal
   */
  get __v_skip(): boolean {
    return true;
  }

  /**
   * The log that has `value` too. Store its `text`; if that fails, keep this log. Adding to one log a
   * second time starts over, since any part of the first text may have reached the store.
   *
   * Costs what changed since the last value, amortised. An object that the log has seen is taken to
   * be unchanged, so never mutate one.
   *
   * @throws What `serialize` throws.
   */
  add(value: unknown): this {
    const stretch = this.#stretch;
    this.#stretch = undefined;
    const next = new (this.constructor as new (saving: Saving) => this)(this.#saving);
    next.#startsOver = !stretch?.append(value);
    next.#stretch = next.#startsOver ? new Stretch(value, this.#saving) : stretch!;
    next.#text = next.#stretch.last.text;
    return next;
  }
}

/**
 * A log may be this many times as long as what its last value needs. The promise is three, which leaves
 * room for the error of {@link LiveLength}.
 */
const MOST_GROWTH = 2;

// A short piece may still stand for a copy of a large array or text, which takes memory here and in a
// load. So a log also starts over once loading its pieces costs more than loading its first value, and
// more than `SPARE_COST`, which is about 25 MB. It waits for `LEAST_PIECES`, or a large value would be
// written whole every few steps.
const SPARE_COST = 1_000_000;
const LEAST_PIECES = 100;

/** A log since it last started over. */
class Stretch {
  last: Sealed;
  readonly #edition: Edition;
  readonly #live: LiveLength;
  readonly #mostCost: number;
  /** The padding of the first value, which a snapshot has too. */
  readonly #firstPadding: number;
  /** The size of each plain container when it was written, by the number of its node. */
  readonly #sizes: number[] = [];
  #pieces = 0;
  #length = 0;
  /** The same without any padding. */
  #bareLength = 0;

  constructor(value: unknown, saving: Saving) {
    this.#edition = new Edition(value, saving);
    const { writer, first, budget } = this.#edition;
    // The call makes the census note the secrets of the first value, so only later ones count as new.
    writer.census?.hasNewSecrets();
    this.#live = new LiveLength(writer);
    this.last = this.#sealed(first, (body) => seal(LOG_VERSION, body));
    this.#firstPadding = this.#length - this.#bareLength;
    this.#mostCost = budget.cost + Math.max(budget.cost, SPARE_COST);
  }

  /** Makes the next piece. Gives `false` if the log has to start over, and is then of no more use. */
  append(value: unknown): boolean {
    const { writer, budget } = this.#edition;
    const piece = writer.write(value);
    if (writer.census?.hasNewSecrets() || piece.nodes.some((node) => this.#hasStaleBase(node)))
      return false;
    try {
      this.#edition.readBack(piece);
      this.last = this.#sealed(piece, (body) => sealPiece(this.last.checksum, body));
    } catch (error) {
      if (hasCode(error, 'TOO_LARGE')) return false;
      throw error;
    }
    const needed = 2 * SNAPSHOT_START.length + this.#live.length;
    return (
      this.#bareLength <= MOST_GROWTH * needed &&
      this.#length <= MOST_GROWTH * (needed + this.#firstPadding) &&
      (++this.#pieces < LEAST_PIECES || budget.cost <= this.#mostCost)
    );
  }

  /** A difference from a container that has since been mutated, as by `push`, would not fit what was saved of it. */
  #hasStaleBase(node: Node): boolean {
    const id = baseIdOf(node) ?? Infinity;
    return (
      id < this.#sizes.length && this.#sizes[id] !== plainSizeOf(this.#edition.writer.values[id])
    );
  }

  #sealed(body: Body, print: (body: Body) => Sealed): Sealed {
    for (const value of this.#edition.writer.values.slice(this.#sizes.length))
      this.#sizes.push(plainSizeOf(value));
    this.#live.add(body);
    const bare = print(body);
    const padding = this.#edition.paddingAfter(this.#length + bare.text.length);
    const sealed = padding ? print({ ...body, nodes: [...body.nodes, padding] }) : bare;
    this.#bareLength += bare.text.length;
    this.#length += sealed.text.length;
    return sealed;
  }
}

function plainSizeOf(value: unknown): number {
  return isCopied(value) ? sizeOf(value) : 0;
}
