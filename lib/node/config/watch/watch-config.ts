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
  /** Called after each change to a setting, with the changes and their secrets masked. */
  readonly onChange?: (config: Config<T>, changes: Change<unknown, string | number>[]) => unknown;
  /** Told of a reload, a source, a journal or an `onChange` that failed. By default, a warning of the process. */
  readonly onError?: (error: Error & { readonly code?: string }) => unknown;
  /** A file that keeps the history without its secrets, and from which a restart continues it. */
  readonly journal?: PathLike;
  /**
   * Whether to start from the last step of the `journal` if the first load fails, and tell `onError`.
   * Secrets then come from the files and sources that can still be read, also at each reload that fails.
   */
  readonly lastGood?: boolean;
  /** How many earlier steps the history keeps. By default all, or as many as the journal did. */
  readonly limit?: number;
  /** Closes the watcher when it fires. */
  readonly signal?: AbortSignal;
  /** The milliseconds between two looks at the files. A write has settled when two agree. Default 250. */
  readonly settle?: number;
}

const WATCH_OPTIONS = ['onChange', 'onError', 'journal', 'lastGood', 'limit', 'signal', 'settle'];
/** So that ten times as long still fits a timer. */
const LONGEST_SETTLE = 86_400_000;

/** As without a schema, and each config has the type and the values that the schema gives. */
export function watchConfig<T>(
  files: ConfigFile | readonly ConfigFile[],
  options: SchemaOptions<T> & WatchOptions<NoInfer<T>>,
): Promise<LiveConfig<T>>;
/**
 * Loads a config as `loadConfig` does, and reloads it whenever its files have changed and settled. A
 * reload that fails goes to `onError`, and the last good config stays. It keeps the process alive until
 * it is closed. A look costs one `stat` for each file, and a change costs a load.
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
  // The config has its own copy of the defaults, which the caller may have changed since.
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

/** `listener`, with whatever it throws or rejects with passed to `report`. */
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
