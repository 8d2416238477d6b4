import { deserialize, equal, serialize } from 'immutable-scopes';
import { thrown } from '../support/errors';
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
