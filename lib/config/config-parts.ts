import { List } from 'immutable';
import type { Entries } from '../core/arguments.js';
import { invalidType } from '../core/errors.js';
import { PARTS } from '../core/structure/protocol.js';
import { Dict } from '../core/values/dict.js';
import { hasOnlyProperties, isPlainObject, isReference, setOwn } from '../core/values/values.js';
import type { PlainObject } from '../core/values/values.js';
import { needOptions, needType } from './config-arguments.js';
import { parseArrayRules, parseSecrets } from './keys/key-patterns.js';
import type { ArrayPolicy, ArrayRule } from './keys/key-patterns.js';
import type { ConfigKey } from './keys/key-types.js';
import { splitKey, type Segments } from './keys/keys.js';
import { adopt } from './keys/stored-values.js';
import type { Origins } from './layers/origins.js';
import type { References } from './references/expansions.js';
import type { Outline } from './variables/outline.js';
import { formatOfNaming, type Naming } from './variables/variables.js';

/** The options of `Config.from`. In their keys, `*` stands for any one segment. */
export interface ConfigOptions {
  /** The name of the config as a layer. Default `'config'`. */
  readonly name?: string;
  /** Whether it counts as a layer. Default `true`. */
  readonly active?: boolean;
  /**
   * The keys whose arrays are joined, here and in all layers. By default an array replaces a weaker
   * one. If a layer has a rule for the same key, the rule nearest to the layer that gives the array
   * decides.
   */
  readonly arrays?: Entries<ConfigKey, ArrayPolicy>;
  /**
   * The keys to mask wherever the config is shown. `**` stands for any number of segments.
   *
   * Matching errs towards hiding, and ignores case, underscores and hyphens. `db.password` also
   * masks a flat key `DB_PASSWORD` or `"db.password"`, and `**.password` masks the new key that a
   * variable `SMTP_PASSWORD` makes. A position, as in `keys.0`, masks every item of its array. A
   * Map or class instance with a secret key inside is masked whole. A wildcard has to be a whole
   * segment: `*_token` is `INVALID_ARGUMENT`.
   */
  readonly secrets?: readonly ConfigKey[];
  /**
   * Whether `${db.host}` and `${env:HOME}` are references, in the strings of this config and of its
   * layers. By default a layer follows the config that holds it. With `false`, its strings stay
   * literal even there.
   */
  readonly expand?: boolean;
}

/** The names of the {@link ConfigOptions}. Each is also the name of a part. */
export const OPTIONS = ['name', 'active', 'arrays', 'secrets', 'expand'] as const;

/** All the state of a config. Diff paths and snapshots show these names. */
export type Parts = Readonly<{
  name: string;
  active: boolean;
  values: Dict;
  layers: List<Layer>;
  overrides: Dict;
  arrays: readonly ArrayRule[];
  secrets: readonly Segments[];
  /** The file that `values` were read from, or the name of their `source`. */
  file: string | null;
  origins: Origins;
  /**
   * How variable names map to keys. A layer of variables has one for its own variables. The config
   * that a load returns always has one too, for the layers that a reload will give it.
   */
  naming: Naming | null;
  // These came with snapshot format 2. A part that is not in use is left out.
  /** The variables that `values` are read from. */
  variables?: Dict | undefined;
  /** How a file wrote the values whose type depends on weaker layers, such as YAML's `1.10`. */
  spellings?: Dict | undefined;
  /** The keys that a snapshot left out of `values`, each with a blank value of its type. */
  omitted?: Dict | undefined;
  expand?: boolean | undefined;
  /** The environment variables that references have read, and that no layer holds. */
  env?: Dict | undefined;
  /** Present if a load refuses unknown keys. */
  unknown?: 'error' | undefined;
  /** The keys and types of its schema. */
  outline?: Outline | undefined;
  /** The defaults of its schema, which lie beneath `values`. */
  schemaDefaults?: Dict | undefined;
  /** The keys where the schema's output differs from its input, in the form of overrides. */
  converted?: Dict | undefined;
  // These came with format 3, as did an `expand` of `false`.
  /** Present if a variable or other text in this layer does not fit the type of its key. */
  misfits?: true | undefined;
  /** The writes that a reload has to replay. See `layers/edit-notes.ts`. */
  edits?: Dict | undefined;
  /** Present if a load guesses secrets: the keys that it found. */
  guessed?: readonly Segments[] | undefined;
  /** The variables without the prefix that references have read from `.env` files, as `NAME@file`. */
  dotenv?: Dict | undefined;
  /** Present if a `load` function gave `values`. With `'secret'`, all of them are secret. */
  source?: 'open' | 'secret' | undefined;
  /** Present on the layer that a rollback made: the id of the step that its `values` are from. */
  rollback?: number | undefined;
  /** On the layer of a rollback: the values of the weaker layers that its `values` hide. */
  replaced?: Dict | undefined;
}>;

/** The optional parts, which snapshot format 1 lacks, all absent. */
export const NO_NEWER_PARTS = {
  variables: undefined,
  spellings: undefined,
  omitted: undefined,
  expand: undefined,
  env: undefined,
  unknown: undefined,
  outline: undefined,
  schemaDefaults: undefined,
  converted: undefined,
  misfits: undefined,
  edits: undefined,
  guessed: undefined,
  dotenv: undefined,
  source: undefined,
  rollback: undefined,
  replaced: undefined,
} as const;

