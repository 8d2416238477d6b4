import { resolve } from 'node:path';
import type { Config } from '../../../config/config.js';
import { storeVariables, type Naming, type Variable } from '../../../config/variables/variables.js';
import { PARTS } from '../../../core/structure/protocol.js';
import type { Dict } from '../../../core/values/dict.js';
import { edit } from '../edit-parts.js';
import type { DiskTask } from '../files/disk-task.js';
import { cwdOf } from '../files/file-options.js';
import type { FileContent } from '../files/file-stack.js';
import { readDotenv } from '../formats/dotenv.js';
import type { AnyOptions } from '../load-options.js';
import { FLAG_NAMING, flagsOf } from './argv.js';
import { everyVariable, layerNamingOf, usualNaming } from './env-options.js';
import { Environment, environmentAmong, givenEarlier, isOfFlags } from './environment.js';
import { SecretFiles } from './secret-files.js';

/** Makes the layers of one load that hold variables: its `.env` files, `env` and `argv`. */
export class VariableSources {
  /** The layers of the config that is reloaded which `env` and `argv` had made. */
  readonly oldEnv: Config | undefined;
  readonly oldFlags: Config | undefined;
  readonly #usual: Naming | null;
  readonly #secretFiles: SecretFiles | undefined;

  /** `keys` gives those of the defaults and the other files, by which a secret file is told. */
  constructor(
    root: Config,
    private readonly options: AnyOptions,
    files: readonly FileContent[],
    keys: () => Dict,
  ) {
    const [config, { previous, cwd }] = [root[PARTS](), options];
    const olds = config.layers.toArray() as Config[];
    this.#usual = usualNaming(root);
    this.oldEnv = environmentAmong(olds, [this.#usual, previous && usualNaming(previous)]);
    this.oldFlags = olds.find(isOfFlags);
    if (!this.#usual?.secretFiles) return;
    const known = { config, expands: !!config.expand, views: [keys()] } as const;
    const texts = files.map(({ content }) =>
      typeof content === 'string' ? content.split('\n') : content.value,
    );
    this.#secretFiles = new SecretFiles(known, [config.values, ...texts], resolve(cwdOf(cwd)));
  }

  /** The `layer` of the `.env` file `file`, with the variables of its `text`. */
  *dotenv(layer: Config, file: string, text: string): DiskTask<Config> {
    const { naming: was, variables: stored } = layer[PARTS]();
    const naming = layerNamingOf(this.options, was, this.#usual);
    const given = yield* this.#withFilesRead(readDotenv(text, file, naming), naming, file);
    const variables = storeVariables(given, stored);
    return edit(layer, {
      file,
      naming,
      variables,
      origins: {},
      spellings: undefined,
      omitted: undefined,
    });
  }

  /** The environment that is given, or else that of an earlier load. */
  *environment(): DiskTask<Environment | undefined> {
    const [old, { env }] = [this.oldEnv, this.options];
    const named = layerNamingOf(this.options, old?.[PARTS]().naming, this.#usual);
    const naming: Naming = named.prefix === '' ? { ...named, onlyKnown: true } : named;
    const given = env === undefined ? givenEarlier(old) : everyVariable(env, naming.prefix);
    if (!given) return undefined;
    return new Environment(old, naming, yield* this.#withFilesRead(given, naming, null), !!env);
  }

  /** The flags that are given, or else those of an earlier load. */
  commandLine(): Environment | undefined {
    const [old, { argv }] = [this.oldFlags, this.options];
    const flags = argv === undefined ? givenEarlier(old) : flagsOf(argv);
    return flags && new Environment(old, FLAG_NAMING, flags, !!argv);
  }

  *#withFilesRead(given: Variable[], naming: Naming, file: string | null): DiskTask<Variable[]> {
    return this.#secretFiles ? yield* this.#secretFiles.read(given, naming, file) : given;
  }
}
