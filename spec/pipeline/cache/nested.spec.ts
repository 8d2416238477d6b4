import { deserialize, Pipeline, serialize } from 'immutable-scopes';
import { single } from '../samples';

const give = () => ({ x: 1, y: 2 });
const echo = (s) => ({ seen: s.toObject() });
const steps = (start = Pipeline.empty(), { a = {}, b = {} } = {}) =>
  start.step('a', give, a).step('b', echo, b).goal('out').connect('b', 'out');
const wired = (options?) => steps().connect('a', 'b', options);
function over(kind, key, action: unknown = () => true, options = {}) {
  const keyed = Pipeline.empty()[kind]('a', key, action, options);
  return keyed.goal('out', { from: ['a'] });
}

/** Pipelines that differ in one thing each. Any of those can change what a run gives. */
const VARIANTS = {
  'no edge': steps(),
  'an edge': wired(),
  'an order': steps().order('a', 'b'),
  'a link': wired({ link: give }),
  'one output': wired({ from: 'x' }),
  'another output': wired({ from: 'y', to: 'x' }),
  'a renamed output': wired({ from: 'x', to: 'z' }),
  'an edge to the goal': wired().connect('a', 'out'),
  'another name': wired().step('c', give).connect('c', 'b'),
  'a version': steps(undefined, { a: { version: 2 } }).connect('a', 'b'),
  needs: steps(undefined, { b: { needs: ['x'] } }).connect('a', 'b'),
  'a second goal': wired().goal('more'),
  strict: steps(Pipeline.strict()).connect('a', 'b'),
  'a strategy': steps(Pipeline.empty({ strategy: 'replace' })).connect('a', 'b'),
  arrays: steps(Pipeline.empty({ arrays: 'concat' })).connect('a', 'b'),
  each: over('each', 'items'),
  'each of another key': over('each', 'others'),
  'each with an id': over('each', 'items', undefined, { id: 'id' }),
  filter: over('filter', 'items'),
  groupBy: over('groupBy', 'items', () => 'all'),
};

test.each([1, 2])('a cache serves only the same nested pipeline, %i deep', (depth) => {
  const context = { items: [{ id: 1 }], others: [] };
  const outer = (name) =>
    single(depth === 1 ? VARIANTS[name] : single(VARIANTS[name]), { version: 1 });
  const names = Object.keys(VARIANTS);
  for (const saved of names) {
    const previous = deserialize(serialize(outer(saved).run(context).toCache()));
    const isServed = (name) => outer(name).run(context, { previous }).ran.length === 0;
    expect(names.filter(isServed)).toEqual([saved]);
  }
});
