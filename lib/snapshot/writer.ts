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
import { Census } from './census.js';
import type { Codec } from './codec.js';
import { entriesOf, isSetLike, keyedDelta, sharesHalf, sizeOf, type Entry } from './delta.js';
import { blamed } from './exact.js';
import type { Body } from './format.js';
import type { Node, Token } from './nodes.js';
import type { Kinds } from './reader.js';
import { LEAST_SHARED, StringIds } from './strings.js';

type OpenNode = [tag: string, ...operands: Token[]];

/** In place of a likeness: write the value whole. A key is, or 1.1.0 would refuse the text as too costly. */
const WHOLE = Symbol('whole');

const HAS_PROPERTIES = new Set(['object', 'array', 'date', 'bytes', 'nativeMap', 'nativeSet']);

/** A smaller container is no shorter as a difference. */
const LEAST_SIZE = 3;

/** What to save, and how. */
export interface Saving {
  readonly kinds: Kinds;
  readonly codecs: readonly Codec[];
  readonly secrets: SecretsPolicy | undefined;
}

/**
 * Turns a value into nodes. A value that was met before is a reference. A container is a difference
 * from its *likeness* if that is short: the value at the same place in the previous sibling or in
 * the base of its parent, or else the last container of its sort.
 */
export class Writer {
  /** The value of each node. */
  readonly values: unknown[] = [];
  /** Present if secrets are left out. */
  readonly census: Census | undefined;
  /** The oldest format that can hold the values so far, their strings aside. Most releases can read it. */
  version = 1;
  readonly #nodes: Node[] = [];
  readonly #usualIds = new Map<unknown, number>();
  // A node that was written outside an exact structure may have evened something out.
  readonly #exactIds = new Map<unknown, number>();
  #ids = this.#usualIds;
  readonly #strings = new StringIds();
  readonly #partsOf = new Map<unknown, PlainObject>();
  readonly #lastOf = new Map<string, unknown>();
  readonly #notes = new Map<string, unknown>();
  readonly #trail = new Trail();
  readonly #path: unknown[] = [];
  #previous: unknown;

  /** A structure that has one of the `standIns` is written as that. */
  constructor(
    private readonly saving: Saving,
    private readonly standIns?: ReadonlyMap<HasParts, HasParts>,
  ) {
    if (saving.secrets === 'omit') this.census = new Census();
  }

  /** The nodes that `value` needs beside those of earlier calls, whose last value is its likeness. */
  write(value: unknown): Body {
    const first = this.#nodes.length;
    const root = this.#token(value, this.#previous);
    this.#previous = value;
    return { nodes: this.#nodes.slice(first), root };
  }

  /** Adds a node that is there only for its length, and gives it. */
  pad(length: number): Node {
    return this.#nodes[this.#add(['array', '_'.repeat(length)], [])]!;
  }

  /** The token that `value` has, if it has been written. */
  tokenOf(value: unknown): Token {
    if (isInline(value)) return value;
    const id = isShared(value)
      ? this.#strings.of(value).id
      : (this.#usualIds.get(value) ?? this.#exactIds.get(value));
    return id !== undefined ? [id] : isShared(value) ? value : null;
  }

  get #isExact(): boolean {
    return this.#ids === this.#exactIds;
  }

  #token(value: unknown, like: unknown): Token {
    if (isInline(value)) return value;
    if (typeof value === 'string') return like === WHOLE ? value : [this.#string(value, like)];
    let id = this.#ids.get(value);
    if (id === undefined) {
      this.#ids.set(
        value,
        (id = this.#add(this.#scalar(value) ?? this.#reference(value, like), value)),
      );
    }
    return [id];
  }

  #add(node: Node, value: unknown): number {
    this.values.push(value);
    return this.#nodes.push(node) - 1;
  }

  #string(text: string, like: unknown): number {
    const bases = text.length < LEAST_SPLICED ? [] : this.#versionsOf(text, like);
    // The first is often the string that was looked up last, so it goes before `text`.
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

