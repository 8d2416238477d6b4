import { drawEntries, drawTree, type Format } from '../core/structure/drawing.js';
import { PARTS } from '../core/structure/protocol.js';
import type { Dict } from '../core/values/dict.js';
import { isPlainObject } from '../core/values/values.js';
import type { Parts } from './config-parts.js';
import { UNSET } from './keys/stored-values.js';
import { valuesOf } from './layers/overrides.js';
import type { Secrets } from './secrets/secrets.js';

/** A config as a tree: its own values, then its layers and overrides, weakest first. */
export function draw(root: Parts, secrets: Secrets, format: Format): string {
  const show = (values: Dict): string => {
    const masked = secrets.mask(values);
    return isPlainObject(masked) ? drawEntries(Object.entries(masked), format) : format(masked);
  };
  const label = (node: Parts | string): string =>
    typeof node === 'string'
      ? node
      : `${format(node.name)}${node.active ? '' : ' (inactive)'} ${show(node.values)}`;
  const childrenOf = (node: Parts | string): (Parts | string)[] => {
    if (typeof node === 'string') return [];
    const layers = node.layers.toArray().map((layer) => layer[PARTS]());
    if (node.overrides.size === 0) return layers;
    return [...layers, `overrides ${show(valuesOf(node.overrides, UNSET))}`];
  };
  return drawTree(`Config ${label(root)}`, childrenOf(root), childrenOf, label);
}
