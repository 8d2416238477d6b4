import { ABSENT } from '../../core/values/values.js';
import { conformers } from '../conformers.js';
import type { Steps } from '../keys/keys.js';
import { fromList, fromText, isJsonLike, itemLike, type Reading } from './from-text.js';
import { outlineAt, takes, TYPES, type Outline } from './outline.js';

// Converts text to the type of its key. Variables, flags, custom parsers and references all use
// this.

const SAMPLES = { number: 0, boolean: false, array: [], object: {} };

/**
 * Converts `text` for `key`, by the schema's `outline` or else by the weaker value `beneath`. Empty
 * text for a key that is not a string gives `ABSENT`, since Compose, Kubernetes and CI systems pass
 * on an unset variable as an empty one.
 */
export function typedAt(
  outline: Outline | undefined,
  key: Steps,
  text: string,
  beneath: unknown,
): Reading {
  const own = outlineAt(outline, key);
  const isForText = takes(own, 'string') ?? typeof (beneath ?? '') === 'string';
  const isUntyped = !own?.types && beneath === ABSENT;
  if (text.trim() === '' && !isForText && !isUntyped) return { value: ABSENT };
  return asSchemaTakes(outline, key, text, typedBy(own, text, beneath));
}

/**
 * The `usual` conversion of `text`, unless the schema converts text itself, as `z.preprocess` does.
 */
export function asSchemaTakes(
  outline: Outline | undefined,
  key: Steps,
  text: string,
  usual: Reading,
): Reading {
  return (outline && conformers.get(outline)?.read(key, text, usual)) ?? usual;
}

/**
 * Converts `text` to a type that `outline` accepts, or if it lists none, to the type of `beneath`.
 * With an outline, text that does not fit stays text, so that the schema reports it together with
 * all other problems.
 */
function typedBy(outline: Outline | undefined, text: string, beneath: unknown): Reading {
  if (!outline?.types) {
    const read = fromText(text, beneath);
    return outline && 'expected' in read ? { value: text } : read;
  }
  const takesText = takes(outline, 'string');
  if (text === 'null' && takes(outline, 'null') && !takesText) return { value: null };
  for (const type of TYPES) {
    if (!takes(outline, type) || type === 'string' || type === 'null') continue;
    if (type === 'array' && !isJsonLike(text)) continue;
    const read = fromText(text, SAMPLES[type]);
    if (!('value' in read)) continue;
    // If a string is accepted too, convert only text that prints back the same: `7`, but not `007`.
    if (!takesText || typeof read.value === 'object' || JSON.stringify(read.value) === text)
      return read;
  }
  const list =
    takes(outline, 'array') &&
    !takesText &&
    fromList(text, (item, at) => typedBy(outlineAt(outline, [at]), item, itemLike(beneath, at)));
  return list && 'value' in list ? list : { value: text };
}
