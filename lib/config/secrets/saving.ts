import { scopesError } from '../../core/errors.js';
import { PARTS, type HasParts } from '../../core/structure/protocol.js';
import { Dict, revealed } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import { NO_NEWER_PARTS, WITH, type Layer, type Parts } from '../config-parts.js';
import { isInArray, type Segments } from '../keys/keys.js';
import { adopt, readIn, UNSET, writeIn } from '../keys/stored-values.js';
import { notesOn, unnoted, withNotes } from '../layers/edit-notes.js';
import { eachLayer, withDistinctNames } from '../layers/layers.js';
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

// What a snapshot may hold of a config that has secrets. A reload brings back those of the files. One
// that code or a variable gave does not come back, so it leaves a mark that keeps a weaker one hidden.

/** What a snapshot does with secrets. */
export type SecretsPolicy = 'include' | 'omit';

/** The hooks of a kind that has to keep secrets out of snapshots. */
export interface SavesSecrets<S = HasParts> {
  /** The version to put in a snapshot. It may refuse. One save gives all its calls the same `notes`. */
  beforeSave(value: S, secrets: SecretsPolicy | undefined, notes?: Map<string, unknown>): S;
  /** A name for each thing that a snapshot which omits secrets leaves out of `value`. */
  namesOfSecrets(value: S): string[];
  /** For a snapshot that omits secrets, stand-ins that know those of the related values in it. */
  shareSecrets(saved: readonly Saved<S>[]): Iterable<readonly [value: S, standIn: S]>;
}

/**
 * What each layer, list of layers and tree of values last became without its secrets. Versions that
 * share one must share its stand-in too, or a history would be searched and stored again at every step.
 */
const standIns = /* @__PURE__ */ new WeakMap<object, { given: unknown[]; result: unknown }>();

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

class Omission {
  readonly #config: Layer;
  readonly #empty: Layer;
  readonly #secrets: Secrets;
  readonly #all: AllSecrets;
  readonly #patterns: string;
  /** Without files, variables or references nothing can take a secret's place, or needs a mark. */
  #leavesMarks = false;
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
    eachLayer(config[PARTS](), ({ file, naming, expand }) => {
      this.#leavesMarks ||= file !== null || naming !== null || !!expand;
    });
  }

  result(): Layer {
    const whole = this.#config[PARTS]();
    const rest = this.#beneathOverrides(whole, false);
    const { layers, values, arrays, omitted, outline, expand } = whole;
    // Versions that differ only in their overrides share their layers. The empty List is everyone's.
    const read = layers.isEmpty()
      ? layers
      : this.#once(layers, [values, arrays, omitted, outline, expand], () =>
          reread(this.#config, rest),
        );
    return this.#finish(this.#config, { ...rest, layers: read });
  }

  #beneathOverrides(parts: Parts, isNested: boolean): Parts {
    const { values, layers, file, variables, omitted, schemaDefaults, rollback } = parts;
    const secrets = this.#secrets;
    const isOfCode = file === null && !variables && rollback === undefined;
    const marks = this.#leavesMarks && isNested && isOfCode;
    const own = this.#once(values, [marks, omitted], () => {
      const sifted = this.#sift(parts, 'values');
      return {
        values: grafted(values, sifted, this.#values(sifted, marks ? mark : drop), false),
        omitted: this.#blanks(sifted, omitted),
      };
    });
    const once = (make: (tree: Dict) => Dict) => (tree: Dict) =>
      this.#once(tree, [], () => make(tree));
    const kept = mapHolders(parts, {
      values: (tree, part) =>
        part === 'values' ? own.values : once((x) => this.#values(x, drop))(tree),
      // The overrides proper come last, as they leave marks. A schema's results may be built from secrets.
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
      // The schema gives its secrets again, so it is enough to know that there were some.
      omitted: own.omitted ?? (kept.schemaDefaults === schemaDefaults ? undefined : Dict.EMPTY),
      layers: layers.reduce((done, layer, at) => done.set(at, this.#layer(layer)), layers),
    };
  }

  #openOnly(table: Dict): Dict {
    return table.keys().reduce((rest, id) => {
      const isOpen = this.#all.openVariables.has(referredAs(id));
      return isOpen ? rest : rest.set(id, (table.get(id) as Dict).set('text', null));
    }, table);
  }

  #layer(layer: Layer): Layer {
    return this.#once(layer, [], () =>
      this.#finish(layer, this.#beneathOverrides(layer[PARTS](), true)),
    );
  }

  /** The secrets in one part of a layer. The last version of that part is found by the layer's name. */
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
    return blanksOf(this.#secrets, values, known, (this.#named ??= namedIn(this.#config[PARTS]())));
  }

  /** Overrides leave their marks in a layer, so that one that is pushed later can give the secret. */
  #finish(config: Layer, parts: Parts): Layer {
    const written = notesOn(parts, 'overrides');
    let [whole, all, notes] = [Dict.EMPTY, Dict.EMPTY, written];
    const sifted = this.#sift(parts, 'overrides');
    const replaced = replaceInOverrides(this.#secrets, sifted, (value, key, isWhole) => {
      if (!this.#leavesMarks) return ABSENT;
      const path = key.map(String);
      if (isWhole) whole = writeIn(whole, path, value) as Dict;
      // One inside an overridden object or array hides nothing, but it is noted that it is missing.
      const length = wholeLength(parts.overrides, path);
      const own = length < 0 ? path : path.slice(0, length);
      // One that was only copied along comes back when a reload makes the copy again.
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

  #once<T>(part: object, more: readonly unknown[], make: () => T): T {
    // The empty Dict is everyone's, and may be several parts of one config.
    if (part === Dict.EMPTY) return make();
    const given = [this.#patterns, this.#leavesMarks, ...more];
    let known = standIns.get(part);
    if (!known?.given.every((x, at) => x === given[at])) {
      standIns.set(part, (known = { given, result: make() }));
    }
    return known.result as T;
  }
}

const drop: Replacer = () => ABSENT;

/** An array replaces a weaker one whole, so nothing inside it needs a mark. */
const mark: Replacer = (_, key) => (isInArray(key) ? ABSENT : adopt(UNSET, undefined));

/** The keys that the variables of any layer set. */
function namedIn(parts: Parts): Segments[] {
  const keys: Segments[] = [];
  eachLayer(parts, ({ variables }) => {
    for (const key of listVariables(variables).flatMap(keysSetBy)) keys.push(key.map(String));
  });
  return keys;
}
