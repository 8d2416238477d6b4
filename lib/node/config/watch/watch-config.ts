import { resolve } from 'node:path';
import { needType, type Config } from '../../../config/loading/loading.js';
import type { Change } from '../../../diff/change.js';
import { checkCount } from '../../../core/arguments.js';
import { invalidArgument, scopesError } from '../../../core/errors.js';
import { printableLines } from '../../../core/printable.js';
import { nativeText, type PathLike } from '../../disk/native-path.js';
import { absoluteCwd, type ConfigFile } from '../files/file-options.js';
import {
  checkLoadOptions,
  type AnyOptions,
  type LoadOptions,
  type SchemaOptions,
} from '../load-options.js';
import { LoadPlan } from '../load-plan.js';
import { Sources } from '../sources/sources.js';
import { DiskWatch } from './disk-watch.js';
import { Journal } from './journal.js';
import { Watcher, type LiveConfig, type Setup } from './live-config.js';
import { start } from './start.js';

/** What `watchConfig` takes beside the options of `loadConfig`. */
export interface WatchOptions<T = unknown> {
  /**
   * Called after a setting has changed, once the journal has the step. The `changes` come from
   * `changesSince`, so their secrets are masked.
   */
  readonly onChange?: (config: Config<T>, changes: Change<unknown, string | number>[]) => unknown;
  /**
   * Called when a reload or a source fails, when the journal cannot be read or written, and with
   * whatever `onChange` throws. By default it emits a process warning.
   */
  readonly onError?: (error: Error & { readonly code?: string }) => unknown;
  /**
   * A file that keeps the history, without secrets, so that a restart continues it. It is a
   * snapshot log, which `loadSnapshot` and the command can read. A step in which only a secret
   * changed keeps its time and label, but not the key. A class instance, such as a `URL` that the
   * schema made, is saved as its text.
   *
   * A write costs what the step changed. The first write of a process, and the first after another
   * process has written, cost the whole history, which `limit` bounds.
   *
   * Processes that share a journal take turns through a lock: the folder `<journal>.lock`, which
   * exists only during a write. If its holder is killed, the lock is free at once on the same
   * machine, and after ten seconds elsewhere. A holder that stalls for that long loses the lock
   * too. It then reports an error, and saves the step together with its next one. Each step holds
   * the whole config of the process that made it, and `log` compares it with the step before,
   * whichever process made that.
   */
  readonly journal?: PathLike;
  /**
   * Whether to start from the last step of the `journal` if the first load fails. The failure then
   * goes to `onError`. Secrets come from the files and sources that can still be read, and are
   * refreshed in the same way after each reload that fails.
   */
  readonly lastGood?: boolean;
  /**
   * How many earlier steps the history keeps. By default it keeps all, unless the journal was saved
   * with a limit, which then still applies. While the journal cannot be written, only the steps
   * within the limit wait to be saved.
   */
  readonly limit?: number;
  /** Closes the watcher when it fires. */
  readonly signal?: AbortSignal;
  /**
   * The milliseconds between two checks of the files. Default 250. The watcher reloads once two
   * checks in a row agree, so raise this if a program may pause for longer in the middle of a
   * write. With thousands of files the checks are spaced further apart, up to ten times this.
   */
  readonly settle?: number;
}

const WATCH_OPTIONS = ['onChange', 'onError', 'journal', 'lastGood', 'limit', 'signal', 'settle'];
/** One day. The interval can grow to ten times `settle`, which must still fit `setTimeout`. */
const LONGEST_SETTLE = 86_400_000;

/**
 * `watchConfig` with a schema. Each config has the schema's output type, and holds the values that
 * the schema returns.
 */
