import { cpSync, readdirSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/child';
import { consumerFolder, typeErrors } from '../support/consumer';

const folder = consumerFolder();

test('the programs in spec/types compile against the published declarations, but for their expected errors', () => {
  // Through a link, the compiler could name any file of the package by a relative path.
  const installed = join(folder, 'node_modules', 'immutable-scopes');
  unlinkSync(installed);
  for (const name of ['package.json', 'dist/cjs']) {
    cpSync(join(projectRoot, name), join(installed, name), { recursive: true });
  }
  const programs = join(projectRoot, 'spec', 'types');
  cpSync(programs, folder, { recursive: true });
  const flags = '--module nodenext --skipLibCheck --declaration';
  expect(typeErrors(folder, readdirSync(programs), flags)).toEqual([]);
});
