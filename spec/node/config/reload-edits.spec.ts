import { Config, deserialize, History, merge3, patch, serialize } from 'immutable-scopes';
import { loadConfigSync } from 'immutable-scopes/node';
import { z } from 'zod';
import { temporaryFolder, writerIn } from '../../support/child';
import { attempt, thrown } from '../../support/errors';
import { describeFixture } from '../../support/versions-contract';

// A reload makes code's edits again, as a restart would. The laws have the general case.

const write = writerIn(temporaryFolder());
const load = (values, options?) =>
  loadConfigSync(write('app.json', JSON.stringify(values)), options);
const copyOf = (config, secrets = 'include') => deserialize(serialize(config, { secrets }));

test.each([
  ['one item', (c) => c.set('l.0', 9), [9, 3, 4]],
  ['one item, as it was', (c) => c.set('l.0', 9).set('l.1', 2), [9, 2, 4]],
  ['the whole array', (c) => c.set('l.0', 8).set('l', [9, 2]), [9, 2]],
  ['an item of the whole array', (c) => c.set('l', [8, 2]).set('l.0', 9), [9, 2]],
  ['an update of one item', (c) => c.update('l[1]', (n) => n * 10), [1, 20, 4]],
  ['a deletion', (c) => c.set('l.1', 9).delete('l.0'), [9, 4]],
  ['an item that is reset', (c) => c.set('l.0', 1).set('l.1', 9).reset('l.1'), [1, 3, 4]],
  ['a new item that is reset', (c) => c.set('l.2', 8).set('l.3', 9).reset('l.2'), [1, 3, 9]],
  [
    'an item in a layer',
    (c) => c.updateLayer('app.json', (layer) => layer.set('l.0', 9)),
    [9, 3, 4],
  ],
])('after %s', (_, edit, expected) => {
  const config = edit(load({ l: [1, 2] }));
  for (const previous of [config, copyOf(config)]) {
    const reloaded = load({ l: [1, 3, 4] }, { previous });
    expect(reloaded.get('l')).toEqual(expected);
    expect(load({ l: [1, 3, 4] }, { previous: reloaded })).toBe(reloaded);
  }
});

test('resetting every item leaves the config as it was loaded', () => {
  const config = load({ l: [1, 2] });
  expect(config.set('l.0', 9).reset('l.0').equals(config)).toBe(true);
});

test('an override that would leave a gap fails the reload, and names its key', () => {
  const previous = load({ l: [1, 2, 3] }).set('l.2', 9);
  expect(thrown(() => load({ l: [1] }, { previous })).message).toMatch(
    /override of l\[2\].*Reset it/,
  );
});

test('a key inside a reference is set again in what that refers to now', () => {
  const previous = load({ db: { host: 'a', port: 1 }, replica: '${db}' }, { expand: true }).set(
    'replica.port',
    2,
  );
  expect(
    load({ db: { host: 'b', port: 1 }, replica: '${db}' }, { previous }).get('replica'),
  ).toEqual({ host: 'b', port: 2 });
});

test('the other items are converted by the schema, and their secrets come back after a snapshot', () => {
  const schema = z.object({
    l: z.array(z.object({ n: z.string().transform(Number), password: z.string() })),
  });
  const list = (n) => ({ l: [0, n].map((one) => ({ n: `${one}`, password: `hush${n}` })) });
  const config = load(list(1), { schema, secrets: ['**.password'] }).set('l.0.n', 9);
  expect(load(list(2), { schema, previous: copyOf(config, 'omit') }).get('l')).toEqual([
    { n: 9, password: 'hush2' },
    { n: 2, password: 'hush2' },
  ]);
  const lost = copyOf(config.set('l.0.password', 'own'), 'omit');
  expect(load(list(2), { schema, previous: lost }).get('l.0')).toEqual({ n: 9 });
});

test('a merge and a revert keep which items were set', () => {
  const base = load({ l: [1, 2, 3] }).set('l.0', 7);
  const { value, conflicts } = merge3(base, base.set('l.1', 8), base.set('l.2', 9));
  expect([load({ l: [0, 0, 0, 0] }, { previous: value }).get('l'), conflicts]).toEqual([
    [7, 8, 9, 0],
    [],
  ]);
  const previous = History.of(base)
    .update((c) => c.set('l.1', 8))
    .update((c) => c.set('x', 1))
    .revert(1).present;
  expect(load({ l: [0, 0, 0] }, { previous }).get('l')).toEqual([7, 0, 0]);
});

