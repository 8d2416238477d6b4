import { equal } from '../core/compare/equal.js';
import { PARTS, type KeyPath } from '../core/structure/protocol.js';
import { Dict } from '../core/values/dict.js';
import { ABSENT } from '../core/values/values.js';
import { beneath, type Change } from '../diff/change.js';
import { diffBy } from '../diff/diff.js';
import { isMasked, markMasked } from '../diff/sealed.js';
import { DERIVED, VIEW, type Layer } from './config-parts.js';
import type { ConfigKey } from './keys/key-types.js';
import type { Segments, Steps } from './keys/keys.js';
import { isSection, locate, readIn, withPositions } from './keys/stored-values.js';
import { originsIn, type Origin } from './layers/explain.js';
import { secretsOf } from './references/built-secrets.js';
import { PartsAround } from './references/surroundings.js';
import { isTemplate } from './references/templates.js';
import { hasOmissions } from './secrets/omitted.js';
import { Secrets, type Replacer } from './secrets/secrets.js';
import { isInstance, standInFor } from './stand-ins.js';

/** One difference between the settings of two configs. */
export type ConfigChange = Change<unknown, string | number>;

/** A change, with where it came from. */
export interface TracedChange extends ConfigChange {
  /**
   * Where the new value was set, or the old one removed. If the key is gone only because nothing
   * sets it any more, this is where it used to be set.
   */
  readonly origin: Origin;
}

const secretsIn = (...versions: (Layer | undefined)[]): Secrets =>
  Secrets.of(versions.flatMap((version) => (version ? secretsOf(version).shown : [])));

/** See `Config.changesSince`. */
export function changesBetween(older: Layer, newer: Layer): ConfigChange[] {
  const secrets = secretsIn(older, newer);
  const all = diffViews(secrets, older[VIEW], newer[VIEW]);
  return secrets.maskChanges(all.filter(realChangeTest(older, newer, secrets, wasLeftOut)));
}

function diffViews(secrets: Secrets, before: unknown, after: unknown): Change[] {
  return diffBy(before, after, { isSecret: (path, value) => secrets.at(path).areIn(value) });
}

/** The `changes` between two configs, each with its origin. O(L d log n) each. */
export function traced(
  older: Layer,
  newer: Layer,
  changes: readonly ConfigChange[],
): TracedChange[] {
  const [was, is] = [older, newer].map((config) => originsIn(config[PARTS](), config[VIEW]));
  return changes.map((change) => {
    const path = change.path.map(String);
    // Another item has taken the position of a removed one, so report the origin of the array.
    const isItem = change.op === 'remove' && typeof change.path.at(-1) === 'number';
    const origin = is!(isItem ? path.slice(0, -1) : path) ?? was!(path) ?? { layer: [] };
    return isMasked(change) ? markMasked({ ...change, origin }) : { ...change, origin };
  });
}

/** The changes at and beneath `key`, for `History.log`. An `undefined` version has no settings. */
export function loggedChanges(
  older: Layer | undefined,
  newer: Layer | undefined,
  key: string | KeyPath,
): ConfigChange[] {
  const [was, is] = [older?.[VIEW] ?? Dict.EMPTY, newer?.[VIEW] ?? Dict.EMPTY];
  const path = locate(key as ConfigKey, is, was);
  const steps = withPositions(readIn(is, path) === ABSENT ? was : is, path);
  const secrets = secretsIn(older, newer);
  const all = diffViews(secrets.at(steps), readIn(was, path), readIn(is, path));
  // A journal does not list every secret that it left out. So once a version lacks any, no secret
  // counts as added. Otherwise each restart would log its secrets as new.
  const isReal = realChangeTest(older, newer, secrets, (saved) => hasOmissions(saved[PARTS]()));
  return secrets.maskChanges(beneath(steps, all).filter(isReal));
}

/**
 * A filter that drops the changes which exist only because one version went through a snapshot.
 * Such a version may lack a secret, or have plain data in place of a class instance. `mayLack` says
 * whether a snapshot may have left the secret at a key out of a version.
 */
function realChangeTest(
  older: Layer | undefined,
  newer: Layer | undefined,
  secrets: Secrets,
  mayLack: (saved: Layer, key: Segments) => boolean,
): (change: Change) => boolean {
  /** Whether saving `value`, which `full` has at `at`, explains why `saved` has `other` there. */
  const isSavingArtefact = (at: Steps, [full, value]: Side, [saved, other]: Side): boolean => {
    if (!full || !saved || value === ABSENT) return false;
    if (isInstance(value)) {
      const source = readIn(full[DERIVED]?.expanded, at.map(String));
      if (equal(standInFor(value, source), other)) return true;
    }
    if (other !== ABSENT || !secrets.at(at).areIn(value)) return false;
    const by: Replacer = (secret, key) => (mayLack(saved, key.map(String)) ? ABSENT : secret);
    return isHollow(secrets.at(at).replace(value, by, at));
  };
  return (change) => {
    const before: Side = [older, change.op === 'add' ? ABSENT : change.before];
    const after: Side = [newer, change.op === 'remove' ? ABSENT : change.after];
    const at = change.path as Steps;
    return !isSavingArtefact(at, before, after) && !isSavingArtefact(at, after, before);
  };
}

type Side = readonly [config: Layer | undefined, value: unknown];

/** Whether a snapshot left out of `config` the secret at `key`, or one that `key` is built from. */
function wasLeftOut(config: Layer, key: Segments): boolean {
  const parts = config[PARTS]();
  const isBuilt = key.some((_, at) =>
    isTemplate(readIn(config[DERIVED]?.merged, key.slice(0, at + 1))),
  );
  // `omitted` does not list the keys that references or a schema gave, so any omission counts.
  if (isBuilt || parts.outline) return hasOmissions(parts);
  return new PartsAround(parts).isOmitted(key);
}

/** Whether `value` is absent, or is only objects and arrays with no value in them. */
function isHollow(value: unknown): boolean {
  return value === ABSENT || (isSection(value) && Object.values(value as object).every(isHollow));
}
