import fc from 'fast-check';
import { Map as ImmutableMap } from 'immutable';
import { Databoard, History, parseKey, parsePointer } from 'immutable-scopes';
import { inspect } from 'node:util';
import { z } from 'zod';
import { runVersions, scriptOf } from '../support/arbitraries';
import { attempt, codeOf, thrown } from '../support/errors';
import { changesBetween, refuse } from '../support/models';
import { runs } from '../support/runs';
import { boardOperation } from '../support/scope-operations';

test('a value set at the top is read through an automatic and a manual level', () => {
  const manual = Databoard.empty()
    .extend()
    .extend({ autoRemap: false, remap: { test: '{test}', other: '{test}' } });
  const board = manual.root.set('test', 42).set('unmapped', 1).at(manual.id);
  expect([board.parent.get('test'), board.get('other'), board.get('unmapped')]).toEqual([
    42,
    42,
    undefined,
  ]);
});

describe('routes', () => {
  const middle = Databoard.empty().extend({
    autoRemap: false,
    remap: { hop: '{top}', fixed: 'yes' },
  });
  const remap = {
    up: '{x}',
    same: '{=}',
    root: '{@x}',
    own: '{_x}',
    speed: '0.5',
    far: '{hop}',
    via: '{fixed}',
  };
  const board = middle.extend({ remap });

  test.each([
    ['@k', { id: 0, key: 'k' }],
    ['_k', { id: board.id, key: 'k' }],
    ['up', { id: middle.id, key: 'x' }],
    ['same', { id: middle.id, key: 'same' }],
    ['root', { id: 0, key: 'x' }],
    ['own', { id: board.id, key: 'x' }],
    ['far', { id: 0, key: 'top' }],
    ['other', { id: middle.id, key: 'other' }],
    ['speed', { constant: '0.5' }],
    ['via', { constant: 'yes' }],
  ])('%s ends at %j', (key, end) => expect(board.resolve(key)).toEqual(end));

  test('a constant is read, and never written', () => {
    expect(board.get('speed')).toBe('0.5');
    for (const write of [
      (b) => b.set('via', 1),
      (b) => b.delete('via'),
      (b) => b.update('via', String),
    ]) {
      expect(thrown(() => write(board))).toMatchObject({ code: 'CONSTANT_KEY', key: 'via' });
    }
  });
});

test.each([
  ['k', '{'],
  ['k', '{}'],
  ['k', '{@}'],
  ['k', '{_}'],
  ['k', '{a'],
  ['k', '{{a}}'],
  ['@k', '{a}'],
  ['_k', '{a}'],
])('the rule %s: %s is refused, by name', (key, rule) => {
  const error = thrown(() => Databoard.empty().extend({ remap: { [key]: rule } }));
  expect(error).toMatchObject({
    code: 'INVALID_RULE',
    key,
    rule,
    message: expect.stringContaining(rule),
  });
});

test('entries given to extend, and keys that are no strings, are refused', () => {
  expect(codeOf(() => Databoard.empty().extend({ a: 1 }))).toBe('INVALID_ARGUMENT');
  expect(codeOf(() => Databoard.empty().get(1))).toBe('INVALID_ARGUMENT');
});

test.each([
  [{ _id: 7, id: 8 }, /"_id" and "id"/],
  [{ '@id': 7, _id: 8 }, /"@id" and "_id"/],
])('%j would lose a value, and is refused with both keys', (entries, keys) => {
  for (const write of [Databoard.from, (all) => Databoard.empty().setAll(all)]) {
    expect(thrown(() => write(entries))).toMatchObject({
      code: 'INVALID_ARGUMENT',
      message: expect.stringMatching(keys),
    });
  }
});

test('two keys for one place may agree, and of a repeated key the last counts', () => {
  const board = Databoard.from([
    ['_id', 7],
    ['id', 8],
    ['id', 7],
  ]);
  expect([[...board.toSeq()], board.setAll({ '@id': 7 }) === board]).toEqual([[['id', 7]], true]);
  expect(board.extend().setAll({ _id: 1, id: 2 }).toObject()).toEqual({ _id: 1, id: 2 });
});

test('changesSince takes a board, and looks up only the entries that changed', () => {
  const board = Databoard.from(Array.from({ length: 1000 }, (_, n) => [`k${n}`, n])).extend();
  const next = board.set('new', 1);
  const gets = jest.spyOn(Object.getPrototypeOf(ImmutableMap()), 'get');
  expect(next.changesSince(board)).toEqual([{ op: 'add', path: ['new'], after: 1 }]);
  expect(gets.mock.calls.length).toBeLessThan(100);
  gets.mockRestore();
  expect(codeOf(() => board.changesSince({}))).toBe('INVALID_ARGUMENT');
});

test('changesSince lists an own entry as toMap does, when a rule or autoRemap puts it out of plain reach', () => {
  const boards = [
    { autoRemap: false },
    { autoRemap: true },
    { autoRemap: false, remap: { a: 7 } },
  ].map((options) => Databoard.empty().extend(options).set('_a', 1));
  for (const older of boards) {
    expect(boards.map((board) => board.changesSince(older))).toEqual(
      boards.map((board) => changesBetween(older.toMap(), board.toMap())),
    );
  }
});

test('a log tells a change to any board, by its parts', () => {
  const child = Databoard.empty().extend();
  const history = History.of(child.root).push(child.set('_a', 1).root);
  expect(history.log()[0].changes).toEqual([
    { op: 'add', path: ['boards', 1, 'entries', 'a'], after: 1 },
  ]);
});

