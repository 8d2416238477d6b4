import { inspect } from 'node:util';
import { List, Map as ImmutableMap } from 'immutable';
import {
  Config,
  deserialize,
  diff,
  History,
  invert,
  merge3,
  patch,
  Scope,
  serialize,
  toJsonPatch,
  UNSET,
} from 'immutable-scopes';
import { z } from 'zod';
import { codeOf, thrown } from '../../support/errors';

const printed = (value) => inspect(value, { depth: null }) + JSON.stringify(value);

const nested = Config.from({ db: { password: 'hush-nested' } }, { name: 'nested' });
const config = Config.from(
  { db: { host: 'h', password: 'hush-default' }, api: { token: 'hush-token' }, other: { n: 1 } },
  { secrets: ['db.password', '*.token'] },
)
  .push(Config.from({ db: { password: 'hush-layer' } }, { name: 'layer' }).push(nested))
  .push(Config.from({ db: { password: 'hush-off' } }, { name: 'off', active: false }))
  .set('db.password', 'hush-"override"')
  .set('mail', { from: 'me', token: 'hush-whole' });

const quoting = (path) => ({
  '~standard': {
    validate: (value) => ({ issues: [{ message: `bad ${JSON.stringify(value)}`, path }] }),
  },
});

test('reads give secrets', () => {
  expect([config.get('api.token'), config.toObject().mail.token]).toEqual([
    'hush-token',
    'hush-whole',
  ]);
  expect(config.layer('layer').get('db.password')).toBe('hush-nested');
});

test.each([
  () => config,
  () => config.explain('db.password'),
  () => config.explain('db'),
  () => config.explain([]),
  () => config.delete('db').explain('db.password'),
  () => config.changesSince(Config.empty()),
  () => Config.empty().changesSince(config),
  () => config.reset('db').changesSince(config),
  () => config.layers.toArray(),
  () => config.layer('layer', 'nested'),
  () => config.layer('layer').explain('db.password'),
  () => Config.from({ api: { token: 'hush-outer' } }).push(config.setActive(false)),
  () => config.validate(quoting([])),
  () => config.validate(quoting(['db'])),
])('%s shows a mask and no secret', (show) => {
  expect(printed(show())).toContain('[secret]');
  expect(printed(show())).not.toContain('hush');
});

test.each([
  () => thrown(() => config.getAs('db.password', quoting([]))),
  () => thrown(() => config.getAs('db', quoting([]))),
  () => thrown(() => Config.from('password: hush')),
  () => thrown(() => Config.from([{ password: 'hush' }])),
  () => thrown(() => Config.from(Object.assign(new Error(), { password: 'hush' }))),
  () => thrown(() => config.set({ password: 'hush' })),
  () => thrown(() => config.set('api.token', 'hush\0').getPath('api.token')),
  () => thrown(() => config.push({ password: 'hush' })),
  () => thrown(() => config.pushEnv({ OTHER__N: 'hush' })),
  () =>
    config.validate(
      z.object({
        api: z.object({
          token: z.string().refine(() => false, { error: ({ input }) => input.slice(0, 5) }),
        }),
      }),
    ),
])('%s quotes no secret', (fail) => expect(printed(fail())).not.toContain('hush'));

test('only secrets are masked', () => {
  expect(config.toJSON()).toEqual({
    db: { host: 'h', password: '[secret]' },
    api: { token: '[secret]' },
    other: { n: 1 },
    mail: { from: 'me', token: '[secret]' },
  });
  expect(thrown(() => config.getAs('other', quoting([]))).message).toContain('{"n":1}');
});

test.each([
  ['*.token', { a: { token: 1, b: { token: 2 } } }, { a: { token: '[secret]', b: { token: 2 } } }],
  [
    '**.token',
    { token: 1, a: [{ token: 2, n: 3 }] },
    { token: '[secret]', a: [{ token: '[secret]', n: 3 }] },
  ],
  ['keys', { keys: { a: 1 } }, { keys: '[secret]' }],
  ['keys.0', { keys: [1, 2] }, { keys: ['[secret]', '[secret]'] }],
  ['ports.80', { ports: { 80: 1, 81: 2 } }, { ports: { 80: '[secret]', 81: 2 } }],
  ['apiKey', { API_KEY: 1 }, { API_KEY: '[secret]' }],
  [['a.b'], { 'a.b': 1, a: { b: 2 } }, { 'a.b': '[secret]', a: { b: 2 } }],
])('the pattern %j', (pattern, values, masked) => {
  expect(Config.from(values, { secrets: [pattern] }).toJSON()).toEqual(masked);
});

