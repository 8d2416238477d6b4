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

/**
 * A config that reloads when its files change. Its methods are bound, so they can be passed as
 * callbacks.
 */
export interface LiveConfig<T = unknown> {
  /**
   * The last config that loaded successfully. It is immutable, so read `current` again to see a
   * later change.
   */
  readonly current: Config<T>;
  /**
   * Every config that has been current. Each step has its time, and a reload is labelled with the
   * names of the files that changed. An edit that changes no setting and ends no pin of a rollback,
   * such as a new comment, makes no step, although `current` gets the new line numbers.
   */
  readonly history: History<Config<T>>;
  /**
   * Makes `change(current)` the current config at once, as a new step. Its overrides survive
   * reloads until they are `reset`. The promise never rejects. It resolves once the journal has the
   * step, or `onError` has been told why not, and `onChange` has been called.
   *
   * With a schema, this call and every later reload check the overrides too. An override gets no
   * defaults and is not converted, so it must be complete and have the type that `get` returns.
   *
   * Some schemas do not accept their own output, such as one that turns `'5s'` into a number. There
   * an override must have the type of the value that it replaces, and pass the checks after the
   * transform, as in `.transform(Number).pipe(z.number().positive())`. It skips the checks before
   * and inside the transform, and rules across keys see the value that it replaces. The checks
   * after the transform are skipped too inside a union, in an ArkType list, and with libraries
   * other than zod, valibot and ArkType.
   *
   * `change` may return an earlier config. That applies whole, with its old secrets, until the next
   * reload. Use `rollback` to go back for good.
   *
   * @throws At once: `INVALID_CONFIG` if the result fails the schema; `HAS_SECRETS` if it is a
   * config from the journal that lacks its secrets. With a journal, it also refuses a class
   * instance as an override or a default.
   */
  readonly update: (
    change: (config: Config<T>) => Config<T>,
    options?: Omit<PushOptions, 'track'>,
  ) => Promise<Config<T>>;
  /**
   * Adds a step with the settings of an earlier step and the current secrets. Each key that it changes
   * is pinned, through reloads and restarts, until that key changes in its source or is `reset`. It
   * applies at once, and resolves once the journal has the step. O(size).
   *
   * @param target The id of a step of `history`, a checkpoint, or a label that only one step has.
   * @throws `UNKNOWN_STEP`; `INVALID_CONFIG` if the current schema refuses those settings;
   * `HAS_SECRETS` if it is unclear which item of a list a secret belongs to. The promise rejects with these.
   * @example
   * await live.rollback(41, { meta: 'ada' });
   * await live.update((config) => config.reset('db.poolSize')); // Follows its file again.
   */
  readonly rollback: (target: number | string, options?: StepNotes) => Promise<Config<T>>;
  /**
   * Reads the files, sources and variables now. A failure goes to `onError`. The promise rejects
   * too, but ignoring it causes no unhandled rejection.
   */
  readonly reload: () => Promise<Config<T>>;
  /** Stops watching and loading, so that the process can exit. Resolves once the journal is written. */
  readonly close: () => Promise<void>;
}

/** The validated options and the helpers of one watcher. */
export interface Setup {
  readonly plan: LoadPlan;
  /** The load options for each reload. */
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

/**
 * The share of the time that polling may take. With many files the interval grows to keep to it, up
 * to ten times `settle`.
 */
const MAX_POLLING_SHARE = 1 / 20;

/** Starts polling as soon as it is constructed. */
export class Watcher implements LiveConfig {
  #history: History<Config>;
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;
  /** The tail of the queue of polls and loads, which run one at a time. */
  #busy: Promise<unknown> = Promise.resolve();
  /** Resolves once the latest step has been saved and announced. */
  #saved: Promise<unknown> = Promise.resolve();

  constructor(
    history: History<Config>,
    private readonly setup: Setup,
  ) {
    this.#history = history;
    setup.signal?.addEventListener('abort', this.#abort);
    this.#pollAfter(setup.settle);
    setup.sources.follow(() => {
      // If a file change is pending, wait. The poll that finds the file settled loads the source's
      // new reply too.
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
    // Throw now if the step cannot be saved. In the journal's backlog it would block every later
    // step.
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
    // Sources load outside the queue, so a slow one does not stop the polling of files.
    const result = this.#isClosed
      ? Promise.reject(closed())
      : sources
          .refresh()
          .then(() => this.#inTurn(async () => (await disk.poll(), this.#load(true))));
    // A `SIGHUP` handler will not await the result, and an unhandled rejection would end the
    // process.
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

  /** Reloads from the last poll and the sources' last replies. `isManual` is set by `reload()`. */
  async #load(isManual: boolean): Promise<Config> {
    const { plan, options, disk, sources, lastGood } = this.setup;
    const previous = this.current;
    const task = plan.load({ ...options, previous }, sources.replies);
    const [outcome] = await Promise.allSettled([disk.run(task)]);
    // A file that was read for the first time may be half written. Load again once it has settled.
    if (disk.foundNewFile && !isManual) return ((disk.hasChanges = true), previous);
    const hasFailed = outcome.status === 'rejected';
    const config = !hasFailed ? outcome.value : lastGood ? await this.#withNewSecrets() : previous;
    if (this.#isClosed) return this.current;
    // `update` was called during the load. Load again on top of it, so that it is not lost.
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

  /**
   * The current settings with freshly read secrets, as a `lastGood` restart would give them. This
   * lets a rotated password arrive while some file is broken.
   */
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
      // A secret is missing. The caller reports the error of the ordinary load, which explains why.
      if (error instanceof ScopesError) return previous;
      throw error;
    }
  }

  /**
   * Makes `config` current by applying `step`, applies the same step to the journal, and then calls
   * `onChange`.
   */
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
