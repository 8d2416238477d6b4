import { List, Map } from 'immutable';
import {
  Databoard,
  deserialize,
  History,
  merge3,
  patch,
  Scope,
  ScopeTree,
  undoable,
} from 'immutable-scopes';
import { z } from 'zod';

const numbers = Scope.from({ x: 1 });
numbers.extend({ y: 2 }).get('y') satisfies number | undefined;
numbers.getOrThrow('x') satisfies number;
// @ts-expect-error A read may miss.
numbers.get('x') satisfies number;
// @ts-expect-error The values are numbers.
numbers.set('x', 'one');
// @ts-expect-error There is no such strategy.
numbers.merge({}, { strategy: 'newest' });
// @ts-expect-error The constructor is private.
new Scope();

Scope.from(Map([[List([1]), 'a']])).get(List([1])) satisfies string | undefined;
numbers.pipe(
  (scope) => scope.size,
  (size) => size.toFixed(),
) satisfies string;

ScopeTree.from({ a: true }).fork().parent?.children[0]?.get('a') satisfies boolean | undefined;
Databoard.from({ n: '1' }).getAs('n', z.coerce.number()) satisfies number;
// @ts-expect-error Without a check a board's values are unknown.
Databoard.from({ n: 1 }).get('n') satisfies number;

History.of(numbers).update((scope) => scope.set('x', 2)).present satisfies Scope<string, number>;
// @ts-expect-error A history holds one type of state.
History.of(1).push('two');
merge3(numbers, patch(numbers, []), deserialize<typeof numbers>('')).value satisfies typeof numbers;

const reducer = undoable((n: number = 0, action: { type: 'add'; by: number }) => n + action.by);
reducer(undefined, { type: 'history/undo' }).present satisfies number;
// @ts-expect-error It is neither the reducer's action nor the history's.
reducer(undefined, { type: 'subtract' });
