import { basename, extname, join } from 'node:path';
import { sorted } from '../../../core/values/arrays.js';
import { SNAPSHOT_START } from '../../../snapshot/format.js';
import { fileError } from '../formats/file-errors.js';
import { textAt, type DiskTask } from './disk-task.js';
import { formatOf, type Entry } from './file-options.js';

// Chooses the files of a folder that become layers, and refuses a folder in which a file that was
// clearly meant as a layer would be skipped. A *stem* is a file name without its extension.

type Names = readonly string[];

/** Formats that are used only for settings, but that need a `parse` function. */
const JSON_DIALECT = /\.(?:json5|hjson|cson)$/i;
/** Formats that may be our settings, or may belong to another program. */
const OTHER_DATA = /\.(?:ini|properties|xml|conf|cfg|hcl)$/i;
const CODE = /\.(?:[cm]?[jt]s|coffee)$/i;
/** Notepad may save `local.yaml` as `local.yaml.txt`. */
const NOTEPAD = /\.txt$/i;

/**
 * Whether a folder can load this file. Hidden files, such as an editor's swap files, are skipped,
 * except `.env`.
 */
function isReadable(name: string): boolean {
  const format = formatOf(name);
  return name === '.env' || (!name.startsWith('.') && !!format && format !== 'rc');
}

/** Whether the name looks like that of a settings file, even in a format that we cannot read. */
function isSettings(name: string): boolean {
  if (name.startsWith('.'))
    return formatOf(name) === 'env' && !/\.(?:sw.|example|sample)$/.test(name);
  // This file belongs to nginx, although its stem is `default`.
  if (name === 'default.conf') return false;
  return isReadable(name.replace(NOTEPAD, '')) || JSON_DIALECT.test(name) || OTHER_DATA.test(name);
}

function stemOf(name: string): string {
  const whole = name.replace(NOTEPAD, '');
  return basename(whole, extname(whole));
}

/**
 * Whether a file with this name could be loaded or cause an error. Listings leave out all others.
 */
export function mayMatter(name: string): boolean {
  return isSettings(name) || (!name.startsWith('.') && CODE.test(name));
}

/**
 * The `names` in a folder that become layers, weakest first. A name that ends in a slash is not a
 * regular file. If it matches the profile it is included anyway, so that reading it fails: it is a
 * broken link, or the directory that Docker mounts in place of a missing file.
 */
export function layersAmong(names: Names, { stems }: Entry): string[] {
  if (!stems) return names.filter((name) => !name.endsWith('/') && isReadable(name));
  const rank = (name: string): number => stems.indexOf(stemOf(name));
  const own = names
    .map((name) => basename(name))
    .filter((name) => isReadable(name) && rank(name) >= 0);
  return sorted(own, (a, b) => rank(a) - rank(b));
}

/** Whether a file with this text is a snapshot or a journal, and so no config file. */
export function isSnapshot(text: string | undefined): boolean {
  return !!text?.startsWith(SNAPSHOT_START);
}

/**
 * Throws if one of the folder's `unread` files looks as if it was meant to be a layer. A file is let
 * through if one with the same stem was `read`, so `default.js` may sit beside `default.json`.
 */
export function refuseSkippedFile({ path, stems }: Entry, read: Names, unread: Names): void {
  const covered = new Set(read.map((name) => stemOf(name).toLowerCase()));
  const wanted = stems?.map((stem) => stem.toLowerCase());
  const name = unread.find((one) => {
    const stem = stemOf(one).toLowerCase();
    if (covered.has(stem) || one.startsWith('.')) return false;
    if (wanted) return wanted.includes(stem);
    return JSON_DIALECT.test(one) || NOTEPAD.test(one) || (read.length === 0 && isSettings(one));
  });
  if (!name) return;
  const problem = isReadable(name)
    ? `The folder is searched for ${stems!.join(', ')}, in just that case. Rename the file.`
    : 'The folder would be loaded without this file, whose type is unknown. Save it as .json, .yaml or .toml, or name it by itself and give its format or a parse function.';
  const code = isReadable(name) ? 'FILE_NOT_FOUND' : 'UNKNOWN_FILE_TYPE';
  throw fileError(code, join(path, name), undefined, problem);
}

/**
 * For a folder in which the profile matched no file. Throws if the folder has other settings files,
 * since the profile is then probably misspelt.
 */
export function* refuseUnmatchedProfile({ path, stems }: Entry, unread: Names): DiskTask<void> {
  const strays: string[] = [];
  for (const name of unread.filter(isSettings)) {
    const mayBeSnapshot = formatOf(name) === 'json';
    if (!mayBeSnapshot || !isSnapshot(yield* textAt(join(path, name)))) strays.push(name);
  }
  if (strays.length === 0) return;
  const listed = [...strays.slice(0, 10), ...(strays.length > 10 ? ['…'] : [])].join(', ');
  const problem = `No file is called ${stems!.join(', ')}, but the folder has ${listed}. Check the profile, rename a file, or list the files one by one.`;
  throw fileError('FILE_NOT_FOUND', path, undefined, problem);
}
