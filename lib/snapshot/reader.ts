import { List, Map, OrderedMap, OrderedSet, Set, Stack } from 'immutable';
import { scopesError, show } from '../core/errors.js';
import { entriesInText, PRICE, type Meter } from '../core/meter.js';
import { printable } from '../core/printable.js';
import { kindOf, PARTS, type HasParts, type Kind } from '../core/structure/protocol.js';
import { containerOf, draftOf } from '../core/values/containers.js';
import { Dict, isDict } from '../core/values/dict.js';
import { isNative, nativeLike } from '../core/values/native.js';
import { lengthOf, type Sequence } from '../core/values/sequence.js';
import { shapeOf } from '../core/values/shape.js';
import { gapsClosedIn, insertionOrderOf } from '../core/values/shared-nodes.js';
import type { Write } from '../core/values/table.js';
import { ABSENT, isPlainObject, setOwn, type PlainObject } from '../core/values/values.js';
import { fitsIn, splicedItems, splicedText } from '../diff/splices.js';
import type { Budget } from './budget.js';
import { decodeBytes } from './bytes.js';
import type { Codec } from './codec.js';
import { isPlainContainer, isSetLike, sizeOf, type Entry } from './delta.js';
import {
  allowanceForCopies,
  editsIn,
  ensure,
  isDifference,
  isLink,
  itemSplicesIn,
  Measures,
  textSplicesIn,
  type Node,
  type Token,
} from './nodes.js';
import { LEAST_SHARED } from './strings.js';

/** The structures that one entry of the package saves and loads. */
export interface Kinds {
  named(name: unknown): Kind | undefined;
  /** Advice for the error about any other structure, if another entry may support it. */
  readonly advice?: string;
}

/** The tags of nodes whose values hold no collection that a `rebuild` would look into. */
const WITHOUT_COLLECTIONS = new globalThis.Set(['codec', 'bytes', 'date', 'text']);

/**
 * Turns nodes into values, in order. The text may be forged, so everything is checked here, except
 * that tokens are well formed and link only to earlier nodes, which format.ts has checked.
 */
export class Reader {
  readonly #values: unknown[] = [];
  readonly #measures = new Measures();
  /** The parts of each structure as the snapshot has them. See `rebased`. */
  readonly #savedParts = new globalThis.Map<unknown, PlainObject>();
  #propertiesCopied = 0;
  #hasBigints = false;

  /**
   * `originals` is given when a save reads its own nodes back. It has the value that each node was
   * written for. Only the cost of the load matters then, so each node is charged for, but the
   * original is reused in place of a new copy wherever that cannot change the cost of later nodes.
   */
  constructor(
    private readonly kinds: Kinds,
    private readonly codecs: readonly Codec[],
    private readonly budget: Budget,
    private readonly originals?: readonly unknown[],
  ) {}

