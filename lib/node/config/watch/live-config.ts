import {
  asInJournal,
  asSuccessor,
  checkKeptOverrides,
  Config,
  needType,
  notAConfig,
  rolledBack,
  writtenTo,
} from '../../../config/loading/loading.js';
import { checkOptions } from '../../../core/arguments.js';
import { scopesError, ScopesError } from '../../../core/errors.js';
import type { Change } from '../../../diff/change.js';
import type { History } from '../../../history/history.js';
import { NOTES, type PushOptions, type StepNotes } from '../../../history/history-options.js';
import { serialize } from '../../../snapshot/snapshot.js';
import { type AnyOptions } from '../load-options.js';
import { type LoadPlan } from '../load-plan.js';
import { type Sources } from '../sources/sources.js';
import type { DiskWatch } from './disk-watch.js';
import type { Journal } from './journal.js';
import { limited, stepNamed, withLoad, type AddStep } from './steps.js';

/** A config that follows its files. Its methods work when they are passed on by themselves. */
export interface LiveConfig<T = unknown> {
  /** The last config that was good. It is a value like any other: keep it, and it does not change. */
  readonly current: Config<T>;
  /** Every config that has been in force, each step with its time and label. */
  readonly history: History<Config<T>>;
  /**
   * Puts what `change` makes of the config in force at once, as a step that outlasts reloads. The
   * promise never rejects, and resolves once the journal and `onChange` have had the step.
   *
   * @throws `INVALID_CONFIG`, at once, if the result fails the schema.
   */
  readonly update: (
    change: (config: Config<T>) => Config<T>,
    options?: Omit<PushOptions, 'track'>,
  ) => Promise<Config<T>>;
  /**
   * Makes a step in which the settings are as at an earlier one, and the secrets are today's. Each key
   * that it takes back stays so, through reloads and restarts, until that key changes in its source or
   * is `reset`. It is in force at once, and resolves once the journal has the step. O(size).
   *
   * @param target The id of a step of `history`, a checkpoint, or a label that only one step has.
   * @throws `UNKNOWN_STEP`; `INVALID_CONFIG` if today's schema refuses those settings; `HAS_SECRETS` if it
   * cannot be notified which item of a list a secret belongs to. It rejects with these.
   * @example
   * await live.rollback(41, { meta: 'ada' });
   * await live.update((config) => config.reset('db.poolSize')); // Follows its file again.
   */
  readonly rollback: (target: number | string, options?: StepNotes) => Promise<Config<T>>;
  /** Reads the files, sources and variables now. A failure goes to `onError`, and to a caller who awaits it. */
  readonly reload: () => Promise<Config<T>>;
  /** Stops watching and loading, so that the process can exit. Resolves once the journal is written. */
  readonly close: () => Promise<void>;
}

/** What a watcher works with. */
export interface Setup {
  readonly plan: LoadPlan;
  /** Those of each reload. */
  readonly options: AnyOptions;
  readonly disk: DiskWatch;
  readonly sources: Sources;
  readonly journal: Journal | undefined;
  readonly lastGood: boolean;
  readonly limit: number | undefined;
  readonly settle: number;
  readonly signal: AbortSignal | undefined;
  readonly onChange: (config: Config, changes: Change<unknown, string | number>[]) => void;
  readonly onError: (error: unknown) => void;
}

/** However many files there are, looking at them takes at most this share of the time. */
const MAX_POLLING_SHARE = 1 / 20;

/** Follows the files from the moment that it is made. */
export class Watcher implements LiveConfig {
  #history: History<Config>;
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;
  /** The end of the last poll or load. One runs at a time. */
  #busy: Promise<unknown> = Promise.resolve();
  #saved: Promise<unknown> = Promise.resolve();

