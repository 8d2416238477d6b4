import { showPath } from '../../../core/errors.js';
import { PARTS } from '../../../core/structure/protocol.js';
import { sorted } from '../../../core/values/arrays.js';
import { Dict, revealed } from '../../../core/values/dict.js';
import { ABSENT, isReference, listAt } from '../../../core/values/values.js';
import { NO_PARTS, type Parts } from '../../config-parts.js';
import type { Config } from '../../config.js';
import { parseSecrets } from '../../keys/key-patterns.js';
import { outsideArrays } from '../../keys/keys.js';
import { adopt, leavesOf, readIn, writeIn } from '../../keys/stored-values.js';
import { stackOf } from '../../layers/stack.js';
import { ViewMerge } from '../../layers/view.js';
import { isTemplate } from '../../references/templates.js';
import { withBlanks } from '../../secrets/omitted.js';
import { isSecretVariable } from '../../secrets/secret-parts.js';
import { Secrets } from '../../secrets/secrets.js';
import { isJsonLike } from '../../variables/from-text.js';
import { KeyFinder } from '../../variables/key-finder.js';
import { FILE_SUFFIX, isOurs, keysSetBy, listVariables } from '../../variables/variables.js';
import { asGiven, referredAs, spelling, type Variable } from '../../variables/variables.js';
import { layersOf } from '../edit-parts.js';
import { FLAG_NAMING, flagsOf } from '../environment/argv.js';
import { everyVariable } from '../environment/env-options.js';
import { findEnvLayer, isFlagLayer } from '../environment/environment.js';
import { isDotenv, type FileContent, type Parsed } from '../file-content.js';
import { contentOf } from '../layer-contents.js';
import { isFile, predecessorsOf } from '../layer-places.js';
import type { AssemblyOptions } from '../options.js';
import { nonSecretPartOf, secretKeysOf, secretsIn, withSecretsOf } from '../secret-values.js';

/** Rebuilds the files, variables and flags of a saved config, and fills in today's secrets. */
export class Recall {
  readonly #parts: Parts;
  readonly #layers: readonly Config[];
  readonly #secrets: Secrets;
  /**
   * The saved settings with a blank for each secret. Today's variables are matched against these.
   */
  readonly #keys: Dict;
  /** The secret keys that were given a blank, by the name of their layer. */
  readonly #blanks = new Map<string, string[]>();

  constructor(saved: Config, { secrets = [] }: AssemblyOptions) {
    this.#parts = saved[PARTS]();
    this.#layers = layersOf(saved);
    this.#secrets = Secrets.of([...secretKeysOf(saved), ...parseSecrets(secrets)]);
    this.#keys = new ViewMerge().view(Dict.EMPTY, [], stackOf(this.#parts).map(withBlanks));
  }

