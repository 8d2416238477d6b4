import type { Config, Origin } from 'immutable-scopes';
import { loadConfig, loadConfigSync, watchConfig, type LiveConfig } from 'immutable-scopes/node';
import * as v from 'valibot';
import { z } from 'zod';

type Same<A, B> =
  (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;
declare function typeOf<A>(value: A): {
  is<B>(...proof: Same<A, B> extends true ? [] : [never]): void;
};

const schema = z.object({
  db: z.object({ port: z.int().default(1), url: z.string().optional() }),
  wait: z.string().transform(Number),
});
export const config = loadConfigSync([], { schema, defaults: { wait: '5' } });
typeOf(config.get('db.port')).is<number>();
typeOf(config.get('db.url')).is<string | undefined>();
typeOf(config.get('wait')).is<number>();
typeOf(loadConfigSync([], { previous: config })).is<typeof config>();
typeOf(config.changesSince(config, { origins: true })[0]!.origin).is<Origin>();
// @ts-expect-error An override has the type that the schema gives.
config.set('wait', '5');
// @ts-expect-error The schema has no such key.
config.get('db.prot');

const other = v.object({ wait: v.pipe(v.string(), v.transform(Number)) });
typeOf(loadConfig([], { schema: other })).is<Promise<Config<{ wait: number }>>>();

export const live = watchConfig(
  { dir: 'config', profile: process.env.NODE_ENV },
  {
    schema,
    tags: { '!env': (name: string) => process.env[name] },
    onChange: (next) => typeOf(next.get('wait')).is<number>(),
  },
);
typeOf(live).is<Promise<LiveConfig<z.output<typeof schema>>>>();
export const rolledBack = live.then((watcher) => watcher.rollback('known good', { meta: 'ada' }));
typeOf(rolledBack).is<Promise<Config<z.output<typeof schema>>>>();
export const sourced = loadConfig([
  { dir: 'config', profile: [process.env.NODE_ENV, 'eu'] },
  { name: 'vault', load: ({ signal }) => typeOf(signal).is<AbortSignal>(), secret: true },
]);
// @ts-expect-error A source needs a name.
void loadConfig({ load: () => ({}) });
export const plain = watchConfig([], {
  defaults: { n: 1 },
  onChange: (next) => typeOf(next.get('n')).is<number>(),
});
typeOf(plain).is<Promise<LiveConfig<{ n: number }>>>();
