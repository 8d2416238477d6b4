import { variablesIn } from '../../references/templates.js';
import type { Beneath } from '../../variables/beneath.js';
import { KeyFinder, type Finding } from '../../variables/key-finder.js';
import { faultOf, FILE_SUFFIX, isOurs, keysNamed, invalidEnv } from '../../variables/variables.js';
import type { Naming, Variable } from '../../variables/variables.js';
import { scopesError, ScopesError } from '../../../core/errors.js';
import { shapeOf } from '../../../core/values/shape.js';
import { ABSENT } from '../../../core/values/values.js';
import { type FileTask, type Host } from '../file-content.js';

/** Reads the secret files of one load. */
export class SecretFiles {
  readonly #referred: ReadonlySet<string>;

  /**
   * `known` has the keys of the schema, the defaults and the files. `texts` are the values in which
   * to look for references to variables.
   */
  constructor(
    private readonly known: Beneath,
    texts: readonly unknown[],
    private readonly host: Host,
  ) {
    this.#referred = new Set(variablesIn(texts));
  }

  /**
   * `variables` with each `NAME_FILE` replaced by `NAME` and the text of that file. If the file
   * cannot be read, the variable gets a `fault`. `source` is the `.env` file, or `null` for the
   * environment.
   */
  *read(
    variables: readonly Variable[],
    naming: Naming,
    source: string | null,
  ): FileTask<Variable[]> {
    const finder = new KeyFinder(naming, this.known);
    const byName = new Map(variables.map((variable) => [variable.name, variable]));
    for (const variable of variables) {
      const name = variable.name.slice(0, -FILE_SUFFIX.length);
      if (!this.#namesSecretFile(variable.name, name, naming, finder)) continue;
      byName.delete(variable.name);
      // A compose file passes on an unset variable as an empty one.
      if (!variable.text && !variable.fault) continue;
      const rival = byName.get(name);
      if (rival?.text) {
        const fault = faultOf(invalidEnv(variable, source, `and ${name} are both set. Keep one`));
        byName.set(name, { ...rival, fault });
      } else {
        const file = this.host.resolve(variable.text!, source);
        byName.set(name, {
          ...variable,
          name,
          file,
          ...(variable.fault ? {} : yield* contentOf(file, variable)),
        });
      }
    }
    return [...byName.values()];
  }

  /**
   * Whether the variable `whole` gives a secret file for the variable `name`. Not every `…_FILE`
   * does: `LOG_FILE` may be the key `log.file`, and `SSL_CERT_FILE` belongs to the system.
   */
  #namesSecretFile(whole: string, name: string, naming: Naming, finder: KeyFinder): boolean {
    if (
      whole !== name + FILE_SUFFIX ||
      (whole.endsWith(`${naming.separator}FILE`) && naming.separator !== '_')
    )
      return false;
    const find = (one: string): Finding | undefined =>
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

function* contentOf(file: string, { name }: Variable): FileTask<Pick<Variable, 'text' | 'fault'>> {
  try {
    const text = yield { path: file };
    if (typeof text === 'string') return { text: text.replace(/\r?\n$/, '') };
    const message = `${file}: No such file, but the variable ${name} names it. Check the path.`;
    throw scopesError('FILE_NOT_FOUND', message, { file, variable: name });
  } catch (error) {
    if (!(error instanceof ScopesError)) throw error;
    return { text: '', fault: faultOf(error) };
  }
}
