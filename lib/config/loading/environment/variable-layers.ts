import { PARTS } from '../../../core/structure/protocol.js';
import type { Dict } from '../../../core/values/dict.js';
import { Config } from '../../config.js';
import { isTemplate, markedAsDotenv } from '../../references/templates.js';
import { namingOf, type Naming, type Variable } from '../../variables/variables.js';
import { layersOf } from '../edit-parts.js';
import { isDotenv, type FileContent, type FileTask, type Host } from '../file-content.js';
import type { AssemblyOptions } from '../options.js';
import { FLAG_NAMING, flagsOf } from './argv.js';
import { everyVariable, lastNamingOf } from './env-options.js';
import { findEnvLayer, previousVariables, isFlagLayer, PendingLayer } from './environment.js';
import { SecretFiles } from './secret-files.js';

/** Makes the layers of one load that hold variables: its `.env` files, `env` and `argv`. */
export class VariableLayers {
  /** The layers that `env` and `argv` made in the config that is being reloaded. */
  readonly oldEnv: Config | undefined;
  readonly oldFlags: Config | undefined;
  readonly #naming: Naming;
  readonly #expands: boolean;
  readonly #secretFiles: SecretFiles | undefined;

  /**
   * `keys` returns the merged defaults and other files, which are needed to recognise secret files.
   */
  constructor(
    root: Config,
    private readonly options: AssemblyOptions,
    files: readonly FileContent[],
    keys: () => Dict,
    host: Host,
  ) {
    const [config, { previous }] = [root[PARTS](), options];
    const olds = layersOf(root);
    this.#naming = config.naming!;
    this.oldEnv = findEnvLayer(olds, [this.#naming, previous && lastNamingOf(previous)]);
    this.oldFlags = olds.find(isFlagLayer);
    this.#expands = !!config.expand;
    if (!this.#naming.secretFiles) return;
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
  *dotenv(layer: Config, file: string, variables: readonly Variable[]): FileTask<PendingLayer> {
    const { naming: was, expand } = layer[PARTS]();
    const named = this.#namingFor(was);
    // A file with `${` is marked even if this config does not expand, since the config may later
    // become a layer of one that does.
    const refers = expand ?? (this.#expands || variables.some(({ text }) => isTemplate(text)));
    const naming: Naming = refers ? { ...named, refers } : named;
    // A file with `expand: false` is untrusted, so it may not read secret files either.
    const all = expand === false ? variables : yield* this.#withFilesRead(variables, naming, file);
    return new PendingLayer(layer, naming, all, true);
  }

  /** The environment that is given, or else that of an earlier load. */
  *environment(): FileTask<PendingLayer | undefined> {
    const [old, { env }] = [this.oldEnv, this.options];
    const named = this.#namingFor(old?.[PARTS]().naming);
    const naming: Naming = named.prefix === '' ? { ...named, onlyKnown: true } : named;
    const given = env === undefined ? previousVariables(old) : everyVariable(env, naming.prefix);
    if (!given) return undefined;
    const all = yield* this.#withFilesRead(given, naming, null);
    return new PendingLayer(old ?? Config.empty({ name: 'env' }), naming, all, !!env);
  }

  /** The flags that are given, or else those of an earlier load. */
  commandLine(): PendingLayer | undefined {
    const [old, { argv }] = [this.oldFlags, this.options];
    const flags = argv === undefined ? previousVariables(old) : flagsOf(argv);
    return (
      flags && new PendingLayer(old ?? Config.empty({ name: 'argv' }), FLAG_NAMING, flags, !!argv)
    );
  }

  /**
   * The config's naming, but a layer keeps its `old` prefix and separator unless given new ones.
   */
  #namingFor(old: Naming | null | undefined): Naming {
    return { ...this.#naming, ...namingOf(this.options, old ?? this.#naming) };
  }

  *#withFilesRead(
    given: readonly Variable[],
    naming: Naming,
    file: string | null,
  ): FileTask<readonly Variable[]> {
    return this.#secretFiles ? yield* this.#secretFiles.read(given, naming, file) : given;
  }
}
