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

// How one config of a watcher follows another.

/**
 * What `update` was given back, checked and fit to follow `current`. It may be a step from before a
 * restart, which has to take today's schema, and declare today's secrets.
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

/** Holds the overrides that a reload has kept to the schema, as they were when `update` made them. */
export function checkKeptOverrides(config: Config): void {
  if (config[PARTS]().overrides.size > 0) checkOverrides(config);
}

/** Whether a setting differs, aside from what one of the two lacks only because it was saved. */
function settingsDiffer(older: Config, newer: Config): boolean {
  return loggedChanges(older, newer, []).length > 0;
}

/**
 * Whether a reload is worth a step. The end of a pin is, even if the fixed file says what the pin did:
 * a restart must not bring the pin back, or it could hold against a later edit.
 */
export function makesStep(older: Config, newer: Config): boolean {
  return settingsDiffer(older, newer) || pinsDiffer(older, newer);
}

/**
 * The layers that came, went or say something else, by `name`, and the secret files that do, by
 * `file`.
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
    // Such a layer also changes when the types beneath it do.
    if (variables) return variablesChanged([before[PARTS]().variables], [variables], name);
    return settingsDiffer(before, after) ? { name } : [];
  });
  if (!older) return layers;
  const [before, after] = [older, newer].map((config) => holdersOf(config[PARTS](), 'referred'));
  return [...layers, ...variablesChanged(before!, after!)];
}

type Source = { readonly name: string } | { readonly file: string };

/** Without a `layer`, these are variables that references read, and only those count that both have. */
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
