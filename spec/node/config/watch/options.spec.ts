import { getEventListeners } from 'node:events';
import { mkdirSync, readFileSync } from 'node:fs';
import { Config, History, serialize } from 'immutable-scopes';
import { loadConfigSync } from 'immutable-scopes/node';
import { thrown } from '../../../support/errors';
import { service, site } from './watching';

const app = { 'app.yaml': 'n: 1' };

test.each([
  ['onChange', 1],
  ['onError', 1],
  ['lastGood', 1],
  ['limit', -1],
  ['settle', '5'],
  ['settle', 2 ** 31],
  ['signal', null],
])('the option %s cannot be %j', async (argument, value) => {
  await expect(site(app).watch('app.yaml', { [argument]: value })).rejects.toMatchObject({
    code: 'INVALID_ARGUMENT',
    argument,
  });
});

test('a signal closes the watcher, which leaves no listener on it', async () => {
  const controller = new AbortController();
  const { signal } = controller;
  const [first, second] = [
    await service(app, 'app.yaml', { signal }),
    await service(app, 'app.yaml', { signal }),
  ];
  await first.live.close();
  expect(getEventListeners(signal, 'abort')).toHaveLength(1);
  controller.abort('why');
  expect(thrown(() => second.live.update((config) => config)).code).toBe('ABORTED');
  await expect(site(app).watch('app.yaml', { signal })).rejects.toMatchObject({ cause: 'why' });
});

test.each([
  [undefined, 'A listener threw something that is no Error.'],
  [new Error('a\u001bb'), 'a\\u001bb'],
])('without onError, a listener that throws %p causes a warning', async (error, message) => {
  const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  try {
    const onChange = () => Promise.reject(error);
    const { live } = await service(app, 'app.yaml', { onChange, onError: undefined });
    await live.update((config) => config.set('n', 2));
    await live.close();
    expect(warn.mock.calls).toEqual([[message, 'ConfigWarning']]);
  } finally {
    warn.mockRestore();
  }
});

test('each step has its time and a label, and a group makes one step', async () => {
  const start = Date.now();
  const { live, deploy } = await service({ ...app, 'b.yaml': 'm: 1' }, ['app.yaml', 'b.yaml']);
  await deploy('n: 2');
  await live.update((config) => config.set('n', 3), { group: 'a' });
  await live.update((config) => config.set('n', 4), { group: 'a' });
  await live.update((config) => config);
  expect(live.history.steps.map(({ label, at }) => [label, at >= start])).toEqual([
    ['app.yaml, b.yaml', true],
    ['app.yaml', true],
    ['update', true],
  ]);
});

test('a rollback to a name that is not clear says what to give', async () => {
  const { live, deploy } = await service(app, 'app.yaml');
  for (const n of [2, 3]) await deploy(`n: ${n}`);
  await live.update((config) => config.set('n', 4), { label: '10' });
  const problemWith = (target) =>
    live.rollback(target).then(
      () => 'none',
      ({ message }) => message,
    );
  expect(await problemWith('10')).toBe('none');
  expect(await problemWith('11')).toMatch(/as a number/);
  expect(await problemWith('app.yaml')).toMatch(/^3 steps .* #2\./);
  for (const name of ['v1', '1st']) expect(await problemWith(name)).not.toMatch(/as a number/);
});

test.each([
  ['another value', serialize(1)],
  ['a history of other values', serialize(History.of(1))],
  ['a history with one other value', serialize(History.of(1).push(Config.empty()))],
])('%s is no journal, and is left as it is', async (_, journal) => {
  const { told, path } = await service({ ...app, journal }, 'app.yaml');
  expect([told, readFileSync(path('journal'), 'utf8')]).toEqual([['BAD_SNAPSHOT'], journal]);
});

test('a journal that cannot be read is reported with the reason', async () => {
  const { watch, path } = site(app);
  const errors = [];
  mkdirSync(path('journal'));
  await watch('app.yaml', { journal: 'journal', onError: (error) => errors.push(error) });
  expect(errors).toMatchObject([
    { code: 'FILE_UNREADABLE', file: path('journal'), message: expect.stringContaining('EISDIR') },
  ]);
});

test('a journal in the folder that is watched is not read as settings', async () => {
  const files = { 'in/a.yaml': 'n: 1', 'in/journal.json': '[' };
  const { settings } = await service(files, { dir: 'in' }, { journal: 'in/journal.json' });
  expect(settings()).toEqual({ n: 1 });
});

test('while a file is broken, a reload without a new secret changes nothing', async () => {
  const files = { ...app, 'b.yaml': 'password: hush1' };
  const { live, deploy } = await service(files, ['app.yaml', 'b.yaml'], { lastGood: true });
  await live.update((config) => config.set('m', 1));
  const config = live.current;
  const broken = { code: 'INVALID_FILE' };
  await expect(deploy('[')).rejects.toMatchObject(broken);
  await expect(deploy('[', 'b.yaml')).rejects.toMatchObject(broken);
  expect(live.current).toBe(config);
  await expect(deploy('password: hush2', 'b.yaml')).rejects.toMatchObject(broken);
  expect(live.current.toObject()).toEqual({ n: 1, password: 'hush2', m: 1 });
});

describe('a source', () => {
  const failure = (load, more?) => thrown(() => loadConfigSync([{ name: 'vault', load, ...more }]));

  test.each([
    [{ name: 'HttpError', response: { status: 503 } }, ' (HttpError, 503)'],
    [{ statusCode: 404, status: 500, cause: { code: 'ECONNRESET' } }, ' (ECONNRESET, 500)'],
    [{ statusCode: '404' }, ' (404)'],
    [{ code: 'EPIPE', cause: { code: 'EIO' } }, ' (EPIPE)'],
    [{ name: 'hush Error', code: 'hush_CODE', status: 'hush404' }, ''],
    [{ name: 'MyError hush', code: 'CODE_hush', status: '404hush' }, ''],
    [{ code: { toString: () => 'HUSH' } }, ''],
  ])('that throws %j is reported with only its class, code and status', (error, facts) => {
    const load = () => {
      throw error;
    };
    expect(failure(load).message).toContain(`"vault" failed${facts}. `);
  });

  test('that gives only white space has failed', () => {
    expect(failure(() => ' \n', { format: 'yaml' }).message).toMatch(/empty text/);
  });

  test('that gives broken text names the line, and another failure has none', () => {
    expect(failure(() => 'a: 1\na: 2', { format: 'yaml' }).line).toBe(2);
    expect('line' in failure(() => 1)).toBe(false);
  });
});
