import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { loadSnapshot } from 'immutable-scopes/node';
import { runBuilt } from '../../../support/child';
import { labelsOf, service, site } from '../watch/watching';
import { store } from './store';

const until = async (isSo) => {
  while (!isSo()) await sleep(2);
};
/** Resolves once the server has been asked a few times more. */
const polled = ({ asked }, count = asked.length) => until(() => asked.length >= count + 3);

test('a source is loaded again and again, and only a change is a step, which the journal has without secrets', async () => {
  const { watch, path } = site({ 'app.yaml': 'db: { host: h, password: dev }' });
  const server = await store({ vault: { db: { password: 'hush1' } } });
  const files = ['app.yaml', server.source('vault', { secret: true, every: 2 })];
  const { live, next, told } = await watch(files, { journal: 'journal', settle: 60_000 });
  await polled(server);
  server.bodies.vault = { db: { password: 'hush2' }, token: 'hush3' };
  expect(await next()).toEqual({ db: { host: 'h', password: 'hush2' }, token: 'hush3' });
  await polled(server);
  await live.close();
  expect([labelsOf(live), told.length]).toEqual([['vault', 'app.yaml, vault'], 1]);
  expect(readFileSync(path('journal'), 'utf8')).not.toContain('hush');
  expect((await loadSnapshot(path('journal'))).present.toObject()).toEqual({ db: { host: 'h' } });

  server.bodies.vault = { db: { password: 'hush4' }, token: 'hush3' };
  const restarted = await watch(files, { journal: 'journal' });
  expect([
    restarted.live.current.get('db.password'),
    restarted.live.history.id,
    restarted.told,
  ]).toEqual(['hush4', 1, []]);
});

test('while a source is down the last good config stays, and once it is back all that changed arrives', async () => {
  const { watch, write } = site({ 'app.yaml': 'a: 1' });
  const server = await store({ remote: { b: 1 } });
  const { live, next, told } = await watch(['app.yaml', server.source('remote', { every: 2 })]);
  server.bodies.remote = 503;
  expect(await next()).toBe('SOURCE_FAILED');
  await polled(server);
  expect(told).toHaveLength(1);
  write('app.yaml', 'a: 2');
  expect([await next(), live.current.toObject()]).toEqual(['SOURCE_FAILED', { a: 1, b: 1 }]);
  server.bodies.remote = { b: 1 };
  expect(await next()).toEqual({ a: 2, b: 1 });
});

test('an optional source that is down is told once, keeps its layer, and holds up no file', async () => {
  const { watch, write } = site({ 'app.yaml': 'a: 1' });
  const server = await store({ remote: 503 });
  const { live, next } = await watch([
    'app.yaml',
    server.source('remote', { every: 2, optional: true }),
  ]);
  expect([await next(), live.current.toObject()]).toEqual(['SOURCE_FAILED', { a: 1 }]);
  await polled(server);
  server.bodies.remote = { b: 1 };
  expect(await next()).toEqual({ a: 1, b: 1 });
  server.bodies.remote = 503;
  expect(await next()).toBe('SOURCE_FAILED');
  await polled(server);
  write('app.yaml', 'a: 2');
  expect(await next()).toEqual({ a: 2, b: 1 });
  expect([await live.reload(), await next()]).toEqual([live.current, 'SOURCE_FAILED']);
});

test('without every, only reload asks a source, or a change to a file while it is down', async () => {
  const { watch, write } = site({ 'app.yaml': 'a: 1' });
  const { source, bodies, asked } = await store({ remote: { b: 1 } });
  const { live, next } = await watch(['app.yaml', source('remote')]);
  bodies.remote = 503;
  write('app.yaml', 'a: 2');
  expect([await next(), asked.length]).toEqual([{ a: 2, b: 1 }, 1]);
  await expect(live.reload()).rejects.toMatchObject({ source: 'remote' });
  expect(await next()).toBe('SOURCE_FAILED');
  bodies.remote = { b: 2 };
  write('app.yaml', 'a: 3');
  expect(await next()).toEqual({ a: 3, b: 2 });
});

