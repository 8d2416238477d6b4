import { ABSENT } from '../../core/values/values.js';
import { readText, typeSampleAt, type Beneath } from './beneath.js';
import { fromText, type Reading } from './from-text.js';
import type { Finding } from './key-finder.js';
import { outlineAt } from './outline.js';
import { asSchemaTakes } from './typing.js';
import type { Variable } from './variables.js';

/**
 * The value of a flag without `=`. The type of its key decides whether it takes the next argument:
 * `--port 80` does, but a boolean `--cache serve` does not. That type can change with the layers
 * beneath, so this is decided at each reading.
 */
export function readFlag(beneath: Beneath, { text, form }: Variable, finding: Finding): Reading {
  const { key, value, isNegated } = finding;
  const sample = typeSampleAt(beneath, key, value) ?? ABSENT;
  const known = outlineAt(beneath.config.outline, key)?.types?.filter((type) => type !== 'null');
  const types = known ?? (sample === ABSENT ? ['boolean', 'string'] : [typeof sample]);
  const mayBeBoolean = types.includes('boolean');
  const asBoolean = (value: boolean): Reading =>
    asSchemaTakes(beneath.config.outline, key, String(value), { value });

  if (isNegated)
    return mayBeBoolean ? asBoolean(false) : { expected: 'given without "no-", and with a value' };
  if (form === 'alone') return mayBeBoolean ? asBoolean(true) : { expected: 'followed by a value' };
  const skipsNext = mayBeBoolean && types.length === 1 && 'expected' in fromText(text!, true);
  return skipsNext ? asBoolean(true) : readText(beneath, text!, key, value, false);
}
