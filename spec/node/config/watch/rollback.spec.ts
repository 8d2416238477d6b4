import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { Config, deserialize, serialize } from 'immutable-scopes';
import { loadSnapshot, saveSnapshot } from 'immutable-scopes/node';
import { z } from 'zod';
import { runs } from '../../../support/runs';
import { labelsOf, service, site } from './watching';

/** A service that has started on the first of these texts of `app.yaml`, and reloaded each of the others. */
async function deployed(texts, options?) {
  const app = await service({ 'app.yaml': texts[0] }, 'app.yaml', options);
  for (const text of texts.slice(1)) await app.deploy(text);
  return app;
}

// The old step may be in memory, or come from the journal without its secrets and its schema.
describe.each(['in the same process', 'after a restart'])('%s', (when) => {
  async function rolledBack(texts, options?, between?) {
    const app = await deployed(texts, options);
    await between?.(app);
    if (when === 'after a restart') await app.restart();
    await app.live.rollback(0);
    const settings = app.settings();
    await app.restart();
    expect([app.settings(), app.told]).toEqual([settings, []]);
    const config = app.live.current;
    expect(await app.live.reload()).toBe(config);
    expect(readFileSync(app.path('journal'), 'utf8')).not.toContain('hush');
    return app;
  }

  test("settings go back, secrets are today's, and so is what is built from them", async () => {
    const text = (host, password, scheme) =>
      `db: { host: ${host}, password: ${password} }\nurl: ${scheme}://\${db.password}@\${db.host}`;
    const app = await rolledBack([text('a', 'hush1', 'pg'), text('b', 'hush2', 'my')], {
      expand: true,
    });
    expect(app.settings()).toEqual({ db: { host: 'a', password: 'hush2' }, url: 'pg://hush2@a' });
    expect(app.live.current.explain('db.host')).toStrictEqual({
      value: 'a',
      layer: ['rollback to #0'],
      rollback: 0,
      file: app.path('app.yaml'),
      line: 1,
      shadowed: [{ value: 'b', layer: ['app.yaml'], file: app.path('app.yaml'), line: 1 }],
    });
    expect(inspect(app.live.history, { depth: null }) + inspect(app.live.current)).not.toContain(
      'hush',
    );
    await app.deploy(text('b', 'hush3', 'my'));
    expect(app.settings().url).toBe('pg://hush3@a');
    await app.deploy(text('c', 'hush3', 'my'));
    expect(app.settings().url).toBe('pg://hush3@c');
    expect(labelsOf(app.live).slice(0, 3)).toEqual(['app.yaml', 'app.yaml', 'Rollback to #0']);
  });

  test('each key of a section that was added stays away until it changes itself', async () => {
    const app = await rolledBack(['n: 1', 'n: 1\nflags: { a: 1, b: 1, c: 1 }']);
    expect(app.settings()).toEqual({ n: 1 });
    expect(app.live.current.explain('flags.a')).toMatchObject({ removed: true, rollback: 0 });
    expect(app.live.current.reset('flags.b').toObject()).toEqual({ n: 1, flags: { b: 1 } });
    await app.deploy('n: 1\nflags: { a: 2, b: 1, c: 1, d: 1 }');
    expect(app.settings()).toEqual({ n: 1, flags: { a: 2, d: 1 } });
  });

  test('each server of a list that goes back keeps its own password of today', async () => {
    const list = (...items) =>
      `servers: [${items.map(([host, port, password]) => `{ host: ${host}, zone: z${host}, port: ${port}, password: ${password} }`)}]`;
    const bad = (password) => list(['c', 1, 'hushC'], ['b', 1, 'hushB2'], ['a', 9, password]);
    const app = await rolledBack([list(['a', 1, 'hushA1'], ['b', 1, 'hushB1']), bad('hushA2')]);
    const shown = () =>
      app.settings().servers.map(({ host, port, password }) => [host, port, password]);
    expect(shown()).toEqual([
      ['a', 1, 'hushA2'],
      ['b', 1, 'hushB2'],
    ]);
    await app.deploy(bad('hushA3'));
    expect(shown()).toEqual([
      ['a', 1, 'hushA3'],
      ['b', 1, 'hushB2'],
    ]);
  });

  test('a list goes back though a variable gives a password inside it', async () => {
    const texts = [1, 2].map((port) => `l: [{ host: a, port: ${port}, password: dev }]`);
    const app = await rolledBack(texts, { env: { L_0_PASSWORD: 'hush' } });
    expect(app.settings()).toEqual({ l: [{ host: 'a', port: 1, password: 'hush' }] });
  });

  test('a list that layers join goes back whole, and a list of secrets does not go back', async () => {
    const options = { defaults: { tags: ['d'] }, arrays: { tags: 'concat' }, secrets: ['keys.*'] };
    const app = await rolledBack(
      ['tags: [a]\nkeys: [hush1]', 'tags: [b]\nkeys: [hush2, hush3]'],
      options,
    );
    expect(app.settings()).toEqual({ tags: ['d', 'a'], keys: ['hush2', 'hush3'] });
  });

  test("today's schema converts what goes back, and a default comes back for what refers to it", async () => {
    const schema = z.object({
      home: z.url().transform((text) => new URL(text)),
      wait: z.string().transform(parseFloat).default(5),
      port: z.int().default(80),
      at: z.string(),
    });
    const good = 'home: http://a/\nat: h:${port}';
    const app = await rolledBack([good, 'home: http://b/\nat: h:${port}\nwait: 1s\nport: 1'], {
      schema,
      expand: true,
    });
    expect(app.settings()).toEqual({ home: new URL('http://a/'), wait: 5, port: 80, at: 'h:80' });
    await app.deploy(`${good}\nwait: 2s\nport: 2`);
    expect(app.settings()).toMatchObject({ wait: 2, port: 2, at: 'h:2' });
    expect(app.live.current.layers.size).toBe(1);
  });

  test('a new section keeps its secret, unless the schema has no use for that alone', async () => {
    const texts = ['n: 1', 'n: 1\nsmtp: { host: h, password: hush }'];
    expect((await rolledBack(texts)).settings()).toEqual({ n: 1, smtp: { password: 'hush' } });
    const schema = z.object({
      n: z.int(),
      smtp: z.object({ host: z.string(), password: z.string() }).optional(),
    });
    expect((await rolledBack(texts, { schema })).settings()).toEqual({ n: 1 });
  });

  test('a text that reads a variable goes back, until that variable changes again', async () => {
    const env = { HOST: 'a${x}', PORT: '1', PW: 'hush1' };
    const text = "url: 'pg://${env:HOST:-none}'\nport: 0\ndb: { password: '${env:PW}' }";
    const app = await rolledBack([text], { env, expand: true }, ({ live }) => {
      Object.assign(env, { HOST: 'b', PORT: '2', PW: 'hush2' });
      return live.reload();
    });
    expect(app.settings()).toEqual({ url: 'pg://a${x}', port: 1, db: { password: 'hush2' } });
    expect(app.live.current.explain('port')).toMatchObject({ rollback: 0, variable: 'PORT' });
    env.HOST = 'c';
    await app.live.reload();
    expect(app.settings()).toMatchObject({ url: 'pg://c', port: 1 });
  });

  test('text that was literal stays so', async () => {
    const app = await rolledBack(["a: '${b}'\nb: 1", 'a: x\nb: 2']);
    expect(app.settings()).toEqual({ a: '${b}', b: 1 });
  });

  test('what update did since is taken back too', async () => {
    const app = await rolledBack(['a: 1\nb: 1\nl: [1, 2]'], { defaults: { d: 1 } }, ({ live }) =>
      live.update((config) =>
        config
          .set('a', 2)
          .delete('l.0')
          .set('x.y', 1)
          .setDefault('d', 2)
          .push(Config.from({ b: 2, c: 2 })),
      ),
    );
    expect(app.settings()).toEqual({ a: 1, b: 1, l: [1, 2], d: 1 });
  });
});

