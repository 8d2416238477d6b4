import { List, Map as ImmutableMap, OrderedSet, Set as ImmutableSet } from 'immutable';
import { deserialize, Pipeline, serialize } from 'immutable-scopes';
import { codeOf, thrown } from '../../support/errors';
import { describeFixture } from '../../support/versions-contract';
import { pagesOf, rejection, site } from '../samples';

/** The keyed step `it` over `all`. */
function only(kind, work, options?) {
  const pipeline = Pipeline.strict();
  return pipeline[kind]('it', 'all', work, options).goal('out', { from: ['it'] });
}
const outputOf = (pipeline, all, previous?) => pipeline.run({ all }, { previous }).outputs.out.it;
const numbers = (length) => ImmutableMap(Array.from({ length }, (_, n) => [`k${n}`, n]));
const sum = { map: (n) => n, combine: (a, b) => a + b, empty: 0 };

describe('each over a Set', () => {
  test.each([ImmutableSet, OrderedSet, (members) => new Set(members)])(
    'gives a Set like it (%#)',
    (make) => {
      const half = only('each', (n) => n >> 1);
      const previous = half.run({ all: make([4, 5, 2]) });
      expect(previous.outputs.out.it).toEqual(make([2, 1]));
      // A result stays as long as one member gives it.
      const run = half.run({ all: make([5, 2]) }, { previous });
      expect([run.outputs.out.it, run.why('it').items, run.why('it').removed]).toEqual([
        make([2, 1]),
        [],
        [4],
      ]);
      expect(outputOf(half, make([2]), run)).toEqual(make([1]));
    },
  );

  test.each([ImmutableSet, (members) => new Set(members)])(
    'has equal results once, however they were made (%#)',
    (make) => {
      const owners = only('each', (n, s) => s.getIn(['owners', n % 2]));
      const contextOf = (members) => ({
        all: make(members),
        owners: [{ name: 'a' }, ImmutableMap({ b: {} })],
      });
      const run = owners.run(contextOf([0, 1, 2, 3]), { previous: owners.run(contextOf([0, 1])) });
      expect([run.why('it').items, run.outputs.out.it.size]).toEqual([[2, 3], 2]);
    },
  );
});

describe('groupBy', () => {
  test('puts an item in each of its groups once, and lists a few groups in the order of their keys', () => {
    const groups = outputOf(
      only('groupBy', (word) => [...word]),
      ['cab', '', 'bb'],
    );
    expect([...groups]).toEqual([
      ['a', ['cab']],
      ['b', ['cab', 'bb']],
      ['c', ['cab']],
    ]);
  });

  test('finds a List or a Date by its content', () => {
    const groups = outputOf(
      only('groupBy', (n) => [List([n % 2]), new Date(0)]),
      [1, 2, 3],
    );
    expect([groups.size, groups.get(List([1])), groups.get(new Date(0))]).toEqual([
      3,
      [1, 3],
      [1, 2, 3],
    ]);
  });

  test.each([[{ year: 1 }], [[['a', 1]]], [new Set(['a'])], [List([{}])]])(
    'refuses %p, which no Map could find again',
    (group) => {
      const error = thrown(() =>
        outputOf(
          only('groupBy', () => group),
          { first: 1 },
        ),
      );
      expect([error.code, error.item]).toEqual(['STEP_FAILED', 'first']);
      expect(error.message).toMatch(/A group must be a value that a Map finds by its content/);
    },
  );

  test.each([
    (all) => all,
    (all) => all.toList(),
    (all) => all.toObject(),
    (all) => [...all.values()],
  ])('keeps the groups that did not change (%#)', (shaped) => {
    const pipeline = only('groupBy', (n) => n % 3);
    const previous = pipeline.run({ all: shaped(numbers(60)) });
    const [before, after] = [
      previous.outputs.out.it,
      outputOf(pipeline, shaped(numbers(60).set('k0', 61)), previous),
    ];
    expect([0, 1, 2].map((group) => after.get(group) === before.get(group))).toEqual([
      false,
      false,
      true,
    ]);
  });
});

