import { PARTS, type ToPlain } from '../../core/structure/protocol.js';
import { reversed } from '../../core/values/arrays.js';
import type { Dict } from '../../core/values/dict.js';
import { DERIVED, isOfEnvironment, type Derived, type Layer, type Parts } from '../config-parts.js';
import { parseSecrets, toPattern } from '../keys/key-patterns.js';
import { wordsOf, type Segments, type Steps } from '../keys/keys.js';
import { locate, readIn, withPositions } from '../keys/stored-values.js';
import { eachLayer } from '../layers/layers.js';
import { isSecretVariable, patternsOf } from '../secrets/secret-parts.js';
import { Secrets } from '../secrets/secrets.js';
import { keysSetBy, listVariables, type Variable } from '../variables/variables.js';
import { convertedSecrets } from './converted-secrets.js';
import { asMerged } from './literal-text.js';
import { parseTemplate, soleReference, templatesIn, variablesIn } from './templates.js';
import { inOrderOfNeed, withTexts, type Expansion } from './expansions.js';

/** The secrets of a config, once references and its schema have had their say. */
export interface AllSecrets {
  /** The keys whose stored values are secret: those declared, and those that they are copies of. */
  readonly stored: readonly Segments[];
  /** Those, and the keys whose values are built from them. Their templates are no secret. */
  readonly shown: readonly Segments[];
  /** The variables that references read, and that are known to be no secret. */
  readonly openVariables: ReadonlySet<string>;
}

const NONE: ReadonlySet<string> = /* @__PURE__ */ new Set();
const known = /* @__PURE__ */ new WeakMap<Layer, AllSecrets>();
const templatesOf = /* @__PURE__ */ new WeakMap<Dict, ReturnType<typeof templatesIn>>();

/** The secrets of a config. If it declares any, this costs its templates, once for each version. */
export function secretsOf(config: Layer): AllSecrets {
  const [parts, derived] = [config[PARTS](), config[DERIVED]];
  let all = derived && known.get(config);
  if (all) return all;
  const declared = withThoseOfLayers(parts, patternsOf(parts));
  all = { stored: declared, shown: declared, openVariables: NONE };
  if (!derived || declared.length === 0) return all;
  known.set(config, (all = new Spread(parts, derived, declared).result()));
  return all;
}

/** What has to be masked wherever the settings of `config` are shown. */
export function maskOf(config: Layer, convert?: ToPlain): Secrets {
  return Secrets.of(secretsOf(config).shown, convert);
}

/** A layer with a schema of its own brings along what that made of its secrets. */
function withThoseOfLayers({ layers }: Parts, declared: readonly Segments[]): readonly Segments[] {
  if (declared.length === 0) return declared;
  return layers.reduce((patterns, layer) => {
    const [parts, derived] = [layer[PARTS](), layer[DERIVED]];
    const inner = withThoseOfLayers(parts, patterns);
    return derived && parts.converted ? new Spread(parts, derived, inner).result().shown : inner;
  }, declared);
}

/** The variables that went into `expansion`, except by way of the texts that are already `seen`. */
function namesIn(expansion: Expansion, seen: Set<Expansion>): string[] {
  return withTexts(expansion, seen).flatMap(({ variables }) => variables);
}

/** A tree of keys, in which a key stands for all that is beneath it. */
interface Marks {
  isMarked?: true;
  readonly children: Map<string, Marks>;
}

class Spread {
  readonly #secrets: Secrets;
  readonly #marks: Marks = { children: new Map() };
  readonly #found: Segments[];
  readonly #hiddenVariables = new Set<string>();
  readonly #variables = new Map<string, Variable[]>();

  constructor(
    private readonly parts: Parts,
    private readonly derived: Derived,
    declared: readonly Segments[],
  ) {
    this.#secrets = Secrets.of(declared);
    this.#found = [...declared];
    eachLayer(parts, ({ variables }) => {
      for (const one of listVariables(variables)) {
        this.#variables.set(one.name, [...(this.#variables.get(one.name) ?? []), one]);
      }
    });
  }

