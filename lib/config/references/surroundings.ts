import { PRICE, type Meter } from '../../core/meter.js';
import { lastIndexWhere, lastWhere, reversed } from '../../core/values/arrays.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import { startsWith, type Segments, type Steps } from '../keys/keys.js';
import { adopt, childOf, locate, readIn } from '../keys/stored-values.js';
import { eachLayer } from '../layers/layers.js';
import { expands, stackOf, type Source } from '../layers/stack.js';
import type { Reading } from '../variables/from-text.js';
import { typedAt } from '../variables/typing.js';
import { isOurs, listVariables, unusedBy } from '../variables/variables.js';
import type { Definition, Surroundings } from './expansions.js';
import { areOfDotenv, isTemplate, parseTemplate, soleReference } from './templates.js';

const NOT_SET = { text: null, isUnset: true };

/** What the parts of a config tell its references. */
export class PartsAround implements Surroundings {
  /** The part `env`, with the variables that have been asked for since. */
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

  variable(name: string, past = -1): ReturnType<Surroundings['variable']> {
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

  #inEnvironment(name: string): Dict | undefined | typeof ABSENT {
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

  /** What a `.env` file has beside its settings is kept as the rest of an environment is. */
  #inFile(name: string, { file, naming, variables }: Parts): Dict | undefined | typeof ABSENT {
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

  /** Those whose variables references read, strongest first. */
  #dotenvFiles(): Parts[] {
    this.#files ??= reversed(this.#sources())
      .filter(({ place, override }) => !override && place.parts.naming?.refers && expands(place))
      .map(({ place }) => place.parts);
    this.meter?.spend(this.#files.length);
    return this.#files;
  }

  /** The rest of an environment is no part of a config, until a reference reads it. */
  #keep(name: string, environments: readonly Parts[]): Dict | undefined {
    const tables = environments.map(({ naming }) => (naming ? unusedBy.get(naming) : undefined));
    if (!tables.some(Boolean)) return undefined;
    const entry = entryIn(tables, name) ?? (adopt(NOT_SET, undefined) as Dict);
    this.env = (this.env ?? Dict.EMPTY).set(name, entry);
    return entry;
  }

  isOmitted(key: Segments): boolean {
    return this.#everyLayer().some(({ active, omitted, variables }) => {
      if (!active) return false;
      this.meter?.spend(variables ? lostIn(variables).length : 0);
      const isLost = !!variables && lostIn(variables).some((lost) => startsWith(key, lost));
      return isLost || (!!omitted && leadsToBlank(omitted, key));
    });
  }

  typed(text: string, key: Steps): Reading {
    this.meter?.spend(text.length >>> 2);
    return typedAt(this.parts.outline, key, text, this.beneath(key));
  }

  beneath(key: Steps): unknown {
    this.meter?.spend(this.#sources().length * key.length, PRICE.found);
    return beneathTemplate(this.#sources(), key);
  }

  #sources(): Source[] {
    return (this.#stack ??= stackOf(this.parts));
  }

  /** Strongest first. */
  #everyLayer(): Parts[] {
    if (!this.#layers) {
      const layers: Parts[] = [];
      eachLayer(this.parts, (layer) => layers.push(layer));
      this.#layers = layers.reverse();
    }
    this.meter?.spend(this.#layers.length);
    return this.#layers;
  }
}

const lostKeys = /* @__PURE__ */ new WeakMap<Dict, Segments[]>();

/** The keys of the variables whose text a snapshot left out. Every reference to nothing asks for them. */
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

/** The blank of a secret object has none of its keys. */
function leadsToBlank(blanks: Dict, key: Segments): boolean {
  let node: unknown = blanks;
  return key.some((segment, at) => {
    node = childOf(node, segment);
    return (node !== ABSENT && at === key.length - 1) || (node instanceof Dict && node.size === 0);
  });
}

/** The strongest value at `key` that is no template and, if a layer has one there, lies beneath it. */
function beneathTemplate(stack: readonly Source[], key: Steps): unknown {
  const path = key.map(String);
  const said = stack
    .filter(({ override, place }) => !override && !place.role)
    .map(({ value }) => readIn(value, path));
  const top = lastIndexWhere(said, isTemplate);
  const weaker = top < 0 ? said : said.slice(0, top);
  return lastWhere(weaker, (value) => value !== ABSENT && !isTemplate(value));
}

/** A value of the type that the template at `key` of `view`, a merged view of `parts`, stands for. */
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
