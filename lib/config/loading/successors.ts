import { scopesError } from '../../core/errors.js';
import { PARTS } from '../../core/structure/protocol.js';
import type { Dict } from '../../core/values/dict.js';
import { loggedChanges } from '../config-changes.js';
import { WITH } from '../config-parts.js';
import type { Config } from '../config.js';
import { parseSecrets } from '../keys/key-patterns.js';
import { isRollback } from '../layers/pins.js';
import { checkOverrides } from '../schema/schema.js';
import { holdersOf } from '../secrets/holders.js';
import { hasOmissions, MARKS_LAYER } from '../secrets/omitted.js';
import { settled } from '../settle.js';
import { listVariables, type Variable } from '../variables/variables.js';
import { withGuesses } from './likely-secrets.js';
import { pinsDiffer, withRollbackRenewed } from './rollback/renewal.js';

// What a watcher needs to know when one config follows another: whether the new one is valid,
// whether it deserves a step in the history, and which layers changed.

/**
 * Validates the `config` that the callback of `update` returned, and prepares it to follow
 * `current`. It may be an older config from the history, so it is given today's schema and secret
 * keys.
 */
export function asSuccessor(current: Config, config: Config): Config {
  const [now, own] = [current[PARTS](), config[PARTS]()];
  if (hasOmissions(own) && !hasOmissions(now)) {
    const message = `That config is from the journal, and so lacks its secrets. To go back to it, use rollback.`;
    throw scopesError('HAS_SECRETS', message, { secrets: own.secrets });
  }
  if (now.outline && !own.outline) {
    const message =
      'What update is given back has no schema. Make it from the config that update gives.';
    throw scopesError('INVALID_ARGUMENT', message, { argument: 'change' });
  }
  const secrets =
    now.secrets === own.secrets ? now.secrets : parseSecrets([...now.secrets, ...own.secrets]);
  const outline = own.outline && (now.outline ?? own.outline);
  const guessed = own.guessed ?? now.guessed;
  const guessing = withGuesses(settled(config, config[WITH]({ secrets, outline, guessed })));
  const next = withRollbackRenewed(guessing, guessing);
  checkOverrides(next);
  return next as Config;
}

/** Checks the overrides that a reload has kept against the schema, as `update` did at first. */
export function checkKeptOverrides(config: Config): void {
  if (config[PARTS]().overrides.size > 0) checkOverrides(config);
}

/** Whether a setting differs. What saving left out of one of the two does not count. */
function settingsDiffer(older: Config, newer: Config): boolean {
  return loggedChanges(older, newer, []).length > 0;
}

/**
 * Whether a reload should add a step to the history. It does if a pin has ended, even if the fixed
 * file has the pinned value and no setting changed. Otherwise a restart would restore the pin from
 * the journal, where it could override a later edit of the file.
 */
export function makesStep(older: Config, newer: Config): boolean {
  return settingsDiffer(older, newer) || pinsDiffer(older, newer);
}

/**
 * What differs between two configs: layers by `name`, and by `file` the secret files and the `.env`
 * files whose variables references read.
 */
export function sourcesChanged(older: Config | undefined, newer: Config): Source[] {
  const [was, is] = [older, newer].map(
    (config) =>
      new Map(config?.layers.filterNot(isRollback).map((one) => [one.name, one] as const)),
  );
  const layers = [...new Set([...is!.keys(), ...was!.keys()])].flatMap((name) => {
    const [before, after] = [was!.get(name), is!.get(name)];
    if (!before || !after) return name.startsWith(MARKS_LAYER) ? [] : { name };
    const { variables } = after[PARTS]();
    // Compare the text of variables, since their values also change when the types beneath them do.
    if (variables) return variablesChanged([before[PARTS]().variables], [variables], name);
    return settingsDiffer(before, after) ? { name } : [];
  });
  if (!older) return layers;
  const [before, after] = [older, newer].map((config) => holdersOf(config[PARTS](), 'referred'));
  return [...layers, ...variablesChanged(before!, after!)];
}

type Source = { readonly name: string } | { readonly file: string };

/**
 * Where the variables with changed text came from. Without a `layer`, the tables hold the variables
 * that references read, and one that is in only one of the two is no change.
 */
function variablesChanged(
  older: readonly (Dict | undefined)[],
  newer: readonly Dict[],
  layer?: string,
): Source[] {
  const [was, is] = [older, newer].map(
    (tables) =>
      new Map(tables.flatMap((table) => listVariables(table)).map((one) => [one.name, one])),
  );
  const differs = (before?: Variable, after?: Variable): boolean =>
    before && after
      ? before.text !== after.text && (before.text !== null || !!before.isUnset)
      : layer !== undefined;
  return [...new Map([...was!, ...is!])]
    .filter(([name]) => differs(was!.get(name), is!.get(name)))
    .map(([name, { file = /@(.*)/s.exec(name)?.[1] }]) =>
      file ? { file } : { name: layer ?? 'env' },
    );
}
