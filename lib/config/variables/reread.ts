import type { List } from 'immutable';
import { PARTS } from '../../core/structure/protocol.js';
import { Dict } from '../../core/values/dict.js';
import { diff } from '../../diff/diff.js';
import { mergedOf, WITH, type Layer, type Parts } from '../config-parts.js';
import { afterWrite } from '../layers/origins.js';
import { expands, namesOf, placeOf, stackOf, stackOn } from '../layers/stack.js';
import type { Counts, Place, Source } from '../layers/stack.js';
import { ViewMerge } from '../layers/view.js';
import { withTextEscaped } from '../references/literal-text.js';
import { withBlanks } from '../secrets/omitted.js';
import type { Beneath, Views } from './beneath.js';
import { refuseMisfits, type Misfit } from './misfits.js';
import { KeyIndex } from './name-matcher.js';
import { applySpellings } from './spellings.js';
import { readVariables, takenOver } from './variable-layer.js';
import type { Naming } from './variables.js';

// The meaning of variables, and of the values in `spellings`, depends on the layers beneath them:
// `PORT=80` is a number only over a number. So after every edit, the layers above the edit that
// hold such text are read again. The result is then the same in whatever order a config was built.

/** A file that is switched off still gives keys and types, as a restart reads it while it is on. */
const isOnOrFile: Counts = ({ active, file }) => active || file !== null;

/**
 * The key indexes of each layer, cached so that an edit beneath it need not index all keys again.
 */
const indexesOf = /* @__PURE__ */ new WeakMap<Naming, readonly KeyIndex[]>();

/**
 * The layers of `after`. Each one that holds such text is read again if it, or anything beneath it,
 * differs from `base`. Costs the text that is read, and the keys of the layers from there up.
 *
 * @throws `INVALID_ENV`, or a file's error, for text that does not fit and is not overridden.
 */
export function reread(base: Layer, after: Parts): List<Layer> {
  const [before, { layers }] = [base[PARTS](), after];
  const sameBase = haveSameBase(before, after);
  if (sameBase && before.layers === layers) return layers;
  // A layer with a misfit is always read again, since the layer that overrode it may have changed.
  const isStale = (layer: Layer, at: number): boolean =>
    layer !== before.layers.get(at) || hasMisfits(layer);
  const changed = sameBase ? layers.findIndex(isStale) : 0;
  const first =
    changed < 0 ? -1 : layers.findIndex((layer, at) => at >= changed && needsReading(layer));
  if (first < 0) return layers;

  const lower = {
    ...after,
    layers: layers.take(first),
    overrides: Dict.EMPTY,
    schemaDefaults: undefined,
  };
  const [on, all] = [stackOf(lower), stackOf(lower, isOnOrFile).map(withBlanks)].map(
    withTextEscaped,
  ) as [Source[], Source[]];
  const merge = new ViewMerge();
  const active = merge.view(mergedOf(base), withTextEscaped(stackOf(before)), on);
  const beneath: Views = haveSameValues(on, all) ? [active] : [active, merge.view(active, on, all)];
  const rereader = new Rereader(after);
  const read = rereader.layers(layers, first, beneath, placeOf(after));
  refuseMisfits({ ...after, layers: read }, rereader.misfits);
  return read;
}

/**
 * The layers of a patched config. If the patch changed a value in a layer of variables, but neither
 * the variables nor anything beneath them, the value was edited by code. Such keys are detached
 * from their variables here, since `reread` would otherwise undo the patch.
 */
export function withHandEdits(before: Parts, after: Parts): List<Layer> {
  const { layers } = after;
  const at = layers.findIndex((layer, index) => layer !== before.layers.get(index));
  if (!haveSameBase(before, after) || at < 0 || layers.size !== before.layers.size) return layers;
  const [was, is] = [before.layers.get(at)![PARTS](), layers.get(at)![PARTS]()];
  const causes = ['name', 'active', 'naming', 'origins', 'variables'] as const;
  if (!is.active || causes.some((field) => was[field] !== is[field])) return layers;
  const taken = (is.variables ? diff(was.values, is.values) : []).reduce((parts, { path }) => {
    const key = path.map(String);
    const { variables, origins } = takenOver(parts, key);
    return { ...parts, variables, origins: afterWrite(origins, was.values, key) };
  }, is);
  return layers.set(at, layers.get(at)![WITH]({ ...taken, layers: withHandEdits(was, is) }));
}