test.each([
  [[1234, 5678n], 'got 1234 and 5678', 'got [secret] and [secret]'],
  [['a"b'], 'got a"b in "xa\\"by"', 'got [secret] in "x[secret]y"'],
  [['hush', 'hush-more', 'hu'], 'hush-more, hush, hu', '[secret], [secret], [secret]'],
  [['hush', 'secret'], 'got hush', 'got [secret]'],
  [['', true, null], 'must be true or null', 'must be true or null'],
])("with the secrets %p, a schema's message %j reads %j", (keys, message, shown) => {
  const schema = { '~standard': { validate: () => ({ issues: [{ message }] }) } };
  expect(Config.from({ keys }, { secrets: ['keys'] }).validate(schema)[0].message).toBe(shown);
});

test('what is inside a secret is secret', () => {
  const keys = Config.from({ keys: { a: ['hush'] } }, { secrets: ['keys'] });
  const shown = [
    keys.explain('keys.a.0'),
    keys.set('keys.a.0', 'hush-2').changesSince(keys),
    keys.validate(quoting([])),
  ];
  expect(printed([shown, Config.from({ a: 'hush' }, { secrets: ['**'] })])).not.toContain('hush');
});

test('a layer that is being updated is masked, and keeps no borrowed patterns', () => {
  const updated = config.updateLayer(['layer', 'nested'], (layer) => {
    expect(printed(layer)).not.toContain('hush');
    return layer.setDefault('x', 1);
  });
  expect(updated.updateLayer(['layer', 'nested'], (layer) => layer.deleteDefault('x'))).toEqual(
    config,
  );
});

describe('snapshots', () => {
  test('are refused unless told what to do', () => {
    expect(thrown(() => serialize(Config.empty({ secrets: ['db.password'] })))).toMatchObject({
      code: 'HAS_SECRETS',
      message: expect.stringContaining("{ secrets: 'omit' }"),
      secrets: [['db', 'password']],
    });
    expect(codeOf(() => serialize([config.layer('off')]))).toBe('HAS_SECRETS');
  });

  test('include keeps them, still masked', () => {
    const loaded = deserialize(serialize(config, { secrets: 'include' }));
    expect(loaded).toEqual(config);
    expect(printed(loaded)).not.toContain('hush');
  });

  test('omit leaves them out of every layer and version', () => {
    const history = History.of(config).push(
      config.set('list', [{ token: 'shown' }]).set('api.token', 'hush-2'),
    );
    const text = serialize(history, { secrets: 'omit' });
    expect(text).not.toContain('hush');
    expect(deserialize(text).undo().present.toObject()).toEqual({
      db: { host: 'h' },
      api: {},
      other: { n: 1 },
      mail: { from: 'me' },
    });
  });
});

describe('omit', () => {
  const omit = (value) => deserialize(serialize(value, { secrets: 'omit' }));

  test('keeps what removes a secret or its parent', () => {
    const cleared = Config.from({ db: { a: 'hush' }, p: 'hush' }, { secrets: ['db.*', 'p'] })
      .push(Config.from({ db: UNSET }))
      .delete('p');
    expect(omit(cleared).setDefault('p', 1).toObject()).toEqual({});
  });

  test('gives the config that never had its secrets', () => {
    const options = { secrets: ['**.password', 'keys.*'] };
    const full = Config.from({ keys: ['hush'], users: [{ name: 'a', password: 'hush' }] }, options)
      .set('db.password', 'hush')
      .set('mail.host', 'h')
      .set('mail.password', 'hush');
    const bare = Config.from({ keys: [], users: [{ name: 'a' }] }, options).set('mail.host', 'h');
    expect(omit(full).toObject()).toStrictEqual(bare.toObject());
    expect(omit(full)).toEqual(bare);
  });

  test('lets a secret that is loaded later show, where one was overridden', () => {
    const loaded = omit(config).push(Config.from({ db: { password: 'new' } }));
    expect(loaded.get('db.password')).toBe('new');
  });

  test('stores a layer once, however many versions have it', () => {
    const versions = [config, config.set('x', 1), config.set('x', 2)];
    const configsIn = (secrets) => serialize(versions, { secrets }).match(/"Config"/g).length;
    expect(configsIn('omit')).toBe(configsIn('include'));
  });

  test('no version keeps what another calls a secret', () => {
    const stricter = config.push(Config.empty({ secrets: ['db.host', 'other'] }));
    expect(omit([config, stricter]).map((x) => x.get('db'))).toEqual([{}, {}]);
    expect(omit(Config.from({ a: 1 }, { secrets: ['**'] }).set('b', 1)).toObject()).toEqual({});
  });
});

