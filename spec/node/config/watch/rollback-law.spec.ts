import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { z } from 'zod';
import { runs } from '../../../support/runs';
import { service } from './watching';

// An operator edits a file, a source and variables, sets and resets keys, rolls back, and restarts:
// after a change made while the service was down, or with the file broken. The model is flat tables.

const KEYS = ['n', 'list', 'db.host', 'db.port', 'a.b.c', 'a.b.d'];
const SECRET = 'db.password';

const valueOf = (key) =>
  key === 'list' ? fc.array(fc.nat(1), { maxLength: 2 }) : fc.integer({ min: 1, max: 3 });
const key = fc.constantFrom(...KEYS);
const entry = key.chain((one) =>
  fc.tuple(fc.constant(one), fc.option(valueOf(one), { nil: undefined, freq: 4 })),
);
const change = fc.record({
  layer: fc.constantFrom('file', 'file', 'remote'),
  entries: fc.array(entry, { minLength: 1, maxLength: 3 }),
});

const step = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.record({ change, then: fc.constantFrom('reload', 'reload', 'restart') }),
  },
  { weight: 4, arbitrary: fc.record({ rollback: fc.nat(20) }) },
  fc.record({ set: key.chain((one) => fc.tuple(fc.constant(one), valueOf(one))) }),
  fc.record({ reset: fc.constantFrom(...KEYS, 'db', 'a', 'a.b') }),
  fc.record({
    rotate: fc.constant(true),
    then: fc.constantFrom('reload', 'restart', 'reload broken', 'restart broken'),
  }),
  fc.record({
    variable: fc.constantFrom(1, 2, undefined),
    then: fc.constantFrom('reload', 'restart'),
  }),
  { weight: 2, arbitrary: fc.record({ then: fc.constantFrom('restart', 'restart broken') }) },
);

const defined = (table) =>
  Object.fromEntries(Object.entries(table).filter(([, value]) => value !== undefined));
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

function nested(table) {
  const tree = {};
  for (const [path, value] of Object.entries(defined(table))) {
    const names = path.split('.');
    const last = names.pop();
    names.reduce((node, name) => (node[name] ??= {}), tree)[last] = value;
  }
  return tree;
}

class Model {
  file = { 'db.port': 1 };
  remote = {};
  variable = undefined;
  password = 'hush0';
  overrides = {};
  /** For each key that was taken back: its value, and what its sources said then. */
  pins = {};

  given = (one) => (one === 'n' ? this.variable : undefined) ?? this.remote[one] ?? this.file[one];
  value = (one) => this.overrides[one] ?? (this.pins[one] ? this.pins[one].value : this.given(one));
  table = () => Object.fromEntries(KEYS.map((one) => [one, this.value(one)]));

  loaded() {
    for (const one of KEYS)
      if (!same(this.pins[one]?.over, this.given(one))) Reflect.deleteProperty(this.pins, one);
  }

  rollBack(table) {
    if (same(table, this.table())) return;
    this.pins = {};
    for (const one of KEYS) {
      if (!same(this.overrides[one], table[one])) Reflect.deleteProperty(this.overrides, one);
      if (!(one in this.overrides) && !same(table[one], this.given(one)))
        this.pins[one] = { value: table[one], over: this.given(one) };
    }
  }

  reset(section) {
    for (const one of KEYS.filter((name) => `${name}.`.startsWith(`${section}.`))) {
      Reflect.deleteProperty(this.overrides, one);
      Reflect.deleteProperty(this.pins, one);
    }
  }
}

const some = (shape) => z.object(shape).partial();
const schema = some({
  n: z.int(),
  list: z.array(z.int()),
  url: z.string(),
  db: some({ host: z.int(), port: z.int(), password: z.string() }),
  a: some({ b: some({ c: z.int(), d: z.int() }) }),
});

test('each key that a rollback takes back stays so until it changes in its source or is reset', async () => {
  const seen = { rollbacks: 0, heldAtReload: 0, heldAtRestart: 0, released: 0, broken: 0 };
  await fc.assert(
    fc.asyncProperty(
      fc.boolean(),
      fc.array(step, { minLength: 6, maxLength: 16 }),
      async (hasSchema, steps) => {
        const [model, env] = [new Model(), {}];
        const text = () =>
          JSON.stringify({ ...nested(model.file), url: 'x${db.password}@${db.host:-none}' });
        const entries = [
          'app.json',
          { name: 'remote', load: () => nested(model.remote) },
          { name: 'vault', load: () => nested({ [SECRET]: model.password }), secret: true },
        ];
        const options = {
          env,
          prefix: 'APP_',
          expand: true,
          lastGood: true,
          secrets: [],
          ...(hasSchema && { schema }),
        };
        const app = await service({ 'app.json': text() }, entries, options);
        const [tables, kept] = [new Map([[0, model.table()]]), []];

        for (const next of steps) {
          const pinned = Object.keys(model.pins).length;
          if (next.change)
            Object.assign(model[next.change.layer], Object.fromEntries(next.change.entries));
          if (next.rotate) model.password += '!';
          // Only a schema tells the type of a variable whose key no file has.
          if ('variable' in next && hasSchema)
            env.APP_N = (model.variable = next.variable)?.toString();
          app.write('app.json', next.then?.endsWith('broken') ? '{' : text());
          if (next.then === 'reload broken') {
            await expect(app.live.reload()).rejects.toMatchObject({ code: 'INVALID_FILE' });
          } else if (next.then) {
            await (next.then === 'reload' ? app.live.reload() : app.restart());
            model.loaded();
            const held = Object.keys(model.pins).length;
            seen[next.then === 'reload' ? 'heldAtReload' : 'heldAtRestart'] += held;
            seen.released += pinned - held;
            if (next.then !== 'reload')
              expect(app.told).toEqual(next.then === 'restart' ? [] : ['INVALID_FILE']);
            seen.broken += Number(next.then === 'restart broken');
          } else if (next.set) {
            await app.live.update((config) => config.set(...next.set));
            model.overrides[next.set[0]] = next.set[1];
          } else if (next.reset) {
            await app.live.update((config) => config.reset(next.reset));
            model.reset(next.reset);
          } else {
            const id = next.rollback % (app.live.history.id + 1);
            const old = app.live.history.goto(id).present;
            await app.live.rollback(id);
            model.rollBack(tables.get(id));
            // Which empty sections there are is part of the settings too.
            for (const section of ['a', 'a.b'])
              expect(app.live.current.has(section)).toBe(old.has(section));
            seen.rollbacks++;
          }

          const { current, history } = app.live;
          expect(Object.fromEntries(KEYS.map((one) => [one, current.get(one)]))).toEqual(
            model.table(),
          );
          expect(current.get('url')).toBe(`x${model.password}@${model.value('db.host') ?? 'none'}`);
          const byRollback = KEYS.filter(
            (one) => current.has(one) && 'rollback' in current.explain(one),
          );
          expect(byRollback).toEqual(
            KEYS.filter((one) => model.pins[one]?.value !== undefined && !(one in model.overrides)),
          );
          tables.set(history.id, model.table());
          kept.push([current, JSON.stringify(current.toObject())]);
        }
        await app.live.close();
        expect(readFileSync(app.path('journal'), 'utf8')).not.toContain('hush');
        for (const [config, settings] of kept)
          expect(JSON.stringify(config.toObject())).toBe(settings);
      },
    ),
    runs(60, 2),
  );
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(1);
});
