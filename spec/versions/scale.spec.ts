import { runBuilt } from '../support/child';

test('a merge of ten times the records and moves looks at ids about ten times as often', () => {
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
    console.log(JSON.stringify([measure(10000), measure(100000)]));`);
  expect(large).toMatchObject({ length: 100_000, distinct: 100_000 });
  expect(large.looks).toBeLessThan(12 * small.looks);
});
