import { List, Map as ImmutableMap, Set as ImmutableSet } from 'immutable';
import { deserialize, equal, serialize } from 'immutable-scopes';
import { times } from '../support/lists';
import { logOf } from '../support/snapshots';

// A second version adds about its edit to a snapshot. A writer that missed the likeness would still
// load correctly, so only the length can tell.

const entries = (prefix, count = 200) => times(count, (n) => [`${prefix}${n}`, n]);
const textOf = (word) => times(600, (n) => `${word}${n}`).join(' ');

/** For each kind of value: how to make one, and a small edit of it. */
const KINDS = {
  object: [(prefix) => Object.fromEntries(entries(prefix)), (old, n) => ({ ...old, more: n })],
  array: [(prefix) => times(200, (n) => prefix + n), (old, n) => old.toSpliced(100, 1, n)],
  List: [(prefix) => List(times(200, (n) => prefix + n)), (old, n) => old.set(100, n)],
  Map: [(prefix) => ImmutableMap(entries(prefix)), (old, n) => old.set('more', n)],
  Set: [(prefix) => ImmutableSet(times(200, (n) => prefix + n)), (old, n) => old.add(n)],
  'native Map': [(prefix) => new Map(entries(prefix)), (old, n) => new Map(old).set('more', n)],
  'text, at both ends': [textOf, (old, n) => `${n}${old.slice(1, -1)}${n}`],
};

function expectSmallStep(before, after) {
  const text = serialize(after);
  expect(text.length - serialize(before).length).toBeLessThan(200);
  expect(equal(deserialize(text), after)).toBe(true);
}

describe.each(Object.entries(KINDS))('an edited %s', (_, [make, edit]) => {
  const [a, b] = [make('a'), make('b')];
  const edited = edit(a, -1);

  test('is found after its original, past a scalar', () => {
    expectSmallStep([a], [a, 0, edited]);
    expectSmallStep({ a }, { a, n: 0, edited });
    expectSmallStep(ImmutableMap({ a }), ImmutableMap({ a, b: 0, edited }));
  });

  test('is found at its key in the version before, past another of its kind', () => {
    expectSmallStep(
      [{ a, b }],
      [
        { a, b },
        { a: edited, b },
      ],
    );
    expectSmallStep(
      [[a, b]],
      [
        [a, b],
        [edited, b],
      ],
    );
  });

  test('is appended to a log, which starts over before it has tripled', () => {
    const versions = times(150, (n) => -n - 1).reduce(
      (all, n) => [...all, edit(all.at(-1), n)],
      [a],
    );
    const stores = logOf(versions);
    const restarts = stores.filter((text) => !text.includes('\n')).length - 1;
    const whole = serialize(versions.at(-1)).length;
    expect(Math.max(...stores.map(({ length }) => length))).toBeLessThan(3 * whole);
    // A piece is about 80 characters, and the log has room for about two snapshots of them.
    expect(restarts).toBeLessThanOrEqual(Math.ceil((150 * 100) / whole));
  });

  test('leaves a log once it is dropped', () => {
    const stores = logOf([[a], [edited], [edit(edited, -2)], []]);
    expect(stores.map((text) => text.includes('\n'))).toEqual([false, true, true, false]);
  });
});

test.each([
  ['an object', (big) => ({ ...Object.fromEntries(entries('k', 8)), big })],
  ['a Map', (big) => ImmutableMap(entries('k', 8)).set('big', big)],
  ['an array', (big) => [...times(8, (n) => n), big]],
  ['a List', (big) => List([...times(8, (n) => n), big])],
  ['a text', (big) => `${textOf('a').slice(0, 400)}${big}`],
])('a log starts over when an edit takes most of %s away', (_, around) => {
  const long = textOf('b');
  const stores = logOf([around(long), around(0)]);
  expect(stores[1].length).toBeLessThan(long.length / 4);
});

test('a text with several edits far apart costs those edits', () => {
  const text = textOf('w');
  const edited = ['w9 ', 'w150 ', 'w300 ', 'w590 '].reduce(
    (all, word) => all.replace(word, '!'),
    text,
  );
  expectSmallStep([text], [text, edited]);
});

test.each([
  ['texts', textOf],
  ['arrays', (prefix) => times(20, (n) => prefix + n)],
  ['Maps', (prefix) => ImmutableMap(entries(prefix, 20))],
])('unrelated %s are each written whole', (_, make) => {
  expect(serialize([make('a'), make('b')])).not.toMatch(/\["(text|splice|edit)"/);
});

test('a value may nest 256 deep with any scalar at the bottom, and 257 is refused', () => {
  const nested = (depth, value) => times(depth, () => 0).reduce((inner) => [inner], value);
  const long = textOf('a');
  const bottom = [undefined, NaN, 1n, new Uint8Array(1), long, long, `${long}!`];
  expect(deserialize(serialize(nested(255, bottom))).flat(255)).toEqual(bottom);
  expect(() => serialize(nested(256, bottom))).toThrow(/nested more than 256 deep/);
});
