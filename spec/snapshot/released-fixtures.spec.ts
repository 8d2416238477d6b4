import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const folder = join(__dirname, 'fixtures');

// A fixture stands for files that users have. Add a line for a new one, and never change a line.
test('every fixture is as it was released', () => {
  const hashOf = (name) =>
    createHash('sha256')
      .update(readFileSync(join(folder, name)))
      .digest('hex');
  const found = readdirSync(folder)
    .filter((name) => name.startsWith('format-'))
    .flatMap((format) => readdirSync(join(folder, format)).map((name) => `${format}/${name}`))
    .map((name) => `${hashOf(name)}  ${name}`);
  const released = readFileSync(join(folder, 'released.sha256'), 'utf8').trim().split(/\r?\n/);
  expect(found.sort()).toEqual(released.sort());
});
