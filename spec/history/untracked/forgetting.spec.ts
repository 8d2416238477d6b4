import fc from 'fast-check';
import { Map as ImmutableMap } from 'immutable';
import { History, serialize } from 'immutable-scopes/history';
import { runs } from '../../support/runs';

const theirs = (history, fields) =>
  history.update((state) => ({ ...state, ...fields }), { track: false });

test.each([
  ['records', (n) => [[{ id: n, text: 'a' }], [{ id: n, text: 'ab' }]]],
  [
    'keys',
    (n) => [ImmutableMap([[`k${n}`, { text: 'a' }]]), ImmutableMap([[`k${n}`, { text: 'ab' }]])],
  ],
  ['values', (n) => [[`v${n}`], []]],
  [
    'many records at once',
    (n) => [Array.from({ length: n % 20 ? 1 : 200 }, (_, k) => ({ id: `${n}-${k}` })), []],
  ],
])('under a limit, a history does not grow with %s that come and go', (_, feedsOf) => {
  const rules = { 'feed.*.text': 'text' };
  let history = History.of({ n: 0, feed: [] }, { limit: 2, rules }).push({ n: 1, feed: [] });
  const peaks = [0, 0];
  for (let n = 1000; n < 1600; n++) {
    for (const feed of feedsOf(n)) history = theirs(history, { feed });
    if (n % 20 === 0)
      peaks[Number(n >= 1300)] = Math.max(peaks[Number(n >= 1300)], serialize(history).length);
  }
  expect(peaks[1]).toBeLessThan(1.25 * peaks[0]);
  expect(history.undo().present).toEqual({ ...history.present, n: 0 });
});

// Each thing is there or not. They often put back what a step did, which only the record of writes can show.
const toggled = (list, item, is = (one) => one === item) =>
  list.some(is) ? list.filter((one) => !is(one)) : [...list, item];
const EDITS = {
  record: ({ rows }, id) => ({
    rows: toggled(rows, { id, [`on${id}`]: false }, (row) => row.id === id),
  }),
  field: ({ rows }, id) => ({
    rows: rows.map((row) => (row.id === id ? { ...row, [`on${id}`]: !row[`on${id}`] } : row)),
  }),
  coded: ({ parts }, sku) => ({
    parts: toggled(parts, { sku: sku.repeat(300) }, (part) => part.sku[0] === sku),
  }),
  key: ({ keys }, id) => ({
    keys: keys.has(`k${id}`) ? keys.delete(`k${id}`) : keys.set(`k${id}`, 1),
  }),
  tag: ({ tags }, id) => ({ tags: toggled(tags, `t${id}`) }),
};

test('forgetting changes no state and no conflict, at any step of any version', () => {
  const edit = fc.tuple(fc.constantFrom(...Object.keys(EDITS)), fc.constantFrom('x', 'y'));
  const burst = fc.tuple(
    edit,
    fc.array(fc.constantFrom('mine', 'theirs', 'theirs', 'undo'), { maxLength: 5, size: 'max' }),
  );
  const first = { rows: [], parts: [], keys: ImmutableMap(), tags: ['a'], tick: 0 };
  fc.assert(
    fc.property(
      fc.boolean(),
      fc.array(burst, { minLength: 4, maxLength: 8 }),
      (compact, bursts) => {
        const [forgetful, exact] = [40, Infinity].map((limit) => {
          let history = History.of(first, { limit, compact, rules: { parts: { id: 'sku' } } });
          for (const [[name, id], turns] of bursts) {
            for (const turn of turns) {
              const next = { ...history.present, ...EDITS[name](history.present, id) };
              history =
                turn === 'undo' ? history.undo() : history.push(next, { track: turn === 'mine' });
            }
          }
          for (let tick = 1; tick <= 300; tick++) history = theirs(history, { tick });
          return history.steps
            .map(({ id }) => history.goto(id))
            .map(({ present, conflicts }) => [present, conflicts]);
        });
        expect(forgetful).toEqual(exact);
      },
    ),
    runs(60, 2),
  );
});

test('while it is forgetting, a version gives equal results each time that it is pushed to', () => {
  const rows = Array.from({ length: 2000 }, (_, id) => ({ id }));
  let history = History.of({ n: 0, rows, feed: [] }, { limit: 2 }).push({ n: 1, rows, feed: [] });
  const lengths = [];
  for (let id = 5000; id < 5280; id++) {
    const [next, again] = [0, 1].map(() => theirs(history, { feed: [{ id }] }));
    if (id > 5250) expect(next.equals(again)).toBe(true);
    history = next;
    if (id === 5257 || id === 5279) lengths.push(serialize(history).length);
  }
  // The change with which forgetting begins cannot read all those rows, so the history shrinks only later.
  expect(lengths[1]).toBeLessThan(lengths[0] - 5000);
});

test('a record that comes back while it is being forgotten is remembered', () => {
  const rows = Array.from({ length: 2000 }, (_, id) => ({ id }));
  const [none, one] = [{ feed: [] }, { feed: [{ id: 'x' }] }];
  let history = History.of({ n: 0, rows, feed: [] }, { limit: 2 }).push({ n: 1, rows, feed: [] });
  // Enough records come and go for forgetting to begin, with the last of these changes.
  history = theirs(history, one);
  for (let n = 2; n <= 258; n++) history = theirs(history, { feed: [{ id: `k${n}` }] });
  history = theirs(history, none).update((state) => ({ ...state, ...one }));
  history = theirs(theirs(history, none), one);
  for (let tick = 0; tick < 50; tick++) history = theirs(history, { tick });
  expect(history.undo().present.feed).toEqual(one.feed);
});
