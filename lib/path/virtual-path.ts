import { List } from 'immutable';
import { checkOptions, checkType } from '../core/arguments.js';
import { lengthOfLeaf } from '../core/compare/hash.js';
import { invalidArgument } from '../core/errors.js';
import { entriesInText, PRICE } from '../core/meter.js';
import { printable } from '../core/printable.js';
import { checkRecord, KIND, PARTS, type Kind } from '../core/structure/protocol.js';
import { Structure } from '../core/structure/structure.js';
import { isList, isString } from '../core/values/guards.js';
import type { PlainObject } from '../core/values/values.js';
import { checkLayout, checkName, rootWithDelimiter, type Layout } from './confinement.js';
import { sameSegments } from './path-edits.js';
import { orBroken } from './path-parts.js';

/** A move in a virtual tree: text, or its segments. An empty first segment starts at the root. */
export type PathVector = string | readonly string[] | List<string>;

/** What {@link VirtualPath.from} takes. */
export interface VirtualPathOptions {
  /** The physical place of the virtual root: a directory, a URL, any prefix. By default empty. */
  readonly root?: string;
  /**
   * What separates physical names. By default `/`. `INVALID_ARGUMENT` if it is empty or could form
   * `..`.
   */
  readonly physicalDelimiter?: string;
  /** What separates virtual names. By default `/`. It may not be empty. */
  readonly delimiter?: string;
  /** The starting place, always resolved from the root. By default the root. */
  readonly path?: PathVector;
}

/** Options of {@link VirtualPath.toString} and {@link VirtualPath.physical}. */
export interface VirtualTextOptions {
  /** End the text with a delimiter. */
  readonly trailing?: boolean;
}

interface Parts extends Layout {
  readonly segments: List<string>;
  readonly level: number;
}

/**
 * A place in a tree whose root stands for some physical directory or URL. No input yields physical
 * text outside that root: `..` stops there, and a name that could be more than one step down throws
 * `ESCAPES_ROOT`. That is a promise about text; a symbolic link under the root can still lead out.
 *
 * @example
 * VirtualPath.from({ root: '/srv/site' }).chdir('../../etc').physical(); // => '/srv/site/etc'
 */
export class VirtualPath extends Structure {
  /** @internal */
  static readonly [KIND]: Kind<VirtualPath> = {
    name: 'VirtualPath',
    atomic: true,
    rebuild(parts, _base, _provenance, meter) {
      const { segments, level, ...layout } = checkRecord<Parts>(parts, {
        root: isString,
        physicalDelimiter: isString,
        delimiter: isString,
        segments: isList,
        level: Number.isSafeInteger,
      });
      const delimiters = layout.delimiter.length + layout.physicalDelimiter.length;
      for (const name of meter ? segments : [])
        meter!.spend(1 + entriesInText(lengthOfLeaf(name) + delimiters), PRICE.found);
      return orBroken(() => VirtualPath.#checked(layout, segments, level));
    },
    draw: (path) =>
      printable(`VirtualPath(${path.toString() || path.delimiter} at ${path.physical() || "''"})`),
  };

  readonly #layout: Layout;
  readonly #segments: List<string>;
  readonly #level: number;

  private constructor(layout: Layout, segments: List<string>, level: number) {
    super();
    this.#layout = layout;
    this.#segments = segments;
    this.#level = level;
  }

  /** A place under a root. O(n). */
  static from(options: VirtualPathOptions = {}): VirtualPath {
    const layout = { root: '', physicalDelimiter: '/', delimiter: '/' };
    return new VirtualPath(layout, List(), 0).with(options);
  }

  static #checked(layout: Layout, segments: List<string>, level: number): VirtualPath {
    checkLayout(layout);
    for (const name of segments) checkName(layout, name);
    return new VirtualPath(layout, segments, level);
  }

  /** The physical place of the virtual root. */
  get root(): string {
    return this.#layout.root;
  }

  /** What separates physical names. */
  get physicalDelimiter(): string {
    return this.#layout.physicalDelimiter;
  }

  /** What separates virtual names. */
  get delimiter(): string {
    return this.#layout.delimiter;
  }

  /** The names from the root down. None is empty, `.` or `..`. */
  get segments(): List<string> {
    return this.#segments;
  }

  /**
   * The segments after `''`, which stands for the root. Passed to `chdir`, it leads here from
   * anywhere. O(log n).
   */
  get elements(): List<string> {
    return this.#segments.unshift('');
  }

  /**
   * A cursor into the elements, for reading them in turn. It starts at 0, and `chdir` does not move
   * it.
   */
  get level(): number {
    return this.#level;
  }

