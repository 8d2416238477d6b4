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
  /** What it is called as a layer. Default `'config'`. */
  readonly name?: string;
  /** Whether it counts as a layer. Default `true`. */
  readonly active?: boolean;
  /** The keys whose arrays are joined, here and in all layers. By default an array replaces. */
  readonly arrays?: Entries<ConfigKey, ArrayPolicy>;
  /** The keys to mask wherever the config is shown. `**` stands for any number of segments. */
  readonly secrets?: readonly ConfigKey[];
  /**
   * Whether `${db.host}` and `${env:HOME}` in its text, and in that of its layers, are references. By
   * default, a layer does as the config that holds it. With `false` its text stays literal there too.
   */
  readonly expand?: boolean;
}

/** The names of the {@link ConfigOptions}, each of which is a part too. */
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
   * How variables are matched to keys: its own, or those that a reload gives it as layers. Every
   * load has one.
   */
  naming: Naming | null;
  // These came with format 2, and are left out where there are none.
  /** The variables that `values` are read from. */
  variables?: Dict | undefined;
  /** The values whose meaning depends on what is beneath them. */
  spellings?: Dict | undefined;
  /** The keys that a snapshot left out of `values`, each with a blank value of its type. */
  omitted?: Dict | undefined;
  expand?: boolean | undefined;
  /** The variables that references have read, beside those of its layers. */
  env?: Dict | undefined;
  /** Whether a load refuses the keys that nothing knows. */
  unknown?: 'error' | undefined;
  /** The keys and types of its schema. */
  outline?: Outline | undefined;
  /** The defaults of its schema, which lie beneath `values`. */
  schemaDefaults?: Dict | undefined;
  /** Where the schema gave something else than it was given, in the form of overrides. */
  converted?: Dict | undefined;
  // These came with format 3, as did an `expand` of `false`.
  /** Present if some of its text does not fit, and gives no value. */
  misfits?: true | undefined;
  /** Which of its `values` code wrote, and which items of the arrays among its `overrides`. */
  edits?: Dict | undefined;
  /** Present if a load guesses secrets: the keys that it found. */
  guessed?: readonly Segments[] | undefined;
  /** The variables without the prefix that references have read from `.env` files, as `NAME@file`. */
  dotenv?: Dict | undefined;
  /** Present if a function of the caller gave `values`, and not a disk. It may make them all secret. */
  source?: 'open' | 'secret' | undefined;
  /** Present on the layer that a rollback made: the id of the step that its `values` are from. */
  rollback?: number | undefined;
  /** On that layer, what the layers beneath it say of the keys that it has. */
  replaced?: Dict | undefined;
}>;

/** The parts that format 1 lacks, each as it is where there is none. */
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

/** The stages before the view, in a config that has references or a schema. */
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
/** The method that gives a config some other parts, just as they are: no layer is read again. */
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

/** The layers of `config` merged, before references and its schema have had their say. */
export function mergedOf(config: Layer): Dict {
  return config[DERIVED]?.merged ?? config[VIEW];
}

/** Whether these are the parts of a layer of variables that no file gave, or of flags. */
export function isOfEnvironment({ file, naming, origins }: Parts): boolean {
  return file === null && naming !== null && origins !== null;
}

/** The parts of a new config. */
export function partsFrom(values: unknown, options: ConfigOptions): Parts {
  // A misspelt `secrets` would show them all.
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

/** Whether there is any of the parts that format 1 lacks. Spelt out because every `set` asks. */
export function hasNewerParts(parts: object): boolean {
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
    hasNewestParts(parts)
  );
}

function hasNewestParts(parts: object): boolean {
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
  const own = hasNewestParts(parts) || parts.expand === false ? 3 : hasNewerParts(parts) ? 2 : 1;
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

/** Spelt out because every `set` calls it, and V8 copies a spread object several times slower. */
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
