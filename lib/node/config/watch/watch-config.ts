import { resolve } from 'node:path';
import {
  checkKeptOverrides,
  needType,
  withEditsOf,
  type Config,
} from '../../../config/loading/loading.js';
import type { Change } from '../../../diff/change.js';
import { checkCount } from '../../../core/arguments.js';
import { invalidArgument, scopesError } from '../../../core/errors.js';
import type { History } from '../../../history/history.js';
import { nativeText, type PathLike } from '../../disk/native-path.js';
import { cwdOf, parseFiles, type ConfigFile } from '../files/file-options.js';
import { load } from '../load-config.js';
import {
  checkLoadOptions,
  type AnyOptions,
  type LoadOptions,
  type SchemaOptions,
} from '../load-options.js';
import { DiskWatch } from './disk-watch.js';
import { Journal } from './journal.js';
import { Watcher, type LiveConfig } from './live-config.js';
import { limited, withLoad } from './steps.js';

/** What `watchConfig` takes beside the options of `loadConfig`. */
export interface WatchOptions<T = unknown> {
  /** Called after each change to a setting, with the changes and their secrets masked. */
  readonly onChange?: (config: Config<T>, changes: Change<unknown, string | number>[]) => unknown;
  /** Told of a reload, a journal or an `onChange` that failed. By default, a warning of the process. */
  readonly onError?: (error: Error & { readonly code?: string }) => unknown;
  /** A file that keeps the history without its secrets, and from which a restart continues it. */
  readonly journal?: PathLike;
  /** How many earlier steps the history keeps. By default all, or as many as the journal did. */
  readonly limit?: number;
  /** Closes the watcher when it fires. */
  readonly signal?: AbortSignal;
  /** The milliseconds between two looks at the files. A write has settled when two agree. Default 250. */
  readonly settle?: number;
}

const OWN = ['onChange', 'onError', 'journal', 'limit', 'signal', 'settle'];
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
 * @throws What `loadConfig` throws, if the first load fails.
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
    limit,
    signal,
    settle = 250,
    ...loading
  } = checkLoadOptions(options, OWN);
  if (onChange !== undefined) needType('onChange', onChange, 'function');
  if (onError !== undefined) needType('onError', onError, 'function');
  if (limit !== undefined) checkCount('limit', limit);
  if (!(typeof settle === 'number' && settle >= 1 && settle <= LONGEST_SETTLE)) {
    throw invalidArgument('settle', 'from a millisecond to a day, in milliseconds', settle);
  }
  if (signal !== undefined && typeof signal?.addEventListener !== 'function') {
    throw invalidArgument('signal', 'an AbortSignal', signal);
  }
  // The process may change its working directory later.
  const cwd = resolve(cwdOf(loading.cwd ?? '.'));
  const journal = where === undefined ? undefined : new Journal(resolve(cwd, nativeText(where)));
  if (parseFiles(files, cwd).some(({ path }) => path === journal?.file)) {
    throw invalidArgument('journal', 'another file than those of the config', journal!.file);
  }
  const report = guarded(onError ?? warn, warn);

  const disk = new DiskWatch(journal?.file);
  const loaded = await disk.run(load(files, { ...loading, cwd }));
  checkKeptOverrides(loaded);
  disk.accept();
  const history = await begun(loaded, journal, limit, !loading.previous, report);
  if (signal?.aborted) {
    throw scopesError('ABORTED', 'The signal fired before the watch began.', {
      cause: signal.reason,
    });
  }

  // The config has its own copy of the defaults, which the caller may have changed since.
  const { defaults, ...kept } = loading;
  return new Watcher(history, {
    disk,
    journal,
    limit,
    settle,
    signal,
    reloading: (previous) => load(files, { ...kept, cwd, previous }),
    onChange: guarded(onChange ?? (() => undefined), report),
    onError: (error) => report(asError(error)),
  });
}

/** The history at a start: that of the journal if it can be read, with `loaded` as its present. */
async function begun(
  loaded: Config,
  journal: Journal | undefined,
  limit: number | undefined,
  takesEdits: boolean,
  report: (error: Error) => void,
): Promise<History<Config>> {
  const [read] = await Promise.allSettled([journal?.read()]);
  const saved = read.status === 'fulfilled' ? read.value : undefined;
  const config =
    saved && takesEdits ? withEditsOf(saved.present, loaded, journal!.file, report) : loaded;
  const at = Date.now();
  const step = limited((history, state) => withLoad(history, state, { at }), limit);
  const history = step(saved, config);
  // A journal that cannot be read fails here too, and is reported once.
  await journal?.add(config, step, history).catch(report);
  return history;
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
  process.emitWarning(error.message, 'ConfigWarning');
}