  /** The saved files. A file that is new since then comes last, and gives only its secrets. */
  files(readable: readonly FileContent[]): FileContent[] {
    const olds = this.#layers.filter(isFile);
    const predecessors = predecessorsOf(readable, olds);
    const recalled = olds.map((old) => this.#file(old, readable[predecessors.indexOf(old)]));
    const added = readable
      .filter((_, at) => !predecessors[at])
      .map((one) => this.#file(undefined, one));
    const hasAny = ({ content }: FileContent): boolean =>
      (isDotenv(content) ? content : Object.keys(content.value as object)).length > 0;
    return [...recalled, ...added.filter(hasAny)];
  }

  /** Whether `files` gave this layer a blank in place of the secret at `key`. */
  isBlank(layer: string | null, key: string): boolean {
    return layer !== null && !!this.#blanks.get(layer)?.includes(key);
  }

  environment(env: NonNullable<AssemblyOptions['env']>): Record<string, string> {
    const old = findEnvLayer(this.#layers, [this.#parts.naming]);
    const variables = this.#variables(old, everyVariable(env, ''), listVariables(this.#parts.env));
    return Object.fromEntries(variables.map(({ name, text }) => [name, text!]));
  }

  flags(argv: readonly string[]): string[] {
    const flags = this.#variables(this.#layers.find(isFlagLayer), flagsOf(argv), [], FLAG_NAMING);
    return sorted(flags, (a, b) => a.position! - b.position!).flatMap((flag) => {
      const [name, { form, text }] = [spelling(flag), flag];
      return form === 'alone' ? name : form === 'apart' ? [name, text!] : `${name}=${text}`;
    });
  }

  #file(old: Config | undefined, today: FileContent | undefined): FileContent {
    if (today?.source === 'secret') return { ...today, name: old?.name ?? today.name };
    const own = old ? contentOf(old) : { ...today!, dottedKeys: [] };
    const given =
      today && isDotenv(today.content) === isDotenv(own.content) ? today.content : undefined;
    const referred = listVariables(this.#parts.dotenv)
      .filter(({ name }) => name.endsWith(`@${own.file}`))
      .map((one) => ({ ...one, name: referredAs(one.name) }));
    const content = isDotenv(own.content)
      ? this.#variables(old, (given ?? []) as Variable[], referred)
      : this.#settings(old, given as Parsed | undefined);
    // The folder of the last release may be gone.
    return { ...own, file: today?.file ?? own.file, content };
  }

  /** The saved values of the layer `old`, with the secrets of its file as it is `today`. */
  #settings(old: Config | undefined, today: Parsed | undefined): Parsed {
    const { values, spellings = Dict.EMPTY } = old?.[PARTS]() ?? NO_PARTS;
    const open = nonSecretPartOf(values, this.#secrets);
    const donor = adopt(today?.value ?? {}, undefined) as Dict;
    const spelling = leavesOf(donor)
      .filter((key) => this.#secrets.at(key).covers && isReference(readIn(today?.spelling, key)))
      .reduce<unknown>(
        (notes, key) => writeIn(notes, key, readIn(today!.spelling, key)),
        spellings,
      );
    return {
      value: revealed(
        today ? withSecretsOf(donor, open, this.#secrets) : this.#withBlanks(old!, open),
      ),
      keys: ((old ? contentOf(old).content : today) as Parsed).keys,
      spelling: revealed(spelling),
    };
  }

  /**
   * The `open` (non-secret) settings of a file that cannot be read, plus a blank for each secret.
   * Without a blank at `db.password`, the variable `DB_PASSWORD` that overrides it would not find
   * its key.
   */
  #withBlanks(old: Config, open: Dict): unknown {
    const { omitted = Dict.EMPTY } = old[PARTS]();
    return secretsIn(omitted, this.#secrets).reduce<unknown>((tree, [key, blank]) => {
      // A secret that was just `${env:NAME}` is saved as that reference, and so is not a real
      // blank.
      if (!isTemplate(blank)) listAt(this.#blanks, old.name).push(showPath(key));
      const list = outsideArrays(key);
      const path = Array.isArray(readIn(open, list)) ? key.map(String) : list;
      return writeIn(tree, path, readIn(omitted, path));
    }, open);
  }

  /**
   * The saved variables of the layer `old`, and the saved ones that references read (`referred`).
   * Two kinds are added from `today`: secrets, and variables that set no key, since a secret may
   * refer to those.
   */
  #variables(
    old: Config | undefined,
    today: readonly Variable[],
    referred: readonly Variable[],
    naming = old?.[PARTS]().naming ?? this.#parts.naming!,
  ): Variable[] {
    const { variables, omitted } = old?.[PARTS]() ?? NO_PARTS;
    const all = [...listVariables(variables), ...referred];
    const wasOmitted = (one: Variable): boolean =>
      one.text === null
        ? !one.isUnset
        : isJsonLike(one.text) &&
          keysSetBy(one).some((key) => readIn(omitted, key.map(String)) !== ABSENT);
    const known = new Map(all.map((one) => [one.name, one]));
    const finder = new KeyFinder(naming, {
      views: [this.#keys],
      config: this.#parts,
      expands: false,
    });

    const isSecret = (variable: Variable, name: string): boolean => {
      if (known.has(name)) return wasOmitted(known.get(name)!);
      const [{ key }] = isOurs(naming, name) ? finder.find({ ...variable, name }) : [{ key: [] }];
      return key.length > 0 && isSecretVariable(this.#secrets, { ...variable, key });
    };
    const setsNoKey = (one: Variable): boolean =>
      !isOurs(naming, one.name) || (!!naming.onlyKnown && !finder.find(one)[0]!.isKnown);
    const fresh = today.filter((one) => {
      const { name } = one;
      if (isSecret(one, name)) return true;
      const mayNameFile = naming.secretFiles && name.endsWith(FILE_SUFFIX);
      if (mayNameFile && isSecret(one, name.slice(0, -FILE_SUFFIX.length))) return true;
      return !known.has(name) && setsNoKey(one);
    });
    const kept = all.filter((one) => !one.isUnset && !wasOmitted(one));
    return [...kept.map(asGiven), ...fresh];
  }
}
