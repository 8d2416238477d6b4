import fc from 'fast-check';
import { Config, deserialize, History, serialize, undoable } from 'immutable-scopes';
import { codeOf } from '../../support/errors';
import { runs, sized } from '../../support/runs';
import { forge } from '../../support/snapshots';
import { prose } from '../../support/texts';

const rules = { '': 'text' };
const theirs = (history, ...states) =>
  states.reduce((done, state) => done.push(state, { track: false }), history);

/** Types `chars` one by one where `marked` has a bar. */
function type(history, marked, chars, options) {
  const [head, tail] = marked.split('|');
  expect(head + tail).toBe(history.present);
  return [...chars].reduce(
    (done, _, n, all) => done.push(head + all.slice(0, n + 1).join('') + tail, options),
    history,
  );
}

test.each([
  ['type elsewhere', ['b', 'b c'], ['a b c'], 'a b'],
  ['type inside mine', ['', 'hello'], ['heXllo'], 'X'],
  ['type after mine', ['', 'hello'], ['hello you'], ' you'],
  ['delete some of mine', ['a ', 'a hello'], ['a hel'], 'a '],
  ['delete mine and type it again', ['a ', 'a cat'], ['a ', 'a cat'], 'a cat'],
  ['type what I deleted', ['ab', 'a'], ['ab'], 'abb'],
  [
    'go on where I deleted the end of a line',
    ['Hi all\nBye', 'Hi\nBye'],
    ['Hi!\nBye'],
    'Hi all!\nBye',
  ],
  ['type where I deleted the start of a line', ['big cat', 'cat'], ['A cat'], 'A big cat'],
  ['delete a word and add one, at once', ['big ', 'big bag'], ['bag please'], ' please'],
  ['write over mine', ['', 'hello'], ['world'], 'world'],
  ['write over mine with letters of it', ['', 'red'], ['green'], 'green'],
  ['type around my replacement', ['cat', 'dog'], ['dogs', 'hot dogs'], 'hot cats'],
  ['replace the word before my deletion', ['dogs', 'dog'], ['cat'], 'cats'],
  ['retype the word before my deletion', ['dogs', 'dog'], ['', 'cat'], 'cats'],
  ['delete all around my deletion', ['abc', 'ac'], ['Xac', 'XacY', 'XY'], 'XbY'],
  ['replace my word and the space before it', ['Hi you', 'Hi there you'], ['Hi! you'], 'Hi! you'],
  ['change my flag', ['', '🇩🇪'], ['🇩🇰'], '🇩🇰'],
  ['give my emoji a skin tone', ['', '👍'], ['👍🏽'], '👍🏽'],
  ['delete the line above mine', ['- bread\n', '- bread\n- butter\n'], ['- butter\n'], ''],
  ['delete the line below mine', ['- jam\n', '- butter\n- jam\n'], ['- butter\n'], ''],
  ['delete the sentence before mine', ['I do. ', 'I do. I see. '], ['I see. '], ''],
  ['delete the word before mine', ['Hi there', 'Hi there friend'], ['Hi friend'], 'Hi'],
  [
    'paste a sentence before mine',
    ['', 'The cat sat.'],
    ['The dog ran. The cat sat.'],
    'The dog ran. ',
  ],
  [
    'paste words after mine',
    ['to bed', 'to town to bed'],
    ['to town to work to bed'],
    'to work to bed',
  ],
  [
    'edit the sentence after my paste',
    ['The cat.', 'The dog. The cat.'],
    ['The dog. A cat.'],
    'A cat.',
  ],
  ['type an emoji that begins like mine', ['', '😀'], ['😁😀'], '😁'],
])('undo, after they %s', (_, [first, mine], later, expected) => {
  for (const compact of [false, true]) {
    const history = theirs(History.of(first, { rules, compact }).push(mine), ...later);
    for (const version of [history, deserialize(serialize(history))]) {
      expect([version.undo().present, version.undo().conflicts]).toEqual([expected, []]);
      expect(version.undo().redo().present).toBe(later.at(-1));
    }
  }
});