  /** The element under the cursor, if there is one. O(log n). */
  get currentElement(): string | undefined {
    return this.element(this.#level);
  }

  /** The element at `index`, if there is one. A negative index counts from the end. O(log n). */
  element(index: number): string | undefined {
    return this.elements.get(checkInteger('The index', index));
  }

  /**
   * Moves as `cd` does, but never above the root. An empty vector changes nothing. O(log n) a step.
   *
   * It throws `ESCAPES_ROOT` for a name that could mean more than one step down:
   *
   * - Every root refuses a name with a slash, a backslash, either delimiter or a NUL.
   * - A drive, a share, or a root with `\` as its physical delimiter also refuses a colon, `..`
   *   followed by spaces, and a device such as `NUL` or `com1.txt`.
   * - A URL (`scheme://`) also refuses control characters, `%2f`, `%5c` and `%00`. It refuses `.`
   *   and `..` too when they are spelt with `%2e`, or followed by spaces, `?`, `#` or `;`.
   */
  chdir(vector: PathVector): VirtualPath {
    const steps = stepsOf(vector, this.delimiter);
    const start = steps[0] === '' ? List<string>() : this.#segments;
    const segments = start.withMutations((list) => {
      for (const step of steps) {
        if (step === '..') list.pop();
        else if (step !== '' && step !== '.') list.push(checkName(this.#layout, step));
      }
    });
    return this.#at(segments);
  }

  /** A version with some options changed. Its names are checked again under the new ones. O(n). */
  with(options: VirtualPathOptions): VirtualPath {
    const {
      root = this.root,
      physicalDelimiter = this.physicalDelimiter,
      delimiter = this.delimiter,
      path,
    } = checkOptions(options, ['root', 'physicalDelimiter', 'delimiter', 'path']);
    const kept = path === undefined ? this.#segments : List<string>();
    const start = VirtualPath.#checked({ root, physicalDelimiter, delimiter }, kept, this.#level);
    const next = path === undefined ? start : start.chdir(path);
    return next.equals(this) ? this : next;
  }

  /**
   * Replaces the name at `index` of the elements, or adds one just past their end. A negative index
   * counts from the end. O(log n).
   */
  withElement(index: number, name: string): VirtualPath {
    const count = this.#segments.size + 1;
    const position = checkInteger('The index', index) < 0 ? index + count : index;
    if (position < 1 || position > count) {
      throw invalidArgument('The index', `that of a name, from 1 to ${count}`, index);
    }
    return this.#at(this.#segments.set(position - 1, checkName(this.#layout, name)));
  }

  /** Puts the cursor at `level`, which may lie past the elements. O(1). */
  withLevel(level: number): VirtualPath {
    if (checkInteger('The level', level) === this.#level) return this;
    return new VirtualPath(this.#layout, this.#segments, level);
  }

  /** Moves the cursor on by one. O(1). */
  nextLevel(): VirtualPath {
    return this.withLevel(this.#level + 1);
  }

  /** Moves the cursor back by one. O(1). */
  previousLevel(): VirtualPath {
    return this.withLevel(this.#level - 1);
  }

  /** A tree whose root is this place, so that no `chdir` leads above it. Its cursor is 0. O(n). */
  chroot(): VirtualPath {
    if (this.#segments.isEmpty()) return this.withLevel(0);
    return VirtualPath.#checked({ ...this.#layout, root: this.physical() }, List(), 0);
  }

  /** The physical text: the root, then each name. O(n). */
  physical(options: VirtualTextOptions = {}): string {
    const trailing = isTrailing(options);
    if (this.#segments.isEmpty()) return trailing ? rootWithDelimiter(this.#layout) : this.root;
    const text = rootWithDelimiter(this.#layout) + this.#segments.join(this.physicalDelimiter);
    return trailing ? text + this.physicalDelimiter : text;
  }

  /** The virtual text: a delimiter before each name, so that the root is empty. O(n). */
  override toString(options: VirtualTextOptions = {}): string {
    return this.elements.join(this.delimiter) + (isTrailing(options) ? this.delimiter : '');
  }

  /** The virtual text. It does not reveal the physical root. */
  toJSON(): string {
    return this.toString();
  }

  /** @internal */
  [PARTS](): PlainObject {
    return { ...this.#layout, segments: this.#segments, level: this.#level };
  }

  #at(segments: List<string>): VirtualPath {
    if (sameSegments(segments, this.#segments)) return this;
    return new VirtualPath(this.#layout, segments, this.#level);
  }
}

function stepsOf(vector: PathVector, delimiter: string): readonly string[] {
  if (typeof vector === 'string') return vector === '' ? [] : vector.split(delimiter);
  if (Array.isArray(vector) || isList(vector)) return [...(vector as Iterable<string>)];
  throw invalidArgument('A path', 'a string, or an array or List of segments', vector);
}

function checkInteger(argument: string, value: number): number {
  if (Number.isSafeInteger(value)) return value;
  throw invalidArgument(argument, 'a whole number', value);
}

function isTrailing(options: VirtualTextOptions): boolean {
  return checkType('trailing', checkOptions(options, ['trailing']).trailing ?? false, 'boolean');
}
