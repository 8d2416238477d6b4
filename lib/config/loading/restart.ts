import { linesOf, reworded, scopesError, ScopesError, show, showPath } from '../../core/errors.js';
import { PARTS } from '../../core/structure/protocol.js';
import { reversed } from '../../core/values/arrays.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import { VIEW, WITH, type Layer, type Parts } from '../config-parts.js';
import type { Config } from '../config.js';
import { parseSecrets } from '../keys/key-patterns.js';
import { startsWith, type Segments } from '../keys/keys.js';
import {
  childOf,
  isUnset,
  leavesOf,
  readIn,
  withPositions,
  writeIn,
} from '../keys/stored-values.js';
import { overrideWrites, type Write } from '../layers/edit-notes.js';
import { withDistinctNames } from '../layers/layers.js';
import { afterWrites } from '../layers/override-edits.js';
import { ownWrites, withOwnNote, withOwnWrite } from '../layers/own-values.js';
import { isRollback } from '../layers/pins.js';
import type { ConfigProblem } from '../problems.js';
import { maskOf } from '../references/built-secrets.js';
import { secretsOfOverrides } from '../references/copying-writes.js';
import { checkOverrides } from '../schema/schema.js';
import { hasOmissions, MARKS_LAYER } from '../secrets/omitted.js';
import { settled } from '../settle.js';
import { reread } from '../variables/reread.js';
import { layersOf } from './edit-parts.js';
import { findEnvLayer, isFlagLayer } from './environment/environment.js';
import { isFile } from './layer-places.js';
import { withGuesses } from './likely-secrets.js';
import { withRollbackRenewed } from './rollback/renewal.js';
import { keysLeftOut, secretKeysOf } from './secret-values.js';

// When a watcher restarts, it loads the files afresh and then replays the edits that code had made.
// Those are read from the last config in its journal, which has no secrets and no schema.

/** One edit from `update` or `rollback`, which a restart can replay or drop on its own. */
interface Update {
  /** Describes it in an error message. */
  readonly label: string;
  readonly key?: Segments;
  /** Whether it held a secret, which the journal left out. */
  readonly isLost?: boolean;
  /** How to replay it. An override of the outermost config has a `write` instead. */
  readonly change?: (parts: Parts) => Partial<Parts>;
  readonly write?: Write;
}

/**
 * The fresh config `loaded`, with the edits in `saved` replayed: defaults, pushed layers, switches,
 * overrides and pins. An edit that cannot be replayed is dropped and passed to `report`.
 */
export function withEditsOf(
  saved: Config,
  loaded: Config,
  journal: string,
  report: (error: Error) => void,
): Config {
  const all = updatesIn(saved, loaded);
  const lost = all.filter(({ isLost }) => isLost).map(({ label }) => label);
  if (lost.length > 0) {
    const message = `${journal}: A journal keeps no secrets, so the updates that held one are gone: ${[...new Set(lost)].join(', ')}. Make them again.`;
    report(scopesError('HAS_SECRETS', message, { file: journal, secrets: saved[PARTS]().secrets }));
  }

  const attempt = (updates: readonly Update[]): Config | ScopesError => {
    try {
      return withUpdates(loaded, updates, saved);
    } catch (error) {
      if (error instanceof ScopesError) return error;
      throw error;
    }
  };
  for (let kept = all.filter(({ isLost }) => !isLost); ;) {
    const cause = attempt(kept);
    if (!(cause instanceof ScopesError)) return cause;
    const culprit = updateToDrop(kept, cause, attempt);
    const intro = `${journal}: An update no longer fits, and is dropped: ${culprit.label}. `;
    report(reworded(cause, linesOf(cause, intro), { file: journal, cause }));
    kept = kept.filter((update) => update !== culprit);
  }
}

function updatesIn(saved: Config, loaded: Config): Update[] {
  const parts = saved[PARTS]();
  const layers = layersOf(saved);
  const env = findEnvLayer(layers, [parts.naming]);
  const isPushed = (layer: Config): boolean =>
    !isFile(layer) && !isFlagLayer(layer) && layer !== env;
  const loadedAs = new Map(loaded[PARTS]().layers.map((layer) => [layer.name, layer] as const));
  const pushes = layers
    .filter((layer) => isPushed(layer) && !layer.name.startsWith(MARKS_LAYER))
    .flatMap((layer) => (isRollback(layer) ? pinsIn(layer, loaded) : pushOf(layer)));
  const inLayers = layers
    .filter((layer) => !isPushed(layer) && loadedAs.has(layer.name))
    .flatMap((layer) => updatesInLayer(layer, loadedAs.get(layer.name)!));
  return [...defaultsIn(saved), ...pushes, ...inLayers, ...overridesIn(saved)];
}

function pushOf(layer: Layer): Update {
  return {
    label: `the layer ${show(layer.name)}`,
    isLost: hasOmissions(layer[PARTS]()),
    change: (now) => ({ layers: withDistinctNames(now.layers.push(layer)) }),
  };
}

/** One update for each pin of a rollback. The first one that is replayed creates their layer. */
function pinsIn(saved: Layer, loaded: Layer): Update[] {
  const { values } = saved[PARTS]();
  const empty = saved[WITH]({ values: Dict.EMPTY, omitted: undefined });
  const about = (key: Segments): Update => ({ label: `the rollback of ${showPath(key)}`, key });
  const pinned =
    (key: Segments): Update['change'] =>
    ({ layers }) => {
      const found = layers.findIndex(isRollback);
      const at = found < 0 ? layers.size : found;
      const layer = layers.get(at, empty);
      const next = writeIn(layer[PARTS]().values, key, readIn(values, key)) as Dict;
      return { layers: withDistinctNames(layers.set(at, layer[WITH]({ values: next }))) };
    };
  // A journal also omits a pin whose key was secret only in an earlier step. That pin is lost.
  const lost = keysLeftOut(saved[PARTS]()).filter((key) => !maskOf(loaded).at(key).covers);
  return [
    ...leavesOf(values).map((key) => ({ ...about(key), change: pinned(key) })),
    ...lost.map((key) => ({ ...about(key), isLost: true })),
  ];
}

