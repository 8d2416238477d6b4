import { equal } from '../../core/compare/equal.js';
import { hasCode, reworded, showPath } from '../../core/errors.js';
import { PARTS } from '../../core/structure/protocol.js';
import { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import { VIEW, WITH, type Layer, type Parts } from '../config-parts.js';
import type { Segments } from '../keys/keys.js';
import { pruned, readIn, withPositions } from '../keys/stored-values.js';
import {
  copiedLength,
  mayCopySecrets,
  secretsAfterCopy,
  withCopyingWrite,
  writtenView,
} from '../references/copying-writes.js';
import { withoutMarks } from '../secrets/omitted.js';
import {
  keepsNotes,
  noted,
  notesOn,
  overrideWrites,
  unnoted,
  withNotes,
  writeOf,
} from './edit-notes.js';
import type { Write } from './edit-notes.js';
import { unbox, wholeLength, withoutOverride, withOverride } from './overrides.js';
import { withoutPins } from './pins.js';

// The general path of `set`, `delete` and `reset`, which keeps the notes of `edit-notes.ts` up to
// date, and the replay of those writes at a reload. Callers check each result with `settled`.

/**
 * `config` with `value` as the override of `path`; `ABSENT` deletes. `wasRead` says that `value`
 * was computed from the current one, as in `update`.
 */
export function overridden(config: Layer, path: Segments, value: unknown, wasRead = false): Layer {
  return withWrite(config, writeOf(readIn(config[VIEW], path.slice(0, -1)), path, value), wasRead);
}

function withWrite(config: Layer, write: Write, wasRead: boolean): Layer {
  const [parts, { path, value, kind }] = [config[PARTS](), write];
  // Update the notes first: `settled` sees only the references that the last change expanded anew.
  const start = keepsNotes(parts) ? config[WITH]({ edits: editsAfter(config, write) }) : config;
  if (kind === 'remove' && readIn(config[VIEW], path) === ABSENT) return start;
  if (mayCopySecrets(config)) return withCopyingWrite(start, path, value, wasRead);
  return start[WITH]({ overrides: withOverride(parts.overrides, config[VIEW], path, value) });
}

/** The part `edits` after `write`. Only a write into a copied array or reference needs a note. */
function editsAfter(config: Layer, write: Write): Dict | undefined {
  const [parts, { path, kind }] = [config[PARTS](), write];
  const [notes, whole] = [notesOn(parts, 'overrides'), wholeLength(parts.overrides, path)];
  const isInCopy =
    whole >= 0
      ? readIn(notes, path.slice(0, whole)) instanceof Dict
      : kind === 'remove' || copiedLength(config, path) >= 0;
  return withNotes(parts, 'overrides', isInCopy ? noted(notes, write) : unnoted(notes, path));
}

/** The parts that change when the overrides and pins at and beneath `path` are dropped. */
export function afterReset(config: Layer, path: Segments): Partial<Parts> {
  const parts = config[PARTS]();
  const unpinned = withoutPins(parts.layers, path);
  const bare = (): Layer => config[WITH]({ overrides: Dict.EMPTY, layers: unpinned });
  const beneath = (): Dict => writtenView(bare());
  const layers = withoutMarks(unpinned, path);
  let overrides = withoutOverride(parts.overrides, beneath, path);
  const [was, length] = [notesOn(parts, 'overrides'), wholeLength(parts.overrides, path)];
  // Inside a whole override, a reset copies the weaker value in, and that may be a secret.
  const secretsOnCopying = (key: Segments): readonly Segments[] =>
    mayCopySecrets(config) && wholeLength(overrides, path) >= 0
      ? secretsAfterCopy(bare(), config[WITH]({ overrides, layers }), key)
      : parts.secrets;
  if (was.size === 0) return { overrides, layers, secrets: secretsOnCopying(path) };

  const parent = path.slice(0, -1);
  const isGone =
    Array.isArray(readIn(config[VIEW], parent)) &&
    readIn(config[VIEW], path) !== ABSENT &&
    readIn(beneath(), path) === ABSENT;
  const [notes, copy] = [unnoted(was, path, isGone), path.slice(0, length)];
  const isNotedCopy = length >= 0 && readIn(was, copy) instanceof Dict;
  if (isNotedCopy) {
    // The copied array stays overridden exactly as long as some write into it is noted, even if the
    // copy now equals the weaker array.
    if (readIn(notes, copy) === ABSENT) overrides = pruned(overrides, copy);
    else if (unbox(readIn(overrides, copy)) === ABSENT)
      overrides = withOverride(overrides, ABSENT, copy, readIn(beneath(), copy));
  }
  const edits = withNotes(parts, 'overrides', notes);
  return { overrides, layers, edits, secrets: secretsOnCopying(isNotedCopy ? copy : path) };
}

/** The parts that change when `writes` are made in `config`, in order. */
export function afterWrites(config: Layer, writes: readonly Write[]): Partial<Parts> {
  const done = writes.reduce((next, write) => {
    try {
      return withWrite(next, write, false);
    } catch (error) {
      if (!hasCode(error, 'INVALID_ARGUMENT')) throw error;
      const key = showPath(withPositions(next[VIEW], write.path));
      const message = `The override of ${key} would leave a gap, since its array has become shorter. Reset it.`;
      throw reworded(error, message);
    }
  }, config);
  const { overrides, edits, secrets } = done[PARTS]();
  return { overrides, edits, secrets };
}

/**
 * Carries the overrides of `parts` over to `bare`, a reloaded config that has none. A write into an
 * array or a reference is replayed on the new value, in place of the old copy. O(overrides).
 */
export function overridesOver(bare: Layer, parts: Parts): Partial<Parts> {
  const { overrides, edits, secrets } = parts;
  const stale = overrideWrites(parts).filter(
    ({ path, isInCopy }) => isInCopy ?? copiedLength(bare, path) >= 0,
  );
  if (stale.length === 0) return { overrides, edits };
  const start = bare[WITH]({
    overrides: stale.reduce((rest, { path }) => pruned(rest, path), overrides),
    edits: withNotes(parts, 'overrides', Dict.EMPTY),
  });
  const next = afterWrites(start, stale);
  return equal(next, { overrides, edits, secrets }) ? { overrides, edits } : next;
}

/**
 * Repairs the result of a three-way merge, whose overrides and notes may come from different sides.
 * If replaying the notes would not reproduce a copied array, those notes are dropped. A reload then
 * keeps that array as it is, and loses none of its items. O(overrides).
 */
export function withoutStaleNotes(config: Layer): Layer {
  const parts = config[PARTS]();
  const { overrides } = parts;
  if (notesOn(parts, 'overrides').size === 0) return config;
  let redone: Dict | undefined;
  try {
    redone = overridesOver(config[WITH]({ overrides: Dict.EMPTY }), parts).overrides;
  } catch (error) {
    if (!hasCode(error, 'INVALID_ARGUMENT')) throw error;
  }
  const notes = overrideWrites(parts).reduce(
    (rest, { path }) => {
      const copy = path.slice(0, Math.max(0, wholeLength(overrides, path)));
      const isTrue = copy.length === 0 || equal(readIn(redone, copy), readIn(overrides, copy));
      return isTrue ? rest : unnoted(rest, copy);
    },
    notesOn(parts, 'overrides'),
  );
  return config[WITH]({ edits: withNotes(parts, 'overrides', notes) });
}
