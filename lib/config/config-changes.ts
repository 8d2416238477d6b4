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
import { locate, readIn, withPositions } from './keys/stored-values.js';
import { originsIn, type Origin } from './layers/explain.js';
import { secretsOf } from './references/built-secrets.js';
import { hasOmissions } from './secrets/omitted.js';
import { Secrets } from './secrets/secrets.js';
import { isInstance, standInFor } from './stand-ins.js';
import { isSection } from './variables/spellings.js';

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
  return secrets.maskChanges(changesUnder(secrets, older[VIEW], newer[VIEW]));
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

  /** Whether `value`, which `full` has at `at`, is what `saved` has or lacks for it. */
  const isAsSaved = (at: Steps, [full, value]: Side, [saved, other]: Side): boolean => {
    if (!full || !saved || value === ABSENT) return false;
    if (isInstance(value)) {
      const source = readIn(full[DERIVED]?.expanded, at.map(String));
      if (equal(standInFor(value, source), other)) return true;
    }
    if (other !== ABSENT || !secrets.at(at).areIn(value)) return false;
    return isHollow(secrets.at(at).replace(value, () => ABSENT)) && hasOmissions(saved[PARTS]());
  };
  const all = changesUnder(secrets.at(steps), readIn(was, path), readIn(is, path));
  const changes = beneath(steps, all).filter((change) => {
    const before: Side = [older, change.op === 'add' ? ABSENT : change.before];
    const after: Side = [newer, change.op === 'remove' ? ABSENT : change.after];
    const at = change.path as Steps;
    return !isAsSaved(at, before, after) && !isAsSaved(at, after, before);
  });
  return secrets.maskChanges(changes);
}

type Side = readonly [config: Layer | undefined, value: unknown];

function isHollow(value: unknown): boolean {
  return value === ABSENT || (isSection(value) && Object.values(value as object).every(isHollow));
}
