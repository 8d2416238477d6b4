import { isImmutable } from 'immutable';
import { equal } from '../compare/equal.js';
import { hashOf } from '../compare/hash.js';
import { show } from '../errors.js';
import type { PlainObject } from '../values/values.js';
import { printableDrawing } from './drawing.js';
import { drawingOf, formatValue } from './format-value.js';
import { kindOf, PARTS } from './protocol.js';
import { TestView } from './test-view.js';

const INSPECT: unique symbol = Symbol.for('nodejs.util.inspect.custom');

/** The codes by which Node colours a value. */
// eslint-disable-next-line no-control-regex
const COLOUR = /(\x1b\[(?:[14]|2[24]|3[1-69]|90)m)/;

type Inspect = (value: unknown, options: object) => string;

/** Node passes its printer as an argument. Chai and Vitest have theirs among the options. */
interface PrinterOptions {
  readonly inspect?: Inspect;
  readonly colors?: boolean;
}

/**
 * What every structure of the library has in common. A subclass keeps its state in #private fields,
 * and follows the protocol with a `[PARTS]` method and a static `[KIND]`.
 */
export abstract class Structure {
  /**
   * The only own property of a structure. Without it, all versions would look alike to code that
   * reads properties. A store's shallow comparison sees that this is another object in each
   * version, and a test runner's deep comparison sees the content through it.
   *
   * @internal
   */
  readonly '@@version': object = new TestView(this);
  #hash: number | undefined;

  /**
   * Keeps Vue from wrapping it in a Proxy, through which #private fields cannot be read.
   *
   * @internal
   */
  get __v_skip(): boolean {
    return true;
  }

  /** @internal */
  abstract [PARTS](): PlainObject;

  /** Plain data for `JSON.stringify`. It is a view for people; `serialize` keeps everything. */
  abstract toJSON(): unknown;

  /**
   * The drawing that `console.log` gives, with secrets masked. It has about 100 lines at most, and costs
   * sorting the keys that it draws from.
   *
   * @example
   * String(Scope.from({ user: 'ada' })); // => "Scope\n  0 { user: 'ada' }"
   */
  toString(): string {
    return drawingOf(this);
  }

  /** Whether `other` has the same content, as `equal` sees it. Costs what differs. */
  equals(other: unknown): boolean {
    return equal(this, other);
  }

  /** A hash that agrees with `equals`, so the value can be an Immutable key. O(n) once, then O(1). */
  hashCode(): number {
    return (this.#hash ??= hashOf(this));
  }

  /**
   * Passes this value through the functions, left to right.
   *
   * @example
   * Scope.from({ x: 1 }).pipe((s) => s.set('y', 2), (s) => s.size); // => 2
   */
  pipe<A>(a: (value: this) => A): A;
  pipe<A, B>(a: (value: this) => A, b: (value: A) => B): B;
  pipe<A, B, C>(a: (value: this) => A, b: (value: A) => B, c: (value: B) => C): C;
  pipe<A, B, C, D>(
    a: (value: this) => A,
    b: (value: A) => B,
    c: (value: B) => C,
    d: (value: C) => D,
  ): D;
  pipe<A, B, C, D, E>(
    a: (value: this) => A,
    b: (value: A) => B,
    c: (value: B) => C,
    d: (value: C) => D,
    e: (value: D) => E,
  ): E;
  pipe<A, B, C, D, E, F>(
    a: (value: this) => A,
    b: (value: A) => B,
    c: (value: B) => C,
    d: (value: C) => D,
    e: (value: D) => E,
    f: (value: E) => F,
  ): F;
  pipe(...steps: readonly ((value: this) => this)[]): this;
  pipe(...steps: readonly ((value: never) => unknown)[]): unknown {
    return steps.reduce<unknown>((value, step) => step(value as never), this);
  }

  /** @internal */
  [INSPECT](
    depth: number | null,
    options?: PrinterOptions,
    inspect: Inspect = options?.inspect ?? show,
  ): string {
    if (depth !== null && depth < 0) return `[${kindOf(this).name}]`;
    const inner = { ...options, depth: depth === null ? null : depth - 1, breakLength: Infinity };
    // Node's printer would show the internal nodes of an Immutable collection.
    const drawing = kindOf(this).draw(this, (value) =>
      isImmutable(value) ? formatValue(value) : inspect(value, inner),
    );
    // Node leaves some text unescaped, such as a direction mark or an error's message. So escape
    // everything but Node's own colour codes, which `split` puts at the odd indexes.
    const pieces = options?.colors ? drawing.split(COLOUR) : [drawing];
    const isColour = (index: number): boolean => index % 2 === 1;
    return pieces.map((text, at) => (isColour(at) ? text : printableDrawing(text))).join('');
  }
}
