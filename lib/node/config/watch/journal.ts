import { constants } from 'node:fs';
import { mkdir, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import {
  Config,
  hasNewSecrets,
  haveSecretsMoved,
  saveable,
} from '../../../config/loading/loading.js';
import { reworded, scopesError, ScopesError } from '../../../core/errors.js';
import { PARTS } from '../../../core/structure/protocol.js';
import { History, STATES } from '../../../history/history.js';
import { SnapshotLog } from '../../../snapshot/snapshot.js';
import { writeAtomically } from '../../disk/atomic-write.js';
import { withLock, type LockCheck } from '../../disk/file-lock.js';
import { withPrintableMessage } from '../../disk/system-errors.js';
import { loadSnapshot } from '../../snapshot-files.js';
import { stampOf } from './disk-watch.js';
import type { AddStep } from './steps.js';

/** A step that is not on the disk yet. */
interface PendingStep {
  readonly step: AddStep;
  readonly config: Config;
  /** The id that it has in the caller's own history, which a group or a reload may have given to several. */
  readonly id: number | undefined;
}

const emptyLog = (): SnapshotLog => SnapshotLog.empty({ secrets: 'omit' });

/** A log of a history of configs, without secrets, that only ever grows by steps. */
export class Journal {
  #history: History<Config> | undefined;
  /** What this process has written since another last did. A log cannot go on from the text of another. */
  #log = emptyLog();
  /** That of the file when it was last read or written. */
  #stamp = '';
  /** After a failure they are tried again with the next step. */
  #backlog: PendingStep[] = [];
  #writing: Promise<unknown> = Promise.resolve();

  /** One that `isFallback` may be started from, so it has to tell where each secret is to be found. */
  constructor(
    readonly file: string,
    private readonly isFallback = false,
  ) {}

  /** The history that it holds, if it has been begun. @throws `BAD_SNAPSHOT`, and others with `file` */
  async read(): Promise<History<Config> | undefined> {
    const stamp = await this.#stampNow();
    if (stamp === this.#stamp) return this.#history;
    try {
      // The limit on work is for hostile texts, and must not cut short a record that a release wrote.
      const history = await loadSnapshot(this.file, { maxWork: Infinity });
      if (!isOfConfigs(history))
        throw scopesError('BAD_SNAPSHOT', 'It is no history of configs.', {});
      this.#history = history;
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code !== 'ENOENT')
        throw this.#unreadable(cause as Error);
    }
    [this.#stamp, this.#log] = [stamp, emptyLog()];
    return this.#history;
  }

  /**
   * Adds a step to whatever the file holds by then, so those that another process has added stay.
   * While that fails, no more steps wait than the caller's `own` history keeps.
   */
  add(config: Config, step: AddStep, own?: History<Config>): Promise<History<Config>> {
    this.#backlog.push({ step, config, id: own?.id });
    const written = this.#writing.then(async () => {
      const steps = this.#backlog.splice(0);
      try {
        return steps.length > 0 ? await this.#write(steps) : this.#history!;
      } catch (error) {
        this.#backlog = [...withinLimitOf(own, steps), ...this.#backlog];
        throw error;
      }
    });
    this.#writing = written.catch(() => undefined);
    return written;
  }

  async #write(steps: readonly PendingStep[]): Promise<History<Config>> {
    const withSteps = (was: History<Config> | undefined): History<Config> =>
      steps.reduce((done, { step, config }) => step(done, saveable(config, done?.present)), was)!;
    // Steps that change nothing need no lock, and so no right to write.
    const seen = await this.read();
    const history = withSteps(seen);
    if (this.#isSaved(history)) return (this.#history = history);
    await mkdir(dirname(this.file), { recursive: true });
    return withLock(this.file, async (check) => {
      const latest = await this.read();
      const next = latest === seen ? history : withSteps(latest);
      if (!this.#isSaved(next)) await this.#save(next, check);
      return (this.#history = next);
    });
  }

  /** A present that made no step is not worth a write, unless the file is then wrong about its secrets. */
  #isSaved(history: History<Config>): boolean {
    const saved = this.#history;
    return (
      this.#stamp !== '' &&
      history[PARTS]().steps === saved?.[PARTS]().steps &&
      !hasNewSecrets(saved!.present, history.present) &&
      !(this.isFallback && haveSecretsMoved(saved!.present, history.present))
    );
  }

  async #save(history: History<Config>, checkLock: LockCheck): Promise<void> {
    const log = this.#log.add(history);
    await checkLock();
    await (log.startsOver
      ? writeAtomically(this.file, log.text, 0o600)
      : append(this.file, log.text));
    [this.#stamp, this.#log] = [await this.#stampNow(), log];
  }

  /** On a disk with a coarse clock, two versions of one size may differ only in the checksum that they begin with. */
  async #stampNow(): Promise<string> {
    const { stamp } = await stampOf(this.file);
    return stamp && stamp + (await headOf(this.file).catch(() => ''));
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
      : scopesError('FILE_UNREADABLE', message, { file, cause: withPrintableMessage(cause) });
  }
}

/** Enough of `steps` to fill the limit of `history`. Of those that make one step, the first and the last will do. */
function withinLimitOf(
  history: History<Config> | undefined,
  steps: readonly PendingStep[],
): readonly PendingStep[] {
  const limit = history?.[PARTS]().limit;
  if (typeof limit !== 'number') return steps;
  const ends = steps.filter(({ id }, at) => steps[at - 1]?.id !== id || steps[at + 1]?.id !== id);
  return ends.slice(-2 * (limit + 1));
}

/** It makes no file, since a piece means nothing without those before it. */
async function append(file: string, text: string): Promise<void> {
  const handle = await open(file, constants.O_WRONLY | constants.O_APPEND);
  try {
    await handle.writeFile(text);
    await handle.sync();
  } finally {
    await handle.close();
  }
}

async function headOf(file: string): Promise<string> {
  const handle = await open(file);
  try {
    return (await handle.read(Buffer.alloc(64))).buffer.toString('latin1');
  } finally {
    await handle.close();
  }
}

function isOfConfigs(value: unknown): value is History<Config> {
  if (!(value instanceof History)) return false;
  const states = value[STATES]();
  return (
    value.present instanceof Config &&
    value.steps.every(({ id }) => states.at(id) instanceof Config)
  );
}
