import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { sized } from '../../../support/runs';
import { dieInWrite, started } from './processes';
import { service } from './watching';

// Each deploy changes two keys alike, so half a rollback would show.

const text = (n) => `a: ${n}\nb: ${n}`;
const settings = (n, password = 'hush') => ({ a: n, b: n, db: { password } });
const options = { lastGood: true, prefix: 'APP_', env: { APP_DB__PASSWORD: 'hush' } };

/** A service that has stopped after three deploys, and whose file has been broken since. */
async function broken() {
  const app = await service({ 'app.yaml': text(0) }, 'app.yaml', options);
  for (const n of [1, 2]) await app.deploy(text(n));
  await app.live.close();
  app.write('app.yaml', 'a: [');
  return app;
}

/** The same service in a process of its own, where `script` finds `start`. */
const processOf = ({ cwd }, script) =>
  started(`
    import { watchConfig } from 'immutable-scopes/node';
    const options = ${JSON.stringify({ ...options, cwd, journal: 'journal', secrets: ['**.password'] })};
    const start = (more) => watchConfig('app.yaml', { ...options, onError() {}, ...more });
    ${script}`);

async function expectToHold(app, expected) {
  const found = (await app.restart()).settings();
  expect(expected).toContainEqual(found);
  expect(app.told).toEqual(['INVALID_FILE']);
  await app.deploy(text(2));
  expect((await app.restart()).settings()).toEqual(found);
  expect(readFileSync(app.path('journal'), 'utf8')).not.toContain('hush');
}

test.each([
  ['as it starts the log over', `${dieInWrite(0.5)} await live.rollback(0);`, 2],
  [
    'in the middle of a piece',
    `await live.rollback(1); ${dieInWrite(0.5)} await live.rollback(0);`,
    1,
  ],
  [
    'as soon as it has resolved',
    `await live.rollback(0); process.kill(process.pid, 'SIGKILL');`,
    0,
  ],
])('a rollback that is killed %s is there whole, or not at all', async (_, script, n) => {
  const app = await broken();
  const { ended } = processOf(app, `const live = await start(); ${script}`);
  expect(await ended).toEqual([null, 'SIGKILL']);
  await expectToHold(app, [settings(n)]);
});

test('a start from the last good config that is killed as it writes can be made again', async () => {
  const app = await broken();
  // A start writes the journal if a secret has moved.
  const { ended } = processOf(
    app,
    `${dieInWrite(0.5)} await start({ argv: ['--db.password=hush2'] });`,
  );
  expect(await ended).toEqual([null, 'SIGKILL']);
  await expectToHold(app, [settings(2)]);
});

test('a process that starts and rolls back without end can be killed at any moment', async () => {
  for (let round = 0; round < sized(6, 1); round++) {
    const app = await broken();
    const { child, ended, printed } = processOf(
      app,
      `for (let n = 0; ; n = (n + 1) % 3) {
        const live = await start();
        await live.rollback(n);
        console.log(n);
        await live.close();
      }`,
    );
    await once(child.stdout, 'data');
    await sleep(20 + 11 * round);
    child.kill('SIGKILL');
    await ended;
    const last = Number(printed().at(-1));
    await expectToHold(app, [settings(last), settings((last + 1) % 3)]);
  }
});
