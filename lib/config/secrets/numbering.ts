import { PARTS } from '../../core/structure/protocol.js';
import type { PlainObject } from '../../core/values/values.js';
import { labelOf } from '../../diff/secret-labels.js';
import type { Parts } from '../config-parts.js';
import { replaceInOverrides, replaceInSpellings, replaceInVariables } from './secret-parts.js';
import type { Secrets } from './secrets.js';

/** The parts of a config and of its layers, with a number in place of each secret. O(size). */
export function numbered(parts: Parts, secrets: Secrets): PlainObject {
  if (secrets.isEmpty) return parts;
  const { values, overrides, variables, spellings, layers } = parts;
  return {
    ...parts,
    values: secrets.replace(values, labelOf),
    overrides: replaceInOverrides(secrets, overrides, labelOf),
    layers: layers.toArray().map((layer) => numbered(layer[PARTS](), secrets)),
    ...(variables && { variables: replaceInVariables(secrets, variables, (v) => labelOf(v.text)) }),
    ...(spellings && { spellings: replaceInSpellings(secrets, spellings, labelOf) }),
  };
}
