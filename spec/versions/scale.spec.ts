import { runBuilt } from '../support/child';
import { sized } from '../support/runs';

test('a merge of ten times the records and moves looks at ids about ten times as often', () => {
  const size = sized(100_000, 20_000);
  const [small, large] = runBuilt(`
    import { merge3 } from 'immutable-scopes';
    let seed = 1;
    const random = (below) => (seed = (seed * 48271) % 2147483647) % below;
    function measure(size) {
      let looks = 0;
      const prototype = { get id() { return looks++, this.n; } };
      const base = Array.from({ length: size }, (_, n) => Object.assign(Object.create(prototype), { n }));
      const shuffled = () => {
        const places = base.map((_, at) => at);
        for (let n = 0; n < size / 10; n++) places[random(size)] = random(size) + 0.5;
        return base.toSorted((a, b) => places[a.n] - places[b.n]);
      };
      const { value } = merge3(base, shuffled(), shuffled());
      return { looks, length: value.length, distinct: new Set(value).size };
    }
    console.log(JSON.stringify([measure(${size / 10}), measure(${size})]));`);
  expect(large).toMatchObject({ length: size, distinct: size });
  expect(large.looks).toBeLessThan(12 * small.looks);
});

test('records that are moved and edited have their two lists compared once, and not once each', () => {
  const [small, large] = runBuilt(`
    import { merge3 } from 'immutable-scopes';
    let looks = 0;
    const { has } = Set.prototype;
    Set.prototype.has = function (value) { return looks++, has.call(this, value); };
    function measure(size) {
      const cards = Array.from({ length: size }, (_, id) => ({ id, n: 0, title: '' }));
      const moved = (rest) => ({
        todo: cards.filter(({ id }) => id % 10 !== rest),
        done: cards.filter(({ id }) => id % 10 === rest).map((card) => ({ ...card, n: 1 })),
      });
      looks = 0;
      const { value } = merge3({ todo: cards, done: [] }, moved(1), moved(2), { additions: 'both' });
      return { looks, done: value.done.length };
    }
    console.log(JSON.stringify([measure(1000), measure(10000)]));`);
  expect(large.done).toBe(2000);
  expect(large.looks).toBeLessThan(12 * small.looks);
});
