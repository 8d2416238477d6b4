import type { Dict } from '../../core/values/dict.js';
import type { Parts } from '../config-parts.js';
import type { Steps } from '../keys/keys.js';
import { sampleOf } from '../references/surroundings.js';
import { isTemplate } from '../references/templates.js';
import type { Reading } from './from-text.js';
import { outlineAt, typedBy } from './outline.js';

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
  const read = typedBy(outlineAt(beneath.config.outline, key), text, sampleIn(beneath, key, value));
  const waits = 'expected' in read && mayRefer && beneath.expands && isTemplate(text);
  return waits ? { value: text } : read;
}