test('a merge of a whole array with one item keeps all of it at a reload', () => {
  const loaded = load({ l: [{ n: 1 }, { n: 2 }] });
  for (const base of [loaded, loaded.set('l.0.n', 5)]) {
    const sides = [base.set('l', [{ n: 7 }, { n: 2 }]), base.set('l.1.n', 9)];
    for (const [ours, theirs] of [sides, sides.toReversed()]) {
      const { value, conflicts } = merge3(base, ours, theirs);
      const isOnlyTheItem = conflicts.length > 0 && ours === sides[1];
      const reloaded = load({ l: [{ n: 0 }, { n: 0 }] }, { previous: value });
      expect(reloaded.get('l')).toEqual(isOnlyTheItem ? [{ n: 0 }, { n: 9 }] : value.get('l'));
    }
  }
});

test('what setDefault and deleteDefault did outlasts new defaults', () => {
  const previous = load({}, { defaults: { a: 1, b: 1, c: 1 } })
    .setDefault('a', 9)
    .deleteDefault('b');
  expect(load({}, { previous, defaults: { a: 2, b: 2, c: 2 } }).toObject()).toEqual({ a: 9, c: 2 });
});

test('a config that no load made keeps no notes', () => {
  const config = Config.from({ l: [1, 2] });
  expect(config.set('l.0', 9).equals(config.set('l', [9, 2]))).toBe(true);
  expect(JSON.parse(serialize(config.set('l.0', 9).setDefault('a', 1))).version).toBe(1);
});

test.each([
  [
    'a file',
    { db: { password: 'hush' }, url: 'x${db.password}', list: [{ password: 'hush' }] },
    {},
  ],
  ['a variable', {}, { env: { A_DB__PASSWORD: 'hush' }, prefix: 'A_' }],
  ['the defaults', {}, { defaults: { password: 'hush' } }],
  ['the schema', {}, { schema: z.object({ password: z.string().default('hush') }) }],
])('a secret of %s that a snapshot left out is no change', (_, values, options) => {
  const config = load({ ...values, n: 1 }, { ...options, expand: true, secrets: ['**.password'] });
  const saved = copyOf(config, 'omit');
  expect([config.changesSince(saved), saved.changesSince(config)]).toEqual([[], []]);
  expect(config.set('n', 2).changesSince(saved, { origins: true })).toMatchObject([
    { path: ['n'] },
  ]);
});

test('a secret that the snapshot never had is a change', () => {
  const options = { secrets: ['*.password'] };
  const saved = copyOf(load({ db: { password: 'hush' } }, options), 'omit');
  const now = load({ db: { password: 'hush' }, smtp: { password: 'hush' } }, options);
  expect(now.changesSince(saved)).toEqual([
    { op: 'add', path: ['smtp'], after: { password: '[secret]' } },
  ]);
});

describeFixture(
  'config-edits',
  () =>
    loadConfigSync([], {
      defaults: { port: 1, list: [1, 2, 3], tags: ['a'], token: 'made-up', gone: 1 },
      ...{ env: { PORT: 'x' }, argv: ['--port=2', '--tags=b', '--tags=c'] },
      ...{ expand: true, guessSecrets: true },
    })
      .push(Config.from({ title: '${token}' }, { expand: false }))
      .deleteDefault('gone')
      .set('list.2', 9)
      .delete('list.0'),
  { secrets: 'include' },
  3,
);

const withFault = (code) => ({ A: { text: '', fault: { code, message: '' } } });

test.each([
  ['edits', { values: { a: true } }, { values: { a: 'yes' } }],
  ['edits', { values: { l: { '-': [1] } } }, { values: { l: { '-': [-1] } } }],
  ['guessed', [['a'], ['b']], [['b'], ['a']]],
  ['guessed', [], 'a'],
  ['misfits', true, false],
  ['dotenv', withFault('INVALID_FILE'), withFault('CYCLE')],
  ['expand', false, 0],
])('the part %s is refused if it is malformed', (part, good, bad) => {
  const add = (after) =>
    attempt(() => patch(Config.empty(), [{ op: 'add', path: [part], after }])).code;
  expect([add(good), add(bad)]).toEqual([undefined, 'PATCH_CONFLICT']);
});

test.each([
  [{ source: 'secret', file: 'vault' }, { source: 'secret' }],
  [
    { source: 'open', file: 'vault' },
    { source: 'other', file: 'vault' },
  ],
  [{ rollback: 0 }, { rollback: -1 }],
  [{ rollback: 0, replaced: { a: 1 } }, { replaced: { a: 1 } }],
  [
    { rollback: 0, replaced: {} },
    { rollback: 0, replaced: [] },
  ],
])('the parts %j are taken, and %j refused', (good, bad) => {
  const changeOf = ([part, after]) =>
    part === 'file'
      ? { op: 'replace', path: [part], before: null, after }
      : { op: 'add', path: [part], after };
  const add = (parts) =>
    attempt(() => patch(Config.empty(), Object.entries(parts).map(changeOf))).code;
  expect([add(good), add(bad)]).toEqual([undefined, 'PATCH_CONFLICT']);
});
