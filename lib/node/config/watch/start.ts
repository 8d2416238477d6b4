import {
  checkKeptOverrides,
  filledFilesOf,
  withEditsOf,
  type Config,
} from '../../../config/loading/loading.js';
import { linesOf, reworded, ScopesError } from '../../../core/errors.js';
import type { History } from '../../../history/history.js';
import type { AnyOptions } from '../load-options.js';
import type { Setup } from './live-config.js';
import { limited, withLoad } from './steps.js';

/**
 * Does the first load, and returns the watcher's initial history: the journal's history, if it can
 * be read, with the loaded config as its present. Returns `undefined` if the signal fired in the
 * meantime.
 */
export async function start(
  setup: Setup,
  options: AnyOptions,
): Promise<History<Config> | undefined> {
  const { journal, lastGood, limit, onError } = setup;
  const read = async (): Promise<History<Config> | undefined> =>
    journal?.read().catch(() => undefined);
  const loaded = await firstLoad(setup, options, lastGood ? await read() : undefined);
  if (!loaded) return undefined;
  const saved = await read();
  const config =
    saved && !options.previous
      ? withEditsOf(saved.present, loaded, journal!.file, onError)
      : loaded;
  const at = Date.now();
  const step = limited((history, state) => withLoad(history, state, { at }), limit);
  const history = step(saved, config);
  // `read` above ignores errors. An unreadable journal fails again here, so it is reported just
  // once.
  await journal?.add(config, step, history).catch(onError);
  return history;
}

/**
 * Loads the config. If that fails and there is a `fallback`, returns its last config with freshly
 * read secrets.
 */
async function firstLoad(
  { plan, disk, sources, journal, signal, onError }: Setup,
  options: AnyOptions,
  fallback: History<Config> | undefined,
): Promise<Config | undefined> {
  if (fallback) disk.expectText(filledFilesOf(fallback.present));
  let failure: ScopesError;
  try {
    await sources.refresh();
    if (signal?.aborted) return undefined;
    const loaded = await disk.run(plan.load(options, sources.replies));
    checkKeptOverrides(loaded);
    disk.accept();
    return loaded;
  } catch (error) {
    if (!fallback || !(error instanceof ScopesError)) throw error;
    failure = error;
  }

  await sources.idle();
  if (signal?.aborted) return undefined;
  const step = `step #${fallback.id} of ${journal!.file}`;
  try {
    const loaded = await disk.run(plan.loadLastGood(options, sources.replies, fallback.present));
    onError(
      reworded(failure, [...linesOf(failure), `Starting from the last good config, ${step}.`]),
    );
    return loaded;
  } catch (cause) {
    // A bad option fails both loads with the same message, which is then reported only once.
    if (!(cause instanceof ScopesError) || cause.message === failure.message) throw failure;
    const intro = `The last good config, ${step}, cannot be used either. `;
    throw reworded(failure, [...linesOf(failure), ...linesOf(cause, intro)], { cause });
  }
}
