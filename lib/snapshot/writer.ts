import type { SavesSecrets, SecretsPolicy } from '../config/secrets/saving.js';
import { Trail } from '../core/depth.js';
import { scopesError, show, showPath, type ScopesError } from '../core/errors.js';
import { kindOf, PARTS, type HasParts } from '../core/structure/protocol.js';
import { childAt } from '../core/values/containers.js';
import { Dict } from '../core/values/dict.js';
import { beyondContent, hiddenIn, isBare } from '../core/values/extras.js';
import { itemAt, lengthOf, type Sequence } from '../core/values/sequence.js';
import { shapeOf } from '../core/values/shape.js';
import { ABSENT, isReference, type PlainObject } from '../core/values/values.js';
import { itemHunks, LEAST_SPLICED, textSplices } from '../diff/splices.js';
import { encodeBytes } from './bytes.js';
import { SecretsTracker } from './secrets-tracker.js';
import type { Codec } from './codec.js';
import { entriesOf, isSetLike, keyedDelta, sharesHalf, sizeOf, type Entry } from './delta.js';
import { withOwner } from './exact.js';
import type { Body } from './format.js';
import type { Node, Token } from './nodes.js';
import type { Kinds } from './reader.js';
import { LEAST_SHARED, StringIds } from './strings.js';

type OpenNode = [tag: string, ...operands: Token[]];

/**
 * The hint for a value that must not be written as a difference. Keys and the members of Sets get
 * it, because release 1.1.0 would otherwise refuse the text as too costly to load.
 */
const WHOLE = Symbol('whole');

const CAN_HAVE_PROPERTIES = new Set(['object', 'array', 'date', 'bytes', 'nativeMap', 'nativeSet']);

/** A container with fewer entries is written in full, since a difference would be no shorter. */
const LEAST_SIZE = 3;

/** The checked options of a save, and the structures that it supports. */
export interface SaveSettings {
  readonly kinds: Kinds;
  readonly codecs: readonly Codec[];
  readonly secrets: SecretsPolicy | undefined;
}

/**
 * Turns values into nodes. A value that has been written before becomes a link to its node.
 *
 * A container or a long string is written as a difference from an earlier one, its *base*, if that
 * is short enough. To find a base, each value is written with a *hint*: a value that probably
 * resembles it. The hint is the value under the same key in the parent's hint, or else the previous
 * sibling. So for `[{ a: x }, { a: y }]`, the first object is the hint for the second, and `x` for
 * `y`. If the hint makes no good base, the last container of the same type is tried.
 */
export class Writer {
  /** The value that each node was written for, indexed by node id. */
  readonly values: unknown[] = [];
  /** Present if secrets are left out. */
  readonly secretsTracker: SecretsTracker | undefined;
  /**
   * The oldest format that can hold the values so far. Shared strings are not counted here, since
   * `withLoneStringsInline` may yet remove their nodes.
   */
  version = 1;
  readonly #nodes: Node[] = [];
  readonly #normalIds = new Map<unknown, number>();
  // A node written outside an `exact` structure may have dropped details (see exact.ts), so nodes
  // inside one cannot link to it. They have their own table, and `#ids` is whichever table is in
  // use.
  readonly #exactIds = new Map<unknown, number>();
  #ids = this.#normalIds;
  readonly #strings = new StringIds();
  readonly #partsOf = new Map<unknown, PlainObject>();
  /**
   * Candidate bases: the last container of each type, and the last string with each start or end.
   */
  readonly #lastOf = new Map<string, unknown>();
  /** Scratch space that the `beforeSave` hooks share during one save. */
  readonly #notes = new Map<string, unknown>();
  readonly #trail = new Trail();
  readonly #path: unknown[] = [];
  #previous: unknown;

  /** A structure that is a key of `standIns` is replaced by its stand-in when it is written. */
  constructor(
    private readonly settings: SaveSettings,
    private readonly standIns?: ReadonlyMap<HasParts, HasParts>,
  ) {
    if (settings.secrets === 'omit') this.secretsTracker = new SecretsTracker();
  }

