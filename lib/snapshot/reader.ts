import { hash, List, Map, OrderedMap, OrderedSet, Set, Stack } from 'immutable';
import { scopesError, show } from '../core/errors.js';
import { kindOf, PARTS, type HasParts } from '../core/structure/protocol.js';
import { containerOf, draftOf } from '../core/values/containers.js';
import { Dict, isBoxedDict } from '../core/values/dict.js';
import { isIndex } from '../core/values/guards.js';
import { isNative, nativeLike } from '../core/values/native.js';
import { shapeOf } from '../core/values/shape.js';
import type { KeyChange } from '../core/values/shared-nodes.js';
import type { Write } from '../core/values/table.js';
import { ABSENT, isPlainObject, setOwn, type PlainObject } from '../core/values/values.js';
import { decodeBytes } from './bytes.js';
import type { Codec } from './codec.js';
import { isCopied, isSetLike, sizeOf, type Entry } from './delta.js';
import { isLink, Measures, type Body, type Node, type Token } from './format.js';
import { LEAST_SHARED } from './strings.js';
import { textIn, type Work, type Loaders } from './work/work.js';

function ensure(condition: boolean, what: string): asserts condition {
  if (!condition) throw new TypeError(`${what} is malformed.`);
}

/** Turns nodes into values, one after another. It trusts nothing but the form of each token. */
export class Reader {
  readonly #values: unknown[] = [];
  readonly #measures = new Measures();
  readonly #buckets = new globalThis.Map<number, globalThis.Set<unknown>>();
  readonly #savedParts = new globalThis.Map<unknown, PlainObject>();

  constructor(
    private readonly loaders: Loaders,
    private readonly codecs: readonly Codec[],
    private readonly work: Work,
  ) {}

