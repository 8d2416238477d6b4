import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { deserialize, diff, equal, patch, serialize } from 'immutable-scopes';
import { loadConfigSync } from 'immutable-scopes/node';
import { temporaryFolder } from '../../support/child';
import { attempt } from '../../support/errors';
import { runs } from '../../support/runs';
import { defaults, expected, FILES, KEYS, textOf, variables } from './reload-model';

// A reload equals a restart. An operator edits files, sources, variables, overrides, items, defaults and switches, deploys to
// a new folder, and saves and loads the running config. After each step the service reloads.

const folder = temporaryFolder();
const names = Object.keys(FILES);
const secrets = ['db.password'];

const item = fc.constantFrom('ports.0', 'ports.1', 'ports.2');
const edit = fc.oneof(
  fc.tuple(fc.constant('set'), fc.constantFrom('debug', 'db.host', 'db.port'), fc.nat(2)),
  { weight: 2, arbitrary: fc.tuple(fc.constant('set'), item, fc.nat(3)) },
  fc.tuple(fc.constant('delete'), item),
  fc.tuple(
    fc.constant('setDefault'),
    fc.constantFrom('db.host', 'version'),
    fc.constantFrom('p', 'q'),
  ),
);

const step = fc.oneof(
  { weight: 5, arbitrary: fc.constantFrom(...names).chain(editOf) },
  { weight: 2, arbitrary: fc.record({ env: variables }) },
  { weight: 2, arbitrary: fc.record({ toggle: fc.constantFrom(...names, 'env') }) },
  { weight: 4, arbitrary: fc.record({ edit }) },
  fc.record({ reset: fc.constantFrom('debug', 'db.host', 'db.port', 'ports') }),
  fc.record({ defaults }),
  fc.record({ save: fc.constantFrom('include', 'omit') }),
  fc.constant({ deploy: true }),
);

function editOf(file) {
  return fc.record({ file: fc.constant(file), content: FILES[file] });
}

const start = fc.record({
  files: fc.record(FILES),
  env: variables,
  defaults,
  prefix: fc.constantFrom('APP_', ''),
  joins: fc.boolean(),
  // These are no files, but sources that give the same.
  remote: fc.oneof(fc.constant([]), fc.subarray(names)),
  // How the service hands its variables over.
  habit: fc.constantFrom('every time', 'when they change', 'pushEnv'),
});

class Service {
  off = new Set();
  edits = [];
  release = 0;
  envIsNews = true;

  constructor(world) {
    Object.assign(this, world, { files: { ...world.files } });
    names.forEach((name) => this.write(name));
  }

  get cwd() {
    return join(folder, `release-${this.release % 2}`);
  }

  get variables() {
    const named = Object.entries(this.env).map(([name, text]) => [this.prefix + name, text]);
    return Object.fromEntries(named);
  }

  get entries() {
    const sourceOf = (name) =>
      name === 'site.json'
        ? { name, load: () => this.files[name] }
        : {
            name,
            load: () => textOf(name, this.files[name], this.prefix),
            format: name.split('.')[1],
          };
    return names.map((name) => (this.remote.includes(name) ? sourceOf(name) : name));
  }

  write(name) {
    if (this.remote.includes(name)) return;
    mkdirSync(this.cwd, { recursive: true });
    writeFileSync(join(this.cwd, name), textOf(name, this.files[name], this.prefix));
  }

  restart() {
    const { cwd, prefix, defaults, variables: env } = this;
    const options = {
      cwd,
      prefix,
      defaults,
      secrets,
      arrays: this.joins ? { servers: 'concat' } : {},
    };
    const loaded =
      this.habit === 'pushEnv'
        ? loadConfigSync(this.entries, options).pushEnv(env, { prefix })
        : loadConfigSync(this.entries, { ...options, env });
    // Variables go first, so that none has to fit a state on the way. But `env` may override one of `.env`
    // that fits only once a file is off.
    const switched = (order) =>
      [...new Set(order)]
        .filter((name) => this.off.has(name))
        .reduce((done, name) => done.updateLayer(name, (layer) => layer.setActive(false)), loaded);
    const config =
      attempt(() => switched(['.env', 'env', ...names])).value ?? switched([...names, 'env']);
    return this.edits.reduce((done, [method, ...args]) => done[method](...args), config);
  }

