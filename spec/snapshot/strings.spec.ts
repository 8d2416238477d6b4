import fc from 'fast-check';
import { Map, Stack } from 'immutable';
import { Config, deserialize, History, serialize } from 'immutable-scopes';
import { runBuilt } from '../support/child';
import { codeOf, thrown } from '../support/errors';
import { runs, sized } from '../support/runs';
import { forge } from '../support/snapshots';
import { describeFixture } from '../support/versions-contract';

const prose = (length) =>
  Array.from({ length: length / 5 }, (_, n) => n.toString(36).padStart(4, 'é')).join(' ') + '.';
const versionOf = (text) => JSON.parse(text).version;

test('steps that share a string save it once, also as separate copies', () => {
  let history = History.of({ n: 0, text: prose(50_000) });
  for (let n = 1; n <= 200; n++)
    history = history.push({ n, text: n % 50 ? history.present.text : prose(50_000) });
  const text = serialize(history);
  expect([versionOf(text), text.length < 75_000]).toEqual([2, true]);
  expect(deserialize(text).equals(history)).toBe(true);
});

test('long strings that neither repeat nor resemble each other stay in format 1', () => {
  const value = { a: prose(1000), b: ['x'.repeat(300), 'short', 'short'] };
  const text = serialize(value);
  expect([versionOf(text), text.includes('"string"'), deserialize(text)]).toEqual([
    1,
    false,
    value,
  ]);
  expect(deserialize(serialize(value.a))).toBe(value.a);
});

test('an afternoon of typing is small, and loads within the default limits', () => {
  const results = runBuilt(`
    import { deserialize, History, serialize } from 'immutable-scopes';
    const words = (length) => Array.from({ length: length / 5 }, (_, n) => n.toString(36).padStart(4)).join(' ');
    const results = [[${sized(5000, 1500)}, 50000], [${sized(3000, 500)}, 35000]].map(([keys, length]) => {
      let history = History.of({ text: words(length), cursor: 0 });
      for (let n = 0; n < keys; n++) {
        const { text } = history.present;
        const cursor = ((n >> 6) * 7919 + (n & 63)) % length;
        // Every other run overtypes, which gives many texts of one length.
        const next = text.slice(0, cursor) + 'XYZ'[n % 3] + text.slice(cursor + ((n >> 6) & 1));
        history = history.push({ text: next, cursor }, { label: 'Type', at: 1.8e12 + n });
      }
      const saved = serialize(history);
      return [saved.length, deserialize(saved).equals(history)];
    });
    console.log(JSON.stringify(results));`);
  expect(results.map(([length, isEqual], at) => [length < [1e6, 6e5][at], isEqual])).toEqual([
    [true, true],
    [true, true],
  ]);
});

test('any edits of a text come back, and a few far apart cost little', () => {
  const hunk = fc.tuple(fc.nat(2000), fc.nat(9), fc.constantFrom('', 'x', '😀', '\ud83d', '"\n'));
  const bases = fc.constantFrom(prose(2000), '😀'.repeat(1000), 'ab'.repeat(1000));
  fc.assert(
    fc.property(
      bases,
      fc.array(fc.array(hunk, { maxLength: 3 }), { maxLength: 6 }),
      (base, edits) => {
        const texts = [base];
        for (const hunks of edits) {
          texts.push(
            hunks.reduce(
              (text, [at, cut, added]) => text.slice(0, at) + added + text.slice(at + cut),
              texts.at(-1),
            ),
          );
        }
        const value = { texts, keyed: Map(texts.slice(-2).map((text) => [text, text])) };
        expect(deserialize(serialize(value))).toEqual(value);
        if (base === prose(2000))
          expect(serialize(texts).length).toBeLessThan(2200 + 400 * edits.length);
      },
    ),
    runs(100),
  );
});

test('what is saved loads, however many edits a text has had', () => {
  const base = prose(200_000);
  const texts = Array.from({ length: sized(1400, 700) }, (_, n) => n + base);
  expect(deserialize(serialize(texts)).every((text, n) => text === texts[n])).toBe(true);
});

test('an edited text is found wherever it lies, and loads inside a config too', () => {
  const [a, b] = [prose(5000), prose(5000).toUpperCase().replaceAll(' ', '_')];
  const stacks = Array.from({ length: 50 }, (_, n) => Stack([a + n, n + b]));
  expect(serialize(stacks).length).toBeLessThan(15_000);
  const config = Config.from(
    Object.fromEntries(Array.from({ length: 3000 }, (_, n) => [`k${n}`, a])),
  );
  const text = serialize(config);
  expect(deserialize(text, { maxWork: text.length }).get('k7')).toBe(a);
});

test('a small text of splices is refused', () => {
  const edits = Array.from({ length: 20_000 }, (_, n) => ['text', [n], 1, 1, 'x']);
  const { code, message } = thrown(() =>
    deserialize(forge([['string', 'a'.repeat(100_000)], ...edits])),
  );
  expect([code, message]).toEqual(['BAD_SNAPSHOT', expect.stringContaining('maxWork')]);
});

test.each([
  [['text', [0], 99, 2, '']],
  [['text', [0], 5, 1, '', 5, 1, '']],
  [['text', [0], 0, 0]],
  [['text', [0], 0, 0, [0]]],
  [['text', 1, 0, 0, '']],
  [['string', [0]]],
  [['map', [0], 1]],
  [['nativeSet', 1, 1]],
])('the node %j is refused', (node) => {
  expect(codeOf(() => deserialize(forge([['string', prose(100)], node])))).toBe('BAD_SNAPSHOT');
});

describeFixture('strings', () => [prose(70), prose(70), prose(600), `<${prose(600)}>`], {}, 2);
