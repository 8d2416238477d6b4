import {
  pathIn,
  valuesToWrite,
  variablesIn,
  type Config,
  type EnvOptions,
} from '../../../../config/loading/loading.js';
import { equal } from '../../../../core/compare/equal.js';
import { scopesError, showPath } from '../../../../core/errors.js';
import { isPlainObject, tagOf } from '../../../../core/values/values.js';
import { diff } from '../../../../diff/diff.js';
import type { ConfigFormat } from '../../files/file-options.js';
import { editDotenv } from './dotenv.js';
import { outlineJson } from './json.js';
import { refuseEditsInsideText, refuseSectionsBesideDots } from './mistakes.js';
import {
  mapValues,
  valueIn,
  type Path,
  type Section,
  type Context,
  type Splice,
} from './outline.js';
import { splicesFor } from './planner.js';
import { withTextEscaped } from './references.js';
import { outlineToml } from './toml.js';
import { outlineYaml } from './yaml.js';

/** The file to edit: its current text, and the options that it is loaded with. */
export interface Job extends EnvOptions, Pick<Context, 'file' | 'document' | 'numeral'> {
  readonly text: string;
  readonly format: ConfigFormat;
  readonly dotted?: boolean;
  readonly expand?: boolean;
  readonly encode: (text: string) => Buffer;
  /** Loads the file as if it had these bytes, over any `defaults`, and gives its layer. */
  readonly read: (bytes: Buffer, defaults?: object) => Promise<Config>;
}

const OUTLINES = { json: outlineJson, yaml: outlineYaml, toml: outlineToml };
const LINE_END = /\r\n?|\n/g;

/**
 * Returns the new bytes of a file whose config was edited from `layer` to `changed`, and the config
 * that those bytes load as. The bytes are checked by loading them, so a bug in a writer causes an
 * error and never a wrong setting.
 */
export async function rewrite(
  layer: Config,
  changed: Config,
  job: Job,
): Promise<{ bytes: Buffer; config: Config }> {
  const { format, expand } = job;
  const context = contextOf(job);
  const before = valuesToWrite(layer);
  let after = asStored(context, format, valuesToWrite(changed, layer), before, []) as Section;
  if (format === 'env') refuseEditsInsideText(context, before, after);
  else if (job.dotted === undefined) refuseSectionsBesideDots(context, before, after);
  // A `.env` file keeps text literal with single quotes, so it needs escapes only if the text has a
  // `'`.
  const needsEscapes = (text: string): boolean => format !== 'env' || text.includes("'");
  if (expand) after = withTextEscaped(after, before, needsEscapes) as Section;

  const { splices, settings } =
    format === 'env'
      ? editDotenv(context, variablesIn(layer), after, job)
      : { splices: splicesFor(context, OUTLINES[format](context), before, after), settings: after };
  const bytes = job.encode(spliced(job.text, context.text, splices));

  const refuse = (read: Section): never =>
    context.refuse(
      (diff(read, settings)[0]?.path ?? []) as Path,
      'the file would not read back as it should. Edit it by hand',
    );
  const readBack = (defaults?: Section): Promise<Config> =>
    job.read(bytes, defaults).catch((error: { code?: string }) => {
      if (error.code === 'TOO_LARGE' || error.code === 'TOO_DEEP') throw error as Error;
      return refuse(before);
    });
  const config = await readBack();
  // Variables are untyped, so load them over the expected settings to give them their types.
  const read = valuesToWrite(format === 'env' ? await readBack(settings) : config);
  return equal(read, settings) ? { bytes, config } : refuse(read);
}

function contextOf({ file, text, document, numeral, dotted }: Job): Context {
  const lines = text.replace(LINE_END, '\n');
  const stepFor = (name: string, at: number): string =>
    /[.[\]]/.test(name) ? `[${JSON.stringify(name)}]` : at > 0 ? `.${name}` : name;
  return {
    file,
    document,
    numeral,
    text: lines === '' || lines.endsWith('\n') ? lines : `${lines}\n`,
    namesIn: (key) => (dotted ? pathIn(key) : [key]),
    keyFor: (names) => (dotted ? names.map(stepFor).join('') : names[0]!),
    refuse(path, reason) {
      const message = `${file}: Cannot write ${showPath(path)}: ${reason}.`;
      throw scopesError('INVALID_ARGUMENT', message, { file, path });
    },
  };
}

/**
 * `value` as it will read back from the file, where a small bigint becomes a number. Throws for a
 * changed value that the format cannot represent. `was` is the old value.
 */
function asStored(
  context: Context,
  format: ConfigFormat,
  value: unknown,
  was: unknown,
  path: Path,
): unknown {
  const visit = (child: unknown, step: string | number): unknown =>
    asStored(context, format, child, valueIn(was, step), [...path, step]);
  if (Array.isArray(value)) return value.map(visit);
  if (isPlainObject(value)) return mapValues(value, visit);
  if (equal(value, was)) return value;
  // A list in a `.env` file is JSON.
  const isInEnvList = format === 'env' && path.some((step) => typeof step === 'number');
  const unsupported = unsupportedIn(isInEnvList ? 'json' : format, value, tagOf(value));
  const formatName = format === 'env' ? 'a .env file' : format.toUpperCase();
  if (unsupported) context.refuse(path, `${formatName} cannot hold ${unsupported}`);
  return typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/**
 * Describes `value` for an error message if the format cannot represent it, and returns `false`
 * otherwise.
 */
function unsupportedIn(format: ConfigFormat, value: unknown, kind: string): string | false {
  const isTomlOrEnv = format === 'toml' || format === 'env';
  switch (kind) {
    case 'String':
      if (format === 'env' && (value as string).includes('\0')) return 'a NUL';
      return isTomlOrEnv && /\p{Cs}/u.test(value as string) && 'half a surrogate pair';
    case 'Boolean':
    case 'BigInt':
      return false;
    case 'Number':
      return (
        (format === 'json' || format === 'env') && !Number.isFinite(value) && 'NaN or an infinity'
      );
    case 'Null':
      return isTomlOrEnv && 'null. Delete the key instead';
    case 'Undefined':
      return 'undefined. Delete the key instead';
    case 'Date':
      return Number.isNaN(Number(value))
        ? 'an invalid Date'
        : format === 'json' && 'a Date. Write it as text';
    default:
      return 'a value that is not plain data';
  }
}

/**
 * Applies the splices, whose offsets refer to the normalised text `lines`. Each line keeps the
 * ending that it has in `original`, and a missing final newline stays missing.
 */
function spliced(original: string, lines: string, splices: readonly Splice[]): string {
  const endings = original.match(LINE_END) ?? [];
  let [result, done, row] = ['', 0, 0];
  const endingAt = (at: number): string => endings[at] ?? endings.at(-1) ?? '\n';
  const takeUpTo = (end: number): string =>
    lines.slice(done, (done = Math.max(done, end))).replaceAll('\n', () => endingAt(row++));
  const inOrder = [...splices].sort(
    (a, b) => a.start - b.start || a.end - b.end || Number(!!a.last) - Number(!!b.last),
  );
  for (const { start, end, text } of inOrder) {
    result += takeUpTo(start) + text.replaceAll('\n', endingAt(row));
    takeUpTo(end);
  }
  result += takeUpTo(lines.length);
  return /[^\r\n]/.test(original.slice(-1)) ? result.replace(/(?:\r\n?|\n)$/, '') : result;
}