test('a path goes back with the folder that it is relative to', async () => {
  const app = await service({ 'one/a.yaml': 'log: x\nall: [x]', 'two/b.yaml': '' }, [
    'one/a.yaml',
    'two/b.yaml',
  ]);
  await app.deploy('log: y\nall: [y]', 'two/b.yaml');
  await app.live.rollback(0);
  await app.restart();
  expect(['log', 'all.0'].map((key) => `${app.live.current.getPath(key)}`)).toEqual([
    app.path('one/x'),
    app.path('one/x'),
  ]);
});

test('a file that is fixed to what the rollback holds ends it, for good', async () => {
  const app = await deployed(['n: 1', 'n: 2']);
  await app.live.rollback(0);
  await app.deploy('n: 1');
  expect(app.live.current.explain('n').layer).toEqual(['app.yaml']);
  app.write('app.yaml', 'n: 2');
  await app.restart();
  expect(app.settings()).toEqual({ n: 2 });
});

test('a secret that update set stays, also inside an object that goes back', async () => {
  const app = await deployed(['db: { host: a, password: hush1 }\nmq: { host: a }']);
  await app.live.update((config) =>
    config.set('db', { host: 'b', password: 'hush2' }).set('mq.password', 'hush3'),
  );
  await app.live.rollback(0);
  expect(app.settings()).toEqual({
    db: { host: 'a', password: 'hush2' },
    mq: { host: 'a', password: 'hush3' },
  });
});

