import { List, Map } from 'immutable';
import { Config, diff, equal, History, merge3, Scope, serialize } from 'immutable-scopes';
import { thrown } from '../support/errors';

function cyclic(n = 0) {
  const tree = { children: [] };
  tree.children.push({ parent: tree, n });
  return { tree };
}

const WAY = ['tree', 'children', 0, 'parent'];
test.each([
  ['equal', () => equal(cyclic(), cyclic()), WAY],
  ['diff', () => diff(cyclic(), cyclic()), WAY],
  ['merge3', () => merge3({ tree: cyclic().tree }, cyclic(), cyclic()), WAY],
  ['push', () => History.of(cyclic()).push(cyclic()), WAY],
  ['a config', () => Config.from(cyclic()), WAY],
  ['a hash', () => Scope.from({ a: cyclic() }).hashCode(), ['levels', 0, 'bindings', 'a', ...WAY]],
  [
    'serialize',
    () => serialize(Map({ a: List([new globalThis.Map([['b', cyclic()]])]) })),
    ['a', 0, 'b', ...WAY],
  ],
  ['serialize of a history', () => serialize(History.of(cyclic())), ['steps', 0, 'state', ...WAY]],
])('%s names the path of a cycle, and the way out', (_, action, path) => {
  expect(thrown(action)).toMatchObject({
    code: 'CYCLE',
    path,
    message: expect.stringMatching(/tree\.children\[0]\.parent leads back to .*tree\. Keep an id/),
  });
});

test('a value that cannot be saved is named, with the way out', () => {
  const history = History.of({ rows: [] }).push({ rows: [{ onClick() {} }] });
  expect(thrown(() => serialize(history)).message).toMatch(
    /a function, at steps\[1]\.state\.rows\[0]\.onClick\. .*codec/,
  );
});
