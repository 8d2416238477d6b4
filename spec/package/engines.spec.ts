import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { projectRoot, runBuilt } from '../support/child';

// The main entry needs ES2022 and no more. The compiler knows nothing later, and this checks the build.

const LATER = {
  'Array.prototype': 'findLast findLastIndex toReversed toSorted toSpliced with',
  'String.prototype': 'isWellFormed toWellFormed',
  Object: 'groupBy',
  Map: 'groupBy',
  Array: 'fromAsync',
  Promise: 'withResolvers',
  globalThis: 'DOMException structuredClone',
};

test('no built file calls a method that only ES2023 gives to arrays', () => {
  const folder = join(projectRoot, 'dist/esm');
  const files = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.js'));
  const calls = /\.(?:toReversed|toSorted|toSpliced)\(/;
  expect(files.length).toBeGreaterThan(100);
  expect(files.filter((name) => calls.test(readFileSync(join(folder, name), 'utf8')))).toEqual([]);
});

test('the three jobs work on an engine that has nothing later, and whose signals carry no reason', () => {
  const results = runBuilt(`
    for (const [owner, names] of Object.entries(${JSON.stringify(LATER)}))
      for (const name of names.split(' ')) delete eval(owner)[name];
    Object.defineProperty(AbortSignal.prototype, 'reason', { value: undefined });
    const { Config, deserialize, History, Pipeline, posix, serialize } = await import('immutable-scopes');
    const config = Config.from({ l: [1, 2], url: 'x\${l[0]}' }, { expand: true, secrets: ['b', 'a'] })
      .pushEnv({ L__2: '3' })
      .delete('l.1');
    const history = History.of([{ id: 1 }, { id: 2 }], { limit: 5 })
      .push([{ id: 2 }, { id: 1 }])
      .push([{ id: 2 }, { id: 1, n: 1 }, { id: 3 }], { track: false });
    const slow = Pipeline.empty().step('slow', () => new Promise(() => {}), { timeout: 1 }).goal('all', { from: ['slow'] });
    console.log(JSON.stringify([
      config.explain('l').value,
      deserialize(serialize(history)).undo().present,
      posix.file('a.txt').withExtension('.md'),
      await slow.runAsync().catch(({ cause }) => cause.name),
    ]));`);
  expect(results).toEqual([
    [1, 3],
    [{ id: 1, n: 1 }, { id: 2 }, { id: 3 }],
    'a.md',
    'TimeoutError',
  ]);
});