  /** Reads the next nodes. */
  read(nodes: readonly Node[]): void {
    for (const node of nodes) this.#measures.add(node);
    this.budget.expect(this.#measures.copying);
    for (const node of nodes) {
      const id = this.#values.length;
      this.#payForCopy(node);
      this.#values.push(this.#canReuseOriginal(node, id) ? this.originals![id] : this.#build(node));
    }
  }

  readonly valueAt = (token: Token | undefined): unknown =>
    isLink(token) ? this.#values[token[0]] : token;

  /**
   * Whether the original can stand in for the value of `node`. A rebuild skips what two Immutable
   * collections share, and loaded ones may share less than their originals. So those are always built,
   * as is any plain container that holds one.
   */
  #canReuseOriginal(node: Node, id: number): boolean {
    const { originals } = this;
    if (!originals) return false;
    if (WITHOUT_COLLECTIONS.has(node[0])) return true;
    if (!isPlainContainer(originals[id])) return false;
    for (const token of node) {
      if (isLink(token) && !Object.is(this.#values[token[0]], originals[token[0]])) return false;
    }
    return true;
  }

  /**
   * Charges for the copy that a difference makes of its base, if that is a text or a plain
   * container, and for colliding bigint keys in a native Map or Set.
   */
  #payForCopy(node: Node): void {
    const { budget } = this;
    const base = isDifference(node) ? this.valueAt(node[1]) : undefined;
    if (typeof base === 'string') budget.spend(entriesInText(base.length));
    else if (Array.isArray(base)) budget.spend(base.length, PRICE.item);
    else if (base && isPlainContainer(base)) {
      const size = sizeOf(base);
      budget.spend(size, PRICE.property);
      // `Measures` cannot tell which keys of an edit are new, so it may have counted too few
      // entries.
      budget.expect(allowanceForCopies((this.#propertiesCopied += size)));
    }

    this.#hasBigints ||= node[0] === 'bigint';
    if (!this.#hasBigints || !(isNative(base) || node[0].startsWith('native'))) return;
    const keys = [...(isNative(base) ? base.keys() : []), ...node.map(this.valueAt)];
    budget.spend(1, collisionsAmong(keys) * PRICE.compared);
  }

  #build(node: Node): unknown {
    const tag = node[0];
    if (tag === 'object') return this.#object(node);
    const operands = node.slice(1);
    const [first, second, third] = operands;
    switch (tag) {
      case 'undefined':
        return undefined;
      case 'number':
        ensure(['NaN', 'Infinity', '-Infinity', '-0'].includes(first as string), 'a number');
        return Number(first);
      case 'bigint':
        ensure(typeof first === 'string' && /^-?[0-9a-f]+$/.test(first), 'a bigint');
        return first.startsWith('-') ? -BigInt(`0x${first.slice(1)}`) : BigInt(`0x${first}`);
      case 'date':
        ensure(typeof this.valueAt(first) === 'number', 'a date');
        return new Date(this.valueAt(first) as number);
      case 'bytes':
        ensure(typeof first === 'string' && typeof second === 'string', 'a byte array');
        return decodeBytes(first, second);
      case 'string':
        ensure(typeof first === 'string', 'a string');
        return first;
      case 'text': {
        const [base, splices] = [this.valueAt(first), textSplicesIn(node)];
        ensure(typeof base === 'string' && fitsIn(base.length, splices), 'an edit of a text');
        return splicedText(base, splices);
      }
      case 'array':
        return operands.map(this.valueAt);
      case 'list':
        return List(operands.map(this.valueAt));
      case 'stack':
        return Stack(operands.map(this.valueAt));
      case 'set':
      case 'orderedSet':
        return (tag === 'set' ? Set() : OrderedSet()).withMutations((set) => {
          const tokens = tag === 'set' ? insertionOrderOf(operands) : operands;
          for (const token of tokens) set.add(this.#key(token, set));
          distinct(set, operands.length);
        });
      case 'map':
      case 'orderedMap':
        return (tag === 'map' ? Map() : OrderedMap()).withMutations((map) => {
          const listed = this.#entries(operands);
          const entries = tag === 'map' ? insertionOrderOf(listed) : listed;
          for (const [key, value] of entries) map.set(this.#key(key, map), value);
          distinct(map, operands.length / 2);
        });
      case 'nativeSet':
        return distinct(
          new globalThis.Set(operands.map((token) => this.#key(token))),
          operands.length,
        );
      case 'nativeMap': {
        const entries = this.#entries(operands).map(([key, value]): Entry => [
          this.#key(key),
          value,
        ]);
        return distinct(new globalThis.Map(entries), entries.length);
      }
      case 'dict': {
        const object = this.#object(node);
        return Dict.of(operands.filter((_, at) => at % 2 === 0) as string[], (key) => object[key]);
      }
      case 'bare':
        return Object.setPrototypeOf(this.#object(node), null);
      case 'edit':
        return this.#edit(this.valueAt(first), ...editsIn(node));
      case 'splice':
        return this.#splice(this.valueAt(first), node);
      case 'structure':
        return this.#structure(second, this.valueAt(third), this.valueAt(first) ?? undefined);
      case 'codec':
        return this.#codecNamed(first).decode(this.valueAt(second));
      default:
        throw new TypeError(`a node has the unknown tag ${printable(show(tag))}.`);
    }
  }

  /**
   * The key that `token` stands for. Given an Immutable `collection`, it also charges for finding
   * the key there.
   */
  #key(token: Token, collection?: unknown): unknown {
    const key = this.valueAt(token);
    // A long key is hashed at each use. Refusing a link to one keeps that work within the length of
    // the text.
    ensure(typeof key !== 'string' || key === token || key.length < LEAST_SHARED, 'a key');
    if (collection) this.budget.write(collection, key);
    return key;
  }

  #object(node: Node): PlainObject {
    ensure(node.length % 2 === 1, 'a list of entries');
    const object: PlainObject = {};
    for (let at = 1; at < node.length; at += 2) {
      const key = node[at];
      ensure(typeof key === 'string', 'a property name');
      const value = this.valueAt(node[at + 1]);
      if (key in object) {
        ensure(!Object.hasOwn(object, key), 'a list of distinct keys');
        setOwn(object, key, value);
      } else {
        object[key] = value;
      }
    }
    return object;
  }

  #entries(operands: readonly Token[]): [key: Token, value: unknown][] {
    ensure(operands.length % 2 === 0, 'a list of entries');
    const entries: [Token, unknown][] = [];
    for (let i = 0; i < operands.length; i += 2)
      entries.push([operands[i]!, this.valueAt(operands[i + 1])]);
    return entries;
  }

  #edit(base: unknown, removed: readonly Token[], written: readonly Token[]): unknown {
    const shape = shapeOf(base);
    const draft = ['array', 'list', 'stack', 'record'].includes(shape) ? undefined : draftOf(base);
    ensure(!!draft, 'an edit');
    const isImmutable = shape !== 'object' && !isNative(base);
    const keyOf = (token: Token): unknown => this.#key(token, isImmutable && draft.done());
    for (const token of removed) {
      const key = keyOf(token);
      ensure(draft.get(key) !== ABSENT, 'an edit');
      // A removal sometimes compacts an ordered collection, and a forged text could trigger that in
      // every edit.
      if (shape.startsWith('ordered')) this.budget.spend(gapsClosedIn(draft.done()), PRICE.stored);
      draft.set(key, ABSENT);
    }
    const isSet = isSetLike(base);
    for (const [token, value] of isSet
      ? written.map((member) => [member] as const)
      : this.#entries(written)) {
      ensure(shape !== 'object' || typeof token === 'string', 'a property name');
      const key = keyOf(token);
      draft.set(key, isSet ? key : value);
    }
    const edited = draft.done();
    // A Dict may have rebuilt its list of keys, to drop those that were deleted.
    if (isDict(base))
      this.budget.spend(Math.max(0, base.orderSize - (edited as Dict).orderSize), PRICE.stored);
    if (edited !== base || !isPlainContainer(base)) return edited;
    // The edit changed nothing. Copy the base anyway: these were two objects, and a mutation must
    // not affect both.
    return isNative(base)
      ? nativeLike(base, new globalThis.Map(base.entries()))
      : { ...(base as PlainObject) };
  }

  #splice(base: unknown, node: Node): Sequence {
    const splices = itemSplicesIn(node).map(
      ([at, removed, added]) => [at, removed, added.map(this.valueAt)] as const,
    );
    ensure(
      containerOf(base) === 'sequence' && fitsIn(lengthOf(base as Sequence), splices),
      'a splice',
    );
    return splicedItems(base as Sequence, splices, this.budget);
  }

  #structure(name: Token | undefined, saved: unknown, base: unknown): unknown {
    const kind = this.kinds.named(name);
    if (!kind) {
      const advice = this.kinds.advice ? ` ${this.kinds.advice}.` : '';
      throw new TypeError(`it holds the unknown structure ${printable(show(name))}.${advice}`);
    }
    const related =
      base === undefined || (shapeOf(base) === 'structure' && kindOf(base as HasParts) === kind);
    ensure(related && isPlainObject(saved), `a ${kind.name}`);
    const [parts, stored] = [{ ...saved }, (base as HasParts | undefined)?.[PARTS]()];
    for (const [part, old] of Object.entries(this.#savedParts.get(base) ?? {})) {
      if (part in parts) parts[part] = rebased(parts[part], old, stored![part] ?? old, this.budget);
    }
    const structure = kind.rebuild(parts, base, 'verbatim', this.budget);
    this.#savedParts.set(structure, saved);
    return structure;
  }

  #codecNamed(name: Token | undefined): Codec {
    ensure(typeof name === 'string', 'the name of a codec');
    const codec = this.codecs.find((candidate) => candidate.name === name);
    if (codec) return codec;
    const message = `The snapshot was saved with the codec ${show(name)}. Pass it in codecs.`;
    throw scopesError('UNKNOWN_CODEC', message, { codec: name });
  }
}

/**
 * How many extra comparisons a native Map makes to insert `keys`. V8 hashes a bigint by its low 64
 * bits.
 */
function collisionsAmong(keys: readonly unknown[]): number {
  const counts = new globalThis.Map<bigint, number>();
  return keys.reduce<number>((sum, key) => {
    if (typeof key !== 'bigint') return sum;
    const hash = BigInt.asUintN(64, key);
    const rivals = counts.get(hash) ?? 0;
    counts.set(hash, rivals + 1);
    return sum + rivals;
  }, 0);
}

function distinct<C>(container: C, size: number): C {
  ensure(sizeOf(container) === size, 'a list of distinct keys');
  return container;
}

/**
 * `value`, with each piece that it shares with `saved` replaced by the matching piece of `stored`.
 *
 * `saved` is a part of the base structure as the snapshot has it, and `stored` is the copy that the
 * structure made of that part when it was rebuilt. `value`, the same part of the next version, was
 * loaded as an edit of `saved`, so it shares nothing with `stored`. Without this step, `rebuild`
 * would see a change everywhere, and the two versions would share no memory.
 */
function rebased(value: unknown, saved: unknown, stored: unknown, meter: Meter): unknown {
  if (Object.is(value, saved)) return stored;
  if (saved === stored) return value;
  if (Array.isArray(value) && Array.isArray(saved) && Array.isArray(stored)) {
    meter.spend(value.length, PRICE.item);
    return value.map((item: unknown, at) =>
      at < saved.length ? rebased(item, saved[at], stored[at], meter) : item,
    );
  }
  if (!(value instanceof Dict && saved instanceof Dict && stored instanceof Dict)) return value;
  const writes = saved
    .changesTo(value, meter)
    .map(([key, was, is]): Write => [key, rebased(is, was, stored.get(key), meter)]);
  meter.spend(writes.length, PRICE.stored);
  return value.withEntries(stored.entries.setAll(writes));
}