  /** Writes `value`, and returns only the new nodes. The value of the previous call is its hint. */
  write(value: unknown): Body {
    const first = this.#nodes.length;
    const root = this.#token(value, this.#previous);
    this.#previous = value;
    return { nodes: this.#nodes.slice(first), root };
  }

  /** Adds and returns a padding node, which only makes the text longer. */
  pad(length: number): Node {
    return this.#nodes[this.#add(['array', '_'.repeat(length)], [])]!;
  }

  /** The token for a value that has already been written. It adds no node. */
  tokenOf(value: unknown): Token {
    if (isInline(value)) return value;
    const id = isLongString(value)
      ? this.#strings.of(value).id
      : (this.#normalIds.get(value) ?? this.#exactIds.get(value));
    return id !== undefined ? [id] : isLongString(value) ? value : null;
  }

  get #isExact(): boolean {
    return this.#ids === this.#exactIds;
  }

  #token(value: unknown, hint: unknown): Token {
    if (isInline(value)) return value;
    if (typeof value === 'string') return hint === WHOLE ? value : [this.#string(value, hint)];
    let id = this.#ids.get(value);
    if (id === undefined) {
      this.#ids.set(
        value,
        (id = this.#add(this.#scalar(value) ?? this.#reference(value, hint), value)),
      );
    }
    return [id];
  }

  #add(node: Node, value: unknown): number {
    this.values.push(value);
    return this.#nodes.push(node) - 1;
  }