test('getAs takes a type guard or a schema', () => {
  const board = Databoard.from({ n: 1 }).extend({ remap: { speed: '0.5' } });
  expect([board.getAs('n', Number.isInteger), board.getAs('speed', z.coerce.number())]).toEqual([
    1, 0.5,
  ]);
  expect(codeOf(() => board.getAs('speed', Number.isInteger))).toBe('WRONG_TYPE');
  expect(thrown(() => board.getAs('n', z.string())).message).toMatch(/"n".*expected string/);
  expect(codeOf(() => board.getAs('m', z.string()))).toBe('KEY_NOT_FOUND');
  expect(
    codeOf(() =>
      board.getAs(
        'n',
        z.number().refine(async () => true),
      ),
    ),
  ).toBe('INVALID_ARGUMENT');
  expect(codeOf(() => board.getAs('n', 'number'))).toBe('INVALID_ARGUMENT');
});

test('parsePointer and parseKey tag what they read', () => {
  expect(['{a}', '{=}', '{@a}', '{_a}', 'a', '', '{'].map(parsePointer)).toEqual([
    { kind: 'parent', key: 'a' },
    { kind: 'same' },
    { kind: 'root', key: 'a' },
    { kind: 'local', key: 'a' },
    { kind: 'constant', value: 'a' },
    { kind: 'constant', value: '' },
    { kind: 'malformed' },
  ]);
  expect(['@a', '_a', 'a'].map(parseKey)).toEqual([
    { kind: 'root', key: 'a' },
    { kind: 'local', key: 'a' },
    { kind: 'plain', key: 'a' },
  ]);
});

test('console.log draws the boards and their rules', () => {
  expect(inspect(Databoard.from({ a: 1 }).extend({ remap: { b: '{a}' } })).split('\n')).toEqual([
    'Databoard',
    '└─ #0 { a: 1 }',
    "   └─ #1 {} remap { b: '{a}' } (auto) ◀",
  ]);
});

describe('against a naive mutable board', () => {
  const rootOf = (board) => (board.parent ? rootOf(board.parent) : board);
  const parentOf = (board) => (board.parent?.dropped ? parentOf(board.parent) : board.parent);
  const living = (model) => model.boards.filter(({ dropped }) => !dropped);
  function locate(board, key) {
    if (key[0] === '@') return [rootOf(board).data, key.slice(1)];
    if (key[0] === '_') return [board.data, key.slice(1)];
    if (!board.rules.has(key)) return board.auto ? locate(board.parent, key) : [board.data, key];
    const target = /^\{(.+)\}$/.exec(board.rules.get(key))?.[1];
    if (!target) return [new Map([[key, board.rules.get(key)]]), key, 'constant'];
    return /^[@_]/.test(target)
      ? locate(board, target)
      : locate(board.parent, target === '=' ? key : target);
  }
  function applyToModel(old, [method, first, second]) {
    const model = structuredClone(old);
    const { focus, boards } = model;
    if (method === 'at') model.focus = living(model)[first % living(model).length];
    else if (method === 'drop')
      [model.focus, focus.dropped] = [parentOf(focus) ?? refuse('NO_PARENT'), true];
    else if (method === 'extend') {
      model.focus = {
        id: boards.length,
        parent: focus,
        auto: first.autoRemap,
        rules: new Map(first.remap),
        data: new Map(),
      };
      boards.push(model.focus);
    } else if (method === 'setAll') {
      const writes = [];
      for (const [given, value] of new Map(first)) {
        const [data, key, constant] = locate(focus, given);
        if (constant) refuse('CONSTANT_KEY');
        const isRival = ([where, name]) => where === data && name === key;
        if (writes.some(isRival) && !Object.is(data.get(key), value)) refuse('INVALID_ARGUMENT');
        writes.push([data.set(key, value), key]);
      }
    } else {
      const [data, key, constant] = locate(focus, first);
      if (constant) refuse('CONSTANT_KEY');
      data[method](key, second);
    }
    return model;
  }

  test('every board of every version matches, after all later edits', () => {
    const keys = ['a', 'b', 'c', '@a', '@b', '_a', '_b', '__proto__', 'constructor', ''];
    fc.assert(
      fc.property(scriptOf(boardOperation), (script) => {
        const root = { id: 0, rules: new Map(), data: new Map() };
        const first = { board: Databoard.empty(), model: { boards: [root], focus: root } };
        const versions = runVersions(first, script, ({ board, model }, [method, ...args]) => {
          const expected = attempt(() => applyToModel(model, [method, ...args]));
          const actual = attempt(() =>
            method === 'at' ? board.at(expected.value.focus.id) : board[method](...args),
          );
          expect([actual.code, actual.value?.id]).toEqual([
            expected.code,
            expected.value?.focus.id,
          ]);
          return actual.code ? { board, model } : { board: actual.value, model: expected.value };
        });
        for (const { board, model } of versions) {
          const actual = living(model).map(({ id }) =>
            keys.map((key) => [board.at(id).has(key), board.at(id).get(key)]),
          );
          const ends = living(model).map((each) => keys.map((key) => locate(each, key)));
          expect(actual).toEqual(
            ends.map((row) => row.map(([data, key]) => [data.has(key), data.get(key)])),
          );
          const { board: last } = versions.at(-1);
          expect(last.changesSince(board)).toEqual(changesBetween(board.toMap(), last.toMap()));
        }
      }),
      runs(150),
    );
  });
});
