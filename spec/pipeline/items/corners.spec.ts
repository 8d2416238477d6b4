import { List, Map as ImmutableMap, Range, Set as ImmutableSet } from 'immutable';
import { Config, deserialize, Pipeline, serialize } from 'immutable-scopes';
import { thrown } from '../../support/errors';
import { times } from '../../support/lists';

const each = (action, options?) =>
  Pipeline.strict()
    .each('it', 'items', action, options)
    .goal('all', { from: ['it'] });
const single = (action, options?) =>
  Pipeline.strict()
    .step('it', action, options)
    .goal('all', { from: ['it'] });

describe.each([
  ['an array', (items) => items, (all, item) => [...all, item]],
  ['a List', List, (all, item) => all.push(item)],
  ['a large Set', ImmutableSet, (all, item) => all.add(item)],
])('in %s', (_, make, add) => {
  const pipeline = each(({ n }) => n, { id: 'id' });
  const items = make(times(20, (id) => ({ id, n: id })));

  test('an id that an edit repeats fails the step, however many runs later', () => {
    const more = add(items, { id: 'new', n: -1 });
    const previous = pipeline.run({ items: more }, { previous: pipeline.run({ items }) });
    for (const id of [3, 'new'])
      expect(thrown(() => pipeline.run({ items: add(more, { id }) }, { previous })).step).toBe(
        'it',
      );
  });

  test('an id that was removed may come back', () => {
    const fewer = items.filter(({ id }) => id !== 19);
    const previous = pipeline.run({ items: fewer }, { previous: pipeline.run({ items }) });
    expect(previous.why('it').removed).toEqual([19]);
    expect(pipeline.run({ items: add(fewer, { id: 19 }) }, { previous }).why('it').items).toEqual([
      19,
    ]);
  });
});

test('a Date that is an id is shown by its time', () => {
  const items = [new Date(0), new Date(0)];
  expect(thrown(() => each(Number, { id: (date) => date }).run({ items })).message).toContain(
    '1970-01-01',
  );
});

test.each([
  ['bytes', () => new Uint8Array(1)],
  ['a native Map', () => new Map([[1, 1]])],
  ['a native Set', () => new Set([1])],
  ['a Map of objects', () => ImmutableMap({ a: {}, b: 1 })],
])('equal results that are %s count once in a Set', (_, make) => {
  expect(each(make).run({ items: ImmutableSet([1, 2]) }).outputs.all.it.size).toBe(1);
});

describe('verify', () => {
  test.each([
    ['bytes', new Uint8Array(1), (bytes) => bytes[0]++],
    ['a property of an array', [], (array) => (array.total = 1)],
    ['the sign of zero', [0], (array) => (array[0] = -0)],
    ['a value in a structure', Config.from({ a: new Set() }), (config) => config.get('a').add(1)],
  ])('notices a mutation of %s', (_, value, mutate) => {
    const pipeline = single((s) => (mutate(s.get('value')), {}));
    expect(thrown(() => pipeline.run({ value }, { verify: true })).code).toBe('IMPURE_STEP');
  });

  test('does not walk a lazy Seq', () => {
    const pipeline = single((s) => ({ first: s.get('value').first() }));
    expect(pipeline.run({ value: Range(0, Infinity) }, { verify: true }).outputs.all).toEqual({
      first: 0,
    });
  });
});

describe('a cache', () => {
  const version = { version: 1 };

  test('has no step that always runs, was skipped or has nothing inside', () => {
    const pipeline = Pipeline.strict()
      .step('always', () => ({}), { ...version, always: true })
      .step('skipped', () => ({}), { ...version, when: () => false })
      .step(
        'nested',
        single(() => ({})),
      )
      .step('kept', () => ({}), version)
      .goal('all', { from: ['always', 'skipped', 'nested', 'kept'] });
    expect(pipeline.run({}).toCache().toJSON()).toEqual({ steps: [{ step: 'kept' }] });
  });

  test('needs format 3 for any read of a part', () => {
    const formatOf = (pipeline) =>
      JSON.parse(serialize(pipeline.run({ items: [1], a: { b: 1 } }).toCache())).version;
    const read = (s) => ({ x: s.get('items'), y: s.getIn(['a', 'b']) });
    const two = single(read, version)
      .step('other', () => ({}), version)
      .connect('other', 'all');
    expect([each((n) => n, version), each((_, s) => read(s), version), two].map(formatOf)).toEqual([
      2, 3, 3,
    ]);
  });

  test('names the item whose content or read cannot be saved', () => {
    const refusal = (action, item) => {
      const context = { items: { key: item }, url: new URL('a://b') };
      return thrown(() => serialize(each(action, version).run(context).toCache())).message;
    };
    expect(refusal(() => 1, new URL('a://b'))).toMatch(/step "it"/);
    expect(refusal((_, s) => String(s.get('url')), 1)).toMatch(/step "it"/);
  });

  test('still reports an item as removed after a failed run', () => {
    const pipeline = each((n) => (n < 0 ? undefined.fail : n), version);
    const previous = pipeline.run({ items: { a: 1, b: 1 } });
    const { run } = thrown(() => pipeline.run({ items: { a: -1 } }, { previous }));
    const cache = deserialize(serialize(run.toCache()));
    expect(pipeline.run({ items: { a: 2 } }, { previous: cache }).why('it').removed).toEqual(['b']);
  });
});

test('a missing input names only a step that outputs it, and a source that was skipped', () => {
  const failure = (when, key) =>
    thrown(() =>
      Pipeline.strict()
        .step('apart', () => ({ x: 1 }))
        .step('source', () => ({}), { when })
        .step('it', (s) => ({ y: s.getOrThrow(key) }), { from: ['source'] })
        .goal('all', { from: ['apart', 'it'] })
        .run({}),
    );
  const hints = ({ message, source }) => [
    /outputs "/.test(message),
    source,
    /skipped/.test(message),
  ];
  expect(hints(failure(() => true, 'z'))).toEqual([false, undefined, false]);
  expect(hints(failure(() => false, 'x'))).toEqual([true, 'apart', true]);
});
