import { isCollection } from 'immutable';
import { isLayer, NO_PARTS } from '../../config/config-parts.js';
import { Config } from '../../config/config.js';
import type { Segments } from '../../config/keys/keys.js';
import { eachLayer } from '../../config/layers/layers.js';
import { join, narrow, policyAt, type Place, type Source } from '../../config/layers/stack.js';
import { ViewMerge, type Items } from '../../config/layers/view.js';
import { equal } from '../../core/compare/equal.js';
import { KIND, PARTS, type HasParts } from '../../core/structure/protocol.js';
import { childAt } from '../../core/values/containers.js';
import { Dict } from '../../core/values/dict.js';
import { keysOf, type ObjectLike } from '../../core/values/keyed.js';
import { shapeOf } from '../../core/values/shape.js';
import type { KeyChange } from '../../core/values/shared-nodes.js';
import { isPlainObject, isReference, type PlainObject } from '../../core/values/values.js';
import { sizeOf } from '../delta.js';
import { itemsIn, type Work } from './work.js';

/** Rebuilds a config, and charges for copying its parts in and making its view. */
export function rebuildConfig(work: Work, given: PlainObject, base: Config | undefined): Config {
  const known = base?.[PARTS]() ?? NO_PARTS;
  const { layers, ...own } = given;
  // Patterns count twice, as they are parsed and sorted too.
  for (const part of [...Object.keys(own), 'arrays', 'secrets'])
    chargeCopy(work, childAt(known, part), own[part]);
  for (const layer of [...known.layers, ...itemsIn(layers)]) {
    if (isLayer(layer)) eachLayer(layer[PARTS](), ({ arrays }) => work.spend(2 + arrays.length));
  }
  return Config[KIND].rebuild(given, base, 'verbatim', new ChargedMerge(work)) as Config;
}

/** Plain data and bytes are copied where they are not what is `old`. Other values are kept. */
function chargeCopy(work: Work, old: unknown, value: unknown): void {
  if (value === old) return;
  if (value instanceof Dict && old instanceof Dict) {
    return work.changes(old, value).forEach(([, was, is]) => chargeCopy(work, was, is));
  }
  if (shapeOf(value) !== 'array' && shapeOf(value) !== 'object') return work.spend(bytesIn(value));
  work.spend(listingOf(value) + (Array.isArray(old) ? 0 : listingOf(old)));
  const keys = Array.isArray(value) ? value.keys() : keysOf(value as ObjectLike);
  for (const key of keys) chargeCopy(work, childAt(old, key), childAt(value, key));
}

/** A hash or a comparison visits all of a value. */
function chargeWalk(work: Work, value: unknown): void {
  const shape = shapeOf(value);
  work.spend(1 + bytesIn(value) + listingOf(value));
  if (shape === 'leaf' || shape === 'date' || shape === 'bytes') return;
  const inner = shape === 'structure' ? (value as HasParts)[PARTS]() : value;
  const items = isPlainObject(inner) ? Object.values(inner) : inner;
  const all = items instanceof Dict ? items.entries.values() : (items as Iterable<unknown>);
  for (const item of all) chargeWalk(work, item);
}

/** What it takes to list the keys of a value. */
const listingOf = (value: unknown): number =>
  value instanceof Dict ? value.orderSize : isCollection(value) ? 0 : sizeOf(value);

const bytesIn = (value: unknown): number =>
  shapeOf(value) === 'bytes' ? (value as ArrayBuffer).byteLength >>> 4 : 0;

/** What a merge costs depends on every layer, so each of its steps is charged for as it comes. */
class ChargedMerge extends ViewMerge {
  #ordered: Source[] = [];

  constructor(private readonly work: Work) {
    super();
  }

  override onWork(entries: number): void {
    this.work.spend(entries);
  }

  protected override changedKeys(was: Dict, is: Dict): KeyChange<string>[] {
    return this.work.changes(was, is) as KeyChange<string>[];
  }

  protected override byKey(sources: Source[], keys: Set<string>): (key: string) => Source[] {
    for (const { value } of sources) this.work.spend(Math.min((value as Dict).size, keys.size));
    return super.byKey(sources, keys);
  }

  protected override lastSaid(sources: Source[], key: string): unknown {
    const said = super.lastSaid(sources, key);
    // For anything else `narrow` follows, and pays for both.
    if (!isReference(said)) this.work.spend(sources.length);
    return said;
  }

  protected override narrow(sources: Source[], key: string): Source[] {
    this.work.spend(sources.length);
    return narrow(sources, key, () => this.work.spend(1));
  }

  protected override mergeIn(base: unknown, source: Source, path: Segments): unknown {
    const visit = (value: unknown): void => {
      if (!(value instanceof Dict)) return;
      this.work.spend(value.orderSize);
      for (const inner of value.entries.values()) visit(inner);
    };
    visit(source.value);
    return super.mergeIn(base, source, path);
  }

  protected override join(older: Items, newer: Items, place: Place, path: Segments): Items {
    const { work } = this;
    for (let at: Place | undefined = place; at; at = at.parent) work.spend(at.parts.arrays.length);
    const policy = policyAt(place, path);
    if (policy !== 'replace') work.spend(older.length + newer.length);
    if (policy === 'union') chargeWalk(work, [older, newer]);
    return join(older, newer, policy, undefined, (a, b) => (chargeWalk(work, a), equal(a, b)));
  }

  protected override isAlike(old: unknown, merged: unknown): boolean {
    chargeCopy(this.work, old, merged);
    return super.isAlike(old, merged);
  }

  protected override movableKeys(object: Dict): string[] {
    this.work.spend(object.orderSize);
    for (const { value } of this.#ordered) this.work.spend((value as Dict).orderSize);
    return super.movableKeys(object);
  }

  protected override orderOf(sources: Source[]): () => string[] {
    return super.orderOf((this.#ordered = sources));
  }
}
