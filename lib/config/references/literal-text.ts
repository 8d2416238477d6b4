import type { Dict } from '../../core/values/dict.js';
import { isOfEnvironment, type Parts } from '../config-parts.js';
import { startsWith, type Segments } from '../keys/keys.js';
import { readIn, writeIn } from '../keys/stored-values.js';
import { keysOfVariables, originAt } from '../layers/origins.js';
import { expands, type Source } from '../layers/stack.js';
import { listVariables, spelling } from '../variables/variables.js';
import { escaped } from './templates.js';

// Text that must not be expanded is escaped on its way into the merged view. So every `${` in that
// view is meant, and expanding need not ask where a value came from.

/** Whether the config, or an active layer in it, has `expand`. */
export function hasReferences(stack: readonly Source[]): boolean {
  return stack.some(({ place }) => place.parts.expand);
}

/** `stack`, as it is merged. */
export function withTextEscaped(stack: Source[]): Source[] {
  if (!hasReferences(stack)) return stack;
  return stack.map((source) => {
    const { place, override } = source;
    const isLiteral =
      !expands(place) || place.role === 'converted' || (override && isOfEnvironment(place.parts));
    if (!isLiteral && (override || place.role)) return source;
    const value = isLiteral ? escaped(source.value) : withVariablesEscaped(place.parts);
    return value === source.value ? source : { ...source, value };
  });
}

const ofLayers = /* @__PURE__ */ new WeakMap<Parts, Dict>();

/** The items that a variable has carried along in an array are escaped already, if need be. */
function withVariablesEscaped(parts: Parts): Dict {
  const { values, naming, origins, variables, arrays } = parts;
  if (naming === null || origins === null) return values;
  if (ofLayers.has(parts)) return ofLayers.get(parts)!;
  const withCopy = (into: Dict, key: Segments, from: Dict): Dict =>
    readIn(from, key) === readIn(into, key)
      ? into
      : (writeIn(into, key, readIn(from, key)) as Dict);
  const [all, keys] = [escaped(values) as Dict, keysOfVariables(origins)];
  let result = values;
  if (all !== values && isOfEnvironment(parts)) {
    const carried = arrays.filter(({ key }) =>
      keys.some((own) => own.length > key.length && startsWith(own, key)),
    );
    result = carried.reduce((done, { key }) => withCopy(done, key, values), all);
    result = keys.reduce((done, key) => withCopy(done, key, all), result);
  } else if (all !== values) {
    const filed = new Set(
      listVariables(variables).flatMap((one) => (one.file ? spelling(one) : [])),
    );
    const secret = keys.filter((key) => filed.has(originAt(origins, key)!.variable!));
    result = secret.reduce((done, key) => withCopy(done, key, all), values);
  }
  ofLayers.set(parts, result);
  return result;
}
