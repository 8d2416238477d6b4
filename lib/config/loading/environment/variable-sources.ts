import { PARTS } from '../../../core/structure/protocol.js';
import type { Dict } from '../../../core/values/dict.js';
import { Config } from '../../config.js';
import { isTemplate, markedAsDotenv } from '../../references/templates.js';
import type { Naming, Variable } from '../../variables/variables.js';
import { isDotenv, type FileContent, type FileTask, type Host } from '../file-content.js';
import type { AssemblyOptions } from '../options.js';
import { FLAG_NAMING, flagsOf } from './argv.js';
import { everyVariable, layerNamingOf, usualNaming } from './env-options.js';
import { environmentAmong, givenEarlier, isOfFlags, VariableSource } from './environment.js';
import { SecretFiles } from './secret-files.js';

/** Makes the layers of one load that hold variables: its `.env` files, `env` and `argv`. */
export class VariableSources {
  /** The layers of the config that is reloaded which `env` and `argv` had made. */
  readonly oldEnv: Config | undefined;
  readonly oldFlags: Config | undefined;
  readonly #usual: Naming | null;
  readonly #expands: boolean;
  readonly #secretFiles: SecretFiles | undefined;

  /** `keys` gives those of the defaults and the other files, by which a secret file is told. */
  constructor(
    root: Config,
    private readonly options: AssemblyOptions,
    files: readonly FileContent[],
    keys: () => Dict,
    host: Host,
  ) {
    const [config, { previous }] = [root[PARTS](), options];
    const olds = config.layers.toArray() as Config[];
    this.#usual = usualNaming(root);
    this.oldEnv = environmentAmong(olds, [this.#usual, previous && usualNaming(previous)]);
    this.oldFlags = olds.find(isOfFlags);
    this.#expands = !!config.expand;
    if (!this.#usual?.secretFiles) return;
    const known = { config, expands: this.#expands, views: [keys()] } as const;
    const texts = files
      .filter(({ expand = this.#expands }) => expand)
      .map(({ content }) =>
        isDotenv(content)
          ? content.map(({ name, text }) => markedAsDotenv(text, name))
          : content.value,
      );
    this.#secretFiles = new SecretFiles(
      known,
      this.#expands ? [config.values, ...texts] : texts,
      host,
    );
  }

  /** The variables of the `.env` file `file`, for its `layer`. */
  *dotenv(layer: Config, file: string, variables: readonly Variable[]): FileTask<VariableSource> {
    const { naming: was, expand } = layer[PARTS]();
    const named = layerNamingOf(this.options, was, this.#usual);
    // A file with references may yet become a layer of a config that expands.
    const refers = expand ?? (this.#expands || variables.some(({ text }) => isTemplate(text)));
    const naming: Naming = refers ? { ...named, refers } : named;
    // A file that may not refer to a secret may not name its file either.
    const all = expand === false ? variables : yield* this.#withFilesRead(variables, naming, file);
    return new VariableSource(layer, naming, all, true);
  }

  /** The environment that is given, or else that of an earlier load. */
  *environment(): FileTask<VariableSource | undefined> {
    const [old, { env }] = [this.oldEnv, this.options];
    const named = layerNamingOf(this.options, old?.[PARTS]().naming, this.#usual);
    const naming: Naming = named.prefix === '' ? { ...named, onlyKnown: true } : named;
    const given = env === undefined ? givenEarlier(old) : everyVariable(env, naming.prefix);
    if (!given) return undefined;
    const all = yield* this.#withFilesRead(given, naming, null);
    return new VariableSource(old ?? Config.empty({ name: 'env' }), naming, all, !!env);
  }

  /** The flags that are given, or else those of an earlier load. */
  commandLine(): VariableSource | undefined {
    const [old, { argv }] = [this.oldFlags, this.options];
    const flags = argv === undefined ? givenEarlier(old) : flagsOf(argv);
    return (
      flags && new VariableSource(old ?? Config.empty({ name: 'argv' }), FLAG_NAMING, flags, !!argv)
    );
  }

  *#withFilesRead(
    given: readonly Variable[],
    naming: Naming,
    file: string | null,
  ): FileTask<readonly Variable[]> {
    return this.#secretFiles ? yield* this.#secretFiles.read(given, naming, file) : given;
  }
}
