import fc from 'fast-check';
import { Config, merge3, Scope } from 'immutable-scopes';
import { inspect } from 'node:util';
import { times } from '../../support/lists';
import { runs, sized } from '../../support/runs';
import { edited, glyph, prose } from '../../support/texts';

const merge = (base, ours, theirs, options) =>
  merge3(base, ours, theirs, { rules: { '': 'text' }, ...options });
const clean = (value) => ({ value, conflicts: [] });

test.each([
  ['in two places', 'one two', 'one, two', 'one two!', 'one, two!'],
  ['side by side', 'one two', '1 two', 'one 2', '1 2'],
  ['around each other', 'one two three', 'ONE two THREE', 'one 2 three', 'ONE 2 THREE'],
  ['at the ends of a replacement', 'a cat', 'a dog', 'a fat cats', 'a fat dogs'],
  ['that delete some of the same', 'abcdef', 'aef', 'abf', 'af'],
  ['that both make', 'a bag', 'a big bag', 'Oh, a big bag', 'Oh, a big bag'],
  ['that both make among repeats', 'hello', 'helo', 'Oh, helo', 'Oh, helo'],
  [
    'beside a sentence that went',
    'The cat sat. The dog ran.',
    'The dog ran.',
    'The cat sat. A dog ran.',
    'A dog ran.',
  ],
  [
    'beside a line that went',
    '- bread\n- butter\n',
    '- butter\n',
    '- bread\n* butter\n',
    '* butter\n',
  ],
  ['around a short word', 'the big bag', 'the bag please', 'the big bog', 'the bog please'],
  ['of flags side by side', '🇩🇪🇩🇰', '🇧🇪🇩🇰', '🇩🇪🇩🇿', '🇧🇪🇩🇿'],
  ['of emoji that begin alike', '😀', '😁😀', '😀😂', '😁😀😂'],
  ['of emoji that end alike', '\u{1f600}.', '\u{1f200}.', '\u{1f600}!', '\u{1f200}!'],
  [
    'that paste words like the next ones',
    'cat, end',
    'black cat, END',
    'bat, end',
    'black bat, END',
  ],
  ['of a letter typed before the same letter', 'a b', 'aa b', 'a bc', 'aa bc'],
  [
    'beside a new line like its neighbour',
    '- a\n- c',
    '- a\n- b\n- c',
    '- a\n* c',
    '- a\n- b\n* c',
  ],
  [
    'beside a new sentence like its neighbour',
    'I go. I sit.',
    'I go. I run. I sit.',
    'I go. You sit.',
    'I go. I run. You sit.',
  ],
  ['around a word that stays', 'big bag', 'bag please', 'big bog', 'bog please'],
  ['of an accent', 'e e', 'e\u0301 e', 'e e!', 'e\u0301 e!'],
  ['of a flag among flags', '🇩🇪🇪🇸', '🇩🇪🇪🇪🇪🇸', '🇩🇪', '🇩🇪🇪🇪'],
])('edits %s both land', (_, base, ours, theirs, expected) => {
  expect(merge(base, ours, theirs)).toEqual(clean(expected));
  expect(merge(base, theirs, ours)).toEqual(clean(expected));
});

test.each([
  ['replace one word', 'a red car', 'a green car', 'a blue car'],
  ['insert at one place', 'a car', 'a red car', 'a blue car'],
  ['delete a word and type in it', 'a red car', 'a car', 'a reed car'],
  ['delete a word and replace it', 'a red car', 'a car', 'a big car'],
  ['replace one flag', 'go 🇩🇪', 'go 🇩🇰', 'go 🇧🇪'],
  ['replace an emoji and tone it', 'ok 👍', 'ok 👍🏽', 'ok 🎉'],
  ['change two members of a family', '👨‍👩‍👧', '👩‍👩‍👧', '👨‍👩‍👦'],
  ['replace a letter and accent it', 'e', 'e\u0301', 'x'],
  ['replace one emoji', '😀', '😁', '😂'],
  ['rewrite a word and edit a letter that happens to stay', 'hello', 'world', 'heLLO'],
])('sides that %s conflict', (_, base, ours, theirs) => {
  expect(merge(base, ours, theirs)).toEqual({
    value: ours,
    conflicts: [{ path: [], base, ours, theirs }],
  });
  expect(merge(base, theirs, ours).value).toBe(theirs);
});

test('a long rewrite keeps the passages that stayed, for the other side to edit', () => {
  const passages = (word) => times(60, (n) => `${word.repeat(8)} This is passage ${n}.`).join('\n');
  const exclaimed = (text) => text.replace('passage 30.', 'passage 30!');
  const { value } = merge(passages('ab'), passages('xyz'), exclaimed(passages('ab')));
  expect(value).toBe(exclaimed(passages('xyz')));
});

test('beside a conflict their other edits land, and it is reported once', () => {
  const { value, conflicts } = merge('red, and blue.', 'pink, and grey.', 'Oh, tan, and mint!');
  expect([value, conflicts.length]).toEqual(['pink, and grey.', 1]);
  expect(merge('red car', 'pink car', 'tan car!').value).toBe('pink car!');
});