test('an override that stood then comes back: as a pin, or as an override if the schema would convert it', async () => {
  const schema = z.object({
    n: z.int(),
    wait: z.string().transform(parseFloat),
    ms: z
      .number()
      .transform((s) => s * 1000)
      .optional(),
    l: z.array(z.int()),
  });
  const app = await deployed(['n: 1\nwait: 1s\nl: [1, 2, 3]'], { schema });
  await app.live.update((config) => config.set('n', 2).set('wait', 2).set('ms', 2).delete('l.0'));
  await app.live.update((config) => config.reset('n').reset('wait').reset('ms'));
  await app.live.rollback(1);
  await app.restart();
  expect(app.settings()).toEqual({ n: 2, wait: 2, ms: 2, l: [2, 3] });
  const { current } = app.live;
  expect(
    ['n', 'wait', 'l'].map((key) => current.explain(key).rollback ?? current.explain(key).override),
  ).toEqual([1, true, true]);
});

test.each([
  ['as it is', (n) => z.int().default(n), 1],
  [
    'converted',
    (n) =>
      z
        .number()
        .default(n)
        .transform((s) => s * 1000),
    1000,
  ],
  ['text', (n) => z.string().default(`${n}s`).transform(parseFloat), 1],
  ['given first', (n) => z.string().transform(parseFloat).prefault(`${n}s`), 1],
])('a default that a release has changed goes back, if it is %s', async (_, field, n) => {
  const app = await deployed(['a: 1'], { schema: z.object({ a: z.int(), n: field(0) }) });
  await app.restart({ schema: z.object({ a: z.int(), n: field(1), gone: z.int().default(1) }) });
  const schema = z.strictObject({ a: z.int(), n: field(2), added: z.int().default(1) });
  await app.restart({ schema });
  await app.live.rollback(1);
  await app.restart({ schema });
  expect(app.settings()).toEqual({ a: 1, n, added: 1 });
});

test("what the schema computes is made of today's secret", async () => {
  const schema = z
    .object({ user: z.string(), password: z.string() })
    .transform((all) => ({ ...all, login: btoa(`${all.user}:${all.password}`) }));
  const app = await deployed(['user: a\npassword: old', 'user: b\npassword: new'], { schema });
  await app.live.rollback(0);
  expect(app.settings()).toEqual({ user: 'a', password: 'new', login: btoa('a:new') });
});

test('no item of a list gets the password of another, however the list has changed', async () => {
  const HOSTS = ['a', 'b', 'c', 'd'];
  const servers = fc
    .tuple(fc.shuffledSubarray(HOSTS), fc.array(fc.nat(2), { minLength: 4, maxLength: 4 }))
    .map(([hosts, ports]) => hosts.map((host, at) => ({ host, port: ports[at] })));
  const text = (list, day) =>
    JSON.stringify({ n: day, list: list.map((one) => ({ ...one, password: one.host + day })) });
  await fc.assert(
    fc.asyncProperty(servers, servers, async (old, today) => {
      const app = await deployed([text(old, 1), text(today, 2)], { journal: undefined });
      await app.live.rollback(0);
      const has = (list, host) => list.some((one) => one.host === host);
      for (const { host, password } of app.settings().list) {
        if (has(today, host)) expect(password).toBe(`${host}2`);
        // A server that is gone may be one whose host was mistyped, but is none that is still there.
        else if (password) expect([has(old, password[0]), password[1]]).toEqual([false, '2']);
      }
    }),
    runs(100, 2),
  );
});

