import { scopesError } from '../../core/errors.js';
import { PARTS, type HasParts } from '../../core/structure/protocol.js';
import { Dict, revealed } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import { NO_NEWER_PARTS, WITH, type Layer, type Parts } from '../config-parts.js';
import { isInArray, type Segments } from '../keys/keys.js';
import { adopt, readIn, UNSET, writeIn } from '../keys/stored-values.js';
import { notesOn, unnoted, withNotes } from '../layers/edit-notes.js';
import { allLayers, withDistinctNames } from '../layers/layers.js';
import { touches, unbox, wholeLength } from '../layers/overrides.js';
import { secretsOf, type AllSecrets } from '../references/built-secrets.js';
import { reread } from '../variables/reread.js';
import { keysSetBy, listVariables, referredAs } from '../variables/variables.js';
import { mapHolders } from './holders.js';
import { blanksOf, MARKS_LAYER } from './omitted.js';
import type { Saved } from './pooling.js';
import { replaceInOverrides, replaceInSpellings, withoutTexts } from './secret-parts.js';
import { Secrets, type Replacer } from './secrets.js';
import { grafted, Sieve } from './sieve.js';

// Removes the secrets from a config before a snapshot saves it. A reload brings back a secret that
// came from a file, but not one from code or a variable. That one leaves a *mark*, an UNSET at its
// key, so that a weaker value such as a development password does not take its place.

/** What a snapshot does with secrets. */
export type SecretsPolicy = 'include' | 'omit';

/** The hooks of a kind that has to keep secrets out of snapshots. */
export interface SavesSecrets<S = HasParts> {
  /**
   * The version to save. It may throw. `notes` is a scratch Map that all calls of one save share.
   */
  beforeSave(value: S, secrets: SecretsPolicy | undefined, notes?: Map<string, unknown>): S;
  /** A name for each thing that a snapshot which omits secrets leaves out of `value`. */
  namesOfSecrets(value: S): string[];
  /**
   * For a snapshot that omits secrets: replacements that also declare the secrets of related
   * values.
   */
  shareSecrets(saved: readonly Saved<S>[]): Iterable<readonly [value: S, standIn: S]>;
}

/**
 * For each layer, list of layers and tree of values: its last result without secrets, and the
 * inputs that gave it. Versions that share a part must share that result too. Otherwise every step
 * of a history would be searched and saved in full.
 */
const cache = /* @__PURE__ */ new WeakMap<object, { given: unknown[]; result: unknown }>();

/** The version of `config` that a snapshot may hold. `empty` is a config with nothing in it. */
export function forSnapshot(
  config: Layer,
  policy: SecretsPolicy | undefined,
  empty: Layer,
  notes = new Map<string, unknown>(),
): Layer {
  const all = policy === 'include' ? undefined : secretsOf(config);
  if (!all?.stored.length) return config;
  if (policy === 'omit')
    return new Omission(config, all, empty, notes as Map<string, Sieve>).result();
  const message = `The config has secrets. Pass { secrets: 'omit' } to leave them out, or { secrets: 'include' } to save them as plain text.`;
  throw scopesError('HAS_SECRETS', message, { secrets: all.stored });
}

/** The work of `secrets: 'omit'` on one config. */
class Omission {
  readonly #config: Layer;
  readonly #empty: Layer;
  readonly #secrets: Secrets;
  readonly #all: AllSecrets;
  readonly #patterns: string;
  /**
   * Marks and blanks are needed only if files, variables or references could supply a weaker value.
   */
  readonly #leavesMarks: boolean;
  #named: Segments[] | undefined;

