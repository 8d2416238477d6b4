import type { Dict } from '../../core/values/dict.js';
import { isOfEnvironment, type Parts } from '../config-parts.js';
import { startsWith, type Segments } from '../keys/keys.js';
import { readIn, writeIn } from '../keys/stored-values.js';
import { keysOfVariables, originAt } from '../layers/origins.js';
import { expands, type Source } from '../layers/stack.js';
import { listVariables, spelling } from '../variables/variables.js';
import { escaped, markedAsDotenv } from './templates.js';

// Text that must stay literal is escaped as it is merged into the view. So every unescaped `${` in
// the merged view is a real reference, and expansion never has to ask which layer a value came
// from.

/** Whether the config, or an active layer in it, has `expand`. */
export function hasReferences(stack: readonly Source[]): boolean {
  return stack.some(({ place }) => place.parts.expand);
}

/** `stack` ready to merge: literal text is escaped, and references from `.env` files are marked. */
export function withTextEscaped(stack: Source[]): Source[] {
  if (!hasReferences(stack)) return stack;
  return stack.map((source) => {
    const { place, override } = source;
    const { values, naming, origins } = place.parts;
    const isLiteral = !expands(place) || place.role === 'converted' || isOfEnvironment(place.parts);
    const hasVariables = !override && !place.role && naming !== null && origins !== null;
    let { value } = source;
    if (hasVariables) value = isLiteral ? withVariablesEscaped(place.parts) : asMerged(place.parts);
    else if (isLiteral) value = escaped(value);
    return value === (hasVariables ? values : source.value) ? source : { ...source, value };
  });
}

const escapedLayers = /* @__PURE__ */ new WeakMap<Parts, Dict>();
const markedLayers = /* @__PURE__ */ new WeakMap<Parts, Dict>();

/**
 * The values of a layer of variables, escaped. A variable such as `HOSTS_1` copies the other items
 * of its array from the merged layers beneath. Those are already escaped where they need to be, and
 * may hold real references, so they are left alone.
 */
function withVariablesEscaped(parts: Parts): Dict {
  const { values, origins, arrays } = parts;
  const all = escaped(values) as Dict;
  if (all === values) return values;
  if (!escapedLayers.has(parts)) {
    const withCopy = (into: Dict, key: Segments, from: Dict): Dict =>
      writeIn(into, key, readIn(from, key)) as Dict;
    const keys = keysOfVariables(origins);
    const carried = arrays
      .filter(({ key }) => keys.some((own) => own.length > key.length && startsWith(own, key)))
      .reduce((done, { key }) => withCopy(done, key, values), all);
    escapedLayers.set(
      parts,
      keys.reduce((done, key) => withCopy(done, key, all), carried),
    );
  }
  return escapedLayers.get(parts)!;
}

/**
 * The values of a layer with references, ready to merge. Only a `.env` file needs work: text in
 * single quotes or from a secret file is escaped, and the rest goes through {@link markedAsDotenv}.
 */
export function asMerged(parts: Parts): Dict {
  const { values, naming, origins, variables } = parts;
  if (!variables || escaped(values) === values) return values;
  if (!markedLayers.has(parts)) {
    const bySpelling = new Map(listVariables(variables).map((one) => [spelling(one), one]));
    const marked = keysOfVariables(origins).reduce((done, key) => {
      const {
        name = '',
        file,
        isLiteral,
      } = bySpelling.get(originAt(origins, key)!.variable!) ?? {};
      const value = readIn(values, key);
      if (file ?? isLiteral) return writeIn(done, key, escaped(value)) as Dict;
      return naming!.refers ? (writeIn(done, key, markedAsDotenv(value, name)) as Dict) : done;
    }, values);
    markedLayers.set(parts, marked);
  }
  return markedLayers.get(parts)!;
}
