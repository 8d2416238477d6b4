import fc from 'fast-check';
import { List } from 'immutable';
import {
  Config,
  deserialize,
  diff,
  equal,
  History,
  merge3,
  patch,
  serialize,
  UNSET,
} from 'immutable-scopes';
import { attempt, thrown } from '../support/errors';
import { describeFixture, describeVersions } from '../support/versions-contract';
import { build, editConfig, operationOf, smallModel } from './model';

const copyOf = (value) => deserialize(serialize(value, { secrets: 'include' }));

describeVersions('Config', {
  start: fc
    .tuple(smallModel, fc.subarray(['a.b', '**.0']))
    .map(([start, secrets]) => build(start, secrets)),
  edit: operationOf(smallModel).map(
    (o) => (config) => attempt(() => editConfig(config, o)).value ?? config,
  ),
  // As a layer, its parts are merged from scratch.
  invariant(config) {
    const afresh = Config.empty().push(config.setActive(true));
    expect(equal(config.toObject(), afresh.toObject())).toBe(true);
  },
  save: { secrets: 'include' },
});

const KEYS = ['a', 'b.c', 'list'];
const VARIABLES = ['A', 'B_C', 'B__C', 'LIST__0', 'LIST_1'];
const inGroup = (change) => (config) => config.updateLayer('group', change);

describeVersions('Config with variables', {
  start: fc
    .subarray(['b.c', 'list'])
    .map((secrets) => Config.empty({ secrets }).push(Config.empty({ name: 'group' }))),
  edit: fc
    .tuple(
      fc.oneof(
        fc.tuple(fc.constantFrom(...KEYS), fc.constantFrom(1, 'x', true, [1], [1, 2])).map(
          ([key, value]) =>
            (config) =>
              config.setDefault(key, value),
        ),
        fc.constantFrom(...KEYS).map((key) => (config) => config.deleteDefault(key)),
        fc
          .dictionary(fc.constantFrom(...VARIABLES), fc.constantFrom('0', '1', 'x'))
          .map((env) => (config) => config.pushEnv(env)),
        fc.constant((config) => config.setActive(!config.isActive)),
      ),
      fc.boolean(),
    )
    .map(([change, isNested]) => (config) => {
      return attempt(() => (isNested ? inGroup(change) : change)(config)).value ?? config;
    }),
  // However it came about, it reads as if its layers had just been pushed.
  invariant(config) {
    const afresh = Config.empty().push(config.setActive(true));
    expect(afresh.toObject()).toEqual(config.toObject());
  },
  save: { secrets: 'include' },
});

// Loading real files would put the paths of one machine into the fixture.
function fromFile(name, values, origins) {
  return patch(Config.from(values, { name }), [
    { op: 'replace', path: ['file'], before: null, after: `/etc/app/${name}` },
    { op: 'replace', path: ['origins'], before: null, after: origins },
  ]);
}

// In format 1 a layer of variables kept no text.
function withoutText(config) {
  const before = { APP_DB__PORT: { text: '3', key: ['db', 'port'] } };
  return patch(config, [{ op: 'remove', path: ['layers', 2, 'variables'], before }]);
}

function saved() {
  const first = Config.from(
    { db: { port: 1, password: 'made-up' }, proxy: 'p', tags: ['a'], since: new Date(0) },
    { name: 'app', arrays: { tags: 'union' }, secrets: ['db.password'] },
  )
    .push(
      fromFile(
        'site.yaml',
        { db: { port: 2 }, proxy: UNSET, tags: ['b'] },
        { keys: { db: { line: 1, keys: { port: 2 } }, proxy: 3, tags: 4 } },
      ),
      Config.from({ big: 2n ** 60n }, { name: 'off', active: false }).push(Config.empty()),
    )
    .pushEnv({ APP_DB__PORT: '3' }, { prefix: 'APP_' })
    .pipe(withoutText);
  return [
    first,
    first.set('log', { level: 1 }).set('tags.0', 'c').set('db.user', 'u').delete('since'),
  ];
}