test.each([
  ['|bad', 'big ', 'big '],
  ['|bad', 'bible ', 'bible '],
  ['|I like tea.', 'I am Bo. ', 'I am Bo. '],
  ['|- butter\n', '- bread\n', '- bread\n'],
  ['|a cat', 'a dog and ', 'a dog and '],
  ['all|', 'l in', 'l in'],
  ['one| apple', ' and an', 'and an '],
])(
  'their keystrokes at %s stay in one piece, though they look like mine',
  (marked, chars, expected) => {
    const mine = History.of('', { rules }).push(marked.replace('|', ''));
    expect(type(mine, marked, chars, { track: false }).undo().present).toBe(expected);
  },
);

// Few words, which begin and end alike, so that most passages could be read as standing elsewhere.
test('of passages that two people put side by side, undo takes out just mine', () => {
  const words = fc.array(fc.constantFrom('I', 'a', 'an', 'and', 'the', 'then', 'all', '-'), {
    minLength: 1,
    maxLength: 3,
  });
  const passage = fc.record({ words, isMine: fc.boolean(), at: fc.nat(), byKeys: fc.boolean() });
  const forms = fc.constantFrom(
    (text) => `${text}. `,
    (text) => `- ${text}\n`,
    (text) => `${text}\n`,
  );
  fc.assert(
    fc.property(forms, fc.array(passage, { maxLength: 6, size: 'max' }), (form, script) => {
      const joined = (passages) => passages.map(({ text }) => text).join('');
      let [history, passages] = [History.of('', { rules }), []];
      for (const [n, { words, isMine, at, byKeys }] of script.entries()) {
        const [text, place] = [form(`${words.join(' ')} ${n}`), at % (passages.length + 1)];
        const marked = joined(passages.toSpliced(place, 0, { text: '|' }));
        history = type(history, marked, byKeys ? text : [text], { track: isMine, group: `${n}` });
        passages = passages.toSpliced(place, 0, { text, isMine });
      }
      for (const mine of passages
        .filter(({ isMine }) => isMine)
        .sort((a, b) => b.text.match(/\d/) - a.text.match(/\d/))) {
        [history, passages] = [history.undo(), passages.filter((one) => one !== mine)];
        expect(history.present).toBe(joined(passages));
      }
    }),
    runs(300),
  );
});

test('a word that I type and they delete leaves the spaces around it alone', () => {
  for (const [marked, chars] of [
    ['a |bag', 'big '],
    ['a| bag', ' big'],
  ]) {
    const typed = type(History.of('a bag', { rules }), marked, chars, { group: 'typing' });
    expect(theirs(typed, 'a bag').undo().present).toBe('a bag');
  }
});

test('their typing keeps its side of a word that I replaced in several steps', () => {
  const mine = ['do', 'd', '', 'c', 'ca', 'cat'].reduce(
    (done, text) => done.push(text),
    History.of('dog', { rules }),
  );
  const undone = theirs(mine, 'cats', 'hot cats').undo(6);
  expect([undone.present, theirs(undone, 'hot dogs!').redo(6).present]).toEqual([
    'hot dogs',
    'hot cats!',
  ]);
});

test('a group keeps the order of what it typed and what it then deleted', () => {
  const group = History.of('old', { rules })
    .push('new old', { group: 1 })
    .push('new ', { group: 1 });
  expect(theirs(group, 'neXw ').undo().present).toBe('Xold');
});

test('a group that leaves no step hands on what they did meanwhile', () => {
  const open = theirs(
    History.of('', { rules }).push('cat').push('cat!', { group: 1 }),
    '!',
    'cat!',
  );
  for (const ended of [open.push('cat', { group: 1 }), open.cancelGroup()])
    expect([ended.id, ended.undo().present]).toEqual([1, 'cat']);
});

test('a group knows which letters it deleted and typed again', () => {
  const cleared = History.of('dog', { rules }).push('', { group: 1 });
  const retyped = type(cleared, '|', 'dig', { group: 1 });
  expect(theirs(retyped, '').undo().present).toBe('dog');
  expect(theirs(retyped.push('dig!'), '!').undo(2).present).toBe('dog');
});

