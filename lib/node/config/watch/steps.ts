import { basename } from 'node:path';
import type { Config } from '../../../config/config.js';
import { loggedChanges } from '../../../config/config-changes.js';
import { MARKS_LAYER } from '../../../config/secrets/omitted.js';
import { listVariables, type Variable } from '../../../config/variables/variables.js';
import { KIND, PARTS } from '../../../core/structure/protocol.js';
import type { Dict } from '../../../core/values/dict.js';
import type { PlainObject } from '../../../core/values/values.js';
import { History, UNDER } from '../../../history/history.js';
import { settingsOf, type StepNotes } from '../../../history/history-options.js';

// How a load becomes a step of a history.

/** Makes the next history from the last, if there is one, and a config. */
export type Step = (history: History<Config> | undefined, config: Config) => History<Config>;

/**
 * `history`, or a new one, with `config` as its present. That is a step only if a setting has changed,
 * and its label is by default the files that did it.
 */
export function withLoad(
  history: History<Config> | undefined,
  config: Config,
  notes: StepNotes,
): History<Config> {
  if (history && loggedChanges(history.present, config, []).length === 0) {
    return history.present === config ? history : withParts(history, { present: config });
  }
  const label = notes.label ?? (sourcesChanged(history?.present, config).join(', ') || 'reload');
  return history
    ? history.push(config, { ...notes, label })
    : History.of(config, { ...notes, label });
}

/** `step`, taken under `limit` whatever the history had before. */
export function limited(step: Step, limit: number | undefined): Step {
  const settings = settingsOf({ limit });
  return (history, config) => step(history?.[UNDER](settings), config)[UNDER](settings);
}

function withParts(history: History<Config>, changes: PlainObject): History<Config> {
  return History[KIND].rebuild({ ...history[PARTS](), ...changes }, history) as History<Config>;
}

/** The names of the layers that came, went or say something else, and of the secret files that do. */
function sourcesChanged(older: Config | undefined, newer: Config): string[] {
  const [was, is] = [older, newer].map(
    (config) => new Map(config?.layers.map((layer) => [layer.name, layer] as const)),
  );
  const names = [...new Set([...is!.keys(), ...was!.keys()])].flatMap((name) => {
    const [before, after] = [was!.get(name), is!.get(name)];
    if (!before || !after) return name.startsWith(MARKS_LAYER) ? [] : name;
    const { variables } = after[PARTS]();
    // Such a layer also changes when the types beneath it do.
    if (variables) return variablesChanged(before[PARTS]().variables, variables, name);
    return loggedChanges(before, after, []).length > 0 ? name : [];
  });
  const referred = older
    ? variablesChanged(older[PARTS]().env, newer[PARTS]().env, 'env', true)
    : [];
  return [...new Set([...names, ...referred])];
}

function variablesChanged(
  older: Dict | undefined,
  newer: Dict | undefined,
  layer: string,
  onlyShared = false,
): string[] {
  const [was, is] = [older, newer].map(
    (table) => new Map(listVariables(table).map((one) => [one.name, one])),
  );
  const differs = (before?: Variable, after?: Variable): boolean =>
    before && after
      ? before.text !== after.text && (before.text !== null || !!before.isUnset)
      : !onlyShared;
  return [...new Map([...was!, ...is!])]
    .filter(([name]) => differs(was!.get(name), is!.get(name)))
    .map(([, { file }]) => (file ? basename(file) : layer));
}