describeFixture('config', saved, { secrets: 'include' });

function savedWithText() {
  const yaml = patch(
    fromFile('site.yaml', { version: 1.1, db: null }, { keys: { version: 1, db: 2 } }),
    [{ op: 'add', path: ['spellings'], after: { version: ['1.10', 1.1], db: [] } }],
  );
  const env = { APP_DEBUG: 'false', APP_SERVERS__0__PORT: '2', APP_DB_PASSWORD: 'made-up' };
  return Config.from(
    { version: '1.9', db: { password: 'dev' }, servers: [{ port: 1 }] },
    { secrets: ['db.password'] },
  )
    .push(yaml)
    .pushEnv(env, { prefix: 'APP_' });
}

describeFixture('config', savedWithText, { secrets: 'include' }, 2);

describeFixture(
  'config-omitted',
  () => deserialize(serialize(savedWithText().set('db.password', 'made-up'), { secrets: 'omit' })),
  { secrets: 'omit' },
  2,
);

test('the text of variables and of YAML survives a snapshot, and is read again', () => {
  const loaded = copyOf(savedWithText());
  const edited = loaded.setDefault('debug', true).setDefault('version', 1);
  expect([loaded.get('debug'), loaded.get('version')]).toEqual(['false', '1.10']);
  expect([edited.get('debug'), edited.get('version')]).toEqual([false, 1.1]);
});

test('origins survive a snapshot', () => {
  expect(copyOf(saved())[1].explain('db.port')).toEqual({
    value: 3,
    layer: ['env'],
    variable: 'APP_DB__PORT',
    shadowed: [
      { value: 2, layer: ['site.yaml'], file: '/etc/app/site.yaml', line: 2 },
      { value: 1, layer: [] },
    ],
  });
});

test.each([
  [['origins'], null, { line: 'one' }],
  [['naming'], null, { prefix: '', separator: '' }],
  [['naming'], null, { prefix: '', separator: '_', onlyKnown: 1 }],
  [['secrets'], [], [['b'], ['a']]],
  [['arrays'], [], [{ key: ['a'], policy: 'append' }]],
  [['overrides'], {}, { a: [1, 2] }],
  [['layers'], List(), List([{}])],
  [['layers'], List(), List([Config.empty(), Config.empty()])],
])('a patch cannot make %j malformed', (path, before, after) => {
  const { code, cause } = thrown(() =>
    patch(Config.empty(), [{ op: 'replace', path, before, after }]),
  );
  expect([code, cause.code]).toEqual(['PATCH_CONFLICT', 'INVALID_STRUCTURE']);
});

test.each([
  ['variables', { A: { text: 1 } }],
  ['variables', { A: {} }],
  ['variables', { A: { text: '', key: [] } }],
  ['variables', null],
  ['spellings', { a: [1] }],
  ['spellings', []],
  ['omitted', []],
])('a patch cannot add the %s %j', (part, after) => {
  const named = {
    op: 'replace',
    path: ['naming'],
    before: null,
    after: { prefix: '', separator: '_' },
  };
  const { cause } = thrown(() =>
    patch(Config.empty(), [named, { op: 'add', path: [part], after }]),
  );
  expect(cause.message).toContain(`"${part}" is malformed`);
});

const base = Config.from({ db: { host: 'a', port: 1 }, tags: ['x'] }).push(
  Config.from({ db: { port: 2 } }, { name: 'production' }),
);

test('UNSET, a deletion and the order of keys survive a snapshot', () => {
  const config = Config.from({ z: 1, p: { u: 1 }, q: 1, a: 1 })
    .push(Config.from({ m: 1, p: UNSET }, { name: 'clear' }))
    .delete('q');
  const loaded = copyOf(config);
  expect(Object.keys(loaded.toObject())).toEqual(['z', 'a', 'm']);
  expect(loaded.explain('p')).toMatchObject({ removed: true, layer: ['clear'] });
  expect(loaded.pop().reset('q').toObject()).toEqual({ z: 1, p: { u: 1 }, q: 1, a: 1 });
});

