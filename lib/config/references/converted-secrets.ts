import type { Dict } from '../../core/values/dict.js';
import { keysOf, type ObjectLike } from '../../core/values/keyed.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import type { Steps } from '../keys/keys.js';
import { childOf, isSection, mapChildren, readIn } from '../keys/stored-values.js';
import { eachLayer } from '../layers/layers.js';
import { valuesOf } from '../layers/overrides.js';
import { holdersOf } from '../secrets/holders.js';
import { scrubber } from '../secrets/quotes.js';
import type { Secrets } from '../secrets/secrets.js';
import { namedIn, outlineAt, type Outline } from '../variables/outline.js';
import { asText, percentDecoded } from './sizes.js';

/**
 * The keys at which a schema may have put a secret. We cannot see what a transform read, so two
 * rules guess. A result is secret if it contains the text of a secret. So is a string or an
 * instance that the schema adds to a section which has a secret.
 */
export function convertedSecrets(parts: Parts, expanded: Dict, secrets: Secrets): Steps[] {
  if (!parts.converted) return [];
  // Search every layer too: the schema's input includes secrets that an override hides in the view.
  const trees = [expanded];
  eachLayer(parts, (layer) => trees.push(...holdersOf(layer, 'values')));
  const scrubs = trees.map((tree) => scrubber(secrets, tree));
  const quotes = (value: unknown): boolean => {
    const text = typeof value === 'boolean' ? undefined : asText(value);
    return (
      !!text &&
      [text, percentDecoded(text)].some((one) => scrubs.some((scrub) => scrub(one) !== one))
    );
  };

  const found: Steps[] = [];
  function visit(
    value: unknown,
    given: unknown,
    key: Steps,
    isBesideSecret: () => boolean,
  ): unknown {
    if (isSection(value)) {
      const names = given === ABSENT && !Array.isArray(value) ? keysOf(value as ObjectLike) : [];
      if (key.length > 0 && !outlineAt(parts.outline, key) && names.some(quotes)) found.push(key);
      let known: boolean | undefined;
      const holdsSecret = (): boolean =>
        (known ??= trees.some((tree) => secrets.at(key).areIn(readIn(tree, key.map(String)))));
      const beside = given === ABSENT ? isBesideSecret : holdsSecret;
      return mapChildren(value, (child, at) =>
        visit(child, childOf(given, String(at)), [...key, at], beside),
      );
    }
    const isAdded = given === ABSENT && !mayBeDefault(parts.outline, key);
    const canHoldText =
      typeof value === 'string' ||
      (typeof value === 'object' && value !== null && shapeOf(value) !== 'date');
    const isQuote = (typeof value !== 'number' || isAdded) && quotes(value) && !quotes(given);
    if (isQuote || (isAdded && canHoldText && isBesideSecret())) found.push(key);
    return value;
  }
  visit(valuesOf(parts.converted), expanded, [], () => false);
  return found;
}

/**
 * Whether a value that the schema added at `key` may be just a default. Only defaults inside
 * records and arrays are stored in `converted`; all others are in `schemaDefaults`.
 */
function mayBeDefault(outline: Outline | undefined, key: Steps): boolean {
  return !!outlineAt(outline, key) && !key.reduce<Outline | undefined>(namedIn, outline);
}
