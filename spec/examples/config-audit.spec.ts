import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { blocksOf } from '../docs/blocks';
import { projectRoot } from '../support/child';

test('the story of a bad deploy prints what examples/README.md shows', () => {
  const [shown] = blocksOf(readFileSync(join(projectRoot, 'examples', 'README.md'), 'utf8'));
  const args = ['--require', 'tsx/cjs', 'examples/config-audit/main.ts'];
  const printed = execFileSync(process.execPath, args, { cwd: projectRoot, encoding: 'utf8' });
  const timeless = (text) => text.trim().replace(/\d{4}-\S+Z/g, '');
  expect(timeless(printed)).toBe(timeless(shown.text));
});
