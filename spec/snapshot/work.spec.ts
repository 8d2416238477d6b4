import { Config, deserialize, equal, History, serialize } from 'immutable-scopes';
import { attempt, thrown } from '../support/errors';
import { codecs, forgeries } from './forgeries';
import { histories, stepCodec } from './histories';

const N = 100;

test.each(forgeries)('%s: a small text is charged for all that it expands to', (_, forged) => {
  const text = forged(N);
  expect(thrown(() => deserialize(text, { codecs, maxWork: 0.9 * N * N }))).toMatchObject({
    code: 'BAD_SNAPSHOT',
    message: expect.stringContaining('maxWork'),
  });
  // So it is the work that was refused, and not the content.
  expect(deserialize(text, { codecs, maxWork: 50 * N * N })).toBeDefined();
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
  const leastWork = (keys) => {
    const group = Object.fromEntries(Array.from({ length: keys }, (_, n) => [`k${n}`, n]));
    let history = History.of(Config.from({ group }));
    for (let n = 1; n <= 200; n++) history = history.update((c) => c.setDefault('group.k0', -n));
    const text = serialize(history);
    let maxWork = 100;
    while (attempt(() => deserialize(text, { maxWork })).code) maxWork = Math.ceil(maxWork * 1.1);
    return maxWork;
  };
  expect(leastWork(31)).toBeLessThan(1.25 * leastWork(3));
});
