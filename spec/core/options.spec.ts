import {
  Config,
  Databoard,
  deserialize,
  History,
  LeveledMap,
  Pipeline,
  Scope,
  serialize,
  undoable,
  VirtualPath,
} from 'immutable-scopes';
import { thrown } from '../support/errors';

const scope = Scope.from({ a: 1 });

describe.each([
  ['Scope.from', (options) => Scope.from({}, options)],
  ['Scope.extend', (options) => scope.extend({}, options)],
  ...['get', 'has', 'getOrThrow', 'getEntry', 'getAll', 'explain', 'delete'].map((name) => [
    `Scope.${name}`,
    (options) => scope[name]('a', options),
  ]),
  ...['keys', 'toMap', 'toObject'].map((name) => [
    `Scope.${name}`,
    (options) => scope[name](options),
  ]),
  ...['set', 'assign'].map((name) => [`Scope.${name}`, (options) => scope[name]('a', 2, options)]),
  ...['setAll', 'withEntries', 'merge'].map((name) => [
    `Scope.${name}`,
    (options) => scope[name]({ a: 2 }, options),
  ]),
  ['Scope.changesSince', (options) => scope.changesSince(scope, options)],
  ['LeveledMap.fromRows', (options) => LeveledMap.fromRows([], options)],
  ['Databoard.extend', (options) => Databoard.empty().extend(options)],
  ['Config.from', (options) => Config.from({}, options)],
  ['Pipeline.empty', (options) => Pipeline.empty(options)],
  ['VirtualPath.from', (options) => VirtualPath.from(options)],
  ['History.of', (options) => History.of(0, options)],
  ['History.push', (options) => History.of(0).push(1, options)],
  ['History.revert', (options) => History.of(0).push(1).revert(1, options)],
  ['undoable', (options) => undoable((state) => state, options)],
  ['serialize', (options) => serialize(0, options)],
  ['deserialize', (options) => deserialize(serialize(0), options)],
])('%s', (_, call) => {
  test('names an option that it does not know', () => {
    expect(thrown(() => call({ misspelt: 1 }))).toMatchObject({
      code: 'INVALID_ARGUMENT',
      value: 'misspelt',
    });
  });

  test.each([[null], [5], ['text']])('refuses %p as its options', (options) => {
    expect(thrown(() => call(options)).code).toBe('INVALID_ARGUMENT');
  });
});