/** The intermediate results that lead to the view, if there are references or a schema. */
export interface Derived {
  /** The layers merged, with templates as they were written. */
  readonly merged: Dict;
  readonly references?: References | undefined;
  /** The same with references expanded. */
  readonly expanded: Dict;
  /** The part `converted`, without the keys that are overridden. */
  readonly converted: Dict;
}

/** The property that holds the settings of a config, from which every read is answered. */
export const VIEW: unique symbol = Symbol('view');
/** The property that holds what a config has {@link Derived}, if anything. */
export const DERIVED: unique symbol = Symbol('derived');
/**
 * The method that replaces some parts and updates the view. It is the raw edit: it neither reads
 * variables again, nor runs the schema, nor throws for a broken reference.
 */
export const WITH: unique symbol = Symbol('with');

/** A config, as its helpers and the loader see it. */
export interface Layer {
  readonly name: string;
  readonly [VIEW]: Dict;
  readonly [DERIVED]: Derived | undefined;
  rename(name: string): Layer;
  [PARTS](): Parts;
  [WITH](changes: Partial<Parts>): Layer;
}

/** Whether `value` is a config of this copy of the package. */
export function isLayer(value: unknown): value is Layer {
  return isReference(value) && WITH in value;
}

/** The layers of `config` merged, before references are expanded and the schema converts. */
export function mergedOf(config: Layer): Dict {
  return config[DERIVED]?.merged ?? config[VIEW];
}

/** Whether `parts` are a layer of environment variables or of flags. A `.env` file is neither. */
export function isOfEnvironment({ file, naming, origins }: Parts): boolean {
  return file === null && naming !== null && origins !== null;
}

export function partsFrom(values: unknown, options: ConfigOptions): Parts {
  // If a misspelt `secrets` option were ignored, the secrets would be printed.
  needOptions(options, OPTIONS);
  const { name = 'config', active = true, arrays = [], secrets = [], expand } = options;
  return {
    name: needType('name', name, 'string'),
    active: needType('active', active, 'boolean'),
    values: adopt(isPlainObject(values) ? values : objectOf(values), undefined) as Dict,
    layers: List(),
    overrides: Dict.EMPTY,
    arrays: parseArrayRules(arrays),
    secrets: parseSecrets(secrets),
    file: null,
    origins: null,
    naming: null,
    ...(expand !== undefined && { expand: needType('expand', expand, 'boolean') }),
  };
}

/** The parts of `Config.empty()`. */
export const NO_PARTS: Parts = /* @__PURE__ */ partsFrom({}, {});

const ALL_PARTS = /* @__PURE__ */ Object.keys({
  ...NO_PARTS,
  ...NO_NEWER_PARTS,
}) as (keyof Parts)[];

/** Whether any optional part is present. Written out for speed, since every `set` calls it. */
function hasNewerParts(parts: object): boolean {
  return (
    'variables' in parts ||
    'spellings' in parts ||
    'omitted' in parts ||
    'expand' in parts ||
    'env' in parts ||
    'unknown' in parts ||
    'outline' in parts ||
    'schemaDefaults' in parts ||
    'converted' in parts ||
    hasPartsOfFormat3(parts)
  );
}

function hasPartsOfFormat3(parts: object): boolean {
  return (
    'misfits' in parts ||
    'edits' in parts ||
    'guessed' in parts ||
    'dotenv' in parts ||
    'source' in parts ||
    'rollback' in parts
  );
}

/** The oldest format of snapshots that can hold `parts`. */
export function formatOfParts(parts: Parts): number {
  const own = hasPartsOfFormat3(parts) || parts.expand === false ? 3 : hasNewerParts(parts) ? 2 : 1;
  return Math.max(own, formatOfNaming(parts.naming, parts.variables));
}

/** `parts` with these changes, or `parts` itself if they change nothing. */
export function withChanges(parts: Parts, changes: Partial<Parts>): Parts {
  // Filling in a literal is several times quicker than spreading.
  const next = withOverrides(NO_PARTS, NO_PARTS.overrides) as PlainObject;
  let isChanged = false;
  for (const part of ALL_PARTS) {
    let value = part in changes ? changes[part] : parts[part];
    if (part === 'spellings' && (value as Dict | undefined)?.size === 0) value = undefined;
    if (value !== undefined) next[part] = value;
    isChanged ||= value !== parts[part];
  }
  return isChanged ? (next as Parts) : parts;
}

/**
 * `parts` with other overrides. Every `set` calls it, and a literal is several times quicker than a
 * spread.
 */
export function withOverrides(parts: Parts, overrides: Dict): Parts {
  if (hasNewerParts(parts)) return { ...parts, overrides };
  const { name, active, values, layers, arrays, secrets, file, origins, naming } = parts;
  return { name, active, values, layers, overrides, arrays, secrets, file, origins, naming };
}

function objectOf(entries: unknown): PlainObject {
  if (hasOnlyProperties(entries)) return { ...entries };
  if (!isReference(entries) || !(Symbol.iterator in entries)) {
    throw invalidType('The values', 'a plain object, a Map or an iterable of pairs', entries);
  }
  const object: PlainObject = {};
  for (const pair of entries as Iterable<unknown>) {
    if (!Array.isArray(pair) || pair.length !== 2) {
      throw invalidType('Each entry', 'a [key, value] pair', pair);
    }
    setOwn(object, splitKey([pair[0]])[0]!, pair[1]);
  }
  return object;
}