export function watchConfig<T>(
  files: ConfigFile | readonly ConfigFile[],
  options: SchemaOptions<T> & WatchOptions<NoInfer<T>>,
): Promise<LiveConfig<T>>;
/**
 * Loads a config as `loadConfig` does, and reloads it whenever its files have changed and settled. A
 * reload that fails goes to `onError`, and the last good config stays. It keeps the process alive until
 * it is closed. A check costs one `stat` for each file, and a change costs a load.
 *
 * @throws What `loadConfig` throws, if the first load fails and `lastGood` cannot stand in for it.
 * @example
 * const live = await watchConfig({ dir: 'config' }, { onChange: (_, changes) => console.log(changes) });
 * live.current.get('db.port');
 * await live.close();
 */
export function watchConfig<T = unknown>(
  files: ConfigFile | readonly ConfigFile[],
  options?: LoadOptions<T> & WatchOptions<NoInfer<T>>,
): Promise<LiveConfig<T>>;
export async function watchConfig(
  files: ConfigFile | readonly ConfigFile[],
  options: AnyOptions & WatchOptions = {},
): Promise<LiveConfig> {
  const {
    onChange,
    onError,
    journal: where,
    lastGood = false,
    limit,
    signal,
    settle = 250,
    ...loading
  } = checkLoadOptions(options, WATCH_OPTIONS);
  if (onChange !== undefined) needType('onChange', onChange, 'function');
  if (onError !== undefined) needType('onError', onError, 'function');
  if (needType('lastGood', lastGood, 'boolean') && where === undefined) {
    const message = 'lastGood needs a journal to start from. Give the option journal too.';
    throw scopesError('INVALID_ARGUMENT', message, { argument: 'lastGood' });
  }
  if (limit !== undefined) checkCount('limit', limit);
  if (!(typeof settle === 'number' && settle >= 1 && settle <= LONGEST_SETTLE)) {
    throw invalidArgument('settle', 'from a millisecond to a day, in milliseconds', settle);
  }
  if (signal !== undefined && typeof signal?.addEventListener !== 'function') {
    throw invalidArgument('signal', 'an AbortSignal', signal);
  }
  // The process may change its working directory later.
  const cwd = absoluteCwd(loading.cwd ?? '.');
  const journal =
    where === undefined ? undefined : new Journal(resolve(cwd, nativeText(where)), lastGood);
  const plan = new LoadPlan(files, { ...loading, cwd });
  if (plan.entries.some(({ path }) => path === journal?.file)) {
    throw invalidArgument('journal', 'another file than those of the config', journal!.file);
  }
  const report = guarded(onError ?? warn, warn);
  // Reloads leave out `defaults`. The config has its own copy, and the caller may mutate theirs.
  const { defaults, ...kept } = loading;
  const setup: Setup = {
    plan,
    options: kept,
    disk: new DiskWatch(journal?.file),
    sources: new Sources(plan.sources, plan.tags, report),
    journal,
    lastGood,
    limit,
    settle,
    signal,
    onChange: guarded(onChange ?? (() => undefined), report),
    onError: (error) => report(asError(error)),
  };

  const stop = (): void => setup.sources.close();
  signal?.addEventListener('abort', stop);
  if (signal?.aborted) stop();
  try {
    const history = await start(setup, loading);
    if (history && !signal?.aborted) return new Watcher(history, setup);
    const message = 'The signal fired before the watch began.';
    throw scopesError('ABORTED', message, { cause: signal!.reason });
  } catch (error) {
    stop();
    throw error;
  } finally {
    signal?.removeEventListener('abort', stop);
  }
}

/** Wraps `listener` so that an exception or a rejection goes to `report`. */
function guarded<A extends unknown[]>(
  listener: (...args: A) => unknown,
  report: (error: Error) => void,
): (...args: A) => void {
  return (...args) =>
    void new Promise((done) => done(listener(...args))).catch((error: unknown) =>
      report(asError(error)),
    );
}

function asError(thrown: unknown): Error {
  const isError = typeof (thrown as Error | undefined)?.message === 'string';
  return isError
    ? (thrown as Error)
    : new Error('A listener threw something that is no Error.', { cause: thrown });
}

function warn(error: Error): void {
  process.emitWarning(printableLines(error.message), 'ConfigWarning');
}
