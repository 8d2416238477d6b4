import { PRICE, type Meter } from '../../core/meter.js';
import { lastIndexWhere, lastWhere, reversed } from '../../core/values/arrays.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT, type Absent } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import { startsWith, type Segments, type Steps } from '../keys/keys.js';
import { adopt, childOf, locate, readIn } from '../keys/stored-values.js';
import { allLayers } from '../layers/layers.js';
import { expands, stackOf, type Source } from '../layers/stack.js';
import type { Reading } from '../variables/from-text.js';
import { typedAt } from '../variables/typing.js';
import { isOurs, listVariables, unusedBy, type Variable } from '../variables/variables.js';
import { areOfDotenv, isTemplate, parseTemplate, soleReference } from './templates.js';

const NOT_SET = { text: null, isUnset: true };

/** A variable as a reference finds it. Its text is `null` if a snapshot left it out. */
export interface Definition extends Omit<Variable, 'name'> {
  /** Present if it is from a `.env` file: the index of that file, counted from the strongest. */
  readonly rank?: number;
}

/** Answers what the merged view cannot tell a reference: variables, types and omitted secrets. */
export class PartsAround {
  /** The part `env`, plus the variables that this object has been asked for. */
  env: Dict | undefined;
  /** Likewise the part `dotenv`. */
  dotenv: Dict | undefined;
  #layers: Parts[] | undefined;
  #files: Parts[] | undefined;
  #stack: Source[] | undefined;

  constructor(
    private readonly parts: Parts,
    readonly meter: Meter | undefined = undefined,
  ) {
    this.env = parts.env;
    this.dotenv = parts.dotenv;
  }

  /**
   * Looks `name` up in the environment, and then in the `.env` files whose rank is above `past`,
   * strongest first. `ABSENT` means unknown: the config is from a snapshot with no record of it.
   */
  variable(name: string, past = -1): Definition | undefined | Absent {
    const ofEnvironment = this.#inEnvironment(name);
    if (ofEnvironment === ABSENT) return ABSENT;
    if (isSet(ofEnvironment)) return definitionOf(ofEnvironment);
    for (const [rank, file] of this.#dotenvFiles().entries()) {
      const entry = rank > past ? this.#inFile(name, file) : undefined;
      if (entry === ABSENT) return ABSENT;
      if (isSet(entry)) return { ...definitionOf(entry), rank };
    }
    return undefined;
  }