  result(): AllSecrets {
    const inOrder = inOrderOfNeed(this.derived.references);
    if (this.derived.references) {
      eachLayer(this.parts, (layer) => {
        if (!isOfEnvironment(layer) && layer.expand !== false) this.#hideSourcesIn(asMerged(layer));
      });
    }
    const hidden = new Set<Expansion>();
    for (const expansion of reversed(inOrder)) {
      const { key, keys, isCopy } = expansion;
      const inside = this.#secretsIn(key);
      if (inside.length > 0)
        for (const name of namesIn(expansion, hidden)) this.#hideVariable(name);
      if (isCopy && keys[0]) for (const rest of inside) this.#hide([...keys[0], ...rest]);
    }
    const stored = parseSecrets(this.#found);

    const [listed, judged] = [new Set<Expansion>(), new Set<Expansion>()];
    const read = new Set(inOrder.flatMap((expansion) => namesIn(expansion, listed)));
    const openVariables = new Set([...read].filter((name) => !this.#isSecretVariable(name)));
    const secretTexts = new Set<Expansion>();
    for (const expansion of inOrder) {
      for (const one of withTexts(expansion, judged)) {
        const { key, keys, variables, texts = [], isCopy } = one;
        const inside = keys.flatMap((used) => this.#secretsIn(used));
        const isSecret =
          variables.some((name) => !openVariables.has(name)) ||
          [...texts].some((text) => secretTexts.has(text));
        if (one !== expansion) {
          if (isSecret || inside.length > 0) secretTexts.add(one);
          continue;
        }
        if (isSecret) this.#hide(key);
        for (const rest of inside) this.#hide(isCopy ? [...key, ...rest] : key);
      }
    }
    const built = Secrets.of(this.#found);
    for (const key of convertedSecrets(this.parts, this.derived.expanded, built)) this.#hide(key);
    return { stored, shown: parseSecrets(this.#found), openVariables };
  }

  /** The ways from `key` to the secrets at and beneath it. */
  #secretsIn(key: Steps): Steps[] {
    const [view, path] = [this.derived.expanded, key.map(String)];
    const ways: Steps[] = [];
    const note = (secret: unknown, way: Steps): unknown => (ways.push(way), secret);
    this.#secrets.at(withPositions(view, path)).replace(readIn(view, path), note);
    let node: Marks | undefined = this.#marks;
    for (const segment of path) {
      node = node?.children.get(segment);
      if (node?.isMarked) return [[]];
    }
    (function collect(marks: Marks | undefined, way: Segments): void {
      if (marks?.isMarked) ways.push(way);
      else marks?.children.forEach((child, name) => collect(child, [...way, name]));
    })(node, []);
    return ways;
  }

  #hide(key: Steps): void {
    const node = key.map(String).reduce((parent, name) => {
      if (!parent.children.has(name)) parent.children.set(name, { children: new Map() });
      return parent.children.get(name)!;
    }, this.#marks);
    if (!node.isMarked) this.#found.push(toPattern(key));
    node.isMarked = true;
  }

  #hideVariable(name: string): void {
    this.#hiddenVariables.add(name);
    for (const key of (this.#variables.get(name) ?? []).flatMap(keysSetBy)) this.#hide(key);
  }

  /** By its name, `DB_PASSWORD` and `APP_DB_PASSWORD` are both `db.password`. */
  #isSecretVariable(name: string): boolean {
    const words = wordsOf(name);
    return (
      this.#hiddenVariables.has(name) ||
      this.#secrets.at([name]).covers ||
      words.some((_, at) => this.#secrets.at(words.slice(at)).covers) ||
      (this.#variables.get(name) ?? []).some((one) => isSecretVariable(this.#secrets, one))
    );
  }

  /** A reference in a secret tells that its source is one, even while something stronger shadows it. */
  #hideSourcesIn(values: Dict): void {
    if (!templatesOf.has(values)) templatesOf.set(values, templatesIn(values));
    for (const [key, text] of templatesOf.get(values)!) {
      if (!this.#secrets.at(key).covers) continue;
      for (const name of variablesIn(text)) this.#hideVariable(name);
      const source = soleReference(parseTemplate(text));
      if (source && !source.isVariable) this.#hide(locate(source.name, this.derived.merged));
    }
  }
}
