import { dirname, resolve } from 'node:path';
import { variablesIn } from '../../../config/references/templates.js';
import type { Beneath } from '../../../config/variables/beneath.js';
import { KeyFinder } from '../../../config/variables/key-finder.js';
import { FILE_SUFFIX, isOurs, keysNamed, misfit } from '../../../config/variables/variables.js';
import type { Naming, Variable } from '../../../config/variables/variables.js';
import { scopesError } from '../../../core/errors.js';
import { shapeOf } from '../../../core/values/shape.js';
import { ABSENT } from '../../../core/values/values.js';
import { textAt, type DiskTask } from '../files/disk-task.js';

/** Reads the secret files of one load. */
export class SecretFiles {
  readonly #referred: ReadonlySet<string>;

  /** `known` has the keys of the schema, the defaults and the files. `texts` may refer to variables. */
  constructor(
    private readonly known: Beneath,
    texts: readonly unknown[],
    private readonly cwd: string,
  ) {
    this.#referred = new Set(known.expands ? variablesIn(texts) : []);
  }

  /** `variables`, which are those of `source` or of the environment, with each secret file read. */
  *read(
    variables: readonly Variable[],
    naming: Naming,
    source: string | null,
  ): DiskTask<Variable[]> {
    const finder = new KeyFinder(naming, this.known);
    const byName = new Map(variables.map((variable) => [variable.name, variable]));
    for (const variable of variables) {
      const name = variable.name.slice(0, -FILE_SUFFIX.length);
      if (!this.#namesSecretFile(variable.name, name, naming, finder)) continue;
      byName.delete(variable.name);
      // A compose file passes on an unset variable as an empty one.
      if (!variable.text) continue;
      if (byName.get(name)?.text)
        throw misfit(variable, source, `and ${name} are both set. Keep one`);
      const file = resolve(source === null ? this.cwd : dirname(source), variable.text);
      const text = yield* textAt(file);
      if (text === undefined) {
        const message = `${file}: No such file, but the variable ${variable.name} names it. Check the path.`;
        throw scopesError('FILE_NOT_FOUND', message, { file, variable: variable.name });
      }
      byName.set(name, { ...variable, name, text: text.replace(/\r?\n$/, ''), file });
    }
    return [...byName.values()];
  }

  /** `LOG_FILE` may be the key `log.file`, and `SSL_CERT_FILE` is the system's. */
  #namesSecretFile(whole: string, name: string, naming: Naming, finder: KeyFinder): boolean {
    if (
      whole !== name + FILE_SUFFIX ||
      (whole.endsWith(`${naming.separator}FILE`) && naming.separator !== '_')
    )
      return false;
    const find = (one: string): ReturnType<KeyFinder['find']>[0] | undefined =>
      isOurs(naming, one) ? finder.find({ name: one })[0] : undefined;
    const own = find(whole);
    if (
      this.#referred.has(whole) ||
      (own?.isKnown && (own.value !== ABSENT || keysNamed(naming, whole)))
    )
      return false;
    if (this.#referred.has(name) || keysNamed(naming, name)) return true;
    const finding = find(name);
    if (!finding) return false;
    return naming.prefix !== '' || (finding.isKnown && shapeOf(finding.value) !== 'object');
  }
}
