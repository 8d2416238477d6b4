import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { List, Map } from 'immutable';
import { Config, deserialize, History, serialize, SnapshotLog } from 'immutable-scopes';
import { loadSnapshot } from 'immutable-scopes/node';
import { runVersions, scriptOf } from '../support/arbitraries';
import { temporaryFolder } from '../support/child';
import { attempt, codeOf, thrown } from '../support/errors';
import { runs, sized } from '../support/runs';
import { logOf, storedWith } from '../support/snapshots';

const upTo = (n) => Array.from({ length: n }, (_, at) => at);
const prose = (words, from = 0) =>
  upTo(words)
    .map((n) => (from + n).toString(36))
    .join(' é ');
const shapes = (n) => upTo(n).map((id) => ({ id, x: 0, y: id }));
const moved = (list, at) => list.with(at % list.length, { ...list[at % list.length], x: at + 1 });
const versionsOf = (first, n, edit) =>
  upTo(n).reduce((all, at) => [...all, edit(all.at(-1), at)], [first]);

describe('any edits of a value', () => {
  const FIRST = {
    text: prose(200),
    list: shapes(30),
    map: Map(),
    items: List(),
    set: new Set(),
    notes: {},
  };
  const EDITS = {
    type: (s, n) => ({ ...s, text: `${s.text.slice(0, n)}x${s.text.slice(n)}` }),
    cut: (s, n) => ({ ...s, text: s.text.slice(0, n * 10) }),
    move: (s, n) => ({ ...s, list: moved([...s.list, ...shapes(Number(!s.list.length))], n) }),
    keep: (s, n) => ({ ...s, list: s.list.slice(n % 20) }),
    put: (s, n) => ({ ...s, map: s.map.set(n % 6, prose(10 * n, n)), items: s.items.push(n) }),
    take: (s, n) => ({ ...s, map: s.map.delete(n % 6), items: s.items.shift() }),
    select: (s, n) => ({ ...s, set: new Set([...s.set, ...s.list.slice(n % 30)].slice(-9)) }),
    note: (s, n) => ({ ...s, notes: { ...s.notes, [`n${n % 5}`]: n % 2 ? shapes(3 * n) : null } }),
    empty: (s) => ({ ...s, text: '', list: [], map: Map(), notes: {} }),
  };
  const edit = fc.tuple(fc.constantFrom(...Object.values(EDITS)), fc.nat(99), fc.nat(9));

  const asHistory = (options) => [
    History.of(FIRST, options),
    (history, [change, n, what]) =>
      what === 0
        ? history.clear()
        : what === 1
          ? history.undo()
          : history.push(change(history.present, n)),
  ];

  test.each([
    ['plain data', FIRST, (state, [change, n]) => change(state, n)],
    ['a history', ...asHistory({ limit: 3 })],
    ['a compact history', ...asHistory({ limit: 5, compact: true })],
  ])('of %s: the store holds the last value, within three times its size', (_, first, apply) => {
    let appended = 0;
    fc.assert(
      fc.property(fc.boolean(), scriptOf(edit, 25), (branches, script) => {
        const log = SnapshotLog.empty().add(first);
        const steps = script.map(([pick, step]) => [branches ? pick : null, step]);
        const versions = runVersions(
          [first, log, log.text],
          steps,
          ([value, old, stored], step) => {
            const next = apply(value, step);
            const added = old.add(next);
            appended += Number(!added.startsOver);
            return [next, added, storedWith(stored, added)];
          },
        );
        for (const [value, { text }, stored] of versions) {
          const snapshot = serialize(value);
          expect(stored.endsWith(text)).toBe(true);
          expect(stored.length).toBeLessThan(3 * snapshot.length);
          expect(
            deserialize(stored).equals?.(value) ?? serialize(deserialize(stored)) === snapshot,
          ).toBe(true);
        }
      }),
      runs(45, 2),
    );
    expect(appended).toBeGreaterThan(10);
  });
});

