import type { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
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
    const isLiteral = !expands(place) || place.role === 'converted';
    if (!isLiteral && (override || place.role)) return source;
    const value = isLiteral ? escaped(source.value) : withVariablesEscaped(place.parts);
    return value === source.value ? source : { ...source, value };
  });
}

const ofLayers = /* @__PURE__ */ new WeakMap<Parts, Dict>();

/** The items that a variable has carried along in an array are escaped already, if need be. */
function withVariablesEscaped(parts: Parts): Dict {
  const { values, file, naming, origins, variables } = parts;
  if (naming === null || origins === null) return values;
  if (!ofLayers.has(parts)) {
    const fromFiles = new Set(
      listVariables(variables)
        .filter((one) => one.file)
        .map(spelling),
    );
    const literal = keysOfVariables(origins).filter(
      (key) => file === null || fromFiles.has(originAt(origins, key)!.variable!),
    );
    const result = literal.reduce((done, key) => {
      const [was, is] = [readIn(values, key), escaped(readIn(values, key))];
      return was === ABSENT || was === is ? done : (writeIn(done, key, is) as Dict);
    }, values);
    ofLayers.set(parts, result);
  }
  return ofLayers.get(parts)!;
}
