import type { Map, Set } from 'immutable';
import type { Meter } from '../../core/meter.js';
import type { Dict } from '../../core/values/dict.js';
import type { ABSENT } from '../../core/values/values.js';
import type { Segments, Steps } from '../keys/keys.js';
import type { Reading } from '../variables/from-text.js';
import type { Fault, Variable } from '../variables/variables.js';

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
  /** The error to throw in its place, if the text of a variable could not be had. */
  readonly fault?: Fault;
}

/** A variable as a reference finds it. Its text is `null` if a snapshot left it out. */
export interface Definition extends Omit<Variable, 'name'> {
  /** Present if a `.env` file has it: which of them, counted from the strongest. */
  readonly rank?: number;
}

/** What expanding needs to know beyond the merged view. */
export interface Surroundings {
  /**
   * The variable of the environment, or else of the strongest `.env` file whose rank is `past` that
   * one. `ABSENT` if a snapshot does not tell.
   */
  variable(name: string, past?: number): Definition | undefined | typeof ABSENT;
  /** Whether a snapshot left the secret at `key` out. */
  isOmitted(key: Segments): boolean;
  /** `text` as the type that `key` is meant to have. */
  typed(text: string, key: Steps): Reading;
  /** The value that the template at `key` hides, or `ABSENT`. */
  beneath(key: Steps): unknown;
  /** Present while a snapshot is loaded. */
  readonly meter: Meter | undefined;
}

/** What one template came to. */
export interface Expansion {
  readonly key: Steps;
  readonly text: string;
  /** In stored form. `ABSENT` if it failed, or needs a secret that a snapshot left out. */
  readonly value: unknown;
  /** All that it asked about, as the entries of `References.readers`. */
  readonly reads: readonly string[];
  /** The keys and the variables whose values went into it. Those of its `texts` did too. */
  readonly keys: readonly Segments[];
  readonly variables: readonly string[];
  /** The templates in the `.env` variables that it read, expanded. They are no values of the view. */
  readonly texts?: ReadonlySet<Expansion>;
  /** Greater than that of each of its `texts`. */
  readonly height: number;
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

/** `expansion` and all that its `texts` lead to, each after its own. Those already `seen` are skipped. */
export function withTexts(expansion: Expansion, seen: globalThis.Set<Expansion>): Expansion[] {
  const found = [expansion];
  for (const { texts = [] } of found) {
    for (const text of texts) if (seen.size < seen.add(text).size) found.push(text);
  }
  return found.sort((a, b) => a.height - b.height);
}

/** One text for a key, however its positions are spelt. */
export const idOf = (key: Steps): string => JSON.stringify(key.map(String));

/** The read of the value at `key`, and so of all that is inside it. */
export const readOf = (key: Steps): string => `=${idOf(key)}`;

/** The read of something beneath `key`. */
export const readThrough = (key: Steps): string => `>${idOf(key)}`;

/** The read of what the view does not show: a variable, a type, or whether a secret was left out. */
export const READ_OF_LAYERS = 'layers';
