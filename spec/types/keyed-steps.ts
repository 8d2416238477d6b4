import { List, Map as ImmutableMap, Set as ImmutableSet } from 'immutable';
import { Pipeline, type Config, type LookupScope, type StepScope } from 'immutable-scopes';

type Same<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const is =
  <Expected>() =>
  <Actual>(value: Actual, ...proof: Same<Actual, Expected> extends true ? [] : [never]) => [
    value,
    proof,
  ];

interface Page {
  author: string;
  draft: boolean;
  tags: string[];
  words: number;
}
interface Site {
  pages: ImmutableMap<string, Page>;
  authors: ImmutableMap<string, { name: string }>;
  settings: { theme: { color: string } };
  config: Config<{ db: { port: number } }>;
}

export const site = Pipeline.strict<Site>()
  .filter('live', 'pages', (page) => !page.draft)
  .each('html', 'live', (page, s) => s.getIn(['authors', page.author])?.name ?? '', {
    from: ['live'],
  })
  .groupBy('byTag', 'live', (page) => page.tags, { from: ['live'] })
  .reduce(
    'words',
    'live',
    { map: (page) => page.words, combine: (a, b) => a + b, empty: 0 },
    { from: ['live'] },
  )
  .each('counts', 'byTag', (pages, _, tag) => tag.length + pages.size, { from: ['byTag'] })
  .reduce('names', 'pages', {
    map: async (_, __, key) => [key],
    combine: (a, b) => [...a, ...b],
    empty: [],
  })
  .goal('site', { from: ['live', 'html', 'byTag', 'words', 'counts', 'names'] });

const out = site.run([]).outputs.site;
is<ImmutableMap<string, Page>>()(out.live);
is<ImmutableMap<string, string>>()(out.html);
is<ImmutableMap<string, ImmutableMap<string, Page>>>()(out.byTag);
is<number>()(out.words);
is<ImmutableMap<string, number>>()(out.counts);
is<string[]>()(out.names);
is<readonly unknown[] | undefined>()(site.run([], { verify: true }).why('html').removed);

// @ts-expect-error: without `from`, the step cannot see `live`
site.filter('x', 'live', () => true);
// @ts-expect-error: no such field
site.groupBy('x', 'pages', (page) => page.tag);
// @ts-expect-error: it has to give what it takes
site.reduce('x', 'pages', { map: (page) => page.words, combine: (a, b) => `${a}${b}`, empty: 0 });
// @ts-expect-error: there is no empty
site.reduce('x', 'pages', { map: (page) => page.words, combine: (a, b) => a + b });

// Parts

site.step('x', (s) => {
  is<string>()(s.getIn(['settings', 'theme', 'color']));
  is<string | undefined>()(s.getIn(['authors', 'ada', 'name']));
  is<number>()(s.getIn(['config', 'db', 'port']));
  is<boolean>()(s.hasIn(['anything', 1]));
  // @ts-expect-error: nobody supplies it
  s.getIn(['author', 'ada']);
  // @ts-expect-error: no such field
  s.getIn(['settings', 'theme', 'colour']);
  // @ts-expect-error: a path begins with a key
  s.getIn([]);
});
Pipeline.from({ a: (s) => void is<unknown>()(s.getIn(['any', 'thing'])) });
site.step('x', () => ({}), { when: (s) => s.hasIn(['authors', 'ada']) });
site.connect('html', 'site', { link: (s) => ({ home: s.getIn(['html', 'home']) }) });

const color = (s: LookupScope<Pick<Site, 'settings'>>) => ({
  color: s.getIn(['settings', 'theme', 'color']),
});
site.step('color', color);
site.filter('x', 'pages', (_, s: StepScope<Pick<Site, 'authors'>>) => s.has('authors'));
// @ts-expect-error: the context has no settings
Pipeline.strict<{ n: number }>().step('color', color);

// Shapes

interface Shapes {
  array: readonly (string | number)[];
  list: List<number>;
  set: ImmutableSet<number>;
  pairs: ReadonlySet<[string, number]>;
  native: Map<unknown, unknown>;
  table: Record<string, number>;
  fixed: { a: number; b: string };
}
export const shapes = Pipeline.strict<Shapes>()
  .filter('texts', 'array', (item): item is string => typeof item === 'string')
  .filter('a', 'list', async (n) => n > 0)
  .each('b', 'set', (n) => n.toFixed())
  .each('c', 'pairs', (pair, _, key) => [pair[1], key] as const)
  .filter('d', 'native', Boolean)
  .filter('e', 'table', (n, _, key) => n > key.length)
  .filter('f', 'fixed', () => true)
  .groupBy('g', 'set', (n) => (n > 0 ? 'up' : 'down'))
  .groupBy('h', 'list', (n) => List([n]), { when: () => true })
  .goal('all', { from: ['texts', 'a', 'b', 'c', 'd', 'e', 'f', 'g', 'h'] });

const { all } = shapes.run([]).outputs;
is<string[]>()(all.texts);
is<List<number>>()(all.a);
is<ImmutableSet<string>>()(all.b);
is<Set<readonly [number, undefined]>>()(all.c);
is<Map<unknown, unknown>>()(all.d);
is<number>()(all.e['key']!);
is<string | undefined>()(all.f.b);
is<ImmutableMap<'up' | 'down', ImmutableSet<number>>>()(all.g);
is<ImmutableMap<List<number>, List<number>> | undefined>()(all.h);

// A step that is redefined keeps its kind and its type.

site.redefine('live', (page) => page.words);
site.redefine('byTag', (page) => page.author);
site.redefine('words', { map: () => 1, combine: (a, b) => Math.max(a, b), empty: 0 });
shapes.redefine('texts', (item): item is string => item === 'one');
// @ts-expect-error: later steps count on strings
shapes.redefine('texts', () => true);
// @ts-expect-error: the groups are strings
site.redefine('byTag', (page) => page.words);
// @ts-expect-error: a reduce has three fields
site.redefine('words', () => 1);

export const loose = Pipeline.empty()
  .filter('a', 'any', (item) => item !== null)
  .groupBy('b', 'a', String)
  .reduce('c', 'b', { map: () => 1, combine: (a, b) => a + b, empty: 0 });