test('a text in a list is followed as the items shift', () => {
  const lines = History.of(['one', 'two'], { rules: { '*': 'text' } }).push(['one', 'two cats']);
  const later = theirs(lines, ['one', 'two '], ['one', 'two cats!'], ['zero', 'one', 'two cats!']);
  expect(later.undo().present).toEqual(['zero', 'one', 'twocats!']);
});

test('texts of two tables with one id, and equal texts of two records, are kept apart', () => {
  const state = (user, tag, other) => ({
    users: [
      { id: 1, name: user, age: 1 },
      { id: 2, name: other, age: 2 },
    ],
    tags: [{ id: 1, name: tag, hue: 0, icon: 0 }],
  });
  const mine = History.of(state('', '', ''), { rules: { '**.name': 'text' } }).push(
    state('a', 'b', 'a'),
  );
  const later = theirs(mine, state('', 'b', 'a'), state('a', 'bc', 'a'));
  expect(later.undo().present).toEqual(state('a', 'c', ''));
});

test('a checkpoint that the limit has cut off gets their typing too', () => {
  const start = History.of('one two', { rules, limit: 1 }).checkpoint('saved');
  const cut = start.push('one two three').push('one two three four');
  expect(theirs(cut, 'one, two three four').goto('saved').present).toBe('one, two');
});

test('revert takes a step out of a text, unless somebody has typed inside it', () => {
  const history = History.of('a c', { rules }).push('a big c').push('a big c!');
  expect(history.revert(1).present).toBe('a c!');
  const reverted = history.push('a big c d').revert(1);
  expect(reverted.revert(1)).toBe(reverted);
  expect(codeOf(() => theirs(history, 'a biXg c!').revert(1))).toBe('PATCH_CONFLICT');
});

test('a long text takes many keystrokes of two people, and no step holds a copy of it', () => {
  const first = prose(100_000);
  const insert = (text, n, char) => text.slice(0, n * 400) + char + text.slice(n * 400);
  let history = History.of(first, { rules, compact: true });
  const count = sized(100, 20);
  for (let n = 0; n < count; n++) {
    history = history.update((text) => insert(text, 2 * n, 'M'));
    history = history.update((text) => insert(text, 2 * n + 1, 'T'), { track: false });
  }
  const undone = deserialize(serialize(history)).undo(Infinity);
  expect(undone.present).toBe(history.present.replaceAll('M', ''));
  expect(serialize(undone).length).toBeLessThan((1 + count / 20) * first.length);
});

test('a reducer gives the rule to a history that has had untracked changes without it', () => {
  const old = theirs(History.of('a').push('a b'), 'a b c');
  const reducer = undoable((text) => text, { rules });
  expect(reducer(old, { type: 'history/undo' }).present).toBe('a c');
});

test('notes on texts keep a history in format 3 once its rule is gone', () => {
  const noted = theirs(History.of('a', { rules }).push('ab'), 'abc');
  const bare = undoable((text) => text, { rules: {} })(noted, { type: 'other' });
  expect(JSON.parse(serialize(bare)).version).toBe(3);
});

test('a text in a config merges, and leaves no trace that could give a secret away', () => {
  const config = Config.from({ note: 'b' });
  const mine = History.of(config, { rules: { note: 'text' } }).push(config.set('note', 'b c'));
  const undone = theirs(
    mine.push(config.set('note', 'b c d')),
    config.set('note', 'a b c d'),
  ).undo();
  expect(undone.present.get('note')).toBe('a b c');
  const restOf = (word) => {
    const { data } = JSON.parse(serialize(theirs(mine, config.set('note', word))));
    return JSON.stringify(data).replaceAll(word, '');
  };
  expect(restOf('hush')).toBe(restOf('psst'));
});

test('notes on texts that are malformed are refused, and ones that do not fit are passed over', () => {
  const text = serialize(theirs(History.of('aaaa', { rules }).push('aaaabb'), 'aaaabbc'));
  const [six, one] = [16 * 6 + 3, 16 * 1 + 8 + 2];
  const forged = (others) =>
    forge(...JSON.parse(text.replace(`${six},${one}]`, `${others}]`)).data);
  expect(codeOf(() => deserialize(forged('-1')))).toBe('BAD_SNAPSHOT');
  expect(deserialize(forged(`${six + 400},${one}`)).undo().present).toBe('aaaac');
});