  reload(previous) {
    const givesEnv = this.habit === 'every time' || (this.habit !== 'pushEnv' && this.envIsNews);
    const env = givesEnv ? this.variables : undefined;
    const config = loadConfigSync(this.entries, {
      previous,
      cwd: this.cwd,
      defaults: this.defaults,
      env,
    });
    this.envIsNews = false;
    return config;
  }

  /** Takes one step, and gives the running config after it. */
  take({ file, content, env, toggle, edit, reset, defaults, save, deploy }, config) {
    const isPushed = this.habit === 'pushEnv';
    if (file) {
      this.files[file] = content;
      this.write(file);
    } else if (env && !isPushed) {
      [this.env, this.envIsNews] = [env, true];
    } else if (toggle && !(isPushed && toggle === 'env')) {
      const flip = (layer) => layer.setActive(!layer.isActive);
      const flipped = attempt(() => config.updateLayer(toggle, flip)).value;
      if (flipped && !this.off.delete(toggle)) this.off.add(toggle);
      return flipped ?? config;
    } else if (edit) {
      const edited = attempt(() => config[edit[0]](...edit.slice(1))).value ?? config;
      if (edited !== config) this.edits.push(edit);
      return edited;
    } else if (reset) {
      this.edits = this.edits.filter(
        ([method, key]) => method === 'setDefault' || !key.startsWith(reset),
      );
      return config.reset(reset);
    } else if (defaults) {
      this.defaults = defaults;
    } else if (save) {
      this.envIsNews = true;
      return deserialize(serialize(config, { secrets: isPushed ? 'include' : save }));
    } else if (deploy) {
      this.release++;
      names.forEach((name) => this.write(name));
    }
    return config;
  }
}

/** All that a reader can learn of a config. */
const readingOf = (config, keys = KEYS) => ({
  settings: config.toObject(),
  accounts: keys.map((key) => config.explain(key)),
  layers: config.layers.toArray().map((layer) => [layer.name, layer.isActive]),
});

test('a reload reads as a restart would, and as the model says', () => {
  const seen = {
    reloads: 0,
    refusals: 0,
    modelled: 0,
    withItems: 0,
    withDefaults: 0,
    withSources: 0,
  };
  fc.assert(
    fc.property(start, fc.array(step, { minLength: 4, maxLength: 10 }), (world, steps) => {
      const service = new Service(world);
      let running = attempt(() => service.restart()).value;
      expect(running?.toObject() ?? 'INVALID_ENV').toEqual(expected(service));
      fc.pre(running !== undefined);
      const kept = [];
      for (const next of steps) {
        running = service.take(next, running);
        const restarted = attempt(() => service.restart());
        const reloaded = attempt(() => service.reload(running));
        // A restart also fails on a gap that a later edit of the array closes, where a reload need not.
        const items = service.edits.filter(([, key]) => key.startsWith('ports.'));
        if (restarted.code === 'INVALID_ARGUMENT' && items.length > 1) continue;
        // A reload cannot tell the layer of `pushEnv` from its own, and so lets it override a misfit.
        if (expected(service) === 'INVALID_ENV' && expected(service, true) !== 'INVALID_ENV')
          continue;
        expect(reloaded.code).toBe(restarted.code);
        if (service.off.size === 0) {
          expect(reloaded.code ?? reloaded.value.toObject()).toEqual(expected(service));
          seen.modelled++;
        }
        seen[reloaded.code ? 'refusals' : 'reloads']++;
        if (reloaded.code) continue;
        seen.withSources += Number(world.remote.length > 0);
        seen.withItems += Number(items.length > 0);
        seen.withDefaults += Number(service.edits.some(([method]) => method === 'setDefault'));

        // An item that was added and deleted again leaves its array overridden only until a reload.
        const hasDeleted = items.length > 1 && items.some(([method]) => method === 'delete');
        const keys = KEYS.filter((key) => !(hasDeleted && key.startsWith('ports')));
        expect(readingOf(reloaded.value, keys)).toEqual(readingOf(restarted.value, keys));
        expect(equal(patch(running, diff(running, reloaded.value)), reloaded.value)).toBe(true);
        running = reloaded.value;
        expect(service.reload(running)).toBe(running);
        kept.push([running, JSON.stringify(readingOf(running))]);
      }
      for (const [version, reading] of kept)
        expect(JSON.stringify(readingOf(version))).toBe(reading);
    }),
    runs(120, 1.5),
  );
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(3);
});
