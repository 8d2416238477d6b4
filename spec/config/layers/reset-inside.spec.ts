import fc from 'fast-check';
import { Config, getIn, setIn } from 'immutable-scopes';

const number = fc.nat(3);
const pair = (item) => fc.tuple(item, item);
const record = (item) => fc.record({ a: item, b: item }, { noNullPrototype: true });

/** Values of one shape, with the paths to their parts. */
const SHAPES = [
  [pair(number), [[0], [1]]],
  [record(number), [['a'], ['b']]],
  [pair(record(number)), [[1], [0, 'a'], [1, 'b']]],
  [record(pair(number)), [['a'], ['a', 1], ['b', 0]]],
  [pair(pair(number)), [[0], [1, 0], [1, 1]]],
];

test.each(SHAPES)('reset inside a whole override restores that part alone (%#)', (value, paths) => {
  fc.assert(
    fc.property(value, value, fc.shuffledSubarray(paths), (weaker, override, resets) => {
      let config = Config.from({ key: weaker }).set('key', override);
      let expected = override;
      for (const path of resets) {
        config = config.reset(['key', ...path].join('.'));
        expected = setIn(expected, path, getIn(weaker, path));
        expect(config.get('key')).toEqual(expected);
      }
    }),
  );
});

test('an item that only the override has is removed, and the last difference ends the override', () => {
  const base = Config.from({ l: [1, 2] });
  expect(base.set('l', [7, 8, 9]).reset('l.2').get('l')).toEqual([7, 8]);
  expect(base.set('l', [1, 8]).reset('l.1').equals(base)).toBe(true);
});
