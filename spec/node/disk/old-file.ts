import fs from 'node:fs';
import { join } from 'node:path';

export const textOf = (file) => fs.readFileSync(file, 'utf8');

/** A new folder under `root` that holds the file `f`, with the text `old`. */
export function oldFileIn(root) {
  const folder = fs.mkdtempSync(join(root, 'case-'));
  fs.writeFileSync(join(folder, 'f'), 'old');
  return { folder, file: join(folder, 'f') };
}