test('a history of configs shows no secret, and nor do its errors', () => {
  const edited = config.set('db.password', 'hush-2');
  const history = History.of(config).push(edited).push(edited.set('db.password', 'hush-3'));
  const errors = [
    thrown(() => history.revert(1)),
    thrown(() => patch(history.present, diff(config, edited))),
    thrown(() => serialize(history)),
  ];
  expect(errors.map(({ code }) => code)).toEqual([
    'PATCH_CONFLICT',
    'PATCH_CONFLICT',
    'HAS_SECRETS',
  ]);
  const raw = inspect(config, { depth: null, customInspect: false, showHidden: true });
  expect(printed([history, history.toMermaid(), errors, raw])).not.toContain('hush');
});

test('a leaf that would print a secret is masked whole', () => {
  class Pool {
    self = this;
    constructor(public options) {}
  }
  const leaves = (key) => ({
    instance: new Pool({ proxy: null, [key]: 'hush' }),
    map: new Map([[key, 'hush']]),
    set: new Set([{ [key]: 'hush' }]),
    immutable: List([ImmutableMap({ [key]: 'hush' })]),
    scope: Scope.from({ [key]: 'hush' }),
  });
  const secrets = ['**.password'];
  const hidden = Config.from(leaves('password'), { secrets });
  expect(Object.values(hidden.toJSON())).toEqual(Array(5).fill('[secret]'));
  expect(Object.values(Config.from(leaves('user'), { secrets }).toJSON())).not.toContain(
    '[secret]',
  );
  const issues = [{ message: 'bad hush' }];
  const [problem] = hidden.validate({ '~standard': { validate: () => ({ issues }) } });
  expect(problem.message).toBe('bad [secret]');
});