test('loads of a slow source never overlap, so an old answer cannot come after a new one', async () => {
  const { watch, write } = site({ 'app.yaml': 'a: 1' });
  const { source, bodies, asked, held, release } = await store({ slow: { b: 1 }, quick: { c: 1 } });
  const files = ['app.yaml', source('slow', { every: 1 }), source('quick', { every: 2 })];
  const { live, next } = await watch(files);
  const old = await held('slow');
  const count = () => asked.filter((path) => path === 'slow').length;
  const before = count();
  bodies.slow = { b: 2 };
  const reloads = Promise.all([live.reload(), live.reload(), live.reload()]);

  // Meanwhile all else goes on.
  bodies.quick = { c: 2 };
  expect(await next()).toEqual({ a: 1, b: 1, c: 2 });
  write('app.yaml', 'a: 2');
  expect(await next()).toEqual({ a: 2, b: 1, c: 2 });
  await live.update((config) => config.set('d', 1));
  expect(count()).toBe(before);

  const second = held('slow');
  old.answer();
  const fresh = await second;
  expect(count()).toBe(before + 1);
  release('slow');
  fresh.answer();
  for (const config of await reloads) expect(config.toObject()).toEqual({ a: 2, b: 2, c: 2, d: 1 });
});

test('news from a source does not bring in a file that is half written', async () => {
  const { watch, write } = site({ 'in/a.yaml': 'a: 1' });
  const { source, bodies } = await store({ remote: { b: 1 } });
  const { next } = await watch([{ dir: 'in' }, source('remote', { every: 2 })], { settle: 60_000 });
  write('in/a.yaml', 'a: [');
  write('in/b.yaml', 'half: 1');
  bodies.remote = { b: 2 };
  expect(await next()).toEqual({ a: 1, b: 2 });
});

test('close during a load ends the request, and nothing is told afterwards', async () => {
  const { watch } = site({});
  const server = await store({ remote: { b: 1 } });
  let finish;
  const deaf = {
    name: 'deaf',
    load: jest
      .fn()
      .mockReturnValueOnce({})
      .mockReturnValue(new Promise((done) => (finish = done))),
  };
  const { live, told } = await watch([server.source('remote'), deaf]);
  const [request, reloaded] = [server.held('remote'), live.reload()];
  const { dropped } = await request;
  await live.close();
  await dropped;
  expect(await reloaded).toBe(live.current);
  finish({ late: 1 });
  await sleep(20);
  expect([told, live.current.toObject(), server.asked.length]).toEqual([[], { b: 1 }, 2]);
});

test('the signal ends a first load that hangs', async () => {
  const { watch } = site({});
  const { source, held } = await store({ remote: {} });
  const [controller, request] = [new AbortController(), held('remote')];
  const starting = watch(source('remote'), { signal: controller.signal });
  const { dropped } = await request;
  controller.abort();
  await expect(starting).rejects.toMatchObject({ code: 'ABORTED' });
  await dropped;
  const load = jest.fn();
  await expect(watch({ name: 'x', load }, { signal: controller.signal })).rejects.toMatchObject({
    code: 'ABORTED',
  });
  expect(load).not.toHaveBeenCalled();
});

test('a process exits once its watcher is closed, or has failed to start', () => {
  const program = `
    import { watchConfig } from 'immutable-scopes/node';
    const slow = { name: 'slow', every: 1e9, load: () => ({ a: 1 }) };
    const live = await watchConfig(slow);
    await live.close();
    console.log(JSON.stringify(await watchConfig([slow, 'missing.yaml']).catch(({ code }) => code)));`;
  expect(runBuilt(program)).toBe('FILE_NOT_FOUND');
});

test('the keys of an optional secret store stay secret through starts at which it is down', async () => {
  const { source, bodies } = await store({ vault: { db: { password: 'hush1' } } });
  const entries = ['app.yaml', source('vault', { secret: true, optional: true })];
  const app = await service({ 'app.yaml': 'db: { password: hush2 }' }, entries, { secrets: [] });
  bodies.vault = 503;
  for (const n of [1, 2]) {
    await app.restart();
    await app.deploy(`db: { password: hush2 }\nn: ${n}`);
    expect(app.settings()).toEqual({ db: { password: 'hush2' }, n });
    expect(JSON.stringify(app.live.current) + readFileSync(app.path('journal'))).not.toContain(
      'hush',
    );
  }
});
