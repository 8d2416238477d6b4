import { checkChoice, checkCount, checkOptions, checkType } from '../core/arguments.js';
import { hasCode, invalidType } from '../core/errors.js';
import { checkCodecs, type Codec } from './codec.js';
import { badSnapshot, seal, unseal } from './format.js';
import { Reader } from './reader.js';
import { Work, workAllowedFor, type Loaders } from './work/work.js';
import { Writer } from './writer.js';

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
   * How many entries loading may copy or visit. Defaults to 8 million, plus 32 for each character
   * of the text. For a text that you trust, `Infinity` lifts the limit.
   */
  readonly maxWork?: number | undefined;
}

// One object of options may serve both ways.
const OPTIONS = ['codecs', 'secrets', 'maxWork'];

/** `serialize`, for the structures that have `loaders`. */
export function writeText(value: unknown, options: SerializeOptions, loaders: Loaders): string {
  const { codecs = [], secrets } = checkOptions(options, OPTIONS);
  if (secrets !== undefined) checkChoice('secrets', secrets, ['include', 'omit']);
  return seal(new Writer(loaders, checkCodecs(codecs), secrets).write(value));
}

/** `deserialize`, for the structures that have `loaders`. */
export function readText(text: string, options: DeserializeOptions, loaders: Loaders): unknown {
  checkOptions(options, OPTIONS);
  const body = unseal(checkType('text', text, 'string', invalidType));
  const { codecs = [], maxWork = workAllowedFor(text.length) } = options;
  const reader = new Reader(loaders, checkCodecs(codecs), new Work(checkCount('maxWork', maxWork)));
  try {
    return reader.read(body);
  } catch (cause) {
    if (hasCode(cause, 'UNKNOWN_CODEC')) throw cause;
    const reason = hasCode(cause, 'TOO_LARGE')
      ? 'it expands far beyond its size. If you trust it, raise maxWork.'
      : cause instanceof Error
        ? cause.message
        : 'a codec failed.';
    throw badSnapshot(reason, { cause });
  }
}