describe('diff and merge3', () => {
  const base = config.setDefault('api', [{ n: 1 }]).push(Config.empty({ secrets: ['api.*.key'] }));

  test.each([
    (c, hush) => c.set('db.password', hush),
    (c, hush) => c.set('mail.token', hush),
    (c, hush) => c.set('new', { token: hush }),
    (c, hush) => c.set('new.token', [hush]),
    (c, hush) => c.set('api.1', { key: hush }),
    (c, hush) => c.setDefault('api.1', { key: hush }),
    (c, hush) => c.setDefault('new.token', hush),
    (c, hush) => c.set('new.n', 1).set('new.token', hush),
    (c, hush) => c.setDefault('api', [{ n: 1 }, { n: 2 }, { key: hush }]),
    (c, hush) => c.push(Config.from({ db: { password: hush } })),
    (c, hush) => c.push(Config.empty().set('db.password', hush)),
    (c, hush) => c.push(Config.empty().push(Config.empty(), Config.from({ a: { token: hush } }))),
    (c, hush) => c.updateLayer(['layer', 'nested'], (x) => x.setDefault('db.password', hush)),
  ])('show no secret of %s, yet patch applies it', (edit) => {
    const [ours, theirs] = [edit(base, 'hush-ours'), edit(base, 'hush-theirs')];
    const changes = diff({ at: base }, { at: ours });
    const { conflicts } = merge3([base], [ours], [theirs]);
    for (const shown of [changes, invert(changes), conflicts]) {
      expect(printed(shown)).toContain('[secret]');
      expect(printed(shown)).not.toContain('hush');
    }
    expect(patch({ at: base }, changes).at).toEqual(ours);
    expect(patch({ at: ours }, invert(changes)).at).toEqual(base);
    expect(codeOf(() => serialize(changes))).toBe('NOT_SERIALIZABLE');
  });

  test.each([
    ['in place of a deleted key', base.delete('db'), (c, hush) => c.set('db', { password: hush })],
    [
      'among other new items',
      base.set('api', [{ n: 1 }]),
      (c, hush) => c.set('api', [{ n: 1 }, { n: hush.length }, { key: hush }]),
    ],
  ])('show no secret that both sides set %s', (_, start, edit) => {
    const { conflicts } = merge3(start, edit(start, 'hush-ours'), edit(start, 'hush-theirs'));
    expect(printed(conflicts)).toContain('[secret]');
    expect(printed(conflicts)).not.toContain('hush');
  });

  test.each([
    (c, hush) => c.set('a.list', [{ key: hush }]),
    (c, hush) => c.setDefault('a.list', [{ n: 1 }, { key: hush }]),
  ])('show no secret in a nested list after %s', (edit) => {
    const start = Config.from({ a: { list: [] } }, { secrets: ['a.list.*.key'] });
    const [ours, theirs] = [edit(start, 'hush-ours'), edit(start, 'hush-theirs')];
    for (const shown of [diff(start, ours), merge3(start, ours, theirs).conflicts]) {
      expect(printed(shown)).toContain('[secret]');
      expect(printed(shown)).not.toContain('hush');
    }
  });

  test('a sealed value prints as the mask', () => {
    const [{ after }] = diff(base, base.set('db.password', 'hush-2'));
    expect([`${after}`, inspect(after)]).toEqual(['[secret]', '[secret]']);
  });

  test.each([
    (c, n) => c.set('mail.from', n),
    (c, n) => c.set('new', { n }),
    (c, n) => c.set('new.n', n),
    (c, n) => c.set('new', [{ token: n }]),
    (c, n) => c.setDefault('new', [{ token: n }]),
    (c, n) => c.push(Config.from({ n })),
  ])('seal nothing of %s, which holds no secret', (edit) => {
    const { conflicts } = merge3(base, edit(base, 1), edit(base, 2));
    expect(printed([diff(base, edit(base, 1)), conflicts])).not.toContain('[secret]');
  });

  test('show what is no secret', () => {
    expect(diff(base, base.set('db.host', 'x').rename('y'))).toEqual([
      { op: 'replace', path: ['name'], before: 'config', after: 'y' },
      { op: 'add', path: ['overrides', 'db', 'host'], after: 'x' },
    ]);
  });
});

describe('a secret that is copied', () => {
  const old = Config.from({ db: { host: 'h' } }, { secrets: ['db.password', '**.token'] });
  const now = old.set('db.password', 'swordfish');

  test('is not shown by making a config of a config', () => {
    expect(thrown(() => Config.from(now)).code).toBe('INVALID_ARGUMENT');
  });

  test.each(['db.password', 'DB_PASSWORD', 'dbPassword', 'api.token'])(
    'is masked under the flat name %s',
    (name) => {
      expect(old.set([name], 'swordfish').toJSON()[name]).toBe('[secret]');
      expect(old.set([`${name}s`], 'open').toJSON()[`${name}s`]).toBe('open');
    },
  );

  test('does not stop the changes beside it from being applied', () => {
    const changes = now.set('db.host', 'x').changesSince(now);
    expect(patch(now.toObject(), changes)).toEqual({ db: { host: 'x', password: 'swordfish' } });
  });

  test.each([
    ['changesSince as a JSON Patch', () => toJsonPatch(now.changesSince(old))],
    ['its inverse', () => toJsonPatch(invert(old.changesSince(now)))],
    ['changesSince as a patch', () => patch(old.toObject(), now.changesSince(old))],
    ['diff as a JSON Patch', () => toJsonPatch(diff(old, now))],
    ['diff through JSON', () => patch(old, JSON.parse(JSON.stringify(diff(old, now))))],
    ['diff through structuredClone', () => patch(old, structuredClone(diff(old, now)))],
  ])('is never overwritten with its mask: %s', (_, apply) => {
    expect(thrown(apply).code).toBe('HAS_SECRETS');
  });
});

test('getAs quotes no piece of a secret, whichever key the schema blames', () => {
  const schema = z.any().superRefine(({ password }, context) => {
    context.addIssue({ code: 'custom', path: ['host'], message: password.slice(0, 7) });
  });
  const { message } = thrown(() => config.getAs('db', schema));
  expect(message).toContain('db.host');
  expect(message).not.toContain('hush');
});
