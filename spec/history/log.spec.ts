import fc from 'fast-check';
import { Config, deserialize, History, patch, Scope, serialize } from 'immutable-scopes';
import { codeOf } from '../support/errors';
import { describeFixture } from '../support/versions-contract';

const noted = () =>
  History.of({ n: 0 }, { label: 'Start', at: 1, meta: 'ada' })
    .push({ n: 1 }, { at: new Date(2), meta: { by: ['bo'] } })
    .push({ n: 2 });

describeFixture('history-notes', noted, {}, 2);

test('steps keep their time and meta through later pushes, moves and a snapshot', () => {
  const history = deserialize(serialize(noted().undo().push({ n: 3 }).undo(2)));
  expect(history.steps).toStrictEqual([
    { id: 0, parent: undefined, label: 'Start', at: 1, meta: 'ada' },
    { id: 1, parent: 0, label: undefined, at: 2, meta: { by: ['bo'] } },
    { id: 2, parent: 1, label: undefined },
    { id: 3, parent: 1, label: undefined },
  ]);
});

test('a group has the latest of what its pushes gave, and a revert its own notes', () => {
  const history = History.of(0)
    .push(1, { group: 'g', label: 'a', at: 1, meta: 'first' })
    .push(2, { group: 'g', at: 2 });
  expect(history.log()[0]).toMatchObject({ label: 'a', at: 2, meta: 'first' });
  expect(history.revert(1, { at: 3 }).log()[0]).toMatchObject({ label: 'Revert a', at: 3 });
});

test.each([NaN, Infinity, '2030', new Date(NaN), null])('%p is no time', (at) => {
  expect(codeOf(() => History.of(0).push(1, { at }))).toBe('INVALID_ARGUMENT');
  expect(codeOf(() => History.of(0, { at }))).toBe('INVALID_ARGUMENT');
});

test.each([false, true])(
  'the log replays the present, and for a path lists the steps after which it read otherwise (compact: %s)',
  (compact) => {
    const record = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
    const state = record({
      a: fc.option(record({ b: fc.nat(1) })),
      list: fc.array(fc.nat(2), { maxLength: 3 }),
    });
    const readers = { a: (s) => s.a, 'a.b': (s) => s.a?.b, 'list.1': (s) => s.list?.[1] };
    fc.assert(
      fc.property(state, fc.array(fc.option(state, { freq: 4 })), (first, moves) => {
        const history = moves.reduce(
          (h, next) => (next ? h.push(next) : h.undo()),
          History.of(first, { compact }),
        );
        const log = history.log();
        const replayed = log.reduceRight((value, { changes }) => patch(value, changes), first);
        expect(replayed).toEqual(history.present);
        for (const [path, read] of Object.entries(readers)) {
          const textAt = (back) => JSON.stringify(read(history.undo(back).present));
          const expected = log.filter((_, back) => textAt(back) !== textAt(back + 1));
          expect(history.log(path).map(({ id }) => id)).toEqual(expected.map(({ id }) => id));
        }
      }),
    );
  },
);

test('a config tells its settings, masked, wherever it lies in a state and however it is asked', () => {
  const config = Config.from(
    { db: { password: 'hush' }, hosts: [{ 'a.b': 1 }] },
    { secrets: ['db.password'] },
  );
  const next = config.set('db.password', 'hush!').set(['hosts', 0, 'a.b'], 2);
  const history = History.of({ config: null }).push({ config }).push({ config: next });
  const masked = {
    op: 'replace',
    path: ['config', 'db', 'password'],
    before: '[secret]',
    after: '[secret]',
  };

  expect(history.log()[0].changes[0]).toEqual(masked);
  expect(history.log('config.db.password').map(({ changes }) => changes)).toEqual([
    [masked],
    [{ op: 'add', path: masked.path, after: '[secret]' }],
  ]);
  expect(history.log('config.hosts[0]["a.b"]')[0].changes).toEqual([
    { op: 'replace', path: ['config', 'hosts', 0, 'a.b'], before: 1, after: 2 },
  ]);
  expect(
    codeOf(() => patch({ config: config.toJSON() }, history.log('config.db')[0].changes)),
  ).toBe('HAS_SECRETS');
});

test('a scope tells its visible bindings, and an ignored path is no change', () => {
  const scopes = History.of(Scope.from({ x: 1 })).update((scope) => scope.extend({ x: 2 }));
  const change = { op: 'replace', path: ['x'], before: 1, after: 2 };
  expect([scopes.log()[0].changes, scopes.log('x')[0].changes]).toEqual([[change], [change]]);
  const view = History.of({ x: 1, zoom: 1 }, { ignore: ['zoom'] }).push({ x: 2, zoom: 2 });
  expect(view.log()[0].changes).toEqual([change]);
});
