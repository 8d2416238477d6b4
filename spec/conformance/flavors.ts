import { mac, os2, posix, vms, win32 } from 'immutable-scopes';

/** Our flavors, by the names that the recordings use. */
export const flavors = { unix: posix, win32, mac, os2, vms };

/** The path that a recorded `{ file: parts }` or `{ dir: parts }` stands for. Text stays text. */
export function pathOf(flavor, value) {
  if (typeof value === 'string') return value;
  return value.file ? flavor.file(...value.file) : flavor.dir(...value.dir);
}