  constructor(
    config: Layer,
    all: AllSecrets,
    empty: Layer,
    private readonly sieves: Map<string, Sieve>,
  ) {
    this.#config = config;
    this.#empty = empty;
    this.#all = all;
    this.#secrets = Secrets.of(all.stored);
    this.#patterns = JSON.stringify([all.stored, all.shown, [...all.openVariables].sort()]);
    this.#leavesMarks = allLayers(config[PARTS]()).some(
      ({ file, naming, expand }) => file !== null || naming !== null || expand,
    );
  }

  result(): Layer {
    const whole = this.#config[PARTS]();
    const rest = this.#beneathOverrides(whole, false);
    const { layers, values, arrays, omitted, outline, expand } = whole;
    // Versions that differ only in their overrides share their List of layers, so cache by that.
    // The empty List is shared by unrelated configs, and cannot be a cache key.
    const read = layers.isEmpty()
      ? layers
      : this.#cached(layers, [values, arrays, omitted, outline, expand], () =>
          reread(this.#config, rest),
        );
    return this.#finish(this.#config, { ...rest, layers: read });
  }

  /** `parts` without their secrets, except for those in the overrides, which `#finish` removes. */
  #beneathOverrides(parts: Parts, isNested: boolean): Parts {
    const { values, layers, file, variables, omitted, schemaDefaults, rollback } = parts;
    const secrets = this.#secrets;
    const isOfCode = file === null && !variables && rollback === undefined;
    const marks = this.#leavesMarks && isNested && isOfCode;
    const own = this.#cached(values, [marks, omitted], () => {
      const sifted = this.#sift(parts, 'values');
      return {
        values: grafted(values, sifted, this.#values(sifted, marks ? mark : drop), false),
        omitted: this.#blanks(sifted, omitted),
      };
    });
    const once = (make: (tree: Dict) => Dict) => (tree: Dict) =>
      this.#cached(tree, [], () => make(tree));
    const kept = mapHolders(parts, {
      values: (tree, part) =>
        part === 'values' ? own.values : once((x) => this.#values(x, drop))(tree),
      // `#finish` handles `overrides`. In `converted`, values built from secrets have to go too.
      overrides: (tree, part) =>
        part === 'overrides'
          ? tree
          : once((x) => replaceInOverrides(Secrets.of(this.#all.shown), x, drop))(tree),
      variables: (tree) => withoutTexts(secrets, tree),
      referred: once((tree) => this.#openOnly(tree)),
      spellings: once((tree) => replaceInSpellings(secrets, tree, drop)),
    });
    return {
      ...NO_NEWER_PARTS,
      ...parts,
      ...(kept as Partial<Parts>),
      // The schema will supply its secret defaults again, so an empty `omitted` is record enough.
      omitted: own.omitted ?? (kept.schemaDefaults === schemaDefaults ? undefined : Dict.EMPTY),
      layers: layers.reduce((done, layer, at) => done.set(at, this.#layer(layer)), layers),
    };
  }

  /** The variables that references read, without the text of any that may be a secret. */
  #openOnly(table: Dict): Dict {
    return table.keys().reduce((rest, id) => {
      const isOpen = this.#all.openVariables.has(referredAs(id));
      return isOpen ? rest : rest.set(id, (table.get(id) as Dict).set('text', null));
    }, table);
  }

  #layer(layer: Layer): Layer {
    return this.#cached(layer, [], () =>
      this.#finish(layer, this.#beneathOverrides(layer[PARTS](), true)),
    );
  }

  /** Only the secrets in one part of a layer. Layers with the same name share a {@link Sieve}. */
  #sift(parts: Parts, part: 'values' | 'overrides'): Dict {
    const id = JSON.stringify([this.#patterns, part, parts.name]);
    if (!this.sieves.has(id)) this.sieves.set(id, new Sieve(this.#secrets, part === 'overrides'));
    return this.sieves.get(id)!.sift(parts[part]);
  }

  // Key by key, since `**` covers the top level too, which has to stay an object.
  #values(values: Dict, by: Replacer): Dict {
    return values.keys().reduce((rest, key) => {
      return rest.set(key, this.#secrets.at([key]).replace(values.get(key), by, [key]));
    }, values);
  }

  #blanks(values: Dict, known?: Dict): Dict | undefined {
    if (!this.#leavesMarks) return known;
    this.#named ??= keysOfAllVariables(this.#config[PARTS]());
    return blanksOf(this.#secrets, values, known, this.#named);
  }

  /**
   * `config` with these `parts`, less the secrets in their overrides. The marks for those go into a
   * new layer and not into the overrides, so that a layer pushed later can still supply the secret.
   */
  #finish(config: Layer, parts: Parts): Layer {
    const written = notesOn(parts, 'overrides');
    let [whole, all, notes] = [Dict.EMPTY, Dict.EMPTY, written];
    const sifted = this.#sift(parts, 'overrides');
    const replaced = replaceInOverrides(this.#secrets, sifted, (value, key, isWhole) => {
      if (!this.#leavesMarks) return ABSENT;
      const path = key.map(String);
      if (isWhole) whole = writeIn(whole, path, value) as Dict;
      // A secret inside a whole override needs no mark, as that override still hides weaker values.
      // It only gets a blank, which records that it is missing.
      const length = wholeLength(parts.overrides, path);
      const own = length < 0 ? path : path.slice(0, length);
      // A secret that was merely copied with its array comes back when a reload replays the write.
      if (readIn(written, own) instanceof Dict && !touches(written, path)) return ABSENT;
      notes = unnoted(notes, own);
      if (readIn(all, own) === ABSENT)
        all = writeIn(all, own, revealed(unbox(readIn(parts.overrides, own)))) as Dict;
      return ABSENT;
    });
    let { layers } = parts;
    if (all.size > 0) {
      const own = { values: this.#values(whole, mark), omitted: this.#blanks(all) };
      layers = withDistinctNames(layers.push(this.#empty[WITH]({ name: MARKS_LAYER, ...own })));
    }
    return config[WITH]({
      ...parts,
      overrides: grafted(parts.overrides, sifted, replaced, true),
      layers,
      edits: withNotes(parts, 'overrides', notes),
    });
  }

  #cached<T>(part: object, more: readonly unknown[], make: () => T): T {
    // The empty Dict is shared by unrelated parts, and cannot be a cache key.
    if (part === Dict.EMPTY) return make();
    const given = [this.#patterns, this.#leavesMarks, ...more];
    let known = cache.get(part);
    if (!known?.given.every((x, at) => x === given[at])) {
      cache.set(part, (known = { given, result: make() }));
    }
    return known.result as T;
  }
}

const drop: Replacer = () => ABSENT;

/** An array replaces a weaker one whole, so nothing inside it needs a mark. */
const mark: Replacer = (_, key) => (isInArray(key) ? ABSENT : adopt(UNSET, undefined));

function keysOfAllVariables(parts: Parts): Segments[] {
  const variables = allLayers(parts).flatMap((layer) => listVariables(layer.variables));
  return variables.flatMap(keysSetBy).map((key) => key.map(String));
}