  #inEnvironment(name: string): Dict | undefined | Absent {
    const layers = this.#everyLayer();
    const environments = layers.filter(({ file, naming }) => file === null && !naming?.flags);
    const entry =
      entryIn([...environments.map(({ variables }) => variables), this.env], name) ??
      this.#keep(name, environments) ??
      entryIn(
        layers.map(({ env }) => env),
        name,
      );
    return entry ?? (layers.some(({ env }) => env) ? ABSENT : undefined);
  }

  /**
   * Looks `name` up in one `.env` file. A variable without the prefix is not in the layer, so it is
   * recorded in `dotenv` when it is read, as `#keep` does for the environment.
   */
  #inFile(name: string, { file, naming, variables }: Parts): Dict | undefined | Absent {
    if (isOurs(naming!, name)) return entryIn([variables], name);
    const [id, unused] = [`${name}@${file}`, unusedBy.get(naming!)];
    if (!unused)
      return (
        entryIn(
          this.#everyLayer().map(({ dotenv }) => dotenv),
          id,
        ) ?? ABSENT
      );
    const noted = entryIn([this.dotenv], id);
    // A `null` text is a secret that was left out for a snapshot. The file's variables are still at
    // hand while that is saved, and reading them again would put the secret back.
    if (isSet(noted) && noted.get('text') === null) return noted;
    const entry = entryIn([unused], name) ?? (adopt(NOT_SET, noted) as Dict);
    this.dotenv = (this.dotenv ?? Dict.EMPTY).set(id, entry);
    return entry;
  }

  /** The `.env` files that references can read, strongest first. */
  #dotenvFiles(): Parts[] {
    this.#files ??= reversed(this.#sources())
      .filter(({ place, override }) => !override && place.parts.naming?.refers && expands(place))
      .map(({ place }) => place.parts);
    this.meter?.spend(this.#files.length);
    return this.#files;
  }

  /**
   * Looks `name` up among the environment variables that no layer took, and records the answer in
   * `env`. Such a variable becomes part of the config only once a reference reads it.
   */
  #keep(name: string, environments: readonly Parts[]): Dict | undefined {
    const tables = environments.map(({ naming }) => (naming ? unusedBy.get(naming) : undefined));
    if (!tables.some(Boolean)) return undefined;
    const entry = entryIn(tables, name) ?? (adopt(NOT_SET, undefined) as Dict);
    this.env = (this.env ?? Dict.EMPTY).set(name, entry);
    return entry;
  }

  /** Whether a snapshot left out the secret at `key`. */
  isOmitted(key: Segments): boolean {
    return this.#everyLayer().some(({ active, omitted, variables }) => {
      if (!active) return false;
      this.meter?.spend(variables ? lostIn(variables).length : 0);
      const isLost = !!variables && lostIn(variables).some((lost) => startsWith(key, lost));
      return isLost || (!!omitted && leadsToBlank(omitted, key));
    });
  }

  /** `text` converted to the type that the schema or the weaker value gives `key`. */
  typed(text: string, key: Steps): Reading {
    this.meter?.spend(text.length >>> 2);
    return typedAt(this.parts.outline, key, text, this.beneath(key));
  }

  /** The weaker value that the template at `key` hides, or `ABSENT`. */
  beneath(key: Steps): unknown {
    this.meter?.spend(this.#sources().length * key.length, PRICE.found);
    return beneathTemplate(this.#sources(), key);
  }

  #sources(): Source[] {
    return (this.#stack ??= stackOf(this.parts));
  }

  /** Strongest first. */
  #everyLayer(): Parts[] {
    this.#layers ??= allLayers(this.parts).reverse();
    this.meter?.spend(this.#layers.length);
    return this.#layers;
  }
}

const lostKeys = /* @__PURE__ */ new WeakMap<Dict, Segments[]>();

/** The keys of the variables whose text a snapshot left out. Cached, as every missing key asks. */
function lostIn(variables: Dict): Segments[] {
  if (!lostKeys.has(variables)) {
    const lost = listVariables(variables).filter(({ text, key }) => text === null && key);
    lostKeys.set(
      variables,
      lost.map(({ key }) => key!.map(String)),
    );
  }
  return lostKeys.get(variables)!;
}

function isSet(entry: Dict | undefined): entry is Dict {
  return !!entry && entry.get('isUnset') !== true;
}

function definitionOf(entry: Dict): Definition {
  return entry.toObject() as unknown as Definition;
}

function entryIn(tables: readonly (Dict | undefined)[], name: string): Dict | undefined {
  return tables.map((table) => table?.get(name)).find((entry) => entry instanceof Dict);
}

/**
 * Whether `key` was omitted. The blank of a secret object is empty, and covers every key beneath.
 */
function leadsToBlank(blanks: Dict, key: Segments): boolean {
  let node: unknown = blanks;
  return key.some((segment, at) => {
    node = childOf(node, segment);
    return (node !== ABSENT && at === key.length - 1) || (node instanceof Dict && node.size === 0);
  });
}

/** The strongest plain value at `key` that is weaker than the strongest template there, if any. */
function beneathTemplate(stack: readonly Source[], key: Steps): unknown {
  const path = key.map(String);
  const said = stack
    .filter(({ override, place }) => !override && !place.role)
    .map(({ value }) => readIn(value, path));
  const top = lastIndexWhere(said, isTemplate);
  const weaker = top < 0 ? said : said.slice(0, top);
  return lastWhere(weaker, (value) => value !== ABSENT && !isTemplate(value));
}

/**
 * A sample of the type that the template at `key` will expand to, so that a variable which
 * overrides it can take that type. It follows sole references through `view`, a merged view of
 * `parts`.
 */
export function sampleOf(parts: Parts, view: Dict, key: Steps): unknown {
  for (const seen = new Set<string>(); ;) {
    const value = readIn(view, key.map(String));
    const pieces = isTemplate(value) ? parseTemplate(value) : undefined;
    const reference = soleReference(pieces);
    if (!reference) return areOfDotenv(pieces) ? beneathTemplate(stackOf(parts), key) : value;
    if (seen.size === seen.add(value as string).size) return value;
    const target =
      !reference.isVariable && reference.inDotenv !== 'own' && locate(reference.name, view);
    if (!target || readIn(view, target) === ABSENT) return beneathTemplate(stackOf(parts), key);
    key = target;
  }
}
