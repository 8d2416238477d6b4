import { runBuilt } from '../support/child';
import { LONG } from '../support/runs';

let found;
beforeAll(() => {
  found = runBuilt(`
    import { Pipeline } from 'immutable-scopes';

    // This comes first: after the hot loops below, V8 itself may hold on to an object for a while.
    const inner = Pipeline.from({ box: (s) => ({ box: [s.get('n')] }) }).goal('g').connect('box', 'g');
    const outer = Pipeline.from({ inner, steady: () => ({}) })
      .goal('all').connect('inner', 'all').connect('steady', 'all');
    const [freed, runs] = [[], []];
    for (const method of ['run', 'runAsync']) {
      let refs;
      const advance = async () => {
        const old = await outer[method]({ n: 0 });
        refs = [old, old.context, old.outputs.all.g.box].map((value) => new WeakRef(value));
        return outer[method](old.context.set('n', 1), { previous: old });
      };
      runs.push(await advance());
      for (const ref of refs) freed.push(await collected(ref));
    }

    // Grown at both ends, so that a search for cycles in one direction alone would be quadratic.
    const length = ${LONG};
    const count = (s) => ({ n: s.get('n') + 1 });
    let chain = Pipeline.from(Array.from({ length }, (_, n) => ['s' + n, count]));
    const join = (n) => (chain = chain.connect('s' + (n - 1), 's' + n));
    for (let n = length / 2; n < length; n++) join(n);
    for (let n = length / 2 - 1; n > 0; n--) join(n);
    chain = chain.goal('end').connect('s' + (length - 1), 'end');
    let run = chain.run({ n: 0 });
    const long = { first: run.outputs.end.n };
    long.async = (await chain.runAsync({ n: 1 }, { goals: ['s19999'] })).outputs.s19999.n;
    try {
      chain.connect('end', 's0');
    } catch ({ cycle, message }) {
      long.cycle = [cycle.length, message.length < 300];
    }

    let fan = Pipeline.empty().goal('all');
    for (let n = 0; n < 10_000; n++) {
      const step = (s) => ({ ['out' + n]: s.get(n % 1000 === 0 ? 'hot' : 'cold') });
      fan = fan.step('s' + n, step).connect('s' + n, 'all');
    }
    runs.push((run = fan.run({ hot: 0, cold: 0 })));
    chain = undefined;
    const before = heap();
    for (let n = 1; n <= 100; n++) runs.push((run = fan.run(run.context.set('hot', n), { previous: run })));
    const wide = { bytes: (heap() - before) / 100, ran: run.ran.length, last: run.outputs.all.out9000 };

    console.log(JSON.stringify({ long, wide, freed, kept: runs.length }));`);
});

test('a very long chain of steps builds, runs and names its cycle', () => {
  expect(found.long).toEqual({ first: LONG, async: 20_001, cycle: [LONG + 2, true] });
});

test('a run that changes 10 of 10,000 steps shares the rest with the run before', () => {
  expect(found.wide).toMatchObject({ ran: 10, last: 100 });
  expect(found.wide.bytes).toBeLessThan(60_000);
});

test('a run does not keep the run before it, its context or its replaced outputs alive', () => {
  expect(found.freed).toEqual(Array(6).fill(true));
});
