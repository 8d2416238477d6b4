import { show } from '../../core/errors.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import type { ConfigKey } from '../keys/key-types.js';
import { parseBrackets, type Segments, type Steps } from '../keys/keys.js';
import { locate, readIn, withPositions } from '../keys/stored-values.js';
import type { Secrets } from '../secrets/secrets.js';
import { originAt } from './origins.js';
import { namesOf, stackOf } from './stack.js';
import { Tracer, type Found } from './tracer.js';

/** Where a value was written. */
export interface Origin {
  /**
   * The names that lead to its layer, outermost first. Empty for the config itself. For an object,
   * this is the strongest layer that adds to it.
   */
  readonly layer: readonly string[];
  /** Present if `set`, `update` or `delete` wrote it. */
  readonly override?: true;
  /** Present if the schema gave it, as a default or by a transform that adds the key. */
  readonly schema?: true;
  /**
   * Present if a watcher's `rollback` holds it: the id of the step that it is from. The file, line
   * and variable are then as they were at that step.
   */
  readonly rollback?: number;
  /** The absolute path of its file. */
  readonly file?: string;
  /** Its line in that file, or in the text of a source, from 1. */
  readonly line?: number;
  /** Its environment variable, or its flag. */
  readonly variable?: string;
}

/** A value with its origin, and the other values for that key. Secrets are masked. */
export interface Explanation extends Origin {
  readonly value: unknown;
  /** Present if the key is absent because this origin took it away. */
  readonly removed?: true;
  /** What the other active layers say, strongest first. */
  readonly shadowed: readonly (Origin & { readonly value: unknown })[];
}

function originOf(found: Found): Origin {
  const { place, override, path } = found;
  const layer = namesOf(place);
  if (place.role || found.isDefault)
    return { layer: found.isDefault ? layer.slice(0, -1) : layer, schema: true };
  if (override) return { layer, override };
  const { file, origins, source, rollback } = place.parts;
  const written = originAt(origins, path);
  return {
    layer,
    ...(rollback !== undefined && { rollback }),
    ...(written && file !== null && !source && { file }),
    ...written,
  };
}

/** `origin` as the start of an error message, such as `/etc/app.yaml:3` or `APP_PORT`. */
export function showOrigin(origin: Origin): string {
  const { layer, override, schema, rollback, file, line, variable } = origin;
  if (rollback !== undefined) return `rollback to #${rollback}`;
  if (file !== undefined) return line === undefined ? file : `${file}:${line}`;
  if (variable !== undefined) return variable;
  const what = override ? 'override' : schema ? 'schema' : 'defaults';
  const where = `layer ${layer.map(show).join(' > ')}`;
  return layer.length === 0 ? what : what === 'defaults' ? where : `${what} of ${where}`;
}

/** Leaves conversions out, so that a converted value keeps the origin of the value it came from. */
function tracerOf(parts: Parts): Tracer {
  return new Tracer(stackOf(parts).filter(({ place }) => place.role !== 'converted'));
}

/**
 * The origin of a value that is in `view` but in no layer. If a layer has a string at an ancestor
 * key, the value was expanded or converted from that string. Otherwise the schema added it.
 */
function originOfDerived(tracer: Tracer, view: Dict, path: Segments): Origin | undefined {
  if (path.length === 0 || readIn(view, path) === ABSENT) return undefined;
  let above;
  for (let at = path.length - 1; at > 0 && !above; at--) above = tracer.winnerOf(path.slice(0, at));
  return typeof above?.value === 'string' ? originOf(above) : { layer: [], schema: true };
}

/** A function that tells who set or removed the value at a path of `view`. */
export function originsIn(parts: Parts, view = Dict.EMPTY): (path: Segments) => Origin | undefined {
  const tracer = tracerOf(parts);
  return (path) => {
    const winner = tracer.winnerOf(path);
    if (winner) return originOf(winner);
    const remover = tracer.account(path)?.decider;
    return originOfDerived(tracer, view, path) ?? (remover && originOf(remover));
  };
}

/** The fields by which an error says where the value at `key` was written. A layer must set it. */
export function errorFieldsAt(
  parts: Parts,
  key: Steps,
): { key: string[]; origin: Origin } & Pick<Origin, 'file' | 'line'> {
  const origin = originsIn(parts)(key.map(String))!;
  const { file, line } = origin;
  const place = { ...(file !== undefined && { file }), ...(line !== undefined && { line }) };
  return { key: key.map(String), origin, ...place };
}

/** See `Config.explain`. */
export function explain(
  parts: Parts,
  view: Dict,
  secrets: Secrets,
  key: ConfigKey,
): Explanation | undefined {
  const tracer = tracerOf(parts);
  const [located, bracketed] = [locate(key, view), parseBrackets(key)?.map(String)];
  // `locate` takes `a[0]` as a literal name if there is no `a`. But `a` may have been removed, and
  // then that removal is the answer.
  const isKnown = !bracketed || readIn(view, located) !== ABSENT || tracer.deciderOf(located);
  const path = isKnown ? located : bracketed;
  const found = tracer.account(path);
  const derived = found?.isSet ? undefined : originOfDerived(tracer, view, path);
  if (!found && !derived) return undefined;
  const value = readIn(view, path);
  // A shadowed layer may have an array where the view has an object, so `loosely` takes every
  // numeric segment as a possible index.
  const here = secrets.at(withPositions(view, path));
  const loosely = secrets.at(withPositions(ABSENT, path));
  return {
    value: value === ABSENT ? undefined : here.mask(value),
    ...(value === ABSENT && { removed: true }),
    ...(derived ?? originOf(found!.decider)),
    shadowed: (found?.others ?? []).map((other) => ({
      value: loosely.mask(other.value),
      ...originOf(other),
    })),
  };
}