test('loaded versions share their layers and untouched settings', () => {
  const [one, two] = copyOf([base, base.set('tags', [])]);
  expect(two.layer('production')).toBe(one.layer('production'));
  expect(two.get('db')).toBe(one.get('db'));
});

test('loading a version costs its edit, however many arrays the config has', () => {
  const lists = Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`k${n}`, [n]]));
  const versions = [
    Object.keys(lists).reduce((c, key) => c.set(['o', key], []), Config.from({ lists })),
  ];
  for (let n = 0; n < 100; n++) {
    versions.push(versions[n].setDefault(`lists.k${n}`, [-1]).set(`o.k${n}`, [n]));
  }
  const loaded = deserialize(serialize(versions), { maxWork: 15_000 });
  expect(equal(loaded, versions)).toBe(true);
  expect(loaded[100].get('lists.k199')).toBe(loaded[0].get('lists.k199'));
});

test('a loaded version has its own sign of zero, beside arrays that loading copies', () => {
  const first = Config.from({ a: [1], b: [2], c: [3], zero: 0 });
  const loaded = copyOf([first, first.deleteDefault('zero').setDefault('zero', -0)]);
  expect(loaded.map((config) => config.get('zero'))).toEqual([0, -0]);
});

test('a patch copies what it is given', () => {
  const after = ['y'];
  const change = (config) => [
    { op: 'replace', path: ['values', 'tags'], before: config.get('tags'), after },
  ];
  const once = patch(base, change(base));
  after.push('z');
  expect([once.get('tags'), patch(once, change(once)).get('tags')]).toEqual([['y'], ['y', 'z']]);
});

test('overrides of different keys, and an edit of a layer, merge', () => {
  const theirs = base.set('db.user', 'u').updateLayer('production', (x) => x.setActive(false));
  const { value, conflicts } = merge3(base, base.set('db.host', 'b'), theirs);
  expect([value.get('db'), conflicts]).toEqual([{ host: 'b', port: 1, user: 'u' }, []]);
});

test('two overrides of one key conflict', () => {
  const { value, conflicts } = merge3(base, base.set('db.port', 3), base.set('db.port', 4));
  expect(value.get('db.port')).toBe(3);
  expect(conflicts).toEqual([{ path: ['overrides', 'db', 'port'], ours: 3, theirs: 4 }]);
});

test('an object that one side removed does not come back empty', () => {
  expect(merge3(base, copyOf(base), base.deleteDefault('db')).value.pop().has('db')).toBe(false);
  const whole = base.set('log', { file: { size: 1 } });
  expect(merge3(whole, copyOf(whole), whole.delete('log.file')).value.get('log')).toEqual({});
});

test('a history reverts one edit, and carries an ignored key through undo', () => {
  const history = History.of(base, { ignore: ['db.host'] })
    .update((config) => config.set('db.port', 3))
    .update((config) => config.set('db.user', 'u'))
    .update((config) => config.set('db.host', 'b'));
  expect(history.revert(1).present.get('db')).toEqual({ host: 'b', port: 2, user: 'u' });
  expect(history.undo().present.get('db')).toEqual({ host: 'b', port: 3 });
});

test('the diff of an override is plain data, and survives JSON', () => {
  const old = Config.from({ x: 1 });
  for (const now of [old.set('db', { h: 1 }), old.set('a.db', { h: { i: [1] } })]) {
    expect(patch(old, JSON.parse(JSON.stringify(diff(old, now))))).toEqual(now);
  }
  expect(diff(old, old.set('db', { h: 1 }))[0].after).toEqual([{ h: 1 }]);
});