test.each([
  ['a mistyped host', [['a', 1]], [['x', 2]], ['x']],
  [
    'the same beside a new server',
    [['a', 1]],
    [
      ['c', 2],
      ['x', 1],
    ],
    ['x'],
  ],
  [
    'a server that another has replaced',
    [
      ['a', 1],
      ['b', 1],
    ],
    [
      ['b', 1],
      ['c', 1],
    ],
    [undefined, 'b'],
  ],
  [
    'a server that two could be',
    [['a', 1]],
    [
      ['b', 1],
      ['c', 1],
    ],
    [undefined],
  ],
  [
    'a server whose port another has taken',
    [
      ['a', 1],
      ['b', 2],
    ],
    [['b', 1]],
    [undefined, 'b'],
  ],
])('the password of %s', async (_, old, today, passwords) => {
  const text = (list) =>
    JSON.stringify({ list: list.map(([host, port]) => ({ host, port, password: host })) });
  const app = await deployed([text(old), text(today)]);
  await app.live.rollback(0);
  expect(app.settings().list.map(({ password }) => password)).toEqual(passwords);
});

test("a pin that a later schema refuses is dropped alone, and one that becomes secret shows today's", async () => {
  const app = await deployed(['a: 1\nb: 1\nc: hush1', 'a: 2\nb: 2\nc: hush2']);
  await app.live.rollback(0);
  await app.restart({
    schema: z.object({ a: z.int().min(2), b: z.int(), c: z.string() }),
    secrets: ['c'],
  });
  expect([app.settings(), app.told]).toEqual([{ a: 2, b: 1, c: 'hush2' }, ['INVALID_CONFIG']]);
  expect(readFileSync(app.path('journal'), 'utf8')).not.toContain('hush');
});

test('a pin that the journal leaves out, as an earlier step kept its key secret, is reported as lost', async () => {
  const app = await deployed(['a: 0\nb: 0'], { secrets: ['a'] });
  app.write('app.yaml', 'a: 1\nb: 1');
  await app.restart({ secrets: [] });
  await app.deploy('a: 2\nb: 2');
  await app.deploy('a: 3\nb: 3');
  await app.live.rollback(2);
  expect(app.settings()).toEqual({ a: 2, b: 2 });
  await app.restart({ secrets: [] });
  expect([app.settings(), app.told]).toEqual([{ a: 3, b: 2 }, ['HAS_SECRETS']]);
});

test('an instance that a tag made is left alone if it is as it was, and is not replaced by its text', async () => {
  const app = await deployed(['u: !url http://a/\nn: 1', 'u: !url http://a/\nn: 2'], {
    tags: { '!url': (text) => new URL(text) },
  });
  await app.restart();
  await app.live.rollback(0);
  expect(app.settings()).toEqual({ u: new URL('http://a/'), n: 1 });
  await app.deploy('u: !url http://b/\nn: 3');
  for (const id of [0, 2])
    await expect(app.live.rollback(id)).rejects.toMatchObject({ code: 'NOT_SERIALIZABLE' });
});

test('a rollback works while a file is broken, and can itself be rolled back', async () => {
  const app = await deployed(['n: 1', 'n: 2']);
  await expect(app.deploy('n: [')).rejects.toMatchObject({ code: 'INVALID_FILE' });
  const done = app.live.rollback(0, { label: 'Night', meta: 'ada' });
  expect(app.settings()).toEqual({ n: 1 });
  expect(await done).toBe(app.live.current);
  expect([app.live.history.step, app.told.at(-1)]).toMatchObject([
    { id: 2, label: 'Night', meta: 'ada' },
    { n: 1 },
  ]);
  expect(deserialize(serialize(app.live.current, { secrets: 'omit' }))).toEqual(app.live.current);
  await app.live.rollback(1);
  expect([app.settings(), app.live.current.layers.size]).toEqual([{ n: 2 }, 1]);
});