  #string(text: string, hint: unknown): number {
    const bases = text.length < LEAST_SPLICED ? [] : this.#basesForText(text, hint);
    // `StringIds` caches its last lookup, which was often the first base. So ask for that one
    // first.
    const ids = bases.slice(0, 1).map((base) => this.#strings.of(base).id);
    const known = this.#strings.of(text);
    if (known.id !== undefined) return known.id;
    for (const [at, base] of bases.entries()) {
      const splices = textSplices(base, text);
      const id = splices && (ids[at] ?? this.#strings.of(base).id);
      if (id !== undefined) return (known.id = this.#add(['text', [id], ...splices!.flat()], text));
    }
    return (known.id = this.#add(['string', text], text));
  }

  /**
   * Earlier strings that `text` may be an edit of: the hint, and the last strings that started or
   * ended as it does. An edit seldom changes both ends, so this finds the old version wherever it
   * was.
   */
  #basesForText(text: string, hint: unknown): string[] {
    const ends = [`^${text.slice(0, 24)}`, `$${text.slice(-24)}`];
    const bases = [hint, ...ends.map((end) => this.#lastOf.get(end))].filter(isLongString);
    for (const end of ends) this.#lastOf.set(end, text);
    return bases.filter((base, at) => bases.indexOf(base) === at);
  }

  #child(key: unknown, value: unknown, hint: unknown): Token {
    this.#path.push(key);
    if (this.secretsTracker && this.#partsOf.has(value))
      this.secretsTracker.meet(this.#standInFor(value as HasParts), this.#path);
    const token = this.#token(value, hint);
    this.#path.pop();
    return token;
  }

  #scalar(value: unknown): Node | undefined {
    if (value === undefined) return ['undefined'];
    if (typeof value === 'number') return ['number', value === 0 ? '-0' : String(value)];
    return typeof value === 'bigint' ? ['bigint', value.toString(16)] : undefined;
  }

  #reference(value: unknown, hint: unknown): Node {
    const codec = this.settings.codecs.find((candidate) => candidate.test(value));
    const type = codec ? 'codec' : typeOf(value);
    const lost =
      CAN_HAVE_PROPERTIES.has(type) &&
      (beyondContent(value as object) ?? (this.#isExact && hiddenIn(value as object)));
    if (lost) throw this.#refusal(lost);
    if (type === 'date') return ['date', this.#token((value as Date).getTime(), undefined)];
    if (type === 'bytes') return ['bytes', ...encodeBytes(value as ArrayBuffer)];
    this.#trail.enter(value);
    const node: Node = codec
      ? ['codec', codec.name, this.#token(codec.encode(value), undefined)]
      : this.#container(value, type, hint);
    this.#trail.leave();
    return node;
  }

  #container(value: unknown, type: string, hint: unknown): Node {
    if (this.#isExact && isBare(value)) return this.#properties('bare', value as PlainObject, hint);
    if (this.#isExact && (type === 'map' || type === 'set')) {
      return this.#entries([type], value, [...(value as Map<unknown, unknown>).entries()], hint);
    }
    const bases = hint === WHOLE ? [] : this.#basesFor(type, hint);
    const childHint = hint === WHOLE ? WHOLE : bases[0];
    let node: Node;
    // A Dict has the shape of an object, but is written as a Map is.
    switch (type === 'dict' ? type : shapeOf(value)) {
      case 'object':
        node = this.#object(value as PlainObject, bases as PlainObject[], childHint);
        break;
      case 'structure':
        node = this.#structure(value as HasParts, bases[0], childHint);
        break;
      case 'array':
      case 'list':
        node =
          this.#splice(value as Sequence, bases as Sequence[]) ??
          this.#items(type, value, childHint);
        break;
      case 'stack':
        node = this.#items(type, value, childHint);
        break;
      case 'leaf':
      case 'record':
      case 'seq':
        throw this.#refusal(show(value));
      default:
        node =
          this.#edit(value, bases) ?? this.#entries([type], value, entriesOf(value), childHint);
    }
    if (type === 'nativeMap' || type === 'nativeSet') this.version = Math.max(this.version, 2);
    // A container that is small and was written in full would make a poor base.
    if (node.length > 2 * LEAST_SIZE || node[0] !== type) this.#lastOf.set(type, value);
    return node;
  }

  #structure(value: HasParts, base: unknown, childHint: unknown): Node {
    const kind = kindOf<SavesSecrets>(value);
    if (!this.settings.kinds.named(kind.name)) {
      throw this.#refusal(`a ${kind.name}`, kind.insteadOfSaving ?? this.settings.kinds.advice);
    }
    const standIn = this.#standInFor(value);
    const saved = kind.beforeSave?.(standIn, this.settings.secrets, this.#notes) ?? standIn;
    if (this.#isExact && saved !== value) {
      throw this.#refusal(`a ${kind.name} without its secrets`, 'Include them, leave it out');
    }
    const parts = saved[PARTS]();
    const write = (): Token =>
      this.#token(parts, childHint === WHOLE ? WHOLE : this.#partsOf.get(base));
    this.secretsTracker?.enter(standIn, this.#path);
    const token = kind.exact && !this.#isExact ? this.#exactly(value, write) : write();
    this.secretsTracker?.leave();
    this.#partsOf.set(value, parts);
    this.version = Math.max(this.version, kind.formatOf?.(parts, this.#partsOf.get(base)) ?? 1);
    return [
      'structure',
      base === undefined ? null : this.#token(base, undefined),
      kind.name,
      token,
    ];
  }

  #standInFor(value: HasParts): HasParts {
    return this.standIns?.get(value) ?? value;
  }

  #exactly(value: HasParts, write: () => Token): Token {
    const depth = this.#path.length;
    this.#ids = this.#exactIds;
    try {
      return write();
    } catch (error) {
      const owner = kindOf(value).exact!(value, this.#path.slice(depth));
      throw owner ? withOwner(error, owner) : error;
    } finally {
      this.#ids = this.#normalIds;
    }
  }

  /** The candidate bases for a container: the hint, and the last container of the same type. */
  #basesFor(type: string, hint: unknown): unknown[] {
    const last = this.#lastOf.get(type);
    const bases = isReference(hint) && typeOf(hint) === type && this.#isBase(hint) ? [hint] : [];
    if (last !== undefined && last !== hint && this.#isBase(last)) bases.push(last as object);
    return bases;
  }

  #isBase(value: unknown): boolean {
    const id = this.#ids.get(value);
    return id !== undefined && this.#nodes[id]![0] !== 'codec';
  }

  #items(type: string, items: unknown, hint: unknown): Node {
    const all = Array.isArray(items) ? (items as unknown[]) : [...(items as Iterable<unknown>)];
    const node: OpenNode = [type];
    let previous: unknown;
    for (let at = 0; at < all.length; at++) {
      const item = all[at];
      node.push(this.#member(at, item, hint, previous));
      if (canBeHint(item)) previous = item;
    }
    return node;
  }

  // Most objects are records that have little in common, so a cheap test comes before the full
  // comparison.
  #object(object: PlainObject, bases: readonly PlainObject[], hint: unknown): Node {
    const keys = Object.keys(object);
    const isNear =
      keys.length >= LEAST_SIZE && bases.some((base) => sharesHalf(base, object, keys));
    return (isNear && this.#edit(object, bases)) || this.#properties('object', object, hint, keys);
  }

  #properties(tag: string, object: PlainObject, hint: unknown, keys = Object.keys(object)): Node {
    const node: OpenNode = [tag];
    let previous: unknown;
    for (const key of keys) {
      const value = object[key];
      node.push(key, this.#member(key, value, hint, previous));
      if (canBeHint(value)) previous = value;
    }
    return node;
  }

  #entries(node: OpenNode, container: unknown, entries: readonly Entry[], hint: unknown): Node {
    if (isSetLike(container)) {
      for (const [member] of entries) node.push(this.#child(member, member, WHOLE));
      return node;
    }
    let previous: unknown;
    for (const entry of entries) {
      const key = entry[0];
      const value = entry[1];
      const token = this.#member(key, value, hint, previous);
      node.push(typeof key === 'string' ? key : this.#child(key, key, WHOLE), token);
      if (canBeHint(value)) previous = value;
    }
    return node;
  }

  /**
   * The token for one child. `hint` is the hint of its container, and `previous` the sibling before
   * it.
   */
  #member(key: unknown, value: unknown, hint: unknown, previous: unknown): Token {
    if (isInline(value)) return value;
    const counterpart = hint === WHOLE ? WHOLE : childAt(hint, key);
    return this.#child(key, value, counterpart === ABSENT ? previous : counterpart);
  }

  #edit(value: unknown, bases: readonly unknown[]): Node | undefined {
    const size = sizeOf(value);
    for (const base of size < LEAST_SIZE ? [] : bases) {
      const delta = keyedDelta(base, value, size / 2);
      if (!delta) continue;
      const node: OpenNode = ['edit', this.#token(base, undefined), delta.removed.length];
      for (const key of delta.removed) node.push(this.#token(key, WHOLE));
      return this.#entries(node, value, delta.written, base);
    }
    return undefined;
  }

  #splice(value: Sequence, bases: readonly Sequence[]): Node | undefined {
    const length = lengthOf(value);
    for (const base of length < LEAST_SIZE ? [] : bases) {
      if (Math.abs(lengthOf(base) - length) > length / 2) continue;
      const hunks = itemHunks(base, value);
      if (hunks.reduce((sum, { added }) => sum + added + 1, 0) > length / 2 + 1) continue;
      const node: OpenNode = ['splice', this.#token(base, undefined)];
      for (const { from, removed, to, added } of hunks) {
        node.push(to, removed, added);
        for (let i = 0; i < added; i++) {
          const hint = childAt(base, Math.min(from + i, lengthOf(base) - 1));
          node.push(this.#child(to + i, itemAt(value, to + i), hint));
        }
      }
      return node;
    }
    return undefined;
  }

  #refusal(what: string, advice = 'Leave it out'): ScopesError {
    const path = [...this.#path];
    const message = `Cannot save ${what}, at ${showPath(path)}. ${advice}, or pass a codec for it.`;
    return scopesError('NOT_SERIALIZABLE', message, { path });
  }
}

function isLongString(value: unknown): value is string {
  return typeof value === 'string' && value.length >= LEAST_SHARED;
}

/** Whether `value` is always written in place, and never gets a node. */
function isInline(value: unknown): value is Token {
  if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0);
  if (typeof value === 'string') return value.length < LEAST_SHARED;
  return typeof value === 'boolean' || value === null;
}

function canBeHint(value: unknown): boolean {
  return typeof value === 'object' || isLongString(value);
}

/**
 * The tag that `value` has when written in full, or a structure's name. A base has the same type.
 */
function typeOf(value: unknown): string {
  const shape = shapeOf(value);
  if (shape === 'structure') return kindOf(value as HasParts).name;
  return value instanceof Dict ? 'dict' : shape;
}
