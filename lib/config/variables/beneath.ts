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
 * The layers beneath one, merged. And then, if it differs, what they would be if no file were switched
 * off and no secret had been left out of a snapshot.
 */
export type Views = readonly [Dict, ...Dict[]];

/** All that gives the text of a layer its keys and types. */
export interface Beneath {
  readonly views: Views;
  /** The outermost config, whose schema counts. */
  readonly config: Parts;
  /** Whether text may hold references. */
  readonly expands: boolean;
}

/** A value of the type that `value`, which the layers beneath have at `key`, stands for. */
export function sampleIn({ views, config, expands }: Beneath, key: Steps, value: unknown): unknown {
  return expands && isTemplate(value) ? sampleOf(config, views.at(-1)!, key) : value;
}

/** `text` as the value of `key`, over `value`. If it `mayRefer`, a template is left to be expanded. */
export function readText(
  beneath: Beneath,
  text: string,
  key: Steps,
  value: unknown,
  mayRefer: boolean,
): Reading {
  const read = typedAt(beneath.config.outline, key, text, sampleIn(beneath, key, value));
  const waits = mayRefer && beneath.expands && isTemplate(text);
  // JSON is taken apart first, so that the templates in its texts cannot break it.
  return waits && !(isJsonLike(text) && 'value' in read) ? { value: text } : read;
}

/** `beneath`, with the schema's default for each array that no layer beneath `layer` gives. */
export function withDefaultLists(beneath: Beneath, { arrays, values }: Parts): Beneath {
  const { outline } = beneath.config;
  if (!outline) return beneath;
  // After a snapshot the schema is gone, and the layer's own copies of those arrays stand in.
  const lists =
    conformers.get(outline)?.lists ?? arrays.map(({ key }) => [key, readIn(values, key)] as const);
  const filled = (view: Dict): Dict =>
    lists.reduce((done, [key, items]) => {
      const isOpen = key.every((_, at) => {
        const node = readIn(done, key.slice(0, at + 1));
        return node === ABSENT || (node instanceof Dict && at < key.length - 1);
      });
      return isOpen ? (writeIn(done, key, items) as Dict) : done;
    }, view);
  const [active, ...more] = beneath.views;
  return { ...beneath, views: [filled(active), ...more.map(filled)] };
}
