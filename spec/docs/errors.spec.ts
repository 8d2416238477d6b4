import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/child';

const codesIn = (file, pattern) =>
  readFileSync(join(projectRoot, file), 'utf8').match(pattern).sort();

test('docs/errors.md has one entry for each error code', () => {
  expect(codesIn('docs/errors.md', /(?<=^[|-] `)[A-Z_]+/gm)).toEqual(
    codesIn('lib/core/error-fields.ts', /(?<=^ {2})[A-Z_]+(?=:)/gm),
  );
});
