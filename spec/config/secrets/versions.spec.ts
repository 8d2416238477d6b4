import fc from 'fast-check';
import { Config, deserialize, serialize } from 'immutable-scopes';
import { runVersions, scriptOf } from '../../support/arbitraries';
import { runs } from '../../support/runs';

const name = fc.constantFrom('a', 'b', 'c', 'pw');
const key = fc.array(name, { minLength: 1, maxLength: 3 });
const value = fc.oneof(
  fc.nat(9),
  fc.constantFrom([{ pw: 1, a: 2 }], { pw: 3 }, { b: { pw: 4, c: 5 }, a: 6 }),
);
const edit = fc.tuple(
  fc.constantFrom('set', 'setDefault', 'setDefault', 'delete', 'deleteDefault', 'reset'),
  key,
  value,
);

const FIRST = { a: 0, b: 0, c: 0, d: 0, e: 0, f: 0, pw: 0 };

test('each version loses the same secrets, and keeps the same order, among others as alone', () => {
  const options = fc.record({
    secrets: fc.subarray(['pw', '**.pw', 'a.*', 'b']),
    expand: fc.boolean(),
  });
  const copyOf = (saved) => deserialize(serialize(saved, { secrets: 'omit' }));
  fc.assert(
    fc.property(options, scriptOf(edit, 12), fc.boolean(), (settings, script, isReversed) => {
      const all = runVersions(
        Config.from(FIRST, settings),
        script,
        (config, [method, path, item]) =>
          method.startsWith('set') ? config[method](path, item) : config[method](path),
      );
      if (isReversed) all.reverse();
      copyOf(all).forEach((loaded, at) => {
        const alone = copyOf(all[at]);
        expect([loaded.equals(alone), JSON.stringify(loaded)]).toEqual([
          true,
          JSON.stringify(alone),
        ]);
      });
    }),
    runs(120),
  );
});

test('a key that was deleted and set again loads in its new place', () => {
  const first = Config.from(FIRST);
  const [, moved] = deserialize(serialize([first, first.deleteDefault('a').setDefault('a', 0)]));
  expect(Object.keys(moved.toObject()).at(-1)).toBe('a');
});
