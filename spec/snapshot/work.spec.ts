import { Config, deserialize, equal, History, serialize } from 'immutable-scopes';
import { attempt, thrown } from '../support/errors';
import { codecs, collisions, forgeries } from './forgeries';
import { fuzz } from '../support/fuzz';
import { sized } from '../support/runs';
import { histories, stepCodec } from './histories';

const N = sized(100, 70);

test.each(forgeries)('%s: a small text is charged for all that it expands to', (_, forged) => {
  const text = forged(N);
  expect(thrown(() => deserialize(text, { codecs, maxWork: 0.9 * N * N }))).toMatchObject({
    code: 'BAD_SNAPSHOT',
    message: expect.stringContaining('maxWork'),
  });
  // So it is the work that was refused, and not the content.
  expect(deserialize(text, { codecs, maxWork: 50 * N * N })).toBeDefined();
});

test.each(collisions.slice(sized(0, 1), sized(3, 2)))(
  '%s: a few load, and many are refused',
  (_, forged) => {
    // Inside Jest, comparing so many keys takes twenty times as long.
    const counts = fuzz(
      `import { deserialize as read } from 'immutable-scopes';`,
      [N, 20_000].map(forged),
    );
    expect(counts).toEqual({ read: 1, BAD_SNAPSHOT: 1 });
  },
);

function leastWork(text) {
  let maxWork = 400;
  while (attempt(() => deserialize(text, { maxWork, codecs: [stepCodec] })).code) maxWork *= 2;
  return maxWork;
}

const inHistory = (history) => history.steps.map(({ id }) => history.goto(id).present);
const pushes = (n, optionsAt) =>
  Array.from({ length: n }).reduce(
    (all, _, at) => [...all, all[at].push(at + 1, optionsAt(at))],
    [History.of(0)],
  );

test.each([
  ...histories.map(([name, make]) => [name, () => inHistory(make(sized(N, 40)))]),
  ['a history', () => pushes(sized(300, 100), () => ({}))],
  [
    'a history with untracked changes',
    () => pushes(sized(300, 100), (at) => ({ track: at % 2 === 0 })),
  ],
])('%s: versions cost as much to load newest first as oldest first', (_, make) => {
  const versions = make();
  const [forward, back] = [versions, versions.toReversed()].map((all) =>
    serialize(all, { codecs: [stepCodec] }),
  );
  const loaded = deserialize(back, { codecs: [stepCodec], maxWork: 2 * leastWork(forward) });
  expect(equal(loaded.at(-1), versions[0])).toBe(true);
});

test.each(histories)('%s: a history is charged for its edits, not its size', (_, make) => {
  const history = make(4 * N);
  const text = serialize(history, { codecs: [stepCodec] });
  const loaded = deserialize(text, { codecs: [stepCodec], maxWork: text.length >> 1 });
  expect(
    equal([loaded.present, loaded.undo(N).present], [history.present, history.undo(N).present]),
  ).toBe(true);
});

test('an edit of a config costs no more to load for the keys beside it', () => {
  const workBeside = (keys) => {
    const group = Object.fromEntries(Array.from({ length: keys }, (_, n) => [`k${n}`, n]));
    let history = History.of(Config.from({ group }));
    for (let n = 1; n <= 200; n++) history = history.update((c) => c.setDefault('group.k0', -n));
    const text = serialize(history);
    let maxWork = 100;
    while (attempt(() => deserialize(text, { maxWork })).code) maxWork = Math.ceil(maxWork * 1.1);
    return maxWork;
  };
  expect(workBeside(31)).toBeLessThan(1.25 * workBeside(3));
});
