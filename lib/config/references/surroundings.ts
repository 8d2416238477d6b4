import { lastIndexWhere, lastWhere } from '../../core/values/arrays.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import { startsWith, type Segments, type Steps } from '../keys/keys.js';
import { adopt, childOf, locate, readIn } from '../keys/stored-values.js';
import { eachLayer } from '../layers/layers.js';
import { stackOf, type Source } from '../layers/stack.js';
import type { Reading } from '../variables/from-text.js';
import { outlineAt, typedBy } from '../variables/outline.js';
import { listVariables, unusedBy } from '../variables/variables.js';
import type { Surroundings } from './expander.js';
import { isTemplate, parseTemplate, soleReference } from './templates.js';

const NOT_SET = { text: null, isUnset: true };

/** What the parts of a config tell its references. */
export class PartsAround implements Surroundings {
  /** The part `env`, with the variables that have been asked for since. */
  env: Dict | undefined;
  #layers: Parts[] | undefined;
  #stack: Source[] | undefined;

  constructor(
    private readonly parts: Parts,
    readonly onWork: (entries: number) => void,
  ) {
    this.env = parts.env;
  }

  variable(name: string): ReturnType<Surroundings['variable']> {
    const layers = this.#everyLayer();
    const environments = layers.filter(({ file, naming }) => file === null && !naming?.flags);
    const entry =
      entryIn([...environments.map(({ variables }) => variables), this.env], name) ??
      this.#keep(name, environments) ??
      entryIn(
        layers.map(({ env }) => env),
        name,
      );
    if (entry)
      return entry.get('isUnset') === true ? undefined : (entry.get('text') as string | null);
    return layers.some(({ env }) => env) ? ABSENT : undefined;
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
      this.onWork(variables?.size ?? 0);
      const isLost = listVariables(variables).some(
        ({ text, key: own }) => text === null && own && startsWith(key, own.map(String)),
      );
      return isLost || (!!omitted && leadsToBlank(omitted, key));
    });
  }

  typed(text: string, key: Steps): Reading {
    this.#stack ??= stackOf(this.parts);
    this.onWork(this.#stack.length * key.length + (text.length >>> 2));
    return typedBy(outlineAt(this.parts.outline, key), text, beneathTemplate(this.#stack, key));
  }

  /** Strongest first. */
  #everyLayer(): Parts[] {
    if (!this.#layers) {
      const layers: Parts[] = [];
      eachLayer(this.parts, (layer) => layers.push(layer));
      this.#layers = layers.reverse();
    }
    this.onWork(this.#layers.length);
    return this.#layers;
  }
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
    const reference = isTemplate(value) && soleReference(parseTemplate(value));
    if (!reference || seen.size === seen.add(value).size) return value;
    const target = !reference.isVariable && locate(reference.name, view);
    if (!target || readIn(view, target) === ABSENT) return beneathTemplate(stackOf(parts), key);
    key = target;
  }
}
