import type { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import type { Segments } from '../keys/keys.js';
import { pruned, readIn, writeIn } from '../keys/stored-values.js';
import { takenOver } from '../variables/variable-layer.js';
import { afterRemoval, afterWrite } from './origins.js';

/** What changes when code writes `value` to a config's own values. `ABSENT` removes. */
export function withOwnValue(parts: Parts, path: Segments, value: unknown): Partial<Parts> {
  const values = writeIn(parts.values, path, value) as Dict;
  if (values === parts.values) return {};
  const { variables, origins } = takenOver(parts, path);
  // When an item goes the later ones move up, and away from their notes.
  const shifts = value === ABSENT && Array.isArray(readIn(values, path.slice(0, -1)));
  return {
    values,
    origins: (value === ABSENT ? afterRemoval : afterWrite)(origins, parts.values, path),
    variables,
    spellings: parts.spellings && pruned(parts.spellings, shifts ? path.slice(0, -1) : path),
  };
}
