import { ABSENT } from '../../core/values/values.js';
import { conformers } from '../conformers.js';
import type { Steps } from '../keys/keys.js';
import { fromList, fromText, isJsonLike, itemLike, type Reading } from './from-text.js';
import { outlineAt, takes, TYPES, type Outline } from './outline.js';

// The one place where text gets its type, be it that of a variable, a flag, a parser or a reference.

const SAMPLES = { number: 0, boolean: false, array: [], object: {} };

/**
 * `text` as the value of `key`, in a config with this `outline` and with the value `beneath` there. The
 * value is `ABSENT` if the text is empty and the key is not for text, since that is how Compose,
 * Kubernetes and CI systems pass on a variable that is not set.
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

/** The `usual` reading of `text`, unless the schema does its own reading of text at `key`. */
export function asSchemaTakes(
  outline: Outline | undefined,
  key: Steps,
  text: string,
  usual: Reading,
): Reading {
  return (outline && conformers.get(outline)?.read(key, text, usual)) ?? usual;
}

/**
 * `text` as a type of `outline`, or failing one as that of the value `beneath`. Under an outline text
 * that does not fit stays text, so that the schema reports it among all else.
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
    // Where text will do too, `007` is no number.
    if (!takesText || typeof read.value === 'object' || JSON.stringify(read.value) === text)
      return read;
  }
  const list =
    takes(outline, 'array') &&
    !takesText &&
    fromList(text, (item, at) => typedBy(outlineAt(outline, [at]), item, itemLike(beneath, at)));
  return list && 'value' in list ? list : { value: text };
}
