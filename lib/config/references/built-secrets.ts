import { PARTS, type ToPlain } from '../../core/structure/protocol.js';
import { reversed } from '../../core/values/arrays.js';
import type { Dict } from '../../core/values/dict.js';
import { listAt } from '../../core/values/values.js';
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
import { inOrderOfNeed, withDotenvTexts, type Expansion } from './expansions.js';

/** The secrets of a config, including those that references and its schema have spread. */
export interface AllSecrets {
  /**
   * The keys that a snapshot has to leave out: those declared secret, and their sources. If a
   * secret `password` is `'${key}'`, then `key` is its source.
   */
  readonly stored: readonly Segments[];
  /**
   * The keys to mask: `stored`, and those built from them, such as a `url` of `'pg://${password}'`.
   * The template of such a key is not secret, and can be saved.
   */
  readonly shown: readonly Segments[];
  /** The variables that references read, and that are known not to be secret. */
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
  known.set(config, (all = new SecretSpread(parts, derived, declared).result()));
  return all;
}

/** What has to be masked wherever the settings of `config` are shown. */
export function maskOf(config: Layer, convert?: ToPlain): Secrets {
  return Secrets.of(secretsOf(config).shown, convert);
}

/** Adds the keys into which the schema of a nested layer may have put a secret. */
function withThoseOfLayers({ layers }: Parts, declared: readonly Segments[]): readonly Segments[] {
  if (declared.length === 0) return declared;
  return layers.reduce((patterns, layer) => {
    const [parts, derived] = [layer[PARTS](), layer[DERIVED]];
    const inner = withThoseOfLayers(parts, patterns);
    return derived && parts.converted
      ? new SecretSpread(parts, derived, inner).result().shown
      : inner;
  }, declared);
}

/** The variables that `expansion` read, also through `.env` templates that are not yet `seen`. */
function namesIn(expansion: Expansion, seen: Set<Expansion>): string[] {
  return withDotenvTexts(expansion, seen).flatMap(({ variables }) => variables);
}

/** A trie of the keys found to be secret. A marked key covers everything beneath it. */
interface Marks {
  isMarked?: true;
  readonly children: Map<string, Marks>;
}

/** Follows secrets along references: backwards to their sources, then forwards to their users. */
class SecretSpread {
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
      for (const one of listVariables(variables)) listAt(this.#variables, one.name).push(one);
    });
  }

  result(): AllSecrets {
    const inOrder = inOrderOfNeed(this.derived.references);
    if (this.derived.references) {
      eachLayer(this.parts, (layer) => {
        if (!isOfEnvironment(layer) && layer.expand !== false) this.#hideSourcesIn(asMerged(layer));
      });
    }
    // Backwards: the variables that a secret reads are secret, and so is a key that it copies.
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
    // Forwards: a value that is built from a secret key or variable is secret.
    const secretTexts = new Set<Expansion>();
    for (const expansion of inOrder) {
      for (const one of withDotenvTexts(expansion, judged)) {
        const { key, keys, variables, dotenvTexts = [], isCopy } = one;
        const inside = keys.flatMap((used) => this.#secretsIn(used));
        const isSecret =
          variables.some((name) => !openVariables.has(name)) ||
          [...dotenvTexts].some((text) => secretTexts.has(text));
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

  /**
   * The secrets at and beneath `key`, as paths relative to it. `[]` means that `key` itself is
   * secret.
   */
  #secretsIn(key: Steps): Steps[] {
    const [view, path] = [this.derived.expanded, key.map(String)];
    const declared = this.#secrets.at(withPositions(view, path)).find(readIn(view, path));
    const paths = declared.map(([, inner]) => inner);
    let node: Marks | undefined = this.#marks;
    for (const segment of path) {
      node = node?.children.get(segment);
      if (node?.isMarked) return [[]];
    }
    (function collect(marks: Marks | undefined, inner: Segments): void {
      if (marks?.isMarked) paths.push(inner);
      else marks?.children.forEach((child, name) => collect(child, [...inner, name]));
    })(node, []);
    return paths;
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

  /** A name counts too: the pattern `db.password` matches `DB_PASSWORD` and `APP_DB_PASSWORD`. */
  #isSecretVariable(name: string): boolean {
    const words = wordsOf(name);
    return (
      this.#hiddenVariables.has(name) ||
      this.#secrets.at([name]).covers ||
      words.some((_, at) => this.#secrets.at(words.slice(at)).covers) ||
      (this.#variables.get(name) ?? []).some((one) => isSecretVariable(this.#secrets, one))
    );
  }

  /**
   * Hides the sources of the secret templates in one layer, even of those that a stronger one
   * hides.
   */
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
