import { scopesError, showPath } from '../../core/errors.js';
import { PARTS } from '../../core/structure/protocol.js';
import { ABSENT } from '../../core/values/values.js';
import { DERIVED, mergedOf, type Layer } from '../config-parts.js';
import { errorFieldsAt, showOrigin } from '../layers/explain.js';
import { PartsAround } from './surroundings.js';
import { isInCapitals, parseTemplate, referencesIn } from './templates.js';

/**
 * Refuses `${HOST:-localhost}` outside a `.env` file if there is a variable `HOST` but no such key.
 * There the name means a key, so the fallback would silently win over the variable. O(templates).
 *
 * @throws `KEY_NOT_FOUND`
 */
export function checkStrayNames(config: Layer): void {
  const around = new PartsAround(config[PARTS]());
  for (const { key, text } of config[DERIVED]?.references?.expansions.values() ?? []) {
    for (const { name, isVariable, inDotenv } of referencesIn(parseTemplate(text))) {
      if (isVariable || inDotenv || !isInCapitals(name)) continue;
      const variable = mergedOf(config).get(name) === ABSENT && around.variable(name);
      if (!variable || variable === ABSENT || !variable.text) continue;
      const fields = { ...errorFieldsAt(config[PARTS](), key), variable: name };
      const message = `${showOrigin(fields.origin)}: The value of ${showPath(key)} refers to the key ${name}, which has no value, and not to the variable of that name. For that, write \${env:${name}}.`;
      throw scopesError('KEY_NOT_FOUND', message, fields);
    }
  }
}
