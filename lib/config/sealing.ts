import { revealed } from '../core/dict.js';
import { isList } from '../core/field-tests.js';
import { PARTS, type KeyPath } from '../core/protocol.js';
import type { SecretTest } from '../core/sealed.js';
import { shapeOf } from '../core/shape.js';
import { same } from '../core/values.js';
import type { Config } from './config.js';
import type { Parts } from './parts.js';
import { patternsOf, Secrets } from './secrets.js';

/** Tells the secrets in what `diff` and `merge3` report, whose paths lead through parts. */
export function secretTestFor(versions: readonly Parts[]): SecretTest | undefined {
  const patterns = patternsOf(...versions);
  if (patterns.length === 0) return undefined;
  const secrets = new Secrets(patterns);

  function inValue(keys: KeyPath, value: unknown): boolean {
    const here = secrets.at(keys);
    // A conflict may give a run of items at the position of the first.
    const run = typeof keys.at(-1) === 'number' && Array.isArray(value);
    const masks = (item: unknown): boolean => !same(here.mask(item), revealed(item));
    return masks(value) || (run && value.some(masks));
  }

  function inOverride(keys: KeyPath, value: unknown): boolean {
    // Branches have only names, so the first position is that inside the box of a whole value.
    const box = keys.findIndex((key) => typeof key === 'number');
    if (box >= 0) {
      const inner = keys.toSpliced(box, 1);
      const run = box === keys.length - 1 && Array.isArray(value);
      return inValue(inner, value) || (run && inOverride(inner, value));
    }
    if (Array.isArray(value)) return value.some((held) => inValue(keys, held));
    if (shapeOf(value) !== 'object') return inValue(keys, value);
    const branch = Object.entries(revealed(value) as object);
    return branch.some(([key, override]) => inOverride([...keys, key], override));
  }

  function inLayers(value: unknown): boolean {
    if (Array.isArray(value) || isList(value)) return [...(value as unknown[])].some(inLayers);
    const { values, overrides, layers } = (value as Config)[PARTS]();
    return inValue([], values) || inOverride([], overrides) || inLayers(layers);
  }

  return function isSecret([part, ...keys], value): boolean {
    if (part === 'values') return inValue(keys, value);
    if (part === 'overrides') return inOverride(keys, value);
    if (part !== undefined && part !== 'layers') return false;
    return keys.length > 1 ? isSecret(keys.slice(1), value) : inLayers(value);
  };
}
