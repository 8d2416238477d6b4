import type { Dict } from '../../core/values/dict.js';
import { ABSENT } from '../../core/values/values.js';
import type { Parts } from '../config-parts.js';
import type { Segments } from '../keys/keys.js';
import { pruned, readIn, writeIn } from '../keys/stored-values.js';
import { takenOver } from '../variables/variable-layer.js';
import {
  keepsNotes,
  noted,
  notedWrites,
  notesOn,
  withNotes,
  writeOf,
  type Write,
} from './edit-notes.js';
import { afterRemoval, afterWrite } from './origins.js';

/** The parts that change when code writes `value` to a config's own values. `ABSENT` removes. */
export function withOwnValue(parts: Parts, path: Segments, value: unknown): Partial<Parts> {
  const values = writeIn(parts.values, path, value) as Dict;
  if (values === parts.values) return {};
  const { variables, origins } = takenOver(parts, path);
  const write = writeOf(readIn(values, path.slice(0, -1)), path, value);
  // Removing an item shifts the later ones, so the spellings of the whole array no longer apply.
  const respelt = write.kind === 'remove' ? path.slice(0, -1) : path;
  return {
    values,
    origins: (value === ABSENT ? afterRemoval : afterWrite)(origins, parts.values, path),
    variables,
    spellings: parts.spellings && pruned(parts.spellings, respelt),
    // A reload replaces the values of a file, edited or not, so only other configs need a note.
    ...(parts.file === null && keepsNotes(parts) && { edits: withOwnNote(parts, write) }),
  };
}

/** What code has written to the own values of `parts`, since a load gave them. */
export function ownWrites(parts: Parts): Write[] {
  return notedWrites(notesOn(parts, 'values'), parts.values);
}

/**
 * Replays one of the {@link ownWrites} on `values`, unless a snapshot left its value out as a
 * secret.
 */
export function withOwnWrite(values: Dict, { path, kind, value }: Write): Dict {
  return kind === 'set' && value === ABSENT ? values : (writeIn(values, path, value) as Dict);
}

/** The part `edits`, with a note of a write to the own values. */
export function withOwnNote(parts: Parts, write: Write): Dict | undefined {
  return withNotes(parts, 'values', noted(notesOn(parts, 'values'), write));
}