describe('what a log costs', () => {
  const STEPS = sized(1500, 400);

  test.each([
    ['a history', History.of(shapes(300)), (h, n) => h.push(moved(h.present, n))],
    [
      'a history at its limit',
      History.of(shapes(300), { limit: 20 }),
      (h, n) => h.push(moved(h.present, n)),
    ],
    [
      'a compact one',
      History.of(shapes(300), { limit: 20, compact: true }),
      (h, n) => h.push(moved(h.present, n)),
    ],
    ['typing', History.of(prose(2000), { compact: true }), (h, n) => h.push(h.present + n)],
    ['a window of versions', [shapes(300)], (all, n) => [...all, moved(all.at(-1), n)].slice(-20)],
  ])('%s: all that is written grows with the edits, and loading it too', (_, first, edit) => {
    let [value, log, stored, written] = [first, SnapshotLog.empty(), '', 0];
    for (let n = 0; n < STEPS; n++) {
      log = log.add((value = edit(value, n)));
      [stored, written] = [storedWith(stored, log), written + log.text.length];
    }
    expect(written / STEPS).toBeLessThan(1200);
    expect(stored.length).toBeLessThan(3 * serialize(value).length);
    expect(serialize(deserialize(stored, { maxWork: 2000 * STEPS }))).toBe(serialize(value));
  });

  test('pieces that cost more to load than their length allows are padded, up to a point', () => {
    const first = Array(150_000).fill(0);
    const texts = logOf(upTo(sized(120, 65)).map((n) => first.with(n, 1)));
    const longest = texts.reduce((a, b) => (b.length > a.length ? b : a));
    expect([longest.includes('___'), longest.length < 3 * serialize(first).length]).toEqual([
      true,
      true,
    ]);
    expect(deserialize(longest).indexOf(1)).toBe(texts.indexOf(longest));
  });

  test('small pieces that each copy a long text make it start over in time', () => {
    const text = 'x'.repeat(200_000);
    const texts = logOf(upTo(120).map((n) => text + n));
    expect(texts.flatMap((stored, at) => (stored.includes('\n') ? [] : at))).toEqual([0, 100]);
  });
});

describe('a log that is damaged', () => {
  const values = versionsOf(History.of({ text: prose(150), n: 0 }), 3, (history, n) =>
    history.push({ ...history.present, n: `😀\n"checksum":"${n}` }),
  );
  const texts = logOf(values);
  const [whole, before] = [texts[3], texts[2]];
  const read = (text) => {
    const { value, code } = attempt(() => deserialize(text));
    return code ?? values.findIndex((one) => one.equals(value));
  };

  test('has four pieces', () => expect(whole.split('\n')).toHaveLength(4));

  test('cut at any byte of its last piece gives the value before', async () => {
    const [bytes, first] = [Buffer.from(whole), Buffer.byteLength(before)];
    const found = upTo(bytes.length - first).map((n) =>
      read(bytes.subarray(0, first + n).toString()),
    );
    expect([new Set(found), read(whole)]).toEqual([new Set([2]), 3]);

    const file = join(temporaryFolderOfTests, 'log');
    writeFileSync(file, Buffer.concat([bytes.subarray(0, -20), Buffer.alloc(20)]));
    expect((await loadSnapshot(file)).equals(values[2])).toBe(true);
  });

  test('cut in its first piece is refused', () => {
    expect(new Set(upTo(texts[0].length).map((n) => read(whole.slice(0, n))))).toEqual(
      new Set(['BAD_SNAPSHOT']),
    );
  });

  test.each([
    ['changed', (at) => String.fromCharCode(whole.charCodeAt(at) ^ 1)],
    ['lost', () => ''],
  ])('with any character %s is refused', (_, replace) => {
    const places = upTo(whole.length - 1).filter(
      (at) => at > texts[0].length - 20 || at % 13 === 0,
    );
    const found = places.map((at) => read(whole.slice(0, at) + replace(at) + whole.slice(at + 1)));
    expect(new Set(found)).toEqual(new Set(['BAD_SNAPSHOT']));
  });

  test.each([
    ['a piece is missing', [0, 2, 3]],
    ['a piece is there twice', [0, 1, 1, 2]],
    ['two pieces are swapped', [0, 2, 1]],
    ['the first is missing', [1, 2, 3]],
    ['a start was appended', [0, 1, 0]],
  ])('where %s is refused', (_, order) => {
    expect(read(order.map((at) => whole.split('\n')[at]).join('\n'))).toBe('BAD_SNAPSHOT');
  });

  test('with a piece after one that was cut is refused', () => {
    expect(read(texts[1].slice(0, -30) + before.slice(texts[1].length))).toBe('BAD_SNAPSHOT');
  });

  test('only by an editor opens', () => {
    expect(read(`${before}\n${whole.slice(before.length)}`)).toBe(3);
    expect(read(`\uFEFF${whole.replaceAll('\n', '\r\n')}\r\n`)).toBe(3);
  });
});

const temporaryFolderOfTests = temporaryFolder();

describe('a write that fails', () => {
  const [first, second] = versionsOf(shapes(50), 1, moved);

  test('is mended by the next, whatever part of it was stored', () => {
    const log = SnapshotLog.empty().add(first);
    const lost = log.add(second);
    const again = log.add(second);
    expect([log.startsOver, lost.startsOver, again.startsOver]).toEqual([true, false, true]);
    expect(deserialize(storedWith(log.text + lost.text.slice(0, 20), again))).toEqual(second);
  });

  test('for a value that cannot be saved leaves the log usable', () => {
    const log = SnapshotLog.empty().add(first);
    expect(thrown(() => log.add([second, () => {}]))).toMatchObject({
      code: 'NOT_SERIALIZABLE',
      path: [1],
    });
    expect(deserialize(storedWith(log.text, log.add([second])))).toEqual([second]);
  });
});

