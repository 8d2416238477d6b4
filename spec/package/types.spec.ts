import { cpSync, readdirSync, unlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot } from '../support/child';
import { consumerFolder, typeErrors } from '../support/consumer';
import { sized } from '../support/runs';

const folder = consumerFolder();

/** A strict chain, which compiles only if the last step's type has come all the way. */
function chainOf(length) {
  const steps = Array.from(
    { length },
    (_, n) => `.step('s${n + 1}', (s) => ({ n${n + 1}: s.get('n${n}') }), { from: ['s${n}'] })`,
  );
  return `import { Pipeline } from 'immutable-scopes';
    const chain = Pipeline.strict().step('s0', () => ({ n0: 1 }))${steps.join('\n')};
    const { end } = chain.goal('end', { from: ['s${length}'] }).run().outputs;
    end.n${length}.toFixed();
    // @ts-expect-error: it is a number, and not any
    end.n${length}.trim();`;
}

/** A typed scope after many writes, which compiles only if its type has not grown deep. */
function scopeOf(length) {
  const writes = Array.from({ length }, (_, n) => `.set('n${n}', ${n})`);
  return `import { Scope } from 'immutable-scopes';
    Scope.typed({ first: 1 })${writes.join('')}.get('first').toFixed();`;
}

test('the programs in spec/types compile against the published declarations, but for their expected errors', () => {
  // Through a link, the compiler could name any file of the package by a relative path.
  const installed = join(folder, 'node_modules', 'immutable-scopes');
  unlinkSync(installed);
  for (const name of ['package.json', 'dist/cjs']) {
    cpSync(join(projectRoot, name), join(installed, name), { recursive: true });
  }
  const programs = join(projectRoot, 'spec', 'types');
  cpSync(programs, folder, { recursive: true });
  writeFileSync(join(folder, 'chain.ts'), chainOf(sized(60, 25)));
  writeFileSync(join(folder, 'scope.ts'), scopeOf(50));
  const flags = '--module nodenext --skipLibCheck --declaration';
  expect(typeErrors(folder, [...readdirSync(programs), 'chain.ts', 'scope.ts'], flags)).toEqual([]);
});
