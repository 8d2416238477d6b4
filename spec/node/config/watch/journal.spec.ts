import { appendFileSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { Config, History, serialize } from 'immutable-scopes';
import { loadSnapshot } from 'immutable-scopes/node';
import { z } from 'zod';
import { codeOf } from '../../../support/errors';
import { logOf } from '../../../support/snapshots';
import { labelsOf, site } from './watching';

const options = {
  journal: 'in/journal.json',
  secrets: ['**.password'],
  expand: true,
  settle: 60_000,
};
const text = (n, password = 'hush') =>
  `n: ${n}\ndb: { password: ${password}, url: 'x\${db.password}' }`;

/** A site whose service can be started again and again. */
function service(files = { 'in/app.yaml': text(1) }) {
  const { watch, path, ...rest } = site(files);
  let running;
  const restart = async (more?) => {
    await running?.live.close();
    return (running = await watch({ dir: 'in' }, { ...options, ...more }));
  };
  return { ...rest, watch, path, restart, journal: path(options.journal) };
}

test('each step is saved without secrets before it is told, and a restart continues the record', async () => {
  const { write, restart, journal } = service();
  const saved = [];
  const first = await restart({ onChange: () => saved.push(readFileSync(journal, 'utf8')) });
  write('in/app.yaml', text(2));
  await first.live.reload();
  expect(saved).toEqual([readFileSync(journal, 'utf8')]);
  expect(saved[0]).not.toContain('hush');

  write('in/app.yaml', `# rotated\n${text(2, 'hush2')}`);
  const { live } = await restart({ env: { A_SMTP__PASSWORD: 'hush3' }, prefix: 'A_' });
  expect([live.history.id, live.current.get('db.url')]).toEqual([1, 'xhush2']);
  expect(live.history.log()).toEqual(first.live.history.log());

  write('in/app.yaml', text(3));
  const third = await restart();
  expect(third.live.history.log()[0]).toMatchObject({
    id: 2,
    label: 'app.yaml',
    changes: [{ path: ['n'], before: 2, after: 3 }],
  });
  expect(third.live.history.log('db')).toEqual([]);
  expect((await loadSnapshot(journal)).log()).toEqual(third.live.history.log());
});

test('a restart keeps what update did, and tells what it cannot keep', async () => {
  const { restart } = service({ 'in/app.yaml': text(1), 'in/more.yaml': 'more: 1' });
  await (
    await restart()
  ).live.update((config) =>
    config
      .set('n', 5)
      .set('db.password', 'hush5')
      .push(Config.from({ pushed: 1 }))
      .updateLayer('more.yaml', (layer) => layer.setActive(false)),
  );
  const { live, told } = await restart();
  expect(live.current.toObject()).toEqual({
    n: 5,
    db: { password: 'hush', url: 'xhush' },
    pushed: 1,
  });
  expect([live.history.id, told]).toEqual([1, ['HAS_SECRETS']]);

  const strict = await restart({ schema: z.object({ n: z.number().max(4) }) });
  expect([strict.live.current.get('n'), strict.live.history.id]).toEqual([1, 2]);
  expect(strict.told).toContain('INVALID_CONFIG');
});

test('what a schema makes is recorded as text, and is no change at a restart', async () => {
  const { write, restart, journal } = service({ 'in/app.yaml': 'home: http://a\nids: [1]' });
  const schema = z.object({
    home: z.url().transform((url) => new URL(url)),
    ids: z.array(z.number()).transform((ids) => new Set(ids)),
  });
  await restart({ schema });
  const { live } = await restart({ schema });
  expect(live.history.id).toBe(0);
  expect(codeOf(() => live.update((config) => config.set('home', new URL('http://c'))))).toBe(
    'NOT_SERIALIZABLE',
  );
  write('in/app.yaml', 'home: http://b\nids: [1]');
  await live.reload();
  expect((await loadSnapshot(journal)).log()[0].changes).toEqual([
    { op: 'replace', path: ['home'], before: 'http://a/', after: 'http://b/' },
  ]);
});

test.each([
  ['cut short', serialize(History.of(Config.empty())).slice(0, -9)],
  ['empty', ''],
  ['of something else', serialize(History.of(1))],
])(
  'a journal that is %s is reported and left alone, until it is moved away',
  async (_, damaged) => {
    const { write, restart, journal } = service();
    write(options.journal, damaged);
    const { live, told } = await restart({ onChange: undefined });
    await live.update((config) => config.set('n', 2));
    expect([told, readFileSync(journal, 'utf8')]).toEqual([
      ['BAD_SNAPSHOT', 'BAD_SNAPSHOT'],
      damaged,
    ]);

    rmSync(journal);
    await live.update((config) => config.set('n', 3));
    expect((await loadSnapshot(journal)).log('n')).toHaveLength(2);
    write(options.journal, damaged);
    await live.update((config) => config.set('n', 4));
    expect(readFileSync(journal, 'utf8')).toBe(damaged);
  },
);

test('an error about a journal keeps the fields of its code', async () => {
  const { write, restart, journal } = service();
  write(options.journal, JSON.stringify({ ...JSON.parse(serialize(0)), version: 99 }));
  const errors = [];
  await restart({ onError: (error) => errors.push(error) });
  expect(errors).toMatchObject([{ code: 'UNSUPPORTED_FORMAT', version: 99, file: journal }]);
});

test("another process's steps stay, and close waits for all of its own", async () => {
  const { watch, restart, journal } = service();
  const [one, other] = [await restart(), await watch({ dir: 'in' }, options)];
  await other.live.update((config) => config.set('n', 0), { label: 'theirs' });
  for (const n of [2, 3]) one.live.update((config) => config.set('n', n), { label: 'ours' });
  await one.live.close();
  expect(labelsOf({ history: await loadSnapshot(journal) })).toEqual([
    'ours',
    'ours',
    'theirs',
    'app.yaml',
  ]);
});

test('steps across restarts are saved as differences, and the limit bounds them', async () => {
  const keys = Array.from({ length: 300 }, (_, at) => `k${at}: { a: [${at}], b: text }\n`).join('');
  const { write, restart, journal } = service({ 'in/app.yaml': `${keys}n: 0` });
  await restart();
  const { size } = statSync(journal);
  for (const n of [1, 2, 3]) await restart(void write('in/app.yaml', `${keys}n: ${n}`));
  expect(statSync(journal).size).toBeLessThan(1.2 * size);
  await (await restart({ limit: 1 })).live.update((config) => config.set('n', 9));
  expect((await loadSnapshot(journal)).steps).toHaveLength(2);
});

const keys = Array.from({ length: 200 }, (_, at) => `k${at}: text\n`).join('');

test('a step is appended, and costs what it changed', async () => {
  const { restart, journal } = service({ 'in/app.yaml': keys + text(1) });
  const { live } = await restart();
  const first = readFileSync(journal, 'utf8');
  await live.update((config) => config.set('n', 2));
  const second = readFileSync(journal, 'utf8');
  expect(second.startsWith(first)).toBe(true);
  expect(second.length).toBeLessThan(1.3 * first.length);
  expect([second.includes('hush'), (await loadSnapshot(journal)).id]).toEqual([false, 1]);
});

test('a key that becomes secret goes from the pieces that were written before', async () => {
  const { restart, journal } = service({ 'in/app.yaml': `${keys}token: tuna` });
  const { live } = await restart();
  await live.update((config) => config.set('k0', 'x'));
  expect(readFileSync(journal, 'utf8')).toContain('tuna');
  await live.update((config) => config.push(Config.from({ k1: 'x' }, { secrets: ['token'] })));
  expect(readFileSync(journal, 'utf8')).not.toContain('tuna');
});

test.each([
  ['is of format 2', () => serialize(History.of(Config.from({ n: 0 }), { label: 'old', at: 1 }))],
  [
    'ends in half a piece',
    () => `${logOf([History.of(Config.from({ n: 0 }), { label: 'old' })])}\n{"length":90,"da`,
  ],
])('a journal that %s is continued', async (_, saved) => {
  const { write, restart, journal } = service();
  write(options.journal, saved());
  const { live, told } = await restart({ onChange: undefined });
  await live.update((config) => config.set('n', 2));
  expect([labelsOf({ history: await loadSnapshot(journal) }), told]).toEqual([
    ['update', 'app.yaml', 'old'],
    [],
  ]);
});

test('a piece that another process left half written is not built upon', async () => {
  const { restart, journal } = service({ 'in/app.yaml': keys });
  const { live } = await restart();
  appendFileSync(journal, '\n{"length":90,"da');
  await live.update((config) => config.set('n', 2));
  expect((await loadSnapshot(journal)).present.get('n')).toBe(2);
});

test.each([
  ['is damaged', (journal) => writeFileSync(journal, 'junk')],
  ['cannot be written', (journal) => writeFileSync(`${journal}.lock`, '')],
])('under a limit, a journal that %s is owed no more steps than that', async (_, spoil) => {
  const { restart, journal } = service();
  const { live, told } = await restart({ limit: 2, onChange: undefined });
  spoil(journal);
  for (let n = 10; n < 40; n++)
    await live.update((config) => config.set('n', n), { group: n >= 30 });
  expect(told).toHaveLength(30);
  for (const file of [journal, `${journal}.lock`]) rmSync(file, { force: true });
  await live.update((config) => config.set('n', 40));
  const saved = await loadSnapshot(journal);
  expect([2, 1, 0].map((back) => saved.undo(back).present.get('n'))).toEqual([29, 39, 40]);
  // Each step that was kept in waiting got an id.
  expect(saved.id).toBeLessThan(10);
});

test('an update that held a secret in part is dropped whole at a restart, and the others stay', async () => {
  const { restart } = service({ 'in/app.yaml': `${text(1)}\nlist: [{ n: 1, password: hush }]` });
  await (
    await restart()
  ).live.update((config) =>
    config
      .update('list', ([item]) => [{ ...item, n: 2 }])
      .push(Config.from({ db: { password: 'hush2' } }))
      .updateLayer('app.yaml', (layer) => layer.set('n', 3)),
  );
  const errors = [];
  const { live } = await restart({ onError: ({ message }) => errors.push(message) });
  expect(live.current.toObject()).toMatchObject({
    n: 3,
    db: { password: 'hush' },
    list: [{ n: 1, password: 'hush' }],
  });
  expect(errors).toEqual([
    expect.stringContaining('gone: the layer "config", the override of list.'),
  ]);
});

test("a step from before a restart can be put back under today's options, unless it lacks secrets", async () => {
  const { write, restart } = service({ 'in/app.yaml': 'n: 1' });
  const schema = z.object({ n: z.number() });
  await restart({ schema, secrets: undefined });
  write('in/app.yaml', text(2));
  await restart({ schema });
  write('in/app.yaml', text(3));
  const { live } = await restart({ schema });
  expect(codeOf(() => live.update(() => live.history.goto(1).present))).toBe('HAS_SECRETS');
  expect((await live.update(() => live.history.goto(0).present)).toObject()).toEqual({ n: 1 });
  expect((await live.reload()).toJSON()).toMatchObject({ n: 3, db: { password: '[secret]' } });
});

describe('at a restart, only the update that no longer fits is dropped', () => {
  const files = { 'in/app.yaml': 'n: 1\nmin: 1\nmax: 2\nlist: [1, 2]\nother: 1' };
  const schema = z
    .object({
      n: z.number().max(4),
      min: z.number(),
      max: z.number(),
      list: z.array(z.number().max(9)),
      extra: z.number().optional(),
    })
    .refine(({ min, max }) => max === min + 1);
  const kept = (config) =>
    config.set('min', 5).set('max', 6).set('list.0', 9).setDefault('mine', 1);

  test.each([
    ['the override of n', (config) => config.set('n', 5)],
    ['the override of list[1]', (config) => config.set('list.1', 10)],
    ['the default of extra', (config) => config.setDefault('extra', 'x')],
    ['the layer "pushed"', (config) => config.push(Config.from({ n: 5 }, { name: 'pushed' }))],
  ])('%s', async (label, edit) => {
    const { restart } = service(files);
    await (await restart()).live.update((config) => edit(kept(config)).set('other', 2));
    const errors = [];
    const { live } = await restart({ schema, onError: (error) => errors.push(error) });
    expect(live.current.toObject()).toEqual({
      n: 1,
      min: 5,
      max: 6,
      list: [9, 2],
      other: 2,
      mine: 1,
    });
    expect(errors).toMatchObject([
      { code: 'INVALID_CONFIG', message: expect.stringContaining(`dropped: ${label}.`) },
    ]);
    expect((await restart({ schema })).told).toEqual([]);
  });

  test('also where there are several, and no problem names them', async () => {
    const { write, restart } = service(files);
    await (
      await restart()
    ).live.update((config) =>
      config.set('a', '${min}').set('list.1', 3).set('b', '${n}').set('c', '${max}'),
    );
    write('in/app.yaml', 'n: 1\nlist: []');
    const { live, told } = await restart();
    expect(live.current.toObject()).toEqual({ n: 1, list: [], b: 1 });
    expect(told.sort()).toEqual(['INVALID_ARGUMENT', 'KEY_NOT_FOUND', 'KEY_NOT_FOUND']);
  });
});

test('what setDefault wrote outlasts a restart with other defaults, unless it was a secret', async () => {
  const { restart } = service({ 'in/README': '' });
  const first = await restart({ defaults: { a: 1, b: 1, c: 1, password: 'dev' } });
  await first.live.update((config) =>
    config.setDefault('a', 9).deleteDefault('b').setDefault('password', 'hush'),
  );
  expect(
    codeOf(() => first.live.update((config) => config.setDefault('c', new URL('http://a')))),
  ).toBe('NOT_SERIALIZABLE');
  const defaults = { a: 2, b: 2, c: 2, password: 'dev' };
  expect((await restart({ defaults })).told).toEqual(['HAS_SECRETS']);
  expect((await restart({ defaults })).live.current.toObject()).toEqual({
    a: 9,
    c: 2,
    password: 'dev',
  });
});

test('an item that was set beside a secret is set again in the new array at a restart', async () => {
  const { write, restart } = service({ 'in/app.yaml': 'list: [{ n: 1, password: hush }]' });
  await (await restart()).live.update((config) => config.set('list.0.n', 2));
  write('in/app.yaml', 'list: [{ n: 1, password: newer }, { n: 3 }]');
  const { live, told } = await restart();
  expect([live.current.get('list'), told]).toEqual([[{ n: 2, password: 'newer' }, { n: 3 }], []]);
});

test("a failed write keeps Node's code and path, and escapes the name in its message", async () => {
  const { watch, path } = site({ 'app.yaml': 'n: 1', 'no\u202efolder': '' });
  const errors = [];
  await watch('app.yaml', { journal: 'no\u202efolder/journal', onError: (e) => errors.push(e) });
  expect(errors).toMatchObject([{ code: 'EEXIST', path: path('no\u202efolder') }]);
  expect(errors[0].message).toContain('no\\u202efolder');
});