test('a step is named by its id, a checkpoint or a label of its own', async () => {
  const app = await deployed(['n: 0', 'n: 1']);
  await app.live.update((config) => config.set('n', 2), { label: 'Two' });
  await app.live.close();
  await saveSnapshot(
    app.path('journal'),
    (await loadSnapshot(app.path('journal'))).checkpoint('good'),
    { secrets: 'omit' },
  );
  await app.restart();
  const { live } = app;
  await live.update((config) => config.set('n', 3), { label: 'Three' });
  expect([(await live.rollback('good')).get('n'), (await live.rollback('Three')).get('n')]).toEqual(
    [2, 3],
  );

  const { history } = live;
  for (const target of [99, 'nothing', 'app.yaml', undefined])
    await expect(live.rollback(target)).rejects.toMatchObject({ code: 'UNKNOWN_STEP' });
  await expect(live.rollback(0, { lable: 'x' })).rejects.toMatchObject({
    code: 'INVALID_ARGUMENT',
  });
  await live.rollback(3);
  expect(live.history).toBe(history);
  await live.close();
  await expect(live.rollback(0)).rejects.toMatchObject({ code: 'ABORTED' });
});

test("settings that today's schema refuses are not put in force", async () => {
  const app = await deployed(['n: 1', 'n: 2']);
  await app.restart({ schema: z.object({ n: z.int().min(2) }) });
  await expect(app.live.rollback(0)).rejects.toMatchObject({
    code: 'INVALID_CONFIG',
    message: expect.stringMatching(/rollback to #0: n/),
  });
  expect([app.settings(), app.live.history.id]).toEqual([{ n: 2 }, 1]);
});

test('the format-3 journal "journal-rollback" opens, and a service starts from it', async () => {
  const fixture = join(__dirname, '../../../snapshot/fixtures/format-3/journal-rollback.jsonl');
  const entriesWith = (load) => [
    { name: 'remote', load, format: 'yaml', expand: true },
    { name: 'vault', load: () => ({ db: { token: 'hush' } }), secret: true },
  ];
  const text = (db) => `db: ${db}\npassword: \${env:PW}`;
  const [good, bad] = [text('{ pool: 1 }'), text('{ pool: 2, added: 1 }')];
  const options = {
    journal: 'journal',
    lastGood: true,
    secrets: ['password'],
    env: { PW: 'hush' },
  };
  if (process.env.NEW_FIXTURES && !existsSync(fixture)) {
    const load = jest.fn().mockReturnValueOnce(good).mockReturnValue(bad);
    const app = await service({}, entriesWith(load), options);
    await app.live.reload();
    await app.live.rollback(0);
    copyFileSync(app.path('journal'), fixture);
  }
  for (const given of [bad, 'broken: [']) {
    const { watch } = site({ journal: readFileSync(fixture, 'utf8') });
    const { live } = await watch(
      entriesWith(() => given),
      options,
    );
    expect(live.current.toObject()).toEqual({ db: { pool: 1, token: 'hush' }, password: 'hush' });
    expect([live.current.explain('db.pool').rollback, live.history.id]).toEqual([0, 2]);
  }
});

test.each([
  ['a variable', { env: { L_0_PASSWORD: 'hush' } }, (config) => config],
  ['an override', {}, (config) => config.set('l.0.password', 'hush')],
])(
  'a list is not reordered beneath a secret that %s gives by position',
  async (_, more, change) => {
    const text = (...hosts) => `l: [${hosts.map((host) => `{ host: ${host}, password: dev }`)}]`;
    const app = await deployed([text('a', 'b'), text('b', 'a')], more);
    const before = await app.live.update(change);
    await expect(app.live.rollback(0)).rejects.toMatchObject({
      code: 'HAS_SECRETS',
      path: ['l', 0, 'password'],
    });
    expect(app.live.current).toBe(before);
  },
);

test('the error says so if a server cannot come back for want of its password', async () => {
  const schema = z.object({ l: z.array(z.object({ id: z.int(), password: z.string() })) });
  const app = await deployed(['l: [{ id: 1, password: hush }]', 'l: []'], { schema });
  await expect(app.live.rollback(0)).rejects.toThrow(/l\[0\].password[^]*only today's secrets/);
  await expect(app.live.rollback('0')).rejects.toThrow(/as a number/);
});

test('the layer of a rollback lists its pins, and to remove it releases them all', async () => {
  const app = await deployed(['a: 1\nb: 1', 'a: 2\nb: 2']);
  expect((await app.live.rollback(0)).layer('rollback to #0').toObject()).toEqual({ a: 1, b: 1 });
  await app.live.update((config) => config.removeLayer('rollback to #0'));
  expect((await app.restart()).settings()).toEqual({ a: 2, b: 2 });
});