  /** What `text` may be an edit of. An edit seldom changes both ends, so they find one wherever it lies. */
  #versionsOf(text: string, like: unknown): string[] {
    const ends = [`^${text.slice(0, 24)}`, `$${text.slice(-24)}`];
    const bases = [like, ...ends.map((end) => this.#lastOf.get(end))].filter(isShared);
    for (const end of ends) this.#lastOf.set(end, text);
    return bases.filter((base, at) => bases.indexOf(base) === at);
  }

  #child(key: unknown, value: unknown, like: unknown): Token {
    this.#path.push(key);
    if (this.census && this.#partsOf.has(value))
      this.census.meet(this.#standInFor(value as HasParts), this.#path);
    const token = this.#token(value, like);
    this.#path.pop();
    return token;
  }

  #scalar(value: unknown): Node | undefined {
    if (value === undefined) return ['undefined'];
    if (typeof value === 'number') return ['number', value === 0 ? '-0' : String(value)];
    return typeof value === 'bigint' ? ['bigint', value.toString(16)] : undefined;
  }

  #reference(value: unknown, like: unknown): Node {
    const codec = this.saving.codecs.find((candidate) => candidate.test(value));
    const sort = codec ? 'codec' : sortOf(value);
    const lost =
      HAS_PROPERTIES.has(sort) &&
      (beyondContent(value as object) ?? (this.#isExact && hiddenIn(value as object)));
    if (lost) throw this.#refusal(lost);
    if (sort === 'date') return ['date', this.#token((value as Date).getTime(), undefined)];
    if (sort === 'bytes') return ['bytes', ...encodeBytes(value as ArrayBuffer)];
    this.#trail.enter(value);
    const node: Node = codec
      ? ['codec', codec.name, this.#token(codec.encode(value), undefined)]
      : this.#container(value, sort, like);
    this.#trail.leave();
    return node;
  }

  #container(value: unknown, sort: string, like: unknown): Node {
    if (this.#isExact && isBare(value)) return this.#properties('bare', value as PlainObject, like);
    if (this.#isExact && (sort === 'map' || sort === 'set')) {
      return this.#entries([sort], value, [...(value as Map<unknown, unknown>).entries()], like);
    }
    const bases = like === WHOLE ? [] : this.#basesFor(sort, like);
    const inner = like === WHOLE ? WHOLE : bases[0];
    let node: Node;
    // A Dict has the shape of an object, but is written as a Map is.
    switch (sort === 'dict' ? sort : shapeOf(value)) {
      case 'object':
        node = this.#object(value as PlainObject, bases as PlainObject[], inner);
        break;
      case 'structure':
        node = this.#structure(value as HasParts, bases[0], inner);
        break;
      case 'array':
      case 'list':
        node =
          this.#splice(value as Sequence, bases as Sequence[]) ?? this.#items(sort, value, inner);
        break;
      case 'stack':
        node = this.#items(sort, value, inner);
        break;
      case 'leaf':
      case 'record':
      case 'seq':
        throw this.#refusal(show(value));
      default:
        node = this.#edit(value, bases) ?? this.#entries([sort], value, entriesOf(value), inner);
    }
    if (sort === 'nativeMap' || sort === 'nativeSet') this.version = Math.max(this.version, 2);
    if (node.length > 2 * LEAST_SIZE || node[0] !== sort) this.#lastOf.set(sort, value);
    return node;
  }

  #structure(value: HasParts, base: unknown, inner: unknown): Node {
    const kind = kindOf<SavesSecrets>(value);
    if (!this.saving.kinds.named(kind.name)) {
      throw this.#refusal(`a ${kind.name}`, kind.insteadOfSaving ?? this.saving.kinds.advice);
    }
    const standIn = this.#standInFor(value);
    const saved = kind.beforeSave?.(standIn, this.saving.secrets, this.#notes) ?? standIn;
    if (this.#isExact && saved !== value) {
      throw this.#refusal(`a ${kind.name} without its secrets`, 'Include them, leave it out');
    }
    const parts = saved[PARTS]();
    const write = (): Token =>
      this.#token(parts, inner === WHOLE ? WHOLE : this.#partsOf.get(base));
    this.census?.enter(standIn, this.#path);
    const token = kind.exact && !this.#isExact ? this.#exactly(value, write) : write();
    this.census?.leave();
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
      throw owner ? blamed(error, owner) : error;
    } finally {
      this.#ids = this.#usualIds;
    }
  }

  /** The likeness, and the last container of this sort, as far as they can be the base of one. */
  #basesFor(sort: string, like: unknown): unknown[] {
    const last = this.#lastOf.get(sort);
    const bases = isReference(like) && sortOf(like) === sort && this.#isBase(like) ? [like] : [];
    if (last !== undefined && last !== like && this.#isBase(last)) bases.push(last as object);
    return bases;
  }

  #isBase(value: unknown): boolean {
    const id = this.#ids.get(value);
    return id !== undefined && this.#nodes[id]![0] !== 'codec';
  }

  #items(sort: string, items: unknown, like: unknown): Node {
    const all = Array.isArray(items) ? (items as unknown[]) : [...(items as Iterable<unknown>)];
    const node: OpenNode = [sort];
    let previous: unknown;
    for (let at = 0; at < all.length; at++) {
      const item = all[at];
      node.push(this.#member(at, item, like, previous));
      if (hasLikes(item)) previous = item;
    }
    return node;
  }

  // Most of what users save is records that have too little in common to be edits of one another.
  #object(object: PlainObject, bases: readonly PlainObject[], like: unknown): Node {
    const keys = Object.keys(object);
    const isNear =
      keys.length >= LEAST_SIZE && bases.some((base) => sharesHalf(base, object, keys));
    return (isNear && this.#edit(object, bases)) || this.#properties('object', object, like, keys);
  }

  #properties(tag: string, object: PlainObject, like: unknown, keys = Object.keys(object)): Node {
    const node: OpenNode = [tag];
    let previous: unknown;
    for (const key of keys) {
      const value = object[key];
      node.push(key, this.#member(key, value, like, previous));
      if (hasLikes(value)) previous = value;
    }
    return node;
  }

  #entries(node: OpenNode, container: unknown, entries: readonly Entry[], like: unknown): Node {
    if (isSetLike(container)) {
      for (const [member] of entries) node.push(this.#child(member, member, WHOLE));
      return node;
    }
    let previous: unknown;
    for (const entry of entries) {
      const key = entry[0];
      const value = entry[1];
      const token = this.#member(key, value, like, previous);
      node.push(typeof key === 'string' ? key : this.#child(key, key, WHOLE), token);
      if (hasLikes(value)) previous = value;
    }
    return node;
  }

  /** What a container has at `key`, given the container's likeness and the sibling before. */
  #member(key: unknown, value: unknown, like: unknown, previous: unknown): Token {
    if (isInline(value)) return value;
    const twin = like === WHOLE ? WHOLE : childAt(like, key);
    return this.#child(key, value, twin === ABSENT ? previous : twin);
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
          const like = childAt(base, Math.min(from + i, lengthOf(base) - 1));
          node.push(this.#child(to + i, itemAt(value, to + i), like));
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

function isShared(value: unknown): value is string {
  return typeof value === 'string' && value.length >= LEAST_SHARED;
}

/** Whether `value` is its own token, wherever it stands. */
function isInline(value: unknown): value is Token {
  if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0);
  if (typeof value === 'string') return value.length < LEAST_SHARED;
  return typeof value === 'boolean' || value === null;
}

function hasLikes(value: unknown): boolean {
  return typeof value === 'object' || isShared(value);
}

/** The tag of a whole container, or the name of a structure. Only values of one sort are alike. */
function sortOf(value: unknown): string {
  const shape = shapeOf(value);
  if (shape === 'structure') return kindOf(value as HasParts).name;
  return value instanceof Dict ? 'dict' : shape;
}