test('with additions: both, our insertion comes first and then theirs', () => {
  expect(merge('a car', 'a red car', 'a big car', { additions: 'both' })).toEqual(
    clean('a red big car'),
  );
});

test('the rule fits only strings, and follows a record and the keys of a scope', () => {
  const rules = { '**.title': 'text', note: 'text' };
  const card = (title) => [{ id: 1, title }];
  expect(
    merge3(
      { a: card('b'), z: [] },
      { a: [], z: card('a b') },
      { a: card('b c'), z: [] },
      { rules },
    ),
  ).toEqual(clean({ a: [], z: card('a b c') }));
  expect(merge3({ note: [1] }, { note: [0, 1] }, { note: [1, 2] }, { rules }).value).toEqual({
    note: [0, 1, 2],
  });
  expect(merge3({ note: 'a' }, { note: null }, { note: 'ab' }, { rules }).conflicts).toHaveLength(
    1,
  );
  const scope = Scope.from({ note: 'b' });
  expect(
    merge3(scope, scope.set('note', 'ab'), scope.set('note', 'bc'), { rules }).value.get('note'),
  ).toBe('abc');
});

test('a conflict in a secret text does not show it', () => {
  const base = Config.from({ key: 'hush' }, { secrets: ['key'] });
  const { conflicts } = merge3(base, base.set('key', 'hush-a'), base.set('key', 'hush-b'), {
    rules: { key: 'text' },
  });
  expect(conflicts).toHaveLength(1);
  expect(inspect(conflicts, { depth: null })).not.toContain('hush');
});

test('any edits of stretches that are apart all land', () => {
  const stretch = fc.tuple(fc.nat(2), fc.nat(30), fc.nat(30), fc.integer({ min: 12, max: 40 }));
  fc.assert(
    fc.property(fc.array(stretch, { maxLength: 20, size: 'max' }), (stretches) => {
      let made = 0;
      const fresh = (count) => Array.from({ length: count }, () => glyph(made++)).join('');
      const parts = stretches.map(([side, old, added, gap]) => [
        side,
        fresh(old),
        fresh(added),
        fresh(gap),
      ]);
      // Side 2 stands for an edit that both make.
      const textWith = (...sides) =>
        parts.map(([side, old, added, gap]) => (sides.includes(side) ? added : old) + gap).join('');
      expect(merge(textWith(), textWith(0, 2), textWith(1, 2))).toEqual(clean(textWith(0, 1, 2)));
    }),
    runs(150),
  );
});

test('among characters that look alike, no pair is split, and a merge without conflict is the same both ways', () => {
  const chars = fc.string({
    unit: fc.constantFrom(
      'a',
      ' ',
      'b',
      '\u{1f600}',
      '\u{1f601}',
      '\u{1f200}',
      '🇩',
      '\u0301',
      '\u200d',
    ),
    maxLength: 12,
  });
  const edits = fc.array(
    fc.tuple(
      fc.nat(),
      fc.nat(2),
      chars.map((text) => [...text].slice(0, 3)),
    ),
    { maxLength: 3 },
  );
  fc.assert(
    fc.property(chars, edits, edits, (base, ...sides) => {
      const [ours, theirs] = sides.map((all) =>
        all.reduce((text, edit) => edited(text, ...edit), base),
      );
      const { value, conflicts } = merge(base, ours, theirs);
      expect(value.isWellFormed()).toBe(true);
      if (conflicts.length === 0) expect(merge(base, theirs, ours)).toEqual(clean(value));
      // An edit behind a mark at the end collides with nothing, so the other side's must come through whole.
      expect(
        merge(
          `${base}<mark, long enough>`,
          `${base}<mark, long enough>!`,
          `${theirs}<mark, long enough>`,
        ),
      ).toEqual(clean(`${theirs}<mark, long enough>!`));
    }),
    runs(600),
  );
});

describe('in long texts', () => {
  const length = sized(100_000, 20_000);
  const marked = (text, every, ...marks) =>
    text.replace(new RegExp(`(.{${every}})(.{${every}})`, 'g'), `$1${marks[0]}$2${marks[1]}`);

  test.each([
    ['prose', prose(length), 25],
    ['one sentence again and again', 'Some words. '.repeat(length / 10), 1001],
  ])('scattered edits of %s all land', (_, base, every) => {
    expect(merge(base, marked(base, every, 'X', ''), marked(base, every, '', 'Y'))).toEqual(
      clean(marked(base, every, 'X', 'Y')),
    );
  });

  test('a paragraph stays itself between one that was cut and one that was pasted', () => {
    const [cut, kept, pasted] = [prose(2000, 2), prose(60, 3), prose(2000, 4)];
    const fixed = `${kept.slice(0, 30)}!${kept.slice(30)}`;
    expect(merge(cut + kept, kept + pasted, cut + fixed)).toEqual(clean(fixed + pasted));
  });

  test('unrelated ones conflict, and ours stands', () => {
    const [base, ours, theirs] = [5, 6, 7].map((seed) => prose(length, seed));
    const { value, conflicts } = merge(base, ours, theirs);
    expect([value === ours, conflicts.length]).toEqual([true, 1]);
  });
});
