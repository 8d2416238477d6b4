import { checkChoice, checkCount, checkOptions, checkType } from '../core/arguments.js';
import { hasCode, invalidType } from '../core/errors.js';
import { Budget } from './budget.js';
import { checkCodecs, type Codec } from './codec.js';
import { CheckedWriter } from './checked-writer.js';
import { badSnapshot, parseText } from './format.js';
import { Reader, type Kinds } from './reader.js';
import type { SaveSettings } from './writer.js';

/** How a snapshot is written. */
export interface SerializeOptions {
  /** For types that snapshots do not know. The first whose `test` passes is used. */
  readonly codecs?: readonly Codec[] | undefined;
  /** What to do with the secrets of a config. A config that has any is refused without it. */
  readonly secrets?: 'include' | 'omit' | undefined;
}

/** How a snapshot is read. */
export interface DeserializeOptions {
  /** The codecs that it was written with. */
  readonly codecs?: readonly Codec[] | undefined;
  /**
   * Replaces the default limit on the work of loading by this number of entries that may be copied
   * or visited. `Infinity` lifts the limit, for a text that you trust. Whatever `serialize` writes
   * loads within the default limit.
   */
  readonly maxWork?: number | undefined;
}

// Saving and loading accept each other's options, so that one object can be passed to both.
const OPTIONS = ['codecs', 'secrets', 'maxWork'];

/** Checks the options of a save. `kinds` are the structures that the calling entry supports. */
export function saveSettingsOf(options: SerializeOptions, kinds: Kinds): SaveSettings {
  const { codecs = [], secrets } = checkOptions(options, OPTIONS);
  if (secrets !== undefined) checkChoice('secrets', secrets, ['include', 'omit']);
  return { kinds, codecs: [...checkCodecs(codecs)], secrets };
}

/** The implementation of `serialize` for both entries. */
export function writeText(value: unknown, options: SerializeOptions, kinds: Kinds): string {
  return new CheckedWriter(value, saveSettingsOf(options, kinds)).snapshot();
}

/** The implementation of `deserialize` for both entries. */
export function readText(text: string, options: DeserializeOptions, kinds: Kinds): unknown {
  const { codecs = [], maxWork } = checkOptions(options, OPTIONS);
  const { nodes, root } = parseText(checkType('text', text, 'string', invalidType));
  const budget =
    maxWork === undefined
      ? Budget.forText(text.length)
      : Budget.ofEntries(checkCount('maxWork', maxWork));
  const reader = new Reader(kinds, checkCodecs(codecs), budget);
  try {
    reader.read(nodes);
    return reader.valueAt(root);
  } catch (cause) {
    if (hasCode(cause, 'UNKNOWN_CODEC')) throw cause;
    const reason = hasCode(cause, 'TOO_LARGE')
      ? 'it expands far beyond its size. If you trust it, pass maxWork: Infinity.'
      : cause instanceof Error
        ? cause.message
        : 'a codec failed.';
    throw badSnapshot(reason, { cause });
  }
}
