import { Config, UNSET, type BasedPath, type Explanation } from 'immutable-scopes';
import { loadConfigSync } from 'immutable-scopes/node';

type Same<A, B> =
  (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;
declare function typeOf<A>(value: A): {
  is<B>(...proof: Same<A, B> extends true ? [] : [never]): void;
};

const config = Config.from({
  db: { host: 'localhost', port: 5432 },
  hosts: { 'a.b': true },
  ports: { 80: 'http' },
  servers: [{ name: 'a' }],
  since: new Date(),
}).push(Config.from({ db: { port: 6432 } }));

typeOf(config.get('db.port')).is<number>();
typeOf(config.get(['hosts', 'a.b'])).is<boolean>();
typeOf(config.get('ports.80')).is<string>();
typeOf(config.get(['ports', 80])).is<string>();
typeOf(config.get('servers.0.name')).is<string | undefined>();
typeOf(config.getOrThrow(['servers', 0, 'name'])).is<string>();
typeOf(config.get('since')).is<Date>();
typeOf(config.get('db')).is<{ readonly host: string; readonly port: number }>();
typeOf(config.toObject().db.port).is<number>();
typeOf(config.get(String('any key'))).is<unknown>();
typeOf(config.explain('db.port')).is<Explanation | undefined>();
typeOf(config.getAs('anything', (value) => typeof value === 'string')).is<string>();
typeOf(config.set('db.port', 1).pop()).is<typeof config>();
typeOf(config.getPath('db.host')).is<BasedPath>();
config.update('db.port', (port) => port + 1);
config.update('servers', (servers) => [...servers, { name: 'b' }]);
config.setDefault('db', UNSET);
config.updateLayer('config', (layer) => layer.set('any.key', 1));

// @ts-expect-error A misspelt key.
config.get('db.prot');
// @ts-expect-error A misspelt key of a path.
config.getPath('db.hots');
// @ts-expect-error A misspelt parent.
config.has('bd.port');
// @ts-expect-error A misspelt segment.
config.delete(['db', 'prot']);
// @ts-expect-error A name with a dot needs segments.
config.get('hosts.a.b');
// @ts-expect-error A leaf has no keys.
config.get('db.host.length');
// @ts-expect-error Nor has a Date.
config.get('since.getTime');
// @ts-expect-error An array has only positions.
config.get('servers.length');
// @ts-expect-error A wrong value type.
config.set('db.port', '1');
// @ts-expect-error An item may be absent, but may not be set to undefined.
config.set('servers.0.name', undefined);
// @ts-expect-error A wrong result.
config.update('db.port', String);
// @ts-expect-error A wrong default.
config.setDefault('db.host', 1);
// @ts-expect-error Reads are frozen.
config.get('db').port = 1;
// @ts-expect-error A layer is a Config.
config.push({ db: {} });

// An untyped config takes any key, and any config can stand for one.
const untyped: Config = config;
typeOf(untyped.set('a.b', 1).get('a.b')).is<unknown>();
typeOf(Config.empty().get(['a', 0])).is<unknown>();
typeOf(Config.from({}).set('a', 1).get('a')).is<unknown>();
typeOf(Config.from(new Map([['a', 1]])).get('b')).is<unknown>();
typeOf(loadConfigSync('a.yaml').get('a.b')).is<unknown>();
typeOf(loadConfigSync('a.yaml', { defaults: { n: 1 } }).get('n')).is<number>();
typeOf(loadConfigSync('a.yaml', { previous: config }).get('db.port')).is<number>();

interface Menu {
  mode: 'light' | 'dark';
  proxy?: { url: string } | null;
  limits: Record<string, number>;
  children: Menu[];
}
const menu = loadConfigSync<Menu>('menu.yaml');
typeOf(menu.get('proxy.url')).is<string | undefined>();
typeOf(menu.get('limits.anything')).is<number | undefined>();
typeOf(menu.getOrThrow('children.0.children.1.mode')).is<'light' | 'dark'>();
typeOf(menu.get(Math.random() ? 'mode' : 'limits.a')).is<'light' | 'dark' | number | undefined>();
menu.set('mode', 'dark').set('proxy', null);
// @ts-expect-error Not one of the modes.
menu.set('mode', 'dim');

// A million keys cost no more than ten: were they listed, the compiler would give up.
type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;
type Hundred<V> = { [K in `k${Digit}${Digit}`]: V };
const large = Config.empty<Hundred<Hundred<Hundred<number>>>>();
typeOf(large.set('k00.k01.k02', 1).get('k99.k98.k97')).is<number>();
// @ts-expect-error A misspelt key.
large.get('k99.k100.k97');
// @ts-expect-error One of two keys is misspelt.
large.get(Math.random() ? 'k00' : 'k100');

// 500 keys side by side, as a large hand-written type has them.
type Wide = { [K in `key${0 | 1 | 2 | 3 | 4}${Digit}${Digit}`]: { name: K } };
const wide = Config.empty<Wide>();
typeOf(wide.get('key499.name')).is<'key499'>();
typeOf(wide.get(['key000', 'name'])).is<'key000'>();
// @ts-expect-error A wrong value type.
wide.set(['key001', 'name'], 'key002');

typeOf(config.get('servers[0].name')).is<string | undefined>();
typeOf(config.get('hosts["a.b"]')).is<boolean>();
typeOf(Config.from({ grid: [[1]] }).getOrThrow('grid[0][1]')).is<number>();
typeOf(Config.from({ 'a[0]': 1 }).get('a[0]')).is<number>();
// @ts-expect-error A misspelt key after brackets.
config.get('servers[0].nmae');
// @ts-expect-error A value of the wrong type there.
config.set('servers[0].name', 1);
loadConfigSync('app.yaml', { env: { PORT: '1', UNSET: undefined }, prefix: 'APP_' });
