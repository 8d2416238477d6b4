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
import { respelt } from './spellings.js';
import { readVariables, takenOver } from './variable-layer.js';
import type { Naming } from './variables.js';

// Variables, and some of what YAML leaves unquoted, mean what they do by what lies beneath them. So
// every edit reads the layers above it that have such text again, and a config never shows the
// order in which it was put together.

/** A file that is off still gives keys and types, since a restart reads it before it is switched off. */
const isOnOrFile: Counts = ({ active, file }) => active || file !== null;

/** Kept for as long as a layer lives, so that an edit beneath it need not index every key again. */
const indexesOf = /* @__PURE__ */ new WeakMap<Naming, readonly KeyIndex[]>();

/**
 * The layers of `after`, read again wherever they or what is beneath them differ from `base`.
 * Costs the text that is read, and the keys of the layers from there up.
 *
 * @throws `INVALID_ENV`, or the code of a file, for text that does not fit and is not overridden.
 */
export function reread(base: Layer, after: Parts): List<Layer> {
  const [before, { layers }] = [base[PARTS](), after];
  const sameBase = haveOneBase(before, after);
  if (sameBase && before.layers === layers) return layers;
  // The layer that made a misfit harmless may be the one that has changed.
  const isStale = (layer: Layer, at: number): boolean =>
    layer !== before.layers.get(at) || hasMisfits(layer);
  const changed = sameBase ? layers.findIndex(isStale) : 0;
  const first = changed < 0 ? -1 : layers.findIndex((layer, at) => at >= changed && hasText(layer));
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
  const beneath: Views = areAlike(on, all) ? [active] : [active, merge.view(active, on, all)];
  const rereader = new Rereader(after);
  const read = rereader.layers(layers, first, beneath, placeOf(after));
  refuseMisfits({ ...after, layers: read }, rereader.misfits);
  return read;
}

/**
 * The layers of a patched config. If the patch changed what variables gave, and nothing that could
 * have been the cause, code has taken those keys over. Reading them again would undo the patch.
 */
export function withHandEdits(before: Parts, after: Parts): List<Layer> {
  const { layers } = after;
  const at = layers.findIndex((layer, index) => layer !== before.layers.get(index));
  if (!haveOneBase(before, after) || at < 0 || layers.size !== before.layers.size) return layers;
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

function haveOneBase(a: Parts, b: Parts): boolean {
  return (
    a.values === b.values &&
    a.arrays === b.arrays &&
    a.omitted === b.omitted &&
    a.outline === b.outline &&
    a.expand === b.expand
  );
}

function hasText(layer: Layer): boolean {
  const { variables, spellings, misfits, layers } = layer[PARTS]();
  return !!(variables ?? spellings ?? misfits) || layers.some(hasText);
}

/** Whether `layer`, or one inside it, has text that does not fit. */
export function hasMisfits(layer: Layer): boolean {
  const { misfits, layers } = layer[PARTS]();
  return !!misfits || layers.some(hasMisfits);
}

/** One pass up the stack. */
class Rereader {
  /** Those of each layer that has any, by the JSON of the names that lead to it. */
  readonly misfits = new Map<string, Misfit[]>();
  #indexes: readonly KeyIndex[] | undefined;

  constructor(private readonly config: Parts) {}

  layers(layers: List<Layer>, first: number, beneath: Views, parent: Place): List<Layer> {
    const last = layers.findLastIndex(hasText);
    for (let at = first; at <= last; at++) {
      const layer = this.#layer(layers.get(at)!, beneath, parent);
      layers = layers.set(at, layer);
      if (at < last) beneath = withLayer(beneath, layer[PARTS](), parent);
    }
    return layers;
  }

  #layer(layer: Layer, beneath: Views, parent: Place): Layer {
    if (!hasText(layer)) return layer;
    const parts = layer[PARTS]();
    const [place, misfits] = [placeOf(parts, parent), [] as Misfit[]];
    const around = { views: beneath, config: this.config, expands: expands(place) };
    const read = this.#own(parts, around, misfits);
    const own: Partial<Parts> = { ...read, misfits: misfits.length > 0 || undefined };
    if (own.misfits) this.misfits.set(JSON.stringify(namesOf(place)), misfits);
    if (!parts.layers.some(hasText)) return layer[WITH](own);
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

  #own(parts: Parts, beneath: Beneath, misfits: Misfit[]): Partial<Parts> {
    const { values, variables, spellings, naming, file } = parts;
    if (!variables)
      return spellings ? { values: respelt(values, spellings, beneath, file, misfits) } : {};
    this.#indexes ??= indexesOf.get(naming!) ?? [new KeyIndex(), new KeyIndex()];
    indexesOf.set(naming!, this.#indexes);
    return readVariables(parts, beneath, this.#indexes, misfits);
  }
}

/** The views once `layer`, a layer of `parent`, lies on top of them. Costs the keys of that layer. */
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
  return areAlike(on, all) ? [viewOf(on)] : [viewOf(on), viewOf(all)];
}

function areAlike(a: readonly Source[], b: readonly Source[]): boolean {
  return a.length === b.length && a.every(({ value }, at) => value === b[at]!.value);
}
