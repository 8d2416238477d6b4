import type { Map, Set } from 'immutable';
import type { Dict } from '../../core/values/dict.js';
import type { Segments, Steps } from '../keys/keys.js';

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
  /** The same without the key that it names, which may be a piece of a secret. */
  readonly discreet?: string;
  readonly variable?: string;
}

/** What one template came to. */
export interface Expansion {
  readonly key: Steps;
  readonly text: string;
  /** In stored form. `ABSENT` if it failed, or needs a secret that a snapshot left out. */
  readonly value: unknown;
  /** All that it asked about, as the entries of `References.readers`. */
  readonly reads: readonly string[];
  /** The keys and the variables whose values went into it. */
  readonly keys: readonly Segments[];
  readonly variables: readonly string[];
  /** Whether it is the very value of its one key or variable. */
  readonly isCopy: boolean;
  /** Greater than that of each template that it needed. */
  readonly rank: number;
  /** About the characters that it would take to write out. */
  readonly size: number;
  /** Only where the fault lies, and not in the templates that refer to that one. */
  readonly failure?: Failure | undefined;
}

/** The templates in a merged view. Each is known by {@link idOf} its key. */
export interface References {
  readonly expansions: Map<string, Expansion>;
  /** For each thing that can be read, the templates that did. */
  readonly readers: Map<string, Set<string>>;
  readonly failed: Set<string>;
  /** Their values, in the form of overrides. */
  readonly values: Dict;
  /** The sum of their sizes. */
  readonly size: number;
  /** The keys of those that were expanded to another value than in the version before. */
  readonly renewed: readonly Steps[];
}

/** The expansions of `references`, each after those that it needed. O(n log n). */
export function inOrderOfNeed(references: References | undefined): Expansion[] {
  return [...(references?.expansions.values() ?? [])].sort((a, b) => a.rank - b.rank);
}

/** One text for a key, however its positions are spelt. */
export const idOf = (key: Steps): string => JSON.stringify(key.map(String));

/** The read of the value at `key`, and so of all that is inside it. */
export const readOf = (key: Steps): string => `=${idOf(key)}`;

/** The read of something beneath `key`. */
export const readThrough = (key: Steps): string => `>${idOf(key)}`;

/** The read of what the view does not show: a variable, a type, or whether a secret was left out. */
export const READ_OF_LAYERS = 'layers';
