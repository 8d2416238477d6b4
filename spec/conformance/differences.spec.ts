import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/child';
import { differences } from './differences';

test('the manual lists each rule that reshapes a case, and no other', () => {
  const page = readFileSync(join(projectRoot, 'docs', 'originals.md'), 'utf8');
  const listed = [...page.matchAll(/^- `([a-z-]+)`: /gm)].map(([, rule]) => rule);
  expect(listed).toEqual(Object.keys(differences));
});
