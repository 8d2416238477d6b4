import { Config, UNSET } from 'immutable-scopes';
import { z } from 'zod';

const config = Config.from(
  { db: { host: 'localhost', port: 5432 }, plugins: [{ id: 'a' }] },
  { arrays: { plugins: 'concat' } },
).push(Config.from({ db: { port: 6432 }, plugins: [{ id: 'b' }] }, { name: 'production' }));

describe('explain', () => {
  test('gives the layer, and what it shadows, strongest first', () => {
    expect(config.explain('db.port')).toStrictEqual({
      value: 6432,
      layer: ['production'],
      shadowed: [{ value: 5432, layer: [] }],
    });
    const off = Config.from({ db: { port: 2 } }, { active: false });
    expect(config.push(off).set('db.port', 1).explain('db.port')).toStrictEqual({
      value: 1,
      layer: [],
      override: true,
      shadowed: [
        { value: 6432, layer: ['production'] },
        { value: 5432, layer: [] },
      ],
    });
  });

  test('names nested layers from the outside in', () => {
    expect(Config.empty().push(config.rename('app')).explain('db.port').layer).toEqual([
      'app',
      'production',
    ]);
  });

  test('for an object, gives the strongest layer that adds to it', () => {
    expect(config.delete('db.host').explain('db')).toEqual({
      value: { port: 6432 },
      layer: ['production'],
      shadowed: [{ value: { host: 'localhost', port: 5432 }, layer: [] }],
    });
    expect(config.explain([]).value).toBe(config.toObject());
  });

  test('follows an item of a joined array to its layer', () => {
    expect(config.explain('plugins.0.id')).toEqual({ value: 'a', layer: [], shadowed: [] });
    expect(config.explain('plugins.1.id').layer).toEqual(['production']);
    const edited = config.set('plugins.0.id', 'z');
    expect(edited.explain('plugins.0.id').override).toBe(true);
    expect(edited.explain('plugins.1.id')).toEqual(config.explain('plugins.1.id'));
  });

  test('says who took a key away', () => {
    for (const db of [UNSET, null, { host: UNSET }]) {
      expect(config.push(Config.from({ db }, { name: 'x' })).explain('db.host')).toEqual({
        removed: true,
        layer: ['x'],
        shadowed: [{ value: 'localhost', layer: [] }],
      });
    }
    expect(config.delete('db').explain('db.host')).toMatchObject({ removed: true, override: true });
  });

  test.each(['nope', 'db.port.x', 'plugins.2', 'plugins.0.nope'])('knows nothing of %s', (key) => {
    expect(config.explain(key)).toBeUndefined();
  });
});

describe('validate', () => {
  test('lists each problem with its key and origin', () => {
    const schema = z.object({
      db: z.object({ port: z.number().max(6000), user: z.string() }),
      plugins: z.array(z.object({ id: z.literal('b') })),
    });
    expect(config.validate(schema)).toStrictEqual([
      {
        key: 'db.port',
        path: ['db', 'port'],
        message: expect.stringContaining('6000'),
        origin: { layer: ['production'] },
      },
      { key: 'db.user', path: ['db', 'user'], message: expect.stringContaining('string') },
      {
        key: 'plugins[0].id',
        path: ['plugins', 0, 'id'],
        message: expect.any(String),
        origin: { layer: [] },
      },
    ]);
    expect(config.validate(z.object({ db: z.object({}) }))).toEqual([]);
  });

  test('takes any Standard Schema', () => {
    const issues = [{ message: 'no' }, { message: 'never', path: [{ key: 'a.b' }] }];
    const problems = config.validate({ '~standard': { validate: () => ({ issues }) } });
    expect(problems.map(({ key }) => key)).toEqual(['(the top level)', '["a.b"]']);
  });
});
