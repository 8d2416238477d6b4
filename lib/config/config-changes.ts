import { equal } from '../core/compare/equal.js';
import { PARTS, type KeyPath } from '../core/structure/protocol.js';
import { Dict } from '../core/values/dict.js';
import { ABSENT } from '../core/values/values.js';
import { beneath, type Change } from '../diff/change.js';
import { diffBy } from '../diff/diff.js';
import { isMasked, markMasked } from '../diff/sealed.js';
import { DERIVED, VIEW, type Layer } from './config-parts.js';
import type { ConfigKey } from './keys/key-types.js';
import type { Steps } from './keys/keys.js';
import type { Segments } from './keys/keys.js';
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
  /** Who set the new value, or took the old one away. For a key that is simply gone, who had set it. */
  readonly origin: Origin;
}

const secretsIn = (...versions: (Layer | undefined)[]): Secrets =>
  Secrets.of(versions.flatMap((version) => (version ? secretsOf(version).shown : [])));

/** See `Config.changesSince`. */
export function changesBetween(older: Layer, newer: Layer): ConfigChange[] {
  const secrets = secretsIn(older, newer);
  const all = changesUnder(secrets, older[VIEW], newer[VIEW]);
  return secrets.maskChanges(all.filter(notOfSaving(older, newer, secrets, wasLeftOut)));
}

function changesUnder(secrets: Secrets, before: unknown, after: unknown): Change[] {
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
    // The position of an item that is gone is another's by now, so the array's origin counts.
    const isItem = change.op === 'remove' && typeof change.path.at(-1) === 'number';
    const origin = is!(isItem ? path.slice(0, -1) : path) ?? was!(path) ?? { layer: [] };
    return isMasked(change) ? markMasked({ ...change, origin }) : { ...change, origin };
  });
}

/** The changes for the log of a history, without those that only come of saving one of the two. */
export function loggedChanges(
  older: Layer | undefined,
  newer: Layer | undefined,
  key: string | KeyPath,
): ConfigChange[] {
  const [was, is] = [older?.[VIEW] ?? Dict.EMPTY, newer?.[VIEW] ?? Dict.EMPTY];
  const path = locate(key as ConfigKey, is, was);
  const steps = withPositions(readIn(is, path) === ABSENT ? was : is, path);
  const secrets = secretsIn(older, newer);
  const all = changesUnder(secrets.at(steps), readIn(was, path), readIn(is, path));
  // A journal cannot tell whether a secret was there, so a restart must not find any new.
  const isReal = notOfSaving(older, newer, secrets, (saved) => hasOmissions(saved[PARTS]()));
  return secrets.maskChanges(beneath(steps, all).filter(isReal));
}

/**
 * Tells the changes that do not just come of one side having been saved, and so lacking a secret or
 * an instance.
 */
function notOfSaving(
  older: Layer | undefined,
  newer: Layer | undefined,
  secrets: Secrets,
  mayLack: (saved: Layer, key: Segments) => boolean,
): (change: Change) => boolean {
  /** Whether `value`, which `full` has at `at`, is what `saved` has or lacks for it. */
  const isAsSaved = (at: Steps, [full, value]: Side, [saved, other]: Side): boolean => {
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
    return !isAsSaved(at, before, after) && !isAsSaved(at, after, before);
  };
}

type Side = readonly [config: Layer | undefined, value: unknown];

/**
 * Whether `config` had a secret at `key` before it was saved, or something there that is built from
 * one.
 */
function wasLeftOut(config: Layer, key: Segments): boolean {
  const parts = config[PARTS]();
  const isBuilt = key.some((_, at) =>
    isTemplate(readIn(config[DERIVED]?.merged, key.slice(0, at + 1))),
  );
  // What a schema gave is not listed key by key.
  if (isBuilt || parts.outline) return hasOmissions(parts);
  return new PartsAround(parts).isOmitted(key);
}

function isHollow(value: unknown): boolean {
  return value === ABSENT || (isSection(value) && Object.values(value as object).every(isHollow));
}