describe('reduce', () => {
  test('starts from empty, once', () => {
    const text = only('reduce', { ...sum, empty: '>' });
    const letters = [...'abcdefghijklmnopqrstuvwxyz'.repeat(3)];
    expect([outputOf(text, []), outputOf(text, letters)]).toEqual(['>', `>${letters.join('')}`]);
  });

  test('when combine throws, the step fails and the items are not mapped again', () => {
    let isBroken = true;
    const map = jest.fn((n) => n);
    const pipeline = only('reduce', {
      ...sum,
      map,
      combine: (a, b) => (isBroken ? null.total : a + b),
    });
    const error = thrown(() => outputOf(pipeline, [1, 2, 3]));
    expect([error.code, error.step, 'item' in error, error.cause.name]).toEqual([
      'STEP_FAILED',
      'it',
      false,
      'TypeError',
    ]);
    isBroken = false;
    expect([outputOf(pipeline, [1, 2, 3], error.run), map.mock.calls.length]).toEqual([6, 3]);
  });

  test('an async combine is refused', async () => {
    const pipeline = only('reduce', { ...sum, combine: async (a, b) => a + b });
    expect((await rejection(pipeline.runAsync({ all: [1] }))).message).toMatch(
      /Only its map may be async/,
    );
  });

  test('another combine or empty is another step', () => {
    const pipeline = only('reduce', sum);
    const previous = pipeline.run({ all: [2, 3] });
    expect(pipeline.redefine('it', { ...sum })).toBe(pipeline);
    const others = [{ empty: 1 }, { combine: Math.max }].map((change) =>
      pipeline.redefine('it', { ...sum, ...change }),
    );
    expect(others.map((other) => outputOf(other, [2, 3], previous))).toEqual([6, 3]);
  });

  test.each([
    [() => 1],
    [{ ...sum, map: 1 }],
    [{ ...sum, combine: undefined }],
    [{ map: String, combine: String }],
    [{ ...sum, initial: 0 }],
  ])('refuses %p', (work) => expect(codeOf(() => only('reduce', work))).toBe('INVALID_ARGUMENT'));
});

describe.each([
  ['filter', (work) => work, [1, 3]],
  [
    'groupBy',
    (work) => work,
    ImmutableMap([
      [0, [2]],
      [1, [1, 3]],
    ]),
  ],
  ['reduce', (map) => ({ ...sum, map }), 2],
])('%s', (kind, workOf, expected) => {
  test('waits for its items, tries them again, and repeats only the one that failed', async () => {
    const failures = { 1: 1, 2: 2, 3: 0 };
    const work = async (n) => (failures[n]-- > 0 ? Promise.reject(new Error('busy')) : n % 2);
    const pipeline = only(kind, workOf(work), { retry: 1 });
    const error = await rejection(
      pipeline.runAsync({ all: [1, 2, 3] }, { keepGoing: true, concurrency: 2 }),
    );
    expect(error.message).toBe('The item 2 of the step "it" failed after 2 tries: busy');
    const run = await pipeline.runAsync({ all: [1, 2, 3] }, { previous: error.run });
    expect([run.why('it').items, run.outputs.out.it]).toEqual([[2], expected]);
  });

  test('is not taken for an each of the same version, and is drawn as what it is', () => {
    const pipeline = only(
      kind,
      workOf((n) => n % 2),
      { version: 1 },
    );
    const previous = only('each', () => 7, { version: 1 }).run({ all: [1, 2, 3] });
    expect(outputOf(pipeline, [1, 2, 3], previous.toCache())).toEqual(expected);
    expect(String(pipeline)).toContain(`[${kind} of 'all', version 1]`);
    expect(pipeline.toJSON().steps[0][kind]).toBe('all');
  });
});

