import type { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import type { ConfigKey } from '../keys/key-types.js';
import { parseBrackets, type Segments } from '../keys/keys.js';
import { locate, readIn, withPositions } from '../keys/stored-values.js';
import type { Secrets } from '../secrets/secrets.js';
import { originAt } from './origins.js';
import { namesOf, stackOf } from './stack.js';
import { Tracer, type Found } from './tracer.js';

/** Where a value was written. */
export interface Origin {
  /** The names that lead to its layer, outermost first. Empty for the config itself. */
  readonly layer: readonly string[];
  /** Present if `set`, `update` or `delete` wrote it. */
  readonly override?: true;
  /** The absolute path of its file. */
  readonly file?: string;
  /** Its line in that file, from 1. */
  readonly line?: number;
  /** Its environment variable. */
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

function originOf({ place, override, path }: Found): Origin {
  const layer = namesOf(place);
  if (override) return { layer, override };
  const { file, origins } = place.parts;
  const written = originAt(origins, path);
  return { layer, ...(written && file !== null && { file }), ...written };
}

/** A function that tells who set or removed the value at a path. */
export function originsIn(parts: Parts): (path: Segments) => Origin | undefined {
  const tracer = new Tracer(stackOf(parts));
  return (path) => {
    const found = tracer.deciderOf(path);
    return found && originOf(found);
  };
}

/** See `Config.explain`. */
export function explain(
  parts: Parts,
  view: Dict,
  secrets: Secrets,
  key: ConfigKey,
): Explanation | undefined {
  const tracer = new Tracer(stackOf(parts));
  const [located, bracketed] = [locate(key, view), parseBrackets(key)?.map(String)];
  // The array that the brackets lead into may be the very thing that was removed.
  const path = bracketed && !tracer.deciderOf(located) ? bracketed : located;
  const found = tracer.account(path);
  if (!found) return undefined;
  const value = readIn(view, path);
  // Where a weaker layer has an array and the view an object, both readings of the path count.
  const here = secrets.at(withPositions(view, path));
  const loosely = secrets.at(withPositions(ABSENT, path));
  return {
    value: value === ABSENT ? undefined : here.mask(value),
    ...(value === ABSENT && { removed: true }),
    ...originOf(found.decider),
    shadowed: found.others.map((other) => ({
      value: loosely.mask(other.value),
      ...originOf(other),
    })),
  };
}
