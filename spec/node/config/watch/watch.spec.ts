import { spawnSync } from 'node:child_process';
import { appendFileSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { Config } from 'immutable-scopes';
import { watchConfig } from 'immutable-scopes/node';
import * as v from 'valibot';
import { z } from 'zod';
import { projectRoot } from '../../../support/child';
import { codeOf, thrown } from '../../../support/errors';
import { labelsOf, site } from './watching';

test('saves by rename are followed, each as a step with its time and file', async () => {
  const { write, watch, path } = site({ 'a.yaml': 'n: 1', 'b.yaml': 'm: 1' });
  const { live, next } = await watch(['a.yaml', 'b.yaml']);
  const [first, start] = [live.current, Date.now()];
  for (const n of [2, 3]) {
    renameSync(write('a.yaml~', `n: ${n}`), path('a.yaml'));
    expect(await next()).toEqual({ n, m: 1 });
  }
  expect(labelsOf(live)).toEqual(['a.yaml', 'a.yaml', 'a.yaml, b.yaml']);
  expect(live.history.log('n')[0].at).toBeGreaterThanOrEqual(start);
  expect(first.get('n')).toBe(1);
});

test('a link that is swapped as Kubernetes does it is followed', async () => {
  const { write, watch, path } = site({ 'mount/..1/app.yaml': 'n: 1' });
  symlinkSync('..1', path('mount/..data'));
  symlinkSync('..data/app.yaml', path('mount/app.yaml'));
  const { next } = await watch({ dir: 'mount' });
  for (const n of [2, 3]) {
    write(`mount/..${n}/app.yaml`, `n: ${n}`);
    symlinkSync(`..${n}`, path('mount/..data_tmp'));
    renameSync(path('mount/..data_tmp'), path('mount/..data'));
    rmSync(path(`mount/..${n - 1}`), { recursive: true });
    expect(await next()).toEqual({ n });
  }
});

test.each(['app.yaml', 'new.yaml'])('a slow writer of %s is waited for', async (name) => {
  const { write, watch } = site({ 'in/app.yaml': 'k0: 0' });
  const { next } = await watch({ dir: 'in' }, { settle: 150 });
  const file = write(`in/${name}`, '');
  for (let line = 0; line < 50; line++) {
    await pause(10);
    appendFileSync(file, `k${line}: 1\n`);
  }
  expect(Object.keys(await next())).toHaveLength(50);
});

test('a burst of 100 writes is one step', async () => {
  const { write, watch } = site({ 'app.yaml': 'n: 0' });
  const { live, next } = await watch('app.yaml', { settle: 150 });
  for (let n = 1; n <= 100; n++) await pause(2, write('app.yaml', `n: ${n}`));
  expect([await next(), live.history.steps.length]).toEqual([{ n: 100 }, 2]);
});

test('a deleted folder is an error, and is followed once it is back', async () => {
  const { write, watch, path } = site({ 'in/app.yaml': 'n: 1' });
  const { live, next } = await watch({ dir: 'in' });
  rmSync(path('in'), { recursive: true });
  expect([await next(), live.current.get('n')]).toEqual(['FILE_NOT_FOUND', 1]);
  write('in/app.yaml', 'n: 2');
  expect(await next()).toEqual({ n: 2 });
});

test('files that appear, vanish, are extended or hold a secret are followed', async () => {
  const { write, watch, path } = site({ 'in/default.yaml': 'n: 1', pin: 'a' });
  const options = { env: { A_PIN_FILE: 'pin' }, prefix: 'A_', secretFiles: true };
  const { live, next } = await watch({ dir: 'in', profile: 'x', extends: true }, options);
  write('in/local.yaml', 'extends: ../base.yaml');
  expect(await next()).toBe('FILE_NOT_FOUND');
  write('base.yaml', 'n: 2');
  expect(await next()).toEqual({ n: 2, pin: 'a' });
  write('pin', 'b');
  expect(await next()).toEqual({ n: 2, pin: 'b' });
  rmSync(path('in/local.yaml'));
  expect(await next()).toEqual({ n: 1, pin: 'b' });
  expect(labelsOf(live).slice(0, 3)).toEqual([
    'base.yaml, local.yaml',
    'pin',
    'base.yaml, local.yaml',
  ]);
});

test('a broken, invalid or emptied file is reported once, and the last good config stays', async () => {
  const { write, watch } = site({ 'app.yaml': 'n: 1' });
  const { live, next, told } = await watch('app.yaml', {
    schema: z.object({ n: z.number().default(0) }),
  });
  for (const text of ['n: [', 'n: x', '']) {
    write('app.yaml', text);
    await next();
    expect(live.current.get('n')).toBe(1);
  }
  write('app.yaml', '# meant\n');
  await next();
  expect(told).toEqual(['INVALID_FILE', 'INVALID_CONFIG', 'INVALID_FILE', { n: 0 }]);
});

test('a comment makes no step, but moves the lines; a reload that fails also rejects', async () => {
  const { write, watch } = site({ 'app.yaml': 'n: 1' });
  const { live, told } = await watch('app.yaml', { settle: 60_000 });
  const { reload } = live;
  write('app.yaml', '# why\nn: 1');
  expect((await reload()).explain('n').line).toBe(2);
  write('app.yaml', 'n: [');
  await expect(reload()).rejects.toMatchObject({ code: 'INVALID_FILE' });
  expect([live.history.steps.length, told]).toEqual([1, ['INVALID_FILE']]);
});

test('a listener that throws or rejects is reported, and the watch goes on', async () => {
  const { write, watch } = site({ 'app.yaml': 'n: 0' });
  const onChange = (config) => {
    if (config.get('n') === 1) throw new Error('thrown');
    return Promise.reject(new Error('rejected'));
  };
  const { live, next } = await watch('app.yaml', { onChange });
  write('app.yaml', 'n: 1');
  expect(await next()).toBe('thrown');
  write('app.yaml', 'n: 2');
  expect([await next(), live.current.get('n')]).toEqual(['rejected', 2]);
});

describe('update', () => {
  const schema = z
    .object({
      min: z.coerce.number().max(9),
      max: z.number(),
      wait: z.string().transform(parseFloat),
    })
    .refine(({ min, max }) => min <= max);
  const start = async () => {
    const { write, watch } = site({ 'app.yaml': 'min: "1"\nmax: 5\nwait: 1s' });
    return {
      write,
      ...(await watch('app.yaml', { schema, unknown: 'error', settle: 60_000, limit: 2 })),
    };
  };

  test('is in force at once, outlasts a reload, and counts against the limit', async () => {
    const { write, live, told } = await start();
    for (const wait of [2, 3]) live.update((config) => config.set('wait', wait), { meta: 'ada' });
    expect([live.current.get('wait'), told.length]).toEqual([3, 2]);
    write('app.yaml', 'min: "2"\nmax: 5\nwait: 1s');
    expect((await live.reload()).toObject()).toEqual({ min: 2, max: 5, wait: 3 });
    expect(live.history.steps.map(({ meta }) => meta)).toEqual(['ada', 'ada', undefined]);
  });

  test.each([
    ['min', 10],
    ['min', 6],
    ['wait', true],
    ['wait', '9s'],
    ['min', '2'],
    ['mni', 1],
  ])('of %s to %p fails the schema', async (key, value) => {
    const { live } = await start();
    await live.update((config) => config.set('wait', 2));
    expect(thrown(() => live.update((config) => config.set(key, value))).code).toBe(
      'INVALID_CONFIG',
    );
    expect(live.history.steps).toHaveLength(2);
  });

  test('keeps a later file from contradicting it, and takes only a config made from the present', async () => {
    const { write, live } = await start();
    await live.update((config) => config.set('min', 4));
    write('app.yaml', 'min: 1\nmax: 3\nwait: 1s');
    await expect(live.reload()).rejects.toMatchObject({ code: 'INVALID_CONFIG' });
    expect(
      [() => undefined, () => Config.empty()].map((change) => codeOf(() => live.update(change))),
    ).toEqual(['INVALID_ARGUMENT', 'INVALID_ARGUMENT']);
    await live.close();
    expect(codeOf(() => live.update((config) => config))).toBe('ABORTED');
  });
});

test.each([
  [{}, 'FILE_NOT_FOUND', 'none.yaml'],
  [{ signal: AbortSignal.abort() }, 'ABORTED'],
  [{ settle: 0 }, 'INVALID_ARGUMENT'],
  [{ signal: true }, 'INVALID_ARGUMENT'],
  [{ onchange() {} }, 'INVALID_ARGUMENT'],
  [{ journal: 'app.json' }, 'INVALID_ARGUMENT'],
])('%p cannot start', async (...[options, code, file = 'app.json']) => {
  const { cwd } = site({ 'app.json': '{}' });
  await expect(watchConfig(file, { cwd, ...options })).rejects.toMatchObject({ code });
});

test.each(['live.close()', 'controller.abort()'])(
  'a watcher keeps the process alive until %s',
  (stop) => {
    const { path } = site({ 'app.yaml': 'n: 1' });
    const program = `
    import { writeFileSync } from 'node:fs';
    import { watchConfig } from 'immutable-scopes/node';
    const [file, controller] = [process.argv[1], new AbortController()];
    const live = await watchConfig(file, {
      settle: 10,
      signal: controller.signal,
      onChange: (config) => (console.log(config.get('n')), ${stop}),
      onError: () => { writeFileSync(file, 'n: 2'); throw new Error('in onError'); },
    });
    writeFileSync(file, 'n: [');
    live.reload();`;
    const args = ['--input-type=module', '--eval', program, path('app.yaml')];
    const { status, stdout, stderr } = spawnSync(process.execPath, args, {
      cwd: projectRoot,
      encoding: 'utf8',
      timeout: 60_000,
    });
    expect([status, stdout, stderr]).toEqual([0, '2\n', expect.stringContaining('in onError')]);
  },
);

test.each([
  [
    'zod',
    z.object({
      all: z.record(z.string(), z.object({ n: z.number(), on: z.boolean().default(true) })),
      db: z.object({ a: z.number(), b: z.number() }).default({ a: 1, b: 1 }),
    }),
  ],
  [
    'valibot',
    v.object({
      all: v.record(v.string(), v.object({ n: v.number(), on: v.optional(v.boolean(), true) })),
      db: v.optional(v.object({ a: v.number(), b: v.number() }), { a: 1, b: 1 }),
    }),
  ],
])('with %s, an update has to leave every key that has a default', async (_, schema) => {
  const { live } = await site({ 'app.yaml': 'all: {}' }).watch('app.yaml', { schema });
  const keyOf = (change) => thrown(() => live.update(change)).problems[0].key;
  expect([
    keyOf((config) => config.set('all.x.n', 1)),
    keyOf((config) => config.delete('db')),
  ]).toEqual(['all.x.on', 'db']);
  expect((await live.update((config) => config.set('db.a', 2))).get('db')).toEqual({ a: 2, b: 1 });
});

test('an update that comes in the middle of a reload is not lost', async () => {
  const { write, watch } = site({ 'app.txt': '{ "n": 1 }' });
  const meanwhile = [];
  const parse = (text) => (meanwhile.pop()?.(), JSON.parse(text));
  const { live } = await watch({ file: 'app.txt', parse }, { settle: 60_000 });
  meanwhile.push(() => live.update((config) => config.set('m', 1)));
  write('app.txt', '{ "n": 2 }');
  expect((await live.reload()).toObject()).toEqual({ n: 2, m: 1 });
});
