import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/child';
import { typeErrors } from '../support/consumer';

test('the programs in spec/types compile against the published declarations, but for their expected errors', () => {
  const folder = join(projectRoot, 'spec', 'types');
  expect(typeErrors(folder, readdirSync(folder))).toEqual([]);
});