  read({ nodes, root }: Body): unknown {
    for (const node of nodes) {
      this.#measures.add(node);
      this.#values.push(
        node[0] === 'object' ? this.#object(node) : this.#build(node[0], node.slice(1)),
      );
    }
    return this.#value(root);
  }

  readonly #value = (token: Token | undefined): unknown =>
    isLink(token) ? this.#values[token[0]] : token;

  // Immutable hashes and compares a key in full, and searches keys with one hash one by one.
  readonly #key = (token: Token): unknown => {
    const key = this.#value(token);
    // A long key is hashed each time that it is used, so it has to be spelt out each time.
    ensure(typeof key !== 'string' || key === token || key.length < LEAST_SHARED, 'a key');
    if (typeof key === 'string' || (typeof key === 'number' && key === (key & 0x3fffffff)))
      return key;
    const weight = this.#measures.weightOf(token);
    this.work.spend(weight);
    const bucket = this.#buckets.get(hash(key)) ?? new globalThis.Set();
    this.#buckets.set(hash(key), bucket.add(key));
    this.work.spend((weight * bucket.size) / 8);
    return key;
  };

  #build(tag: string, operands: readonly Token[]): unknown {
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
        ensure(typeof this.#value(first) === 'number', 'a date');
        return new Date(this.#value(first) as number);
      case 'bytes':
        ensure(typeof first === 'string' && typeof second === 'string', 'a byte array');
        return decodeBytes(first, second);
      case 'string':
        ensure(typeof first === 'string', 'a string');
        return first;
      case 'text':
        return this.#text(this.#value(first), operands.slice(1));
      case 'array':
        return operands.map(this.#value);
      case 'list':
        return List(operands.map(this.#value));
      case 'stack':
        return Stack(operands.map(this.#value));
      case 'set':
      case 'orderedSet':
        return distinct(
          (tag === 'set' ? Set : OrderedSet)(operands.map(this.#key)),
          operands.length,
        );
      case 'map':
      case 'orderedMap': {
        const entries = this.#entries(operands, false) as [unknown, unknown][];
        return distinct(tag === 'map' ? Map(entries) : OrderedMap(entries), entries.length);
      }
      case 'nativeSet':
        return distinct(new globalThis.Set(operands.map(this.#key)), operands.length);
      case 'nativeMap':
        return distinct(new globalThis.Map(this.#entries(operands, false)), operands.length / 2);
      case 'dict': {
        const object = this.#object([tag, ...operands]);
        return Dict.of(operands.filter((_, at) => at % 2 === 0) as string[], (key) => object[key]);
      }
      case 'bare':
        return Object.setPrototypeOf(this.#object([tag, ...operands]), null);
      case 'edit':
        return this.#edit(this.#value(first), second, operands.slice(2));
      case 'splice':
        return this.#splice(this.#value(first), operands.slice(1));
      case 'structure':
        return this.#structure(second, this.#value(third), this.#value(first) ?? undefined);
      case 'codec':
        return this.#codecNamed(first).decode(this.#value(second));
      default:
        throw new TypeError(`a node has the unknown tag ${show(tag)}.`);
    }
  }

  #object(node: Node): PlainObject {
    ensure(node.length % 2 === 1, 'a list of entries');
    const object: PlainObject = {};
    for (let at = 1; at < node.length; at += 2) {
      const key = node[at];
      ensure(typeof key === 'string', 'a property name');
      const value = this.#value(node[at + 1]);
      if (key in object) {
        ensure(!Object.hasOwn(object, key), 'a list of distinct keys');
        setOwn(object, key, value);
      } else {
        object[key] = value;
      }
    }
    return object;
  }

  #entries(operands: readonly Token[], named: boolean): Entry[] {
    ensure(operands.length % 2 === 0, 'a list of entries');
    const entries: Entry[] = [];
    for (let i = 0; i < operands.length; i += 2) {
      ensure(!named || typeof operands[i] === 'string', 'a property name');
      entries.push([this.#key(operands[i]!), this.#value(operands[i + 1])]);
    }
    return entries;
  }

  #edit(base: unknown, removals: Token | undefined, rest: readonly Token[]): unknown {
    const draft = ['array', 'list', 'stack', 'record'].includes(shapeOf(base))
      ? undefined
      : draftOf(base);
    ensure(!!draft && isIndex(removals) && removals <= rest.length, 'an edit');
    for (const key of rest.slice(0, removals).map(this.#key)) {
      ensure(draft.get(key) !== ABSENT, 'an edit');
      draft.set(key, ABSENT);
    }
    const written = rest.slice(removals);
    if (isSetLike(base)) for (const member of written.map(this.#key)) draft.set(member, member);
    else
      for (const entry of this.#entries(written, shapeOf(base) === 'object')) draft.set(...entry);
    const edited = this.#own(draft.done(), base);
    // A plain object or native collection has been copied, and a Dict may have shed the keys that are gone from its order.
    const shed = base instanceof Dict ? base.orderSize - (edited as Dict).orderSize : 0;
    this.work.spend(isCopied(base) ? sizeOf(base) : Math.max(0, shed));
    return edited;
  }

  #splice(base: unknown, hunks: readonly Token[]): unknown {
    ensure(containerOf(base) === 'sequence', 'a splice');
    const draft = draftOf(base, this.work.spend)!;
    for (let i = 0; i < hunks.length;) {
      const [at, removed, added] = hunks.slice(i, (i += 3));
      ensure(isIndex(at) && isIndex(removed) && isIndex(added), 'a splice');
      ensure(draft.hasRoom(at + removed) && i + added <= hunks.length, 'a splice');
      this.work.spend(removed);
      // From the front, removals at the start stay cheap; from the back, those at the end do.
      for (let n = removed - 1; n >= added; n--) draft.set(at + added === 0 ? 0 : at + n, ABSENT);
      for (let n = 0; n < added; n++) {
        if (n < removed) draft.set(at + n, this.#value(hunks[i++]));
        else draft.add(at + n, this.#value(hunks[i++]));
      }
    }
    return this.#own(draft.done(), base);
  }

  #text(base: unknown, hunks: readonly Token[]): string {
    ensure(typeof base === 'string', 'an edit of a text');
    this.work.spend(textIn(base));
    let [text, end] = ['', 0];
    for (let i = 0; i < hunks.length; i += 3) {
      const [at, removed, added] = hunks.slice(i, i + 3);
      ensure(isIndex(at) && isIndex(removed) && typeof added === 'string', 'an edit of a text');
      ensure(at >= end && at + removed <= base.length, 'an edit of a text');
      [text, end] = [text + base.slice(end, at) + added, at + removed];
    }
    return text + base.slice(end);
  }

  /** Two plain containers that were separate when saved must not load as one, which a write would show. */
  #own(result: unknown, base: unknown): unknown {
    if (result !== base || !isCopied(base)) return result;
    this.work.spend(sizeOf(base));
    if (isNative(base)) return nativeLike(base, new globalThis.Map(base.entries()));
    return Array.isArray(base) ? [...(base as unknown[])] : { ...(base as PlainObject) };
  }

  #structure(name: Token | undefined, saved: unknown, base: unknown): unknown {
    const loader = this.loaders.named(name);
    if (!loader) {
      const advice = this.loaders.advice ? ` ${this.loaders.advice}.` : '';
      throw new TypeError(`it holds the unknown structure ${show(name)}.${advice}`);
    }
    const { kind } = loader;
    const related =
      base === undefined || (shapeOf(base) === 'structure' && kindOf(base as HasParts) === kind);
    ensure(related && isPlainObject(saved), `a ${kind.name}`);
    const [parts, stored] = [{ ...saved }, (base as HasParts | undefined)?.[PARTS]()];
    for (const [part, old] of Object.entries(this.#savedParts.get(base) ?? {})) {
      if (part in parts) parts[part] = rebased(parts[part], old, stored![part] ?? old, this.work);
    }
    const structure = loader.rebuild(this.work, parts, base as HasParts | undefined);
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

function distinct<C>(container: C, size: number): C {
  ensure(sizeOf(container) === size, 'a list of distinct keys');
  return container;
}

/**
 * A structure may store copies of what it is given. Its next version was saved as an edit of the
 * `saved` original, and beside those `stored` copies would seem to differ everywhere. So this makes
 * the same edit to the copies.
 */
function rebased(value: unknown, saved: unknown, stored: unknown, work: Work): unknown {
  if (Object.is(value, saved)) return stored;
  if (saved === stored) return value;
  if (isBoxedDict(value) && isBoxedDict(saved) && isBoxedDict(stored)) {
    return [rebased(value[0], saved[0], stored[0], work)];
  }
  if (!(value instanceof Dict && saved instanceof Dict && stored instanceof Dict)) return value;
  const writes = (work.changes(saved, value) as KeyChange<string>[]).map(
    ([key, was, is]): Write => [key, rebased(is, was, stored.get(key), work)],
  );
  return value.withEntries(stored.entries.setAll(writes));
}
