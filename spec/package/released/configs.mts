import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Config, deserialize, serialize, UNSET } from 'immutable-scopes';
import type {
  ArrayPolicy,
  ConfigKey,
  ConfigOptions,
  ConfigProblem,
  EnvOptions,
  Explanation,
  Frozen,
  Origin,
  Schema,
} from 'immutable-scopes';
import { loadConfig, loadConfigSync } from 'immutable-scopes/node';
import type { ConfigFile, ConfigFormat, LoadOptions } from 'immutable-scopes/node';

interface Settings {
  db: { host: string; port: number; password: string };
  tags: string[];
  proxy?: string;
}

const defaults: Settings = {
  db: { host: 'localhost', port: 5432, password: 'swordfish' },
  tags: ['a'],
  proxy: 'squid',
};

// Layers

const union: ArrayPolicy = 'union';
const password: ConfigKey = ['db', 'password'];
const options: ConfigOptions = { name: 'app', arrays: { tags: union }, secrets: [password] };
const site = Config.from({ db: { port: 6432 }, tags: ['a', 'b'], proxy: UNSET }, { name: 'site' });
const config: Config<Settings> = Config.from(defaults, options).push(site);
const settings: Frozen<Settings> = config.toObject();

assert.deepEqual(settings, { db: { ...defaults.db, port: 6432 }, tags: ['a', 'b'] });
assert.equal(config.get('db.port').toFixed(), '6432');
assert.equal(config.getOrThrow(['db', 'host']).length, 9);
assert.equal(config.get('tags.1'), 'b');
assert.equal(config.update('db.port', (port) => port + 1).get('db.port'), 6433);
assert.equal(config.set('db.port', 1).reset('db.port').get('db.port'), 6432);
assert.equal(config.setDefault('db.host', 'db').get('db.host'), 'db');
assert.equal(config.delete('tags').has('tags'), false);
assert.equal(config.pop().deleteDefault('proxy').has('proxy'), false);
assert.equal(config.removeLayer('site').get('proxy'), 'squid');
assert.equal(config.updateLayer('site', (layer) => layer.setActive(false)).get('db.port'), 5432);
assert.deepEqual([config.rename('b').name, config.layers.size], ['b', 1]);
assert.ok(config.layer('site').isActive);
assert.deepEqual([...Config.empty().set('a', 1)], [['a', 1]]);
assert.deepEqual(config.set('db.port', 1).changesSince(config), [
  { op: 'replace', path: ['db', 'port'], before: 6432, after: 1 },
]);

// @ts-expect-error: a misspelt key does not compile
config.get('db.prot');
// @ts-expect-error: nor does a value of the wrong type
config.set('db.port', 'high');

const explanation: Explanation | undefined = config.explain('db.port');
assert.deepEqual(explanation, {
  value: 6432,
  layer: ['site'],
  shadowed: [{ value: 5432, layer: [] }],
});

// Variables, schemas and secrets

const naming: EnvOptions = { prefix: 'APP_', separator: '__' };
assert.equal(config.pushEnv({ APP_DB__PORT: '9' }, { ...naming, name: 'env' }).get('db.port'), 9);
assert.throws(() => config.pushEnv({ DB__PORT: 'x' }), {
  code: 'INVALID_ENV',
  variable: 'DB__PORT',
});

const asText: Schema<string> = { '~standard': { validate: (value) => ({ value: String(value) }) } };
const lowPort: Schema = {
  '~standard': { validate: () => ({ issues: [{ message: 'too high', path: ['db', 'port'] }] }) },
};
const origin: Origin = { layer: ['site'] };
const problems: ConfigProblem[] = config.validate(lowPort);
assert.deepEqual(problems, [{ key: 'db.port', path: ['db', 'port'], message: 'too high', origin }]);
assert.equal(config.getAs('db.port', asText), '6432');

assert.match(JSON.stringify(config), /"password":"\[secret\]"/);
assert.doesNotMatch(serialize(config, { secrets: 'omit' }), /swordfish/);
assert.ok(config.equals(deserialize(serialize(config, { secrets: 'include' }))));
assert.throws(() => serialize(config), { code: 'HAS_SECRETS' });

// Files

writeFileSync('app.yaml', 'db:\n  host: db.internal\nproxy: run/proxy.sock\n');
writeFileSync('site.conf', '{ "tags": ["site"] }');
writeFileSync('.env', 'APP_DB__PORT=20\n');

const format: ConfigFormat = 'json';
const files: ConfigFile[] = [
  'app.yaml',
  { file: 'site.conf', format },
  { file: 'local.toml', optional: true },
  '.env',
];
const loading: LoadOptions<Settings> = { ...naming, defaults, cwd: process.cwd() };
const loaded: Config<Settings> = await loadConfig(files, loading);

assert.deepEqual([loaded.get('db.port'), loaded.get('tags')], [20, ['site']]);
assert.equal(loaded.explain('db.port')?.variable, 'APP_DB__PORT');
assert.equal(loaded.explain('db.host')?.line, 2);
assert.equal(loaded.getPath('proxy').toString(), resolve('run/proxy.sock'));
assert.equal(await loadConfig(files, { previous: loaded }), loaded);

writeFileSync('local.toml', 'db.host = "db.local"');
assert.equal(loadConfigSync<Settings>(files, { previous: loaded }).get('db.host'), 'db.local');
assert.throws(() => loadConfigSync('absent.json'), { code: 'FILE_NOT_FOUND' });
