import { Config, deserialize, patch, serialize } from 'immutable-scopes';
import { thrown } from '../support/errors';
import { forge } from '../support/snapshots';

const inner = Config.empty({ name: 'b' }).push(Config.empty({ name: 'c' }));
const config = Config.from({ list: [1], n: 1, text: '' }).push(
  Config.empty({ name: 'a' }).push(inner),
  Config.empty({ name: 'z' }),
);

test.each([
  [() => Config.from(7), /^The values must be a plain object/],
  [() => Config.from(config), /^The values must be data/],
  [() => Config.from([['a']]), /^Each entry must be a \[key, value\] pair/],
  [() => Config.from(['ab']), /^Each entry/],
  [() => Config.from({ [Symbol()]: 1 }), /^Each key of a config must be a string/],
  [() => Config.empty({ name: 1 }), /^name /],
  [() => Config.empty({ active: 1 }), /^active /],
  [() => Config.empty({ expand: 1 }), /^expand /],
  [() => Config.empty({ secrets: 'a' }), /^secrets /],
  [() => Config.empty({ secrets: [[]] }), /^A key pattern /],
  [() => Config.empty({ secrets: ['db.*_token'] }), /^A wildcard /],
  [() => Config.empty({ secrets: ['db.token_*'] }), /^A wildcard /],
  [() => Config.empty({ arrays: { '**': 'concat' } }), /^A key of arrays /],
  [() => config.get(null), /^A key must/],
  [() => config.get([null]), /^Each segment /],
  [() => config.set([], 1), /^A key to write to /],
  [() => config.set('list.2', 1), /^Position 2 would leave a gap in an array of 1/],
  [() => config.set(Array(257).fill('a'), 1), /more than 256 segments/],
  [() => config.set(Array(250).fill('a'), [[[[[[[[1]]]]]]]]), /nested more than 256/],
  [() => config.push({}), /must be a Config, as made by Config.from/],
  [() => config.changesSince({}), /^The older version /],
  [() => config.changesSince(config, { origins: 1 }), /^origins /],
  [() => config.updateLayer([], (layer) => layer), /^The way to a layer /],
  [() => config.removeLayer([1]), /^The name of a layer /],
  [() => config.layer('x'), /no layer "x"\. Choose from "a", "z"\./],
  [() => config.layer('a', 'b', 'x'), /no layer "x" in "a" > "b"\./],
  [() => config.getAs([], Array.isArray), /the whole config/],
  [() => config.getPath('n'), /^The value of n is not a path/],
  [() => config.getPath('text'), /^The value of text is not a path/],
  [() => config.set('text', 'a\0').getPath('text'), /^The value of text is not a path/],
])('%s says what is wrong', (action, message) => {
  expect(thrown(action).message).toMatch(message);
});

const naming = { prefix: '', separator: '__' };

test.each([
  [{ origins: 'x' }, ['origins']],
  [{ origins: { other: {} } }, ['origins']],
  [{ origins: { keys: 1 } }, ['origins']],
  [{ origins: { keys: { a: 'x' } } }, ['origins']],
  [{ variables: {} }, ['naming'], ['variables']],
  [{ source: 'open' }, ['file'], ['source']],
  [{ replaced: {} }, ['rollback'], ['replaced']],
  [{ rollback: 'x' }, ['rollback'], ['replaced']],
  [{ converted: 1 }, ['converted']],
  [{ outline: { types: 1 } }, ['outline']],
  ...[{ keys: 1 }, { keys: { a: {}, b: 1 } }, { types: ['number', 'x'] }, { rest: {}, x: [] }].map(
    (outline) => [{ outline }, ['outline']],
  ),
  ...[
    1,
    { prefix: 1 },
    ...[[], [[]], [['a'], 'b'], [['a', 1]], 'a'].map((A) => ({ named: { A } })),
  ].map((fields) => [{ naming: fields === 1 ? 1 : { ...naming, ...fields } }, ['naming']]),
  ...[{ key: ['a', -1] }, { alsoSets: [['a'], 1] }, { form: 'x' }, { other: 1 }, { fault: {} }].map(
    (fields) => [{ naming, variables: { A: { text: '', ...fields } } }, ['variables']],
  ),
  ...[1, [1, 1], ['1', '1']].map((a) => [{ spellings: { a } }, ['spellings']]),
  [{ edits: { overrides: { a: [0] } } }, ['edits']],
  [{ edits: { overrides: { '-': [0, 'x'] } } }, ['edits']],
  [{ secrets: [['b'], ['a']] }, ['secrets']],
  [{ overrides: { a: { b: [1] } } }, ['overrides', 'a', 'b']],
  [{ overrides: { a: [{}, {}] } }, ['overrides', 'a']],
])('a snapshot with the parts %j is refused', (parts, ...paths) => {
  const nodes = JSON.parse(serialize(Config.empty())).data[0];
  const [, , , own] = nodes.pop();
  const [more, root] = JSON.parse(serialize(Object.entries(parts).flat())).data;
  const shifted = (token) => (Array.isArray(token) ? [token[0] + nodes.length] : token);
  const added = more.map((node) => node.map(shifted));
  const edit = ['edit', own, 0, ...added[root[0]].slice(1)];
  const all = [...nodes, ...added, edit];
  const text = forge([...all, ['structure', null, 'Config', [all.length - 1]]]);
  expect(thrown(() => deserialize(text)).cause).toMatchObject({ code: 'INVALID_STRUCTURE', paths });
});

test.each([
  [1, /a layer is not a Config/],
  [Config.empty({ name: 'a' }), /two layers have one name/],
])('a patch cannot put %s among the layers', (after, message) => {
  const change = { op: 'add', path: ['layers', 2], after };
  expect(thrown(() => patch(config, [change])).cause.message).toMatch(message);
});
