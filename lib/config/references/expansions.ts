import type { Map, Set } from 'immutable';
import type { Dict } from '../../core/values/dict.js';
import type { Segments, Steps } from '../keys/keys.js';
import type { Fault } from '../variables/variables.js';

/** Why a template has no value. */
export interface Failure {
  readonly code:
    | 'KEY_NOT_FOUND'
    | 'WRONG_TYPE'
    | 'CYCLE'
    | 'TOO_LARGE'
    | 'TOO_DEEP'
    | 'INVALID_ENV'
    | 'INVALID_CONFIG';
  /** What follows "The value of key" in the message. */
  readonly problem: string;
  /**
   * `problem` without the name in the reference. In a secret, that name may be part of the secret.
   */
  readonly safeProblem?: string;
  readonly variable?: string;
  /** The error to throw instead, if the text of a variable could not be read. */
  readonly fault?: Fault;
}

/** The result of expanding one template. */
export interface Expansion {
  readonly key: Steps;
  readonly text: string;
  /** In stored form. `ABSENT` if it failed, or needs a secret that a snapshot left out. */
  readonly value: unknown;
  /** Everything that it depends on, as keys of `References.readers`. */
  readonly reads: readonly string[];
  /** The keys and variables whose values went into it. Its `dotenvTexts` list further ones. */
  readonly keys: readonly Segments[];
  readonly variables: readonly string[];
  /** The expansions of the `.env` variables that it read, where those are templates themselves. */
  readonly dotenvTexts?: ReadonlySet<Expansion>;
  /** Greater than the `height` of each of its `dotenvTexts`, for sorting. */
  readonly height: number;
  /** Whether its value is exactly that of one key or variable, as for `'${db}'`. */
  readonly isCopy: boolean;
  /** Greater than the `rank` of each template that it depends on, for sorting. */
  readonly rank: number;
  /** Roughly the number of characters in its value. */
  readonly size: number;
  /** Present on the template that is at fault, but not on those that refer to it. */
  readonly failure?: Failure | undefined;
}

/** The expanded templates of a merged view. Each is identified by the {@link idOf} of its key. */
export interface References {
  readonly expansions: Map<string, Expansion>;
  /** For each read (see {@link readOf} and those after it), the templates that made it. */
  readonly readers: Map<string, Set<string>>;
  readonly failed: Set<string>;
  /** The expanded values, in the form of overrides. */
  readonly values: Dict;
  /** The sum of their sizes. */
  readonly size: number;
  /** The keys whose expanded values differ from those of the previous version. */
  readonly renewed: readonly Steps[];
}

/** The expansions of `references`, each after those that it depends on. O(n log n). */
export function inOrderOfNeed(references: References | undefined): Expansion[] {
  return [...(references?.expansions.values() ?? [])].sort((a, b) => a.rank - b.rank);
}

/**
 * `expansion` and its `dotenvTexts` at any depth, dependencies first. Those in `seen` are skipped,
 * and the others are added to it.
 */
export function withDotenvTexts(
  expansion: Expansion,
  seen: globalThis.Set<Expansion>,
): Expansion[] {
  const found = [expansion];
  for (const { dotenvTexts = [] } of found) {
    for (const text of dotenvTexts) if (seen.size < seen.add(text).size) found.push(text);
  }
  return found.sort((a, b) => a.height - b.height);
}

/** A string that identifies a key. The index `0` and the name `'0'` give the same one. */
export const idOf = (key: Steps): string => JSON.stringify(key.map(String));

/** A read of the whole value at `key`. Any change at or beneath `key` invalidates it. */
export const readOf = (key: Steps): string => `=${idOf(key)}`;

/**
 * A read that passed through `key` to a deeper one. Replacing the value at `key` invalidates it.
 */
export const readThrough = (key: Steps): string => `>${idOf(key)}`;

/** A read of something outside the view: a variable, a type, or whether a secret was left out. */
export const READ_OF_LAYERS = 'layers';
