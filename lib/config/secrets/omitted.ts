import type { List } from 'immutable';
import { PARTS } from '../../core/structure/protocol.js';
import { byStrategy, deepMerge } from '../../core/values/deep-merge.js';
import { Dict } from '../../core/values/dict.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT } from '../../core/values/values.js';
import { WITH, type Layer, type Parts } from '../config-parts.js';
import { outsideArrays, startsWith, type Segments, type Steps } from '../keys/keys.js';
import { isUnset, pruned, readIn, writeIn } from '../keys/stored-values.js';
import { allLayers } from '../layers/layers.js';
import type { Source } from '../layers/stack.js';
import { allVariablesOf } from './holders.js';
import type { Secrets } from './secrets.js';

// What a config remembers of the secrets that a snapshot left out. The part `omitted` of each layer
// has their keys with *blanks*: empty values of the same type. A variable that supplies such a
// secret later can then still find its key and type.

/** The name of the layer that keeps weaker values hidden where a secret override was left out. */
export const MARKS_LAYER = 'omitted secrets';

const BLANKS: Readonly<Record<string, unknown>> = {
  string: '',
  number: 0,
  bigint: 0n,
  boolean: false,
};

/**
 * A value that is just `${env:NAME}` is kept as its own blank. It reveals only where the secret
 * comes from, which a start from the last good config needs to know.
 */
const ONE_VARIABLE = /^\$\{env:\w+\}$/;

/** The blank of `value`. An array keeps its length, and an object the keys that pass `keeps`. */
function blankOf(value: unknown, key: Steps, keeps: (key: Steps) => boolean): unknown {
  if (typeof value === 'string' && ONE_VARIABLE.test(value)) return value;
  const shape = shapeOf(value);
  if (shape === 'date') return new Date(0);
  if (shape !== 'array' && shape !== 'object') return BLANKS[typeof value] ?? null;
  const whole = (value instanceof Dict ? value.toObject() : value) as object;
  const entries = Object.entries(whole).flatMap(([name, inner]: [string, unknown]) => {
    const at = [...key, shape === 'array' ? Number(name) : name];
    return shape === 'array' || keeps(at) ? [[name, blankOf(inner, at, keeps)] as const] : [];
  });
  return shape === 'array' ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}

/**
 * Adds a blank for each secret in `values` to the `known` blanks. The keys inside a secret object
 * may be secret too, so one is kept only if it leads to a key in `named`, which variables set.
 */
export function blanksOf(
  secrets: Secrets,
  values: Dict,
  known: Dict | undefined,
  named: readonly Segments[],
): Dict | undefined {
  const paths = new Map<string, Segments>();
  for (const name of values.keys()) {
    for (const [, key] of secrets.at([name]).find(values.get(name), [name]))
      paths.set(JSON.stringify(outsideArrays(key)), outsideArrays(key));
  }
  const keeps = (key: Steps): boolean =>
    !secrets.at(key.slice(0, -1)).covers || named.some((one) => startsWith(one, key.map(String)));
  return [...paths.values()].reduce(
    (blanks, path) =>
      writeIn(blanks ?? Dict.EMPTY, path, blankOf(readIn(values, path), path, keeps)) as Dict,
    known,
  );
}

/**
 * Whether a snapshot left out a secret. Only configs with files, variables or references record it.
 */
export function hasOmissions(parts: Parts): boolean {
  return allLayers(parts).some(
    (layer) =>
      layer.omitted ?? allVariablesOf(layer).some(({ text, isUnset }) => text === null && !isUnset),
  );
}

/** `source` as it would be with a blank value for each secret that was left out of it. */
export function withBlanks(source: Source): Source {
  const { omitted } = source.place.parts;
  if (!omitted || source.override || source.place.role) return source;
  const unmarked = (values: unknown, blanks: unknown): unknown => {
    if (!(values instanceof Dict && blanks instanceof Dict)) return values;
    if (isUnset(values)) return ABSENT;
    return blanks
      .keys()
      .reduce((rest, key) => rest.set(key, unmarked(rest.get(key), blanks.get(key))), values);
  };
  return {
    ...source,
    value: deepMerge(unmarked(source.value, omitted), omitted, byStrategy('replace')),
  };
}

/** For `reset`: the layers, with nothing left in {@link MARKS_LAYER} at or beneath `path`. */
export function withoutMarks(layers: List<Layer>, path: Segments): List<Layer> {
  return layers.reduceRight((rest, layer, at) => {
    const { name, values, omitted } = layer[PARTS]();
    if (!omitted || !name.startsWith(MARKS_LAYER)) return rest;
    const left = { values: pruned(values, path), omitted: pruned(omitted, path) };
    return left.omitted.size === 0 ? rest.delete(at) : rest.set(at, layer[WITH](left));
  }, layers);
}
