import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { deserialize, serialize } from 'immutable-scopes';
import { loadConfigSync } from 'immutable-scopes/node';
import * as v from 'valibot';
import { z } from 'zod';
import { temporaryFolder, writerIn } from '../../../support/child';
import { attempt } from '../../../support/errors';
import { runs } from '../../../support/runs';

// A reload equals a restart, with a schema, references, a profile, `extends`, flags and secret files.

const cwd = temporaryFolder();
const write = writerIn(cwd);
const length = (text) => text.length;
const SCHEMAS = {
  zod: z.object({
    port: z.number().max(8).default(1),
    size: z.string().transform(length).optional(),
    on: z.boolean().default(false),
  }),
  valibot: v.object({
    port: v.optional(v.pipe(v.number(), v.maxValue(8)), 1),
    size: v.optional(v.pipe(v.string(), v.transform(length))),
    on: v.optional(v.boolean(), false),
  }),
};

const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
const settings = {
  port: fc.constantFrom(2, 3, 3, 9, '${env:P:-4}'),
  size: fc.constantFrom('ab', '${host}!', 'x${port}', '${env:H}', 0),
  host: fc.constantFrom('a', 'bcd', '${env:H:-none}'),
  url: fc.constantFrom('${host}:${port}', '${password}@${host}'),
  password: fc.constant('dev'),
};
const file = fc.option(some({ ...settings, extends: fc.constant('../base.json') }), { freq: 3 });
const FILES = {
  'base.json': some(settings),
  'in/default.json': file,
  'in/live.yaml': file,
  'in/local.json': file,
};
const env = some({
  P: fc.constant('5'),
  H: fc.constant('env'),
  A_ON: fc.constant('1'),
  NAMED: fc.constant('6'),
  A_PASSWORD_FILE: fc.constant('secret'),
});
const argv = fc.subarray(['--no-on', '--port=7', '--url=${x}', '--other']);
const step = fc.oneof(
  ...Object.entries(FILES).map(([name, content]) =>
    fc.record({ name: fc.constant(name), content }),
  ),
  fc.record({ env }),
  fc.record({ argv }),
  fc.record({ name: fc.constant('secret'), content: fc.nat(2) }),
  fc.record({ set: fc.constantFrom(['host', 'set'], ['port', 8], ['size', 0]) }),
  fc.record({ toggle: fc.constantFrom('argv', 'env') }),
  fc.record({ save: fc.constantFrom('include', 'omit') }),
);
const world = fc.record({
  files: fc.record(FILES),
  env,
  argv,
  vendor: fc.constantFrom('zod', 'valibot'),
});

function put(name, content) {
  if (content === null) rmSync(join(cwd, name), { force: true });
  else write(name, JSON.stringify(content, null, 1));
}

const readingOf = (config) => ({
  settings: config.toObject(),
  shown: config.toJSON(),
  accounts: Object.keys(settings).map((key) => config.explain(key)),
  layers: config.layers.toArray().map((layer) => [layer.name, layer.isActive]),
});

test('a reload reads as a restart would, and earlier versions stay as they were', () => {
  const seen = { reloads: 0, refusals: 0 };
  const files = { dir: 'in', profile: 'live', extends: true };
  mkdirSync(join(cwd, 'in'));
  fc.assert(
    fc.property(world, fc.array(step, { minLength: 4, maxLength: 8 }), (start, steps) => {
      Object.entries({ ...start.files, secret: 0 }).forEach(([name, content]) =>
        put(name, content),
      );
      const given = { schema: SCHEMAS[start.vendor], env: start.env, argv: start.argv };
      const [off, overrides] = [new Set(), new Map()];
      const restart = () => {
        const fixed = {
          prefix: 'A_',
          variables: { port: 'NAMED' },
          secretFiles: true,
          expand: true,
        };
        let config = loadConfigSync(files, { ...given, ...fixed, cwd, defaults: { host: 'h' } });
        for (const name of off)
          config = config.updateLayer(name, (layer) => layer.setActive(false));
        return [...overrides].reduce((done, [key, value]) => done.set(key, value), config);
      };
      let running = attempt(restart).value;
      fc.pre(running !== undefined);
      const kept = [];
      let news = {};
      for (const { name, content, set, toggle, save, ...options } of steps) {
        if (name) put(name, content);
        if (set) running = (overrides.set(...set), running.set(...set));
        const flipped =
          toggle &&
          attempt(() => running.updateLayer(toggle, (layer) => layer.setActive(!layer.isActive)))
            .value;
        if (flipped) running = (off.delete(toggle) || off.add(toggle), flipped);
        if (save) [running, news] = [deserialize(serialize(running, { secrets: save })), given];
        Object.assign(given, options);
        news = { ...news, ...options };

        const restarted = attempt(restart);
        const reloaded = attempt(() => loadConfigSync(files, { ...news, previous: running, cwd }));
        // With two layers off, a restart passes through a state that a reload has no need of.
        if (off.size < 2 || !restarted.code) expect(reloaded.code).toBe(restarted.code);
        seen[restarted.code ? 'refusals' : 'reloads']++;
        if (restarted.code) continue;
        expect(readingOf(reloaded.value)).toEqual(readingOf(restarted.value));
        [running, news] = [reloaded.value, {}];
        expect(loadConfigSync(files, { previous: running, cwd })).toBe(running);
        kept.push([running, readingOf(running)]);
      }
      for (const [version, reading] of kept) expect(readingOf(version)).toEqual(reading);
    }),
    runs(30),
  );
  expect(Math.min(seen.reloads, seen.refusals)).toBeGreaterThan(3);
});
