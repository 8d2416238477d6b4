import { Config, diff, History, merge3, patch } from 'immutable-scopes';
import { codeOf, thrown } from '../../support/errors';

const prefix = 'APP_';
const layer = (name, values) => Config.from(values, { name });

describe('a variable finds the key that its letters and digits spell', () => {
  test.each([
    ['DB_HOST', { db: { host: 'a' } }, ['db', 'host']],
    ['DBHOST', { db: { host: 'a' } }, ['db', 'host']],
    ['DB_POOL_MAX_SIZE', { db: { pool: { maxSize: 'a' } } }, ['db', 'pool', 'maxSize']],
    ['DB__POOL_MAX', { db: { pool: { max: 'a' } } }, ['db', 'pool', 'max']],
    ['LOG__LEVEL', { logLevel: 'a' }, ['logLevel']],
    ['LOG_LEVEL', { 'log.level': 'a' }, ['log.level']],
    ['HOSTS_EXAMPLE_COM', { hosts: { 'example.com': 'a' } }, ['hosts', 'example.com']],
    ['SERVERS_1_NAME', { servers: [{ name: 'b' }, { name: 'a' }] }, ['servers', 1, 'name']],
    ['S3_BUCKET', { s3: { bucket: 'a' } }, ['s3', 'bucket']],
  ])('%s in %j', (name, values, key) => {
    const before = Config.from(values);
    expect(before.pushEnv({ [prefix + name]: 'x' }, { prefix }).changesSince(before)).toEqual([
      { op: 'replace', path: key, before: 'a', after: 'x' },
    ]);
  });

  test('the key that its segments name comes first', () => {
    const config = Config.from({ db: { host: 'a' }, dbHost: 'a' });
    expect(config.pushEnv({ DB_HOST: 'x' }).toObject()).toEqual({ db: { host: 'a' }, dbHost: 'x' });
  });

  test('two such keys are an error that names both', () => {
    const config = Config.from({ db: { poolSize: 1 }, dbPool: { size: 1 } });
    expect(thrown(() => config.pushEnv({ DB_POOL_SIZE: '2' }))).toMatchObject({
      code: 'INVALID_ENV',
      variable: 'DB_POOL_SIZE',
      message: expect.stringContaining('db.poolSize or dbPool.size'),
    });
  });

  test('two spellings of one key may not disagree', () => {
    const config = Config.from({ db: { host: 'a' } });
    expect(config.pushEnv({ DB_HOST: 'x', DB__HOST: 'x' }).get('db.host')).toBe('x');
    expect(config.pushEnv({ DB_HOST: 'x', DB__HOST: 'x' })).toEqual(
      config.pushEnv({ DB__HOST: 'x', DB_HOST: 'x' }),
    );
    expect(codeOf(() => config.pushEnv({ DB_HOST: 'x', DB__HOST: 'y' }))).toBe('INVALID_ENV');
  });
});

describe('variables follow what is beneath them', () => {
  const env = { DEBUG: 'false', DB_PORT: '2' };
  const loose = Config.empty().push(layer('site', {})).pushEnv(env);
  const values = { debug: true, db: { port: 1 } };
  const typed = { debug: false, db: { port: 2 } };
  const withSite = (config, content) => config.updateLayer('site', () => layer('site', content));

  test('through every edit', () => {
    const full = withSite(loose, values);
    expect(full.toObject()).toEqual(typed);
    expect(loose.setDefault('debug', true).setDefault('db.port', 1).toObject()).toEqual(typed);
    expect(Config.from(values).push(loose).toObject()).toEqual(typed);
    for (const bare of [
      loose,
      full.removeLayer('site'),
      full.updateLayer('site', (site) => site.setActive(false)),
    ]) {
      expect(bare.toObject()).toEqual({ debug: 'false', dbPort: '2' });
    }
  });

  test('through a merge, a patch and a revert', () => {
    const base = Config.empty().push(layer('site', {}));
    const full = withSite(base, values);
    const { value, conflicts } = merge3(base, base.pushEnv(env), full);
    expect([value.toObject(), conflicts]).toEqual([typed, []]);
    expect(patch(loose, diff(base, full)).toObject()).toEqual(typed);
    const history = History.of(base).push(full).push(full.pushEnv(env));
    expect(history.revert(1).present.toObject()).toEqual(loose.toObject());
  });

  test('an edit that a variable no longer fits is refused, or is a conflict', () => {
    const base = Config.from({ port: 'a' });
    const [ours, theirs] = [base.pushEnv({ PORT: 'x' }), base.setDefault('port', 1)];
    expect(thrown(() => ours.setDefault('port', 1)).variable).toBe('PORT');
    expect(thrown(() => patch(ours, diff(base, theirs))).cause.message).toContain('PORT');
    const { value, conflicts } = merge3(base, ours, theirs);
    expect([value.get('port'), conflicts.length > 0]).toEqual(['x', true]);
  });

  test('a layer that is off need not fit until it is on again', () => {
    const switched = (config, on) => config.updateLayer('env', (one) => one.setActive(on));
    const off = switched(Config.empty().pushEnv({ PORT: 'x' }), false).setDefault('port', 1);
    expect([off.get('port'), codeOf(() => switched(off, true))]).toEqual([1, 'INVALID_ENV']);
  });

  test('what code writes into their layer stays', () => {
    const full = withSite(loose, values);
    const change = {
      op: 'replace',
      path: ['layers', 1, 'values', 'db', 'port'],
      before: 2,
      after: 9,
    };
    for (const edited of [
      full.updateLayer('env', (one) => one.setDefault('db.port', 9)),
      patch(full, [change]),
    ]) {
      const later = edited.setDefault('other', 1);
      expect(later.toObject()).toEqual({ other: 1, debug: false, db: { port: 9 } });
      expect(later.explain('db.port').variable).toBeUndefined();
    }
    const removed = full.updateLayer('env', (one) => one.deleteDefault('debug'));
    expect(removed.setDefault('other', 1).get('debug')).toBe(true);
  });
});

describe('a variable for one item', () => {
  const config = Config.from(
    { servers: [{ port: 1, name: 'a' }] },
    { arrays: { servers: 'concat' } },
  )
    .push(layer('site', { servers: [{ port: 2 }] }))
    .pushEnv({ SERVERS__0__PORT: '9' });

  test('leaves the array free to grow', () => {
    const grown = config.updateLayer('site', (site) => site.setDefault('servers.1', { port: 3 }));
    expect(grown.get('servers')).toEqual([{ port: 9, name: 'a' }, { port: 2 }, { port: 3 }]);
  });

  test('takes the origin of nothing else', () => {
    expect(config.explain('servers.0.port').variable).toBe('SERVERS__0__PORT');
    expect(config.explain('servers.0.name')).toEqual({ value: 'a', layer: [], shadowed: [] });
    expect(config.explain('servers.1.port')).toEqual({ value: 2, layer: ['site'], shadowed: [] });
    const twice = config.pushEnv({ SERVERS__1__PORT: '8' });
    expect(
      ['0.name', '0.port', '1.port'].map((key) => twice.explain(`servers.${key}`).layer),
    ).toEqual([[], ['env'], ['env(1)']]);
  });

  test('adds the item once that is gone, and is an error if that leaves a gap', () => {
    const second = config.pushEnv({ SERVERS__1__PORT: '8' });
    expect(second.removeLayer('site').get('servers.1')).toEqual({ port: 8 });
    const third = config.pushEnv({ SERVERS__2__PORT: '8' });
    expect(thrown(() => third.removeLayer('site')).message).toContain('an array of 1');
  });
});
