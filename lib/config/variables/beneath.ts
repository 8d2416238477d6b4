import { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import { conformers } from '../conformers.js';
import type { Steps } from '../keys/keys.js';
import { readIn, writeIn } from '../keys/stored-values.js';
import { sampleOf } from '../references/surroundings.js';
import { isTemplate } from '../references/templates.js';
import { isJsonLike, type Reading } from './from-text.js';
import { typedAt } from './typing.js';

/**
 * The merged values beneath a layer. The first view has the active layers. A second is present if
 * it differs: it also has the files that are switched off, and a blank for each secret that a
 * snapshot left out. Those give no values, but still tell a variable its key and type.
 */
export type Views = readonly [Dict, ...Dict[]];

/** Everything that decides the keys and types of a layer's text. */
export interface Beneath {
  readonly views: Views;
  /** The outermost config, which has the schema. */
  readonly config: Parts;
  /** Whether text may hold references. */
  readonly expands: boolean;
}

/** A value that shows the type of `key`: the weaker `value`, or what it refers to if a template. */
export function typeSampleAt(
  { views, config, expands }: Beneath,
  key: Steps,
  value: unknown,
): unknown {
  return expands && isTemplate(value) ? sampleOf(config, views.at(-1)!, key) : value;
}

/**
 * Converts `text` for `key`, where the weaker layers have `value`. With `mayRefer`, a template is
 * returned as it is, and gets its type when it is expanded.
 */
export function readText(
  beneath: Beneath,
  text: string,
  key: Steps,
  value: unknown,
  mayRefer: boolean,
): Reading {
  const read = typedAt(beneath.config.outline, key, text, typeSampleAt(beneath, key, value));
  const isDeferred = mayRefer && beneath.expands && isTemplate(text);
  // JSON is parsed before it is expanded, so that a quote in a referenced value cannot break it.
  return isDeferred && !(isJsonLike(text) && 'value' in read) ? { value: text } : read;
}

/**
 * `beneath`, plus each default array of the schema that no weaker layer replaces. A variable such
 * as `HOSTS_0` can then set one item of it.
 */
export function withDefaultLists(beneath: Beneath, { arrays, values }: Parts): Beneath {
  const { outline } = beneath.config;
  if (!outline) return beneath;
  // A config from a snapshot has no schema, so the layer's own copies of those arrays are used.
  const lists =
    conformers.get(outline)?.lists ?? arrays.map(({ key }) => [key, readIn(values, key)] as const);
  const filled = (view: Dict): Dict =>
    lists.reduce((done, [key, items]) => {
      const isFree = key.every((_, at) => {
        const node = readIn(done, key.slice(0, at + 1));
        return node === ABSENT || (node instanceof Dict && at < key.length - 1);
      });
      return isFree ? (writeIn(done, key, items) as Dict) : done;
    }, view);
  const [active, ...more] = beneath.views;
  return { ...beneath, views: [filled(active), ...more.map(filled)] };
}
