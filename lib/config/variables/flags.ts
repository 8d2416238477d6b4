import { ABSENT } from '../../core/values/values.js';
import { readText, sampleIn, type Beneath } from './beneath.js';
import { fromText, type Reading } from './from-text.js';
import type { Finding } from './key-finder.js';
import { outlineAt } from './outline.js';
import { asSchemaTakes } from './typing.js';
import type { Variable } from './variables.js';

/**
 * The value of a flag without `=`. Whether the next argument is its own depends on the type of its
 * key, so that is decided each time that it is read.
 */
export function readFlag(beneath: Beneath, { text, form }: Variable, finding: Finding): Reading {
  const { key, value, isNegated } = finding;
  const sample = sampleIn(beneath, key, value) ?? ABSENT;
  const known = outlineAt(beneath.config.outline, key)?.types?.filter((type) => type !== 'null');
  const types = known ?? (sample === ABSENT ? ['boolean', 'string'] : [typeof sample]);
  const mayBeSwitch = types.includes('boolean');
  const switched = (value: boolean): Reading =>
    asSchemaTakes(beneath.config.outline, key, String(value), { value });

  if (isNegated)
    return mayBeSwitch ? switched(false) : { expected: 'given without "no-", and with a value' };
  if (form === 'alone') return mayBeSwitch ? switched(true) : { expected: 'followed by a value' };
  const isOthers = mayBeSwitch && types.length === 1 && 'expected' in fromText(text!, true);
  return isOthers ? switched(true) : readText(beneath, text!, key, value, false);
}