function defaultsIn(saved: Layer): Update[] {
  const { values, omitted } = saved[PARTS]();
  return ownWrites(saved[PARTS]()).map((write) => {
    const { path, kind, value } = write;
    const blank = readIn(omitted, path);
    const heldSecret =
      blank !== ABSENT && maskOf(saved).at(withPositions(omitted, path)).areIn(blank);
    return {
      label: `the default of ${showPath(withPositions(values, path))}`,
      key: path,
      isLost: kind === 'set' && (value === ABSENT || heldSecret),
      change: (now) => ({
        values: withOwnWrite(now.values, write),
        edits: withOwnNote(now, write),
      }),
    };
  });
}

/** The overrides, the switch and the secret keys to restore on a layer that the load made. */
function updatesInLayer(saved: Config, loaded: Layer): Update[] {
  const { name, isActive: active } = saved;
  const inLayer =
    (change: (layer: Layer) => Partial<Parts>): Update['change'] =>
    ({ layers }) => ({
      layers: layers.map((layer) => (layer.name === name ? layer[WITH](change(layer)) : layer)),
    });
  const updates = overridesIn(saved).map(({ write, ...update }): Update => ({
    ...update,
    change: inLayer((layer) => afterWrites(layer, [write!])),
  }));
  const switched = { label: `the switch of ${show(name)}`, change: inLayer(() => ({ active })) };
  // An optional secret source that is down gives no keys, so its secret keys are taken from the
  // journal. Otherwise the same password would be unmasked if a variable gives it too.
  const secrets = secretKeysOf(saved);
  const hidden = { label: `the secrets of ${show(name)}`, change: inLayer(() => ({ secrets })) };
  const { source, values, active: isOn } = loaded[PARTS]();
  return [
    ...(source === 'secret' && values.size === 0 ? [hidden] : []),
    ...updates,
    ...(active === isOn ? [] : [switched]),
  ];
}

function overridesIn(saved: Layer): Update[] {
  const incomplete = incompleteOverrides(saved[PARTS]());
  const about = (key: Segments): Update => ({
    label: `the override of ${showPath(withPositions(saved[VIEW], key))}`,
    key,
  });
  const whole = overrideWrites(saved[PARTS]())
    .filter(({ path }) => !incomplete.some((key) => startsWith(path, key)))
    .map((write) => ({ ...about(write.path), write }));
  return [...whole, ...incomplete.map((key) => ({ ...about(key), isLost: true }))];
}

/** The keys of the overrides that a snapshot left out, whole or in part. */
function incompleteOverrides({ layers, overrides }: Parts): Segments[] {
  function visit(blanks: unknown, marks: unknown, override: unknown, key: Segments): Segments[] {
    const isWhole = override !== ABSENT && !(override instanceof Dict);
    if (isWhole || isUnset(marks) || !(blanks instanceof Dict)) return [key];
    return blanks
      .keys()
      .flatMap((name) =>
        visit(blanks.get(name), childOf(marks, name), childOf(override, name), [...key, name]),
      );
  }
  return layers.toArray().flatMap((layer) => {
    const { name, omitted, values } = layer[PARTS]();
    return omitted && name.startsWith(MARKS_LAYER) ? visit(omitted, values, overrides, []) : [];
  });
}

/** Replays all `updates` and only then validates, since one may be valid only with another. */
function withUpdates(loaded: Config, updates: readonly Update[], saved: Config): Config {
  if (updates.length === 0) return loaded;
  const parts = updates.reduce(
    (now, { change }) => ({ ...now, ...change?.(now) }),
    loaded[PARTS](),
  );
  const secrets = parseSecrets([...parts.secrets, ...secretsOfOverrides(saved[PARTS]())]);
  const changed = loaded[WITH]({ ...parts, secrets, layers: reread(loaded, parts) });
  const bare = withRollbackRenewed(loaded, withGuesses(changed));
  const writes = updates.flatMap(({ write }) => write ?? []);
  const config = withGuesses(settled(bare, bare[WITH](afterWrites(bare, writes))));
  if (writes.length > 0) checkOverrides(config);
  return config as Config;
}

/**
 * The update whose removal leaves the fewest problems. If `error` names keys that some updates
 * wrote, only those updates are tried.
 */
function updateToDrop(
  updates: readonly Update[],
  error: ScopesError,
  attempt: (updates: readonly Update[]) => unknown,
): Update {
  const problemsOf = (one: ScopesError): readonly ConfigProblem[] | undefined =>
    one.problems as ConfigProblem[] | undefined;
  const paths = (problemsOf(error) ?? []).map(({ path }) => path.map(String));
  const named = updates.filter(
    ({ key }) => key && paths.some((path) => startsWith(path, key) || startsWith(key, path)),
  );
  let [culprit, fewest] = [updates[0]!, Infinity];
  for (const suspect of reversed(named.length > 0 ? named : updates)) {
    const left = attempt(updates.filter((update) => update !== suspect));
    if (!(left instanceof ScopesError)) return suspect;
    // Most errors report only the first fault, so a different message counts as progress.
    const count = (problemsOf(left)?.length ?? 1) + (left.message === error.message ? 0.5 : 0);
    if (count < fewest) [culprit, fewest] = [suspect, count];
  }
  return culprit;
}
