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
import { rethrowPrintable, withPrintableMessage } from '../../disk/system-errors.js';
import { loadSnapshot } from '../../snapshot-files.js';
import { stampOf } from './disk-watch.js';
import type { AddStep } from './steps.js';

/** A step that is not on the disk yet. */
interface PendingStep {
  readonly step: AddStep;
  readonly config: Config;
  /**
   * The step's id in the watcher's own history. Consecutive entries share an id if they are
   * grouped, or if a reload made no new step.
   */
  readonly id: number | undefined;
}

const emptyLog = (): SnapshotLog => SnapshotLog.empty({ secrets: 'omit' });

/**
 * A history of configs, without secrets, kept in a file as a `SnapshotLog`. Several processes may
 * add steps to one file.
 */
export class Journal {
  #history: History<Config> | undefined;
  /**
   * What this process has written since it last read the file. A `SnapshotLog` can only append to
   * text that it wrote itself, so each read resets it, and the next write replaces the file.
   */
  #log = emptyLog();
  /** The file's stamp when it was last read or written, or `''` if there was no file. */
  #stamp = '';
  /**
   * The steps to write. After a failed write they stay here, and are retried with the next step.
   */
  #backlog: PendingStep[] = [];
  #writing: Promise<unknown> = Promise.resolve();

  /**
   * `isFallback` is the option `lastGood`. Such a journal must stay up to date on which layer
   * provides each secret.
   */
  constructor(
    readonly file: string,
    private readonly isFallback = false,
  ) {}

  /**
   * The saved history, or `undefined` if there is none yet.
   *
   * @throws `BAD_SNAPSHOT` or `FILE_UNREADABLE`, with `file`.
   */
  async read(): Promise<History<Config> | undefined> {
    const stamp = await this.#stampNow();
    if (stamp === this.#stamp) return this.#history;
    try {
      // The work limit guards against hostile input. It must not reject a journal that an earlier
      // release wrote.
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
   * Adds a step to what the file holds at the time of writing, so the steps of other processes are
   * kept. `own` is the watcher's history, whose limit bounds the backlog while writes fail.
   */
  add(config: Config, step: AddStep, own?: History<Config>): Promise<History<Config>> {
    this.#backlog.push({ step, config, id: own?.id });
    const written = this.#writing.then(async () => {
      const steps = this.#backlog.splice(0);
      try {
        return steps.length > 0 ? await this.#write(steps) : this.#history!;
      } catch (error) {
        this.#backlog = [...withinLimitOf(own, steps), ...this.#backlog];
        return rethrowPrintable(error);
      }
    });
    this.#writing = written.catch(() => undefined);
    return written;
  }

  async #write(steps: readonly PendingStep[]): Promise<History<Config>> {
    const withSteps = (was: History<Config> | undefined): History<Config> =>
      steps.reduce((done, { step, config }) => step(done, saveable(config, done?.present)), was)!;
    // If the steps change nothing, skip the lock, so that a read-only journal causes no error.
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

  /**
   * Whether the file is up to date with `history`. A new present without a new step needs no write,
   * unless more keys have become secret or, under `lastGood`, a secret has moved to another layer.
   */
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

  /**
   * The file's stamp plus its first bytes. On a disk with a coarse clock, two versions of equal
   * size can have the same stamp, but they begin with different checksums.
   */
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

/**
 * Drops the pending steps that the limit of `history` would discard anyway. Of a run of entries
 * with one id, only the first and the last are needed.
 */
function withinLimitOf(
  history: History<Config> | undefined,
  steps: readonly PendingStep[],
): readonly PendingStep[] {
  const limit = history?.[PARTS]().limit;
  if (typeof limit !== 'number') return steps;
  const ends = steps.filter(({ id }, at) => steps[at - 1]?.id !== id || steps[at + 1]?.id !== id);
  return ends.slice(-2 * (limit + 1));
}

/**
 * Fails if the file is missing, since an appended piece is useless without the pieces before it.
 */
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
