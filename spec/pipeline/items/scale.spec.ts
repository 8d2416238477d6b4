import { runBuilt } from '../../support/child';
import { LONG } from '../../support/runs';

let found;
beforeAll(() => {
  found = runBuilt(`
    import { deserialize, Pipeline, serialize } from 'immutable-scopes';

    let [calls, looks] = [0, 0];
    const pagesOf = (length) =>
      Array.from({ length }, (_, n) => ({ n, get text() { return looks++, 'page ' + n; } }));
    const site = (id) => Pipeline.strict()
      .each('html', 'pages', (page, s) => (calls++, page.n + s.get('offset')), { id, version: 1 })
      .goal('out', { from: ['html'] });

    // Every item is a new object in another place, and has to be found by its content.
    const looksEach = [500, 5000].map((length) => {
      const previous = site().run({ pages: pagesOf(length), offset: 0 });
      looks = 0;
      site().run({ pages: pagesOf(length).reverse(), offset: 0 }, { previous });
      return looks / length;
    });

    const length = ${LONG};
    const pages = Array.from({ length }, (_, n) => ({ n }));
    const empty = heap();
    const first = await site('n').runAsync({ pages, offset: 0 }, { concurrency: 8 });
    const full = heap();
    const edited = pages.with(7, { n: -1 });
    const rerun = () => site('n').run({ pages: edited, offset: 0 }, { previous: first });
    // Several, since the heap also moves by what the compiler keeps and lets go.
    const reruns = Array.from({ length: 8 }, rerun);
    const bytes = [full - empty, (heap() - full) / reruns.length].map((all) => all / length);
    calls = 0;
    const second = rerun();
    const previous = deserialize(serialize(first.toCache()));
    const third = site('n').run({ pages: edited, offset: 0 }, { previous });
    const seen = [first, second, third].map(({ outputs }) => outputs.out.html[7]);
    console.log(JSON.stringify({ looksEach, bytes, calls, seen }));`);
});

test('of very many items one runs again, from a run and from a saved cache', () => {
  expect([found.calls, found.seen]).toEqual([2, [7, -1, -1]]);
});

test('a run takes a few words for each item, and a re-run shares their memos', () => {
  expect(found.bytes[0]).toBeLessThan(250);
  expect(found.bytes[1]).toBeLessThan(60);
});

test('ten times the items are each looked at no more often', () => {
  const [few, many] = found.looksEach;
  expect(few).toBeGreaterThan(1);
  expect(many).toBeLessThan(few * 1.2);
});
