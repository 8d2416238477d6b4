import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { deserialize, serialize } from 'immutable-scopes';
import { loadConfigSync } from 'immutable-scopes/node';
import * as v from 'valibot';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { temporaryFolder, writerIn } from '../../../support/child';
import { attempt } from '../../../support/errors';
import { runs } from '../../../support/runs';

// A reload equals a restart, with a schema, references, a profile, `extends`, flags, secret files,
// a .env file, dotted keys, a tenant's file, guessed secrets, and edits of items and defaults.

const cwd = temporaryFolder();
const write = writerIn(cwd);
const length = (text) => text.length;
const ofZod = (lib) =>
  lib.object({
    port: lib.number().max(8).default(1),
    size: lib.string().transform(length).optional(),
    on: lib.boolean().default(false),
    at: lib.array(lib.number()).default([0, 1]),
  });
const SCHEMAS = {
  zod: ofZod(z),
  zod3: ofZod(z3),
  valibot: v.object({
    port: v.optional(v.pipe(v.number(), v.maxValue(8)), 1),
    size: v.optional(v.pipe(v.string(), v.transform(length))),
    on: v.optional(v.boolean(), false),
    at: v.optional(v.array(v.number()), [0, 1]),
  }),
};

const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
const settings = {
  port: fc.constantFrom(2, 3, 3, 9, '${env:P:-4}'),
  size: fc.constantFrom('ab', '${host}!', 'x${port}', '${env:H}', 0),
  host: fc.constantFrom('a', 'bcd', '${env:H:-none}'),
  url: fc.constantFrom('${host}:${port}', '${password}@${host}'),
  password: fc.constant('dev'),
  at: fc.constantFrom([2, 3], ['${port}', 4, 5]),
  'db.name': fc.constantFrom('x', 'u://a:b@c'),
};
const file = fc.option(some({ ...settings, extends: fc.constant('../base.json') }), { freq: 3 });
const FILES = {
  'base.json': some(settings),
  'in/default.json': file,
  'in/live.yaml': file,
  'in/local.json': file,
  'tenant.json': some({ title: fc.constantFrom('${password}', 't') }),
  '.env': some({
    H: fc.constantFrom('file', '${P:-p}', "'${x}'"),
    A_HOST: fc.constantFrom('${H:-none}', '${A_HOST:-own}'),
    A_PORT: fc.constantFrom('', '${P:-}', '2#3'),
    A_AT: fc.constantFrom('6,7', '${P:-1},8'),
  }),
};
const env = some({
  P: fc.constant('5'),
  H: fc.constant('env'),
  A_ON: fc.constantFrom('1', ''),
  A_AT_1: fc.constant('9'),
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
  {
    weight: 3,
    arbitrary: fc.record({
      set: fc.constantFrom(['host', 'set'], ['port', 8], ['size', 0], ['at.0', 5]),
    }),
  },
  fc.record({ setDefault: fc.constantFrom('p', 'q') }),
  fc.record({ toggle: fc.constantFrom('argv', 'env') }),
  fc.record({ save: fc.constantFrom('include', 'omit') }),
);
const world = fc.record({
  files: fc.record(FILES),
  env,
  argv,
  vendor: fc.constantFrom(...Object.keys(SCHEMAS)),
  guessSecrets: fc.boolean(),
});

function put(name, content) {
  if (content === null) rmSync(join(cwd, name), { force: true });
  else if (name === '.env')
    write(
      name,
      Object.entries(content)
        .map((entry) => entry.join('='))
        .join('\n'),
    );
  else write(name, JSON.stringify(content, null, 1));
}

const readingOf = (config) => ({
  settings: config.toObject(),
  shown: config.toJSON(),
  accounts: [...Object.keys(settings), 'at.0', 'at.1', 'title'].map((key) => config.explain(key)),
  layers: config.layers.toArray().map((layer) => [layer.name, layer.isActive]),
});

test('a reload reads as a restart would, and earlier versions stay as they were', () => {
  const seen = { reloads: 0, refusals: 0 };
  const files = [
    { dir: 'in', profile: 'live', extends: true, dotted: true },
    { file: 'tenant.json', expand: false },
    '.env',
  ];
  mkdirSync(join(cwd, 'in'));
  fc.assert(
    fc.property(world, fc.array(step, { minLength: 4, maxLength: 8 }), (start, steps) => {
      Object.entries({ ...start.files, secret: 0 }).forEach(([name, content]) =>
        put(name, content),
      );
      const given = { schema: SCHEMAS[start.vendor], env: start.env, argv: start.argv };
      const [off, overrides] = [new Set(), new Map()];
      let ownHost = 'h';
      const restart = () => {
        const fixed = {
          prefix: 'A_',
          variables: { port: 'NAMED' },
          secretFiles: true,
          expand: true,
          guessSecrets: start.guessSecrets,
        };
        let config = loadConfigSync(files, {
          ...given,
          ...fixed,
          cwd,
          defaults: { host: 'h' },
        }).setDefault('host', ownHost);
        for (const name of off)
          config = config.updateLayer(name, (layer) => layer.setActive(false));
        return [...overrides].reduce((done, [key, value]) => done.set(key, value), config);
      };
      let running = attempt(restart).value;
      fc.pre(running !== undefined);
      const kept = [];
      let news = {};
      for (const { name, content, set, setDefault, toggle, save, ...options } of steps) {
        if (name) put(name, content);
        const overridden = set && attempt(() => running.set(...set)).value;
        if (overridden) running = (overrides.set(...set), overridden);
        const withDefault =
          setDefault && attempt(() => running.setDefault('host', setDefault)).value;
        if (withDefault) [running, ownHost] = [withDefault, setDefault];
        const flipped =
          toggle &&
          attempt(() => running.updateLayer(toggle, (layer) => layer.setActive(!layer.isActive)))
            .value;
        if (flipped) running = (off.delete(toggle) || off.add(toggle), flipped);
        if (save) [running, news] = [deserialize(serialize(running, { secrets: save })), given];
        Object.assign(given, options);
        news = { ...news, ...options };

        const restarted = attempt(restart);
        const reloaded = attempt(() =>
          loadConfigSync(files, { ...news, defaults: { host: 'h' }, previous: running, cwd }),
        );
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
    runs(150),
  );
  expect(Math.min(seen.reloads, seen.refusals)).toBeGreaterThan(3);
});