test.each([
  ['an array', upTo(9), (list) => list.push(9), (list) => [...list, 10]],
  ['an object', { ...upTo(9) }, (object) => (object.extra = 1), ({ extra, ...rest }) => rest],
])(
  'a log starts over rather than build on %s that has grown in place',
  (_, first, mutate, edit) => {
    const ballast = prose(100);
    const log = SnapshotLog.empty().add({ ballast, value: first });
    mutate(first);
    const next = { ballast, value: edit(first) };
    expect(deserialize(storedWith(log.text, log.add(next)))).toEqual(next);
  },
);

test('a store that ignores startsOver is told so', () => {
  const first = SnapshotLog.empty().add(prose(100));
  const piece = first.add(prose(101)).text;
  for (const stored of [piece, first.text + piece + first.text]) {
    expect(thrown(() => deserialize(stored)).message).toContain('startsOver');
  }
});

test('it takes the options of serialize', () => {
  const codecs = [
    { name: 'URL', test: (x) => x instanceof URL, encode: String, decode: (href) => new URL(href) },
  ];
  const texts = logOf(
    ['a', 'b'].map((name) => [prose(50), new URL(`file:///${name}`)]),
    { codecs },
  );
  expect(deserialize(texts[1], { codecs })[1].pathname).toBe('/b');
  expect(codeOf(() => SnapshotLog.empty({ secret: 'omit' }))).toBe('INVALID_ARGUMENT');
  expect(codeOf(() => SnapshotLog.empty().add(Config.from({ a: 1 }, { secrets: ['a'] })))).toBe(
    'HAS_SECRETS',
  );
});

describe('secrets', () => {
  const ballast = prose(2000);
  const configOf = (values, secrets = []) =>
    Config.from({ ballast, ...values }, { secrets, expand: true });
  const omitting = (values) => logOf(values, { secrets: 'omit' });

  test.each([
    ['a later value declares it', [configOf({ pw: 'tuna' }), configOf({ pw: 'new' }, ['pw'])]],
    [
      'a secret comes to refer to it',
      [configOf({ a: 'tuna' }, ['pw']), configOf({ a: 'tuna', pw: '${a}' }, ['pw'])],
    ],
    [
      'another config had declared that key already',
      [[], ['pw']].map((secrets, n) => [
        configOf({ pw: 'x' }, ['pw']),
        configOf({ pw: ['tuna', 'y'][n] }, secrets),
      ]),
    ],
  ])('one goes from the earlier pieces when %s', (_, values) => {
    expect(omitting(values).map((text) => text.includes('tuna'))).toEqual([true, false]);
  });

  test.each([false, true])(
    'a history leaves out what its snapshot does (compact: %s)',
    (compact) => {
      const step = fc.tuple(fc.constantFrom('one', 'two'), fc.subarray(['a', 'b']));
      let appended = 0;
      fc.assert(
        fc.property(fc.array(step, { maxLength: 5 }), (steps) => {
          const first = { ballast, one: configOf({}), two: configOf({}) };
          const histories = versionsOf(
            History.of(first, { compact }),
            steps.length,
            (history, n) => {
              const [place, secrets] = steps[n];
              return history.push({
                ...history.present,
                [place]: configOf({ a: `<a${n}>`, b: `<b${n}>` }, secrets),
              });
            },
          );
          omitting(histories).forEach((text, at) => {
            const declared = (place) =>
              steps.slice(0, at).flatMap(([where, keys]) => (where === place ? keys : []));
            const open = steps
              .slice(0, at)
              .flatMap(([place], n) =>
                ['a', 'b']
                  .filter((key) => !declared(place).includes(key))
                  .map((key) => `<${key}${n}>`),
              );
            expect(new Set(text.match(/<\w+>/g))).toEqual(new Set(open));
            appended += Number(text.includes('\n'));
          });
        }),
        runs(60, 2),
      );
      expect(appended).toBeGreaterThan(0);
    },
  );
});

describe('format 3', () => {
  const values = versionsOf(
    History.of({ text: prose(150), list: shapes(20) }, { compact: true }),
    2,
    (history, n) =>
      history.push({
        text: history.present.text + n,
        list: moved(history.present.list, n).slice(n),
      }),
  );
  const file = join(__dirname, 'fixtures', 'format-3', 'log.jsonl');
  if (process.env.NEW_FIXTURES) writeFileSync(file, logOf(values)[2], { flag: 'wx' });

  test('each stretch of the saved log opens', () => {
    const lines = readFileSync(file, 'utf8').split('\n');
    expect([JSON.parse(lines[0]).version, lines.length]).toEqual([3, 3]);
    values.forEach((value, at) => {
      const loaded = deserialize(lines.slice(0, at + 1).join('\n'));
      expect([loaded.present, loaded.goto(0).present]).toEqual([value.present, values[0].present]);
    });
  });
});
