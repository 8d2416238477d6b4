import * as api from 'immutable-scopes';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot, runBuilt } from '../support/child';
import { PRELUDE, withAssertions } from './blocks';

test('each example in the TSDoc gives the results that it shows', () => {
  const lib = join(projectRoot, 'lib');
  const examples = readdirSync(lib, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .flatMap(
      (name) => readFileSync(join(lib, name), 'utf8').match(/(?<=@example\n)[^]*?(?=\*\/)/g) ?? [],
    )
    .map((comment) => comment.replace(/^ *\* ?/gm, ''))
    .filter((example) => example.includes('// =>'));
  const ran = runBuilt(`${PRELUDE}
    import { ${Object.keys(api)} } from 'immutable-scopes';
    const examples = [${examples.map((example) => `() => {${withAssertions(example)}}`)}];
    console.log(examples.map((example) => example()).length);`);
  expect(ran).toBeGreaterThan(30);
});
