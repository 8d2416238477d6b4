import { checkChoice, checkCount, checkOptions, checkType } from '../core/arguments.js';
import { hasCode, invalidType } from '../core/errors.js';
import { Budget } from './budget.js';
import { checkCodecs, type Codec } from './codec.js';
import { Edition } from './edition.js';
import { badSnapshot, unseal } from './format.js';
import { Reader, type Kinds } from './reader.js';
import type { Saving } from './writer.js';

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
   * How many entries loading may copy or visit, in place of the default limit, within which all that
   * `serialize` writes stays. For a text that you trust, `Infinity` lifts the limit.
   */
  readonly maxWork?: number | undefined;
}

// One object of options may serve both ways.
const OPTIONS = ['codecs', 'secrets', 'maxWork'];

/** `options`, checked, for saving these `kinds` of structure. */
export function savingOf(options: SerializeOptions, kinds: Kinds): Saving {
  const { codecs = [], secrets } = checkOptions(options, OPTIONS);
  if (secrets !== undefined) checkChoice('secrets', secrets, ['include', 'omit']);
  return { kinds, codecs: [...checkCodecs(codecs)], secrets };
}

/** `serialize`, for these `kinds` of structure. */
export function writeText(value: unknown, options: SerializeOptions, kinds: Kinds): string {
  return new Edition(value, savingOf(options, kinds)).snapshot();
}

/** `deserialize`, for these `kinds` of structure. */
export function readText(text: string, options: DeserializeOptions, kinds: Kinds): unknown {
  const { codecs = [], maxWork } = checkOptions(options, OPTIONS);
  const { nodes, root } = unseal(checkType('text', text, 'string', invalidType));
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
