import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { Config, hasNewSecrets, saveable } from '../../../config/loading/loading.js';
import { reworded, scopesError, ScopesError } from '../../../core/errors.js';
import { PARTS } from '../../../core/structure/protocol.js';
import { History } from '../../../history/history.js';
import { loadSnapshot, saveSnapshot } from '../../snapshot-files.js';
import { stampOf } from './disk-watch.js';
import type { Step } from './steps.js';

/** A snapshot of a history of configs, without secrets, that only ever grows by steps. */
export class Journal {
  #history: History<Config> | undefined;
  /** That of the file when it was last read or written. */
  #stamp = '';
  /** The steps that are not on the disk yet. After a failure they are tried again with the next. */
  readonly #backlog: (readonly [Step, Config])[] = [];
  #writing: Promise<unknown> = Promise.resolve();

  constructor(readonly file: string) {}

  /** The history that it holds, if it has been begun. @throws `BAD_SNAPSHOT`, and others with `file` */
  async read(): Promise<History<Config> | undefined> {
    const { stamp } = await stampOf(this.file);
    if (stamp === this.#stamp) return this.#history;
    try {
      // The limit on work is for hostile texts, and must not cut a long record short.
      const history = await loadSnapshot(this.file, { maxWork: Infinity });
      if (!isOfConfigs(history))
        throw scopesError('BAD_SNAPSHOT', 'It is no history of configs.', {});
      this.#history = history;
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code !== 'ENOENT')
        throw this.#unreadable(cause as Error);
    }
    this.#stamp = stamp;
    return this.#history;
  }

  /** Adds a step to whatever the file holds by then, so those that another process has added stay. */
  add(config: Config, step: Step): Promise<History<Config>> {
    this.#backlog.push([step, config]);
    const written = this.#writing.then(() => this.#write());
    this.#writing = written.catch(() => undefined);
    return written;
  }

  async #write(): Promise<History<Config>> {
    if (this.#backlog.length === 0) return this.#history!;
    const was = await this.read();
    const steps = [...this.#backlog];
    const history = steps.reduce(
      (done, [step, config]) => step(done, saveable(config, done?.present)),
      was,
    )!;
    // A present that made no step is not worth a write, unless it makes a secret of what the file holds.
    const isAsSaved =
      was &&
      history[PARTS]().steps === was[PARTS]().steps &&
      !hasNewSecrets(was.present, history.present);
    if (!isAsSaved || this.#stamp === '') {
      await mkdir(dirname(this.file), { recursive: true });
      await saveSnapshot(this.file, history, { secrets: 'omit' });
      this.#stamp = (await stampOf(this.file)).stamp;
    }
    this.#backlog.splice(0, steps.length);
    return (this.#history = history);
  }

  #unreadable(cause: Error): ScopesError {
    const { file } = this;
    const isOurs = cause instanceof ScopesError;
    const reason = isOurs
      ? cause.message
      : `It cannot be read (${(cause as NodeJS.ErrnoException).code}).`;
    const message = `${file}: This is no journal, or a damaged one, and is left as it is. ${reason} Name another file, or move a damaged journal away.`;
    return isOurs
      ? reworded(cause, message, { file, cause })
      : scopesError('FILE_UNREADABLE', message, { file, cause });
  }
}

function isOfConfigs(value: unknown): value is History<Config> {
  if (!(value instanceof History)) return false;
  const steps = value[PARTS]().steps as Iterable<[number, { state: unknown }]>;
  return (
    value.present instanceof Config && [...steps].every(([, { state }]) => state instanceof Config)
  );
}