test.each([
  ['a List', List, (all, page) => all.push(page)],
  ['a Set', ImmutableSet, (all, page) => all.add(page)],
])('an id that is added twice to %s is found', (_, make, add) => {
  const pipeline = site(({ text }) => text, { id: ({ path }) => [path] });
  const pages = make(pagesOf(...'abcdefghijkl'));
  const previous = pipeline.run({ pages });
  const twice = { pages: add(pages, { path: 'c', text: 'again' }) };
  for (const from of [previous, undefined]) {
    expect(thrown(() => pipeline.run(twice, { previous: from })).item).toEqual(['c']);
  }
  const without = pipeline.run({ pages: pages.filter(({ path }) => path !== 'c') }, { previous });
  const back = pipeline.run(
    { pages: add(without.context.get('pages'), { path: 'c', text: 'back' }) },
    { previous: without },
  );
  expect(back.why('html').items).toEqual([['c']]);
});

describe('removed', () => {
  const render = ({ text }) => text.trim();
  const [first, second] = [1, 2].map((version) => site(render, { id: 'path', version }));
  const previous = first.run({ pages: pagesOf('a', 'b', 'c') });
  const saved = (run) => deserialize(serialize(run.toCache()));
  const pages = pagesOf('c', 'a');

  test('is known even if no item can be reused', () => {
    const all = [
      first.run({ pages }, { previous, force: ['html'] }),
      second.run({ pages }, { previous: saved(previous) }),
      site(render, { id: 'path', always: true }).run({ pages }, { previous }),
    ];
    expect(all.map((run) => run.why('html').removed)).toEqual([['b'], ['b'], ['b']]);
    expect([previous.why('html').removed, Object.keys(previous.why('html'))]).toEqual([
      [],
      ['ran', 'reason', 'items'],
    ]);
  });

  test('outlasts a run in which the step fails or is skipped, and its cache', () => {
    const failed = thrown(() => first.run({ pages: [{ path: 'a' }] }, { previous })).run;
    const skipped = site(render, { id: 'path', version: 2, when: () => false }).run(
      {},
      { previous },
    );
    for (const from of [failed, saved(failed), skipped, saved(skipped)]) {
      expect(first.run({ pages }, { previous: from }).why('html').removed).toEqual(['b']);
    }
  });

  test('leaves out an item that never had a result, from a run as from its cache', () => {
    const failed = thrown(() =>
      first.run({ pages: [...pagesOf(...'abcd'), { path: 'bad' }] }, { previous }),
    ).run;
    for (const from of [failed, saved(failed)]) {
      expect(first.run({ pages }, { previous: from }).why('html').removed).toEqual(['b', 'd']);
    }
  });

  test('has an item that lost its result when the collection became a Map, and then went', () => {
    const failed = thrown(() =>
      first.run({ pages: ImmutableMap({ a: {}, b: {}, c: {} }) }, { previous }),
    ).run;
    expect(first.run({ pages }, { previous: failed }).why('html').removed).toEqual(['b']);
  });

  test('does not take every item for gone when the step is redefined without its id', () => {
    const run = first.redefine('html', render).run({ pages }, { previous });
    expect(run.why('html').removed).toEqual(pagesOf('b'));
  });

  test('leaves out content that is still there', () => {
    const pipeline = site(String);
    const run = pipeline.run(
      { pages: [1, 3] },
      { previous: pipeline.run({ pages: [1, 1, 2, 2] }) },
    );
    expect(run.why('html').removed).toEqual([2]);
  });

  describeFixture(
    'pipeline-cache-parts',
    () => {
      const pipeline = site((page, s) => s.getIn(['titles', page.path]).trim(), {
        id: 'path',
        version: 1,
      });
      const run = pipeline.run({ pages: pagesOf('a', 'b'), titles: { a: 'A', b: 'B' } });
      return thrown(() =>
        pipeline.run(run.context.set('pages', pages.toReversed()), { previous: run }),
      ).run.toCache();
    },
    {},
    3,
  );
});
