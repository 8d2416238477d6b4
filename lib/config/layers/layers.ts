import type { List } from 'immutable';
import { tooDeep } from '../../core/depth.js';
import { invalidType, scopesError, show } from '../../core/errors.js';
import { PRICE, type Meter } from '../../core/meter.js';
import { PARTS } from '../../core/structure/protocol.js';
import { needType } from '../config-arguments.js';
import type { Layer, Parts } from '../config-parts.js';

/** How deep layers may nest inside layers. Side by side they have no limit. */
const MAX_NESTING = 64;

/** Calls `visit` for `parts` and for every layer in it, active or not. */
export function eachLayer(
  parts: Parts,
  visit: (parts: Parts, depth: number) => void,
  depth = 0,
): void {
  visit(parts, depth);
  parts.layers.forEach((layer) => eachLayer(layer[PARTS](), visit, depth + 1));
}

/** `parts` and every layer in it at any depth, active or not, weakest first. */
export function allLayers(parts: Parts): Parts[] {
  const layers: Parts[] = [];
  eachLayer(parts, (layer) => layers.push(layer));
  return layers;
}

/** Throws `TOO_DEEP` if the layers inside `layer` nest too deep for it to become a layer itself. */
export function checkNesting(layer: Layer, meter?: Meter): void {
  eachLayer(layer[PARTS](), (_, depth) => {
    meter?.spend(1, PRICE.found);
    if (depth >= MAX_NESTING) throw tooDeep('Layers are', 'Push them side by side', MAX_NESTING);
  });
}

/** Renumbers layers with a repeated name: `x`, `x`, `x` become `x`, `x(1)`, `x(2)`. */
export function withDistinctNames(layers: List<Layer>): List<Layer> {
  const taken = new Set(layers.toArray().map((layer) => layer.name));
  if (taken.size === layers.size) return layers;
  // The last renumbering of each name. Counting on from there keeps many repeats linear.
  const latest = new Map<string, string>();
  return layers.reduce((distinct, layer, index) => {
    let name = latest.get(layer.name);
    while (name !== undefined && taken.has(name)) name = increment(name);
    latest.set(layer.name, (name ??= layer.name));
    taken.add(name);
    return distinct.set(index, layer.rename(name));
  }, layers);
}

function increment(name: string): string {
  const open = name.lastIndexOf('(');
  const numbered = open >= 0 && /^\(\d+\)$/.test(name.slice(open));
  return numbered
    ? `${name.slice(0, open)}(${BigInt(name.slice(open + 1, -1)) + 1n})`
    : `${name}(1)`;
}

/** Checks the names that lead to a layer, and returns them as an array. */
export function parseNames(names: string | readonly string[]): readonly string[] {
  const list = typeof names === 'string' ? [names] : names;
  if (!Array.isArray(list) || list.length === 0) {
    throw invalidType('The way to a layer', 'one name or more', names);
  }
  return list.map((name: string) => needType('The name of a layer', name, 'string'));
}

/** The position among `layers` of the one called `names[at]`. */
export function positionOf(layers: List<Layer>, names: readonly string[], at: number): number {
  const position = layers.findIndex((layer) => layer.name === names[at]);
  if (position >= 0) return position;
  const known = layers.take(20).map((layer) => show(layer.name));
  const where = at === 0 ? '' : ` in ${names.slice(0, at).map(show).join(' > ')}`;
  const hint = known.isEmpty() ? 'Push it first' : `Choose from ${known.join(', ')}`;
  const message = `There is no layer ${show(names[at])}${where}. ${hint}.`;
  throw scopesError('LAYER_NOT_FOUND', message, { layer: names.slice(0, at + 1) });
}
