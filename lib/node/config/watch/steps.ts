import { basename } from 'node:path';
import { makesStep, sourcesChanged, type Config } from '../../../config/loading/loading.js';
import { scopesError, show } from '../../../core/errors.js';
import { KIND, PARTS } from '../../../core/structure/protocol.js';
import { History, UNDER } from '../../../history/history.js';
import { settingsOf, type StepNotes } from '../../../history/history-options.js';

/**
 * Adds `config` to a history, or starts one. It is a function so that it can be applied both to the
 * watcher's history and to the journal's, which may also have the steps of other processes.
 */
export type AddStep = (history: History<Config> | undefined, config: Config) => History<Config>;

/**
 * Makes a loaded `config` the present of `history`, or of a new history. It adds a step only if a
 * setting or a rollback's pin has changed. The default label names the files that changed.
 */
export function withLoad(
  history: History<Config> | undefined,
  config: Config,
  notes: StepNotes,
): History<Config> {
  if (history && !makesStep(history.present, config)) {
    if (history.present === config) return history;
    const parts = { ...history[PARTS](), present: config };
    return History[KIND].rebuild(parts, history) as History<Config>;
  }
  const label = notes.label ?? labelOf(history?.present, config);
  return history
    ? history.push(config, { ...notes, label })
    : History.of(config, { ...notes, label });
}

/**
 * Wraps `step` so that `limit` replaces the history's own limit. An `undefined` limit changes
 * nothing.
 */
export function limited(step: AddStep, limit: number | undefined): AddStep {
  const settings = settingsOf({ limit });
  return (history, config) => step(history?.[UNDER](settings), config)[UNDER](settings);
}

/**
 * The id of the step that `target` names. That is an id, a checkpoint, or a label that only one
 * step has.
 */
export function stepNamed(history: History<Config>, target: number | string): number {
  const { steps, checkpoints } = history;
  const named = typeof target === 'string' && !checkpoints.has(target);
  const ids = steps.filter(({ label }) => named && label === target).map(({ id }) => id);
  if (named && ids.length === 0 && /^\d+$/.test(target)) {
    const message = `No checkpoint or label is ${show(target)}. Give the id of a step as a number.`;
    throw scopesError('UNKNOWN_STEP', message, { step: target });
  }
  if (ids.length < 2) return ids[0] ?? history.goto(target).id;
  const message = `${ids.length} steps have the label ${show(target)}, the last of them #${ids.at(-1)}. Give the id of one.`;
  throw scopesError('UNKNOWN_STEP', message, { step: target });
}

/** The default label of a step: the names of the layers and secret files that changed. */
function labelOf(older: Config | undefined, newer: Config): string {
  const names = sourcesChanged(older, newer).map((one) =>
    'name' in one ? one.name : basename(one.file),
  );
  return [...new Set(names)].join(', ') || 'reload';
}
