import { basename, extname, join } from 'node:path';
import { sorted } from '../../../core/values/arrays.js';
import { SNAPSHOT_START } from '../../../snapshot/format.js';
import { fileError } from '../formats/file-errors.js';
import { textAt, type DiskTask } from './disk-task.js';
import { formatOf, type Entry } from './file-options.js';

// Which files of a folder are its layers, and which others were plainly meant to be.

type Names = readonly string[];

/** Formats that hold nothing but settings, and that only a `parse` function reads. */
const JSON_DIALECT = /\.(?:json5|hjson|cson)$/i;
/** Formats that other programs' files have too. */
const OTHER_DATA = /\.(?:ini|properties|xml|conf|cfg|hcl)$/i;
const CODE = /\.(?:[cm]?[jt]s|coffee)$/i;
/** What Notepad adds to a name. */
const NOTEPAD = /\.txt$/i;

/** Editors and systems hide their own files in a folder: locks, swap files, resource forks. */
function isReadable(name: string): boolean {
  const format = formatOf(name);
  return name === '.env' || (!name.startsWith('.') && !!format && format !== 'rc');
}

function isSettings(name: string): boolean {
  if (name.startsWith('.'))
    return formatOf(name) === 'env' && !/\.(?:sw.|example|sample)$/.test(name);
  // That one is nginx's.
  if (name === 'default.conf') return false;
  return isReadable(name.replace(NOTEPAD, '')) || JSON_DIALECT.test(name) || OTHER_DATA.test(name);
}

function stemOf(name: string): string {
  const whole = name.replace(NOTEPAD, '');
  return basename(whole, extname(whole));
}

/** Whether a file of this name has a say in what a folder gives. */
export function mayMatter(name: string): boolean {
  return isSettings(name) || (!name.startsWith('.') && CODE.test(name));
}

/**
 * Of the `names` in a folder, those of its layers, weakest first. One that ends in a slash is no file. Under
 * a profile it is taken, and so refused: it is a broken link, or what Docker mounts in place of a
 * missing file.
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
