import { readFileSync } from 'node:fs';
import { editConfigFile } from 'immutable-scopes/node';
import { temporaryFolder, writerIn } from '../../../support/child';

export const folder = temporaryFolder();
export const write = writerIn(folder);

/** What `change` makes of a file of this name and text. */
export async function edited(name, text, change, options?) {
  const file = write(name, text);
  await editConfigFile(file, change, options);
  return readFileSync(file, 'utf8');
}

export const set = (key, value) => (file) => file.set(key, value);
export const remove = (key) => (file) => file.delete(key);
export const reverse = (key) => (file) => file.update(key, (items) => items.toReversed());
export const all =
  (...changes) =>
  (file) =>
    file.pipe(...changes);
