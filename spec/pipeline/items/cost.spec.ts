import { runBuilt } from '../../support/child';
import { sized } from '../../support/runs';

// Work is counted by the bytes that it allocates, since a pass over all items need not call anything of ours.

const SIZES = [500, sized(50_000, 15_000)];
let found;
beforeAll(() => {
  found = runBuilt(`
    import { setFlagsFromString } from 'node:v8';
    import { List, Map, Set } from 'immutable';
    import { Pipeline } from 'immutable-scopes';

    let calls;
    const counted = (work) => (...all) => (calls++, work(...all));
    const options = { id: 'n', from: ['live'] };
    const pipeline = Pipeline.strict()
      .filter('live', 'pages', counted((page) => page.n % 10 !== 9), { id: 'n' })
      .each('html', 'live', counted((page, s) => s.get('theme').name + page.words + s.getIn(['authors', page.n])), options)
      .groupBy('byTag', 'live', counted((page) => [page.n % 3, 'own ' + page.n]), options)
      .reduce('words', 'live', { map: counted((page) => page.words), combine: counted((a, b) => a + b), empty: 0 }, options)
      .goal('site', { from: ['html', 'byTag', 'words'] });
    const shapes = {
      Map: [(pages) => Map(pages.map((page) => [page.n, page])), (all, old, page) => all.set(page.n, page)],
      List: [List, (all, old, page) => all.set(page.n, page)],
      Set: [Set, (all, old, page) => all.delete(old).add(page)],
    };

    // Each run gets new tables, and has one page that is new. Nothing but the last run is kept.
    async function collectedIn([make, put]) {
      const refs = [];
      const weakly = (value) => (refs.push(new WeakRef(value)), value);
      const last = (() => {
        let page = { n: 0, words: 0 };
        let [run, pages] = [undefined, make([page, ...Array.from({ length: 30 }, (_, n) => ({ n: n + 1, words: 1 }))])];
        for (let words = 1; words < 6; words++) {
          const watched = words < 5 ? weakly : (value) => value;
          pages = watched(put(pages, page, (page = watched({ n: 0, words }))));
          const context = { pages, authors: watched({ unread: words }), theme: watched({ name: 'dark' }) };
          run = watched(pipeline.run(context, { previous: run }));
          watched(run.outputs.site.html);
          watched(run.outputs.site.byTag);
        }
        // In this run every step is reused whole.
        const authors = { unread: 0 };
        refs.push(new WeakRef(run.context.get('authors')));
        return pipeline.run(run.context.set('authors', authors), { previous: run });
      })();
      await collected(refs[0]);
      return [...refs.map((ref) => !ref.deref()), last.isComplete];
    }
    // While the optimiser works on a function, it keeps the closure alive, and all that this refers to.
    setFlagsFromString('--no-opt');
    const freed = {};
    for (const [shape, edits] of Object.entries(shapes)) freed[shape] = await collectedIn(edits);
    setFlagsFromString('--opt');

    const costs = {};
    for (const [shape, [make, put]] of Object.entries(shapes)) {
      costs[shape] = ${JSON.stringify(SIZES)}.map((length) => {
        const pages = Array.from({ length }, (_, n) => ({ n, words: 1 }));
        const authors = Map(pages.map(({ n }) => [n, 'author ' + n]));
        const previous = pipeline.run({ pages: make(pages), authors, theme: { name: 'dark' } });
        const context = {
          pages: put(put(previous.context.get('pages'), pages[7], { n: 7, words: 2 }), undefined, { n: length, words: 1 }),
          authors: authors.set(8, 'renamed'),
          theme: { name: 'dark' },
        };
        const tries = [1, 2, 3].map(() => {
          calls = 0;
          gc({ type: 'minor' });
          const before = process.memoryUsage().heapUsed;
          const run = pipeline.run(context, { previous });
          const ran = [run.why('html').items.sort(), run.outputs.site.words - previous.outputs.site.words];
          return { bytes: process.memoryUsage().heapUsed - before, calls, ran };
        });
        return tries.sort((a, b) => a.bytes - b.bytes)[0];
      });
    }
    console.log(JSON.stringify({ costs, freed }));`);
});

test.each(['Map', 'List', 'Set'])(
  'an edit, an addition and a changed lookup cost little more in a far larger %s',
  (shape) => {
    const [small, large] = found.costs[shape];
    expect(large.ran).toEqual([[7, 8, SIZES[1]].sort(), 2]);
    expect(large.calls).toBeLessThan(80);
    expect(large.bytes).toBeGreaterThan(0);
    expect(large.bytes).toBeLessThan(2 * small.bytes);
  },
);

test.each(['Map', 'List', 'Set'])(
  'a run over a %s keeps no earlier run, collection, item, table or output alive',
  (shape) => {
    expect(found.freed[shape]).toEqual(Array(30).fill(true));
  },
);