  constructor(
    history: History<Config>,
    private readonly setup: Setup,
  ) {
    this.#history = history;
    setup.signal?.addEventListener('abort', this.#abort);
    this.#pollAfter(setup.settle);
    setup.sources.follow(() => {
      // While a file is being written, the poll that finds it settled loads both.
      const load = async (): Promise<unknown> => setup.disk.hasChanges || this.#load(false);
      this.#inTurn(load).catch(this.#report);
    });
  }

  get current(): Config {
    return this.#history.present;
  }

  /** Keeps Vue from wrapping it in a Proxy, as for a structure. */
  get __v_skip(): boolean {
    return true;
  }

  get history(): History<Config> {
    return this.#history;
  }

  readonly update: LiveConfig['update'] = (change, options = {}) => {
    if (this.#isClosed) throw closed();
    const {
      label = 'update',
      at = Date.now(),
      ...rest
    } = checkOptions(options, [...NOTES, 'group']);
    const given = needType('change', change, 'function')(this.current);
    if (!(given instanceof Config)) throw notAConfig('What update is given back', given);
    if (given === this.current) return Promise.resolve(given);
    const config = asSuccessor(this.current, given);
    // What cannot be saved would hold up every later step.
    if (this.setup.journal) serialize([writtenTo(config), rest], { secrets: 'omit' });
    const notes = { ...rest, label, at };
    return this.#commit(
      config,
      (history, state) =>
        history?.push(state, notes) ?? withLoad(history, state, { label, at, meta: rest.meta }),
    );
  };

  readonly rollback: LiveConfig['rollback'] = async (target, options = {}) => {
    const id = stepNamed(this.#history, target);
    const old = this.#history.goto(id).present;
    const { label = `Rollback to #${id}`, ...rest } = checkOptions(options, NOTES);
    return this.update((config) => rolledBack(config, old, id), { ...rest, label });
  };

  readonly reload = (): Promise<Config> => {
    const { disk, sources } = this.setup;
    // The files are still followed while a source takes its time.
    const result = this.#isClosed
      ? Promise.reject(closed())
      : sources
          .refresh()
          .then(() => this.#inTurn(async () => (await disk.poll(), this.#load(true))));
    // A signal handler does not await it, and a broken file must not end the process.
    result.catch(this.#report);
    return result;
  };

  readonly close = async (): Promise<void> => {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    this.setup.sources.close();
    this.setup.signal?.removeEventListener('abort', this.#abort);
    await this.#saved;
  };

  readonly #abort = (): void => void this.close();

  readonly #report = (error: unknown): void => {
    if (!this.#isClosed) this.setup.onError(error);
  };

  #pollAfter(milliseconds: number): void {
    const { disk, sources, settle } = this.setup;
    let spent = 0;
    const poll = async (): Promise<void> => {
      const start = performance.now();
      const isSettled = await disk.poll();
      spent = performance.now() - start;
      if (!isSettled || !disk.hasChanges) return;
      await sources.retry();
      await this.#load(false);
    };
    if (this.#isClosed) return;
    this.#timer = setTimeout(() => {
      void this.#inTurn(poll)
        .catch(this.#report)
        .then(() =>
          this.#pollAfter(Math.max(settle, Math.min(spent / MAX_POLLING_SHARE, 10 * settle))),
        );
    }, milliseconds);
  }

  #inTurn<R>(task: () => Promise<R>): Promise<R> {
    const result = this.#busy.then(task);
    this.#busy = result.catch(() => undefined);
    return result;
  }

  async #load(isManual: boolean): Promise<Config> {
    const { plan, options, disk, sources, lastGood } = this.setup;
    const previous = this.current;
    const task = plan.load({ ...options, previous }, sources.replies);
    const [outcome] = await Promise.allSettled([disk.run(task)]);
    if (disk.foundNewFile && !isManual) return ((disk.hasChanges = true), previous);
    const hasFailed = outcome.status === 'rejected';
    const config = !hasFailed ? outcome.value : lastGood ? await this.#withNewSecrets() : previous;
    if (this.#isClosed) return this.current;
    // An update came between, and must not be lost.
    if (this.current !== previous) return this.#load(isManual);
    if (!hasFailed) {
      checkKeptOverrides(config);
      disk.accept();
    }
    const at = Date.now();
    if (config !== previous)
      await this.#commit(config, (history, state) => withLoad(history, state, { at }));
    if (hasFailed) throw outcome.reason;
    return config;
  }

  /** What a restart from the journal would give, so that a broken file does not hold up a new password. */
  async #withNewSecrets(): Promise<Config> {
    const { plan, options, disk, sources } = this.setup;
    const previous = this.current;
    const task = plan.loadLastGood(
      { ...options, previous },
      sources.replies,
      asInJournal(previous),
    );
    try {
      const config = await disk.run(task);
      checkKeptOverrides(config);
      return config.changesSince(previous).length > 0 ? config : previous;
    } catch (error) {
      // A secret is missing. The failure of the load itself is reported, and tells why.
      if (error instanceof ScopesError) return previous;
      throw error;
    }
  }

  /** Puts `config` in force by `step`, then has the journal take the same step, then tells. */
  #commit(config: Config, step: AddStep): Promise<Config> {
    const { journal, limit, onChange, onError } = this.setup;
    const changes = config.changesSince(this.current);
    this.#history = step(this.#history, config);
    const notify = (): Config => (changes.length > 0 && onChange(config, changes), config);
    if (!journal) return Promise.resolve(notify());
    const saved = journal.add(config, limited(step, limit), this.#history);
    const notified = saved.catch(onError).then(notify);
    this.#saved = notified;
    return notified;
  }
}

function closed(): ScopesError {
  return scopesError('ABORTED', 'The watcher is closed. Call watchConfig again.', {});
}