/**
 * Whether the two configs agree in everything outside their layers that affects how text is read.
 */
function haveSameBase(a: Parts, b: Parts): boolean {
  return (
    a.values === b.values &&
    a.arrays === b.arrays &&
    a.omitted === b.omitted &&
    a.outline === b.outline &&
    a.expand === b.expand
  );
}

/** Whether `layer`, or one inside it, has text whose meaning depends on the layers beneath. */
function needsReading(layer: Layer): boolean {
  const { variables, spellings, misfits, layers } = layer[PARTS]();
  return !!(variables ?? spellings ?? misfits) || layers.some(needsReading);
}

/** Whether `layer`, or one inside it, has text that does not fit. */
export function hasMisfits(layer: Layer): boolean {
  const { misfits, layers } = layer[PARTS]();
  return !!misfits || layers.some(hasMisfits);
}

/** Reads layers from weakest to strongest, each over the merge of those before it. */
class Rereader {
  /** The misfits found, by the JSON of each layer's path of names. */
  readonly misfits = new Map<string, Misfit[]>();
  #indexes: readonly KeyIndex[] | undefined;

  constructor(private readonly config: Parts) {}

  layers(layers: List<Layer>, first: number, beneath: Views, parent: Place): List<Layer> {
    const last = layers.findLastIndex(needsReading);
    for (let at = first; at <= last; at++) {
      const layer = this.#readLayer(layers.get(at)!, beneath, parent);
      layers = layers.set(at, layer);
      if (at < last) beneath = withLayer(beneath, layer[PARTS](), parent);
    }
    return layers;
  }

  #readLayer(layer: Layer, beneath: Views, parent: Place): Layer {
    if (!needsReading(layer)) return layer;
    const parts = layer[PARTS]();
    const [place, misfits] = [placeOf(parts, parent), [] as Misfit[]];
    const around = { views: beneath, config: this.config, expands: expands(place) };
    const read = this.#readOwnValues(parts, around, misfits);
    const own: Partial<Parts> = { ...read, misfits: misfits.length > 0 || undefined };
    if (own.misfits) this.misfits.set(JSON.stringify(namesOf(place)), misfits);
    if (!parts.layers.some(needsReading)) return layer[WITH](own);
    const bare = {
      ...parts,
      ...own,
      active: true,
      layers: parts.layers.clear(),
      overrides: Dict.EMPTY,
    };
    const inner = withLayer(beneath, bare, parent);
    const layers = this.layers(parts.layers, 0, inner, placeOf(bare, parent));
    return layer[WITH]({ ...own, layers });
  }

  #readOwnValues(parts: Parts, beneath: Beneath, misfits: Misfit[]): Partial<Parts> {
    const { values, variables, spellings, naming, file } = parts;
    if (!variables)
      return spellings ? { values: applySpellings(values, spellings, beneath, file, misfits) } : {};
    this.#indexes ??= indexesOf.get(naming!) ?? [new KeyIndex(), new KeyIndex()];
    indexesOf.set(naming!, this.#indexes);
    return readVariables(parts, beneath, this.#indexes, misfits);
  }
}

/** The views with `layer`, a child of `parent`, merged on top. Costs the keys of that layer. */
export function withLayer(
  [active, withAllFiles = active]: Views,
  layer: Parts,
  parent: Place,
): Views {
  const on = stackOn(active, layer, parent);
  const all = stackOn(withAllFiles, layer, parent, isOnOrFile).map((source, at) =>
    at > 0 ? withBlanks(source) : source,
  );
  const viewOf = (stack: Source[]): Dict =>
    new ViewMerge().view(
      stack[0]!.value as Dict,
      [stack[0]!],
      [stack[0]!, ...withTextEscaped(stack).slice(1)],
    );
  return haveSameValues(on, all) ? [viewOf(on)] : [viewOf(on), viewOf(all)];
}

function haveSameValues(a: readonly Source[], b: readonly Source[]): boolean {
  return a.length === b.length && a.every(({ value }, at) => value === b[at]!.value);
}
