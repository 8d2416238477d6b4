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
import { referredAs, spelling, type Variable } from '../../variables/variables.js';
import { FLAG_NAMING, flagsOf } from '../environment/argv.js';
import { everyVariable } from '../environment/env-options.js';
import { environmentAmong, isOfFlags } from '../environment/environment.js';
import { isDotenv, type FileContent, type Parsed } from '../file-content.js';
import { contentOf } from '../layer-contents.js';
import { isFile, predecessorsOf } from '../layer-places.js';
import type { AssemblyOptions } from '../options.js';
import { openPartOf, secretKeysOf, secretsIn, withSecretsOf } from '../secret-values.js';

/** Makes the inputs of a load from the layers of a saved config, and from today's inputs. */
export class Recall {
  readonly #parts: Parts;
  readonly #layers: readonly Config[];
  readonly #secrets: Secrets;
  /** All the keys that the saved config had, for today's variables to find. */
  readonly #keys: Dict;
  readonly #blanks = new Map<string, string[]>();

  constructor(saved: Config, { secrets = [] }: AssemblyOptions) {
    this.#parts = saved[PARTS]();
    this.#layers = this.#parts.layers.toArray() as Config[];
    this.#secrets = Secrets.of([...secretKeysOf(saved), ...parseSecrets(secrets)]);
    this.#keys = new ViewMerge().view(Dict.EMPTY, [], stackOf(this.#parts).map(withBlanks));
  }

  /** One that the journal does not know comes last, with nothing but its secrets. */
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
    const old = environmentAmong(this.#layers, [this.#parts.naming]);
    const variables = this.#variables(old, everyVariable(env, ''), listVariables(this.#parts.env));
    return Object.fromEntries(variables.map(({ name, text }) => [name, text!]));
  }

  flags(argv: readonly string[]): string[] {
    const flags = this.#variables(this.#layers.find(isOfFlags), flagsOf(argv), [], FLAG_NAMING);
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

  #settings(old: Config | undefined, today: Parsed | undefined): Parsed {
    const { values, spellings = Dict.EMPTY } = old?.[PARTS]() ?? NO_PARTS;
    const open = openPartOf(values, this.#secrets);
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
   * The `open` settings of a file that cannot be read, with a blank for each of its secrets. Without the
   * blank for `db.password`, the variable `DB_PASSWORD` that overrides it would not find its key.
   */
  #withBlanks(old: Config, open: Dict): unknown {
    const { omitted = Dict.EMPTY } = old[PARTS]();
    return secretsIn(omitted, this.#secrets).reduce<unknown>((tree, [key, blank]) => {
      // Of a secret that was only a reference to a variable, the journal has that reference.
      if (!isTemplate(blank)) listAt(this.#blanks, old.name).push(showPath(key));
      const list = outsideArrays(key);
      const path = Array.isArray(readIn(open, list)) ? key.map(String) : list;
      return writeIn(tree, path, readIn(omitted, path));
    }, open);
  }

  /**
   * The variables of `old` and those that were `referred` to, as they were. To these come those of
   * `today` that are secret, and those that set no key, since a secret may refer to them.
   */
  #variables(
    old: Config | undefined,
    today: readonly Variable[],
    referred: readonly Variable[],
    naming = old?.[PARTS]().naming ?? this.#parts.naming!,
  ): Variable[] {
    const { variables, omitted } = old?.[PARTS]() ?? NO_PARTS;
    const all = [...listVariables(variables), ...referred];
    const lacksSecret = (one: Variable): boolean =>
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
      if (known.has(name)) return lacksSecret(known.get(name)!);
      const [{ key }] = isOurs(naming, name) ? finder.find({ ...variable, name }) : [{ key: [] }];
      return key.length > 0 && isSecretVariable(this.#secrets, { ...variable, key });
    };
    const setsNoKey = (one: Variable): boolean =>
      !isOurs(naming, one.name) || (!!naming.onlyKnown && !finder.find(one)[0]!.isKnown);
    const fresh = today.filter((one) => {
      const names = [
        one.name,
        ...(one.name.endsWith(FILE_SUFFIX) && naming.secretFiles
          ? [one.name.slice(0, -FILE_SUFFIX.length)]
          : []),
      ];
      return names.some((name) => isSecret(one, name)) || (!known.has(one.name) && setsNoKey(one));
    });
    const kept = all.filter((one) => !one.isUnset && !lacksSecret(one));
    return [...kept.map(({ key, isNew, alsoSets, isMisfit, ...given }) => given), ...fresh];
  }
}
