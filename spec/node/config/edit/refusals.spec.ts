import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ScopesError } from 'immutable-scopes';
import { editConfigFile } from 'immutable-scopes/node';
import { edited, folder, remove, set, write } from './editing';

async function refusal(name, text, change, options?) {
  const file = write(name, text);
  const error = await editConfigFile(file, change, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(ScopesError);
  expect(readFileSync(file, 'utf8')).toBe(text);
  expect(existsSync(`${file}.lock`)).toBe(false);
  expect(JSON.stringify([error.message, error, error.cause])).not.toContain('hush');
  return error;
}

test.each([
  ['a.json', NaN, /JSON cannot hold NaN/],
  ['a.json', new Date(0), /a Date/],
  ['a.yaml', undefined, /undefined/],
  ['a.yaml', new Map([['hush', 1]]), /not plain data/],
  ['a.yaml', new Date(NaN), /invalid Date/],
  ['a.toml', null, /TOML cannot hold null/],
  ['a.toml', 'hush\ud800', /surrogate/],
  ['.env', null, /cannot hold null/],
  ['.env', 'hush # \'"`', /none of its quotes/],
  ['.env', 'hush\0', /NUL/],
])('%s refuses %p, and names the key', async (name, value, message) => {
  const error = await refusal(name, '', (file) => file.set('a', 1).set('db.x', value));
  expect(error).toMatchObject({
    code: 'INVALID_ARGUMENT',
    path: ['db', 'x'],
    file: join(folder, name),
  });
  expect(error.message).toMatch(message);
  expect(error.message).toContain('db.x');
});

test('a .env file refuses a key that is no name of a variable', async () => {
  expect(await refusal('.env', '', set('a b', 'hush'))).toMatchObject({ path: ['a b'] });
});

const MERGED = 'a: &x\n  n: hush\nb:\n  <<: *x\n';
test.each([
  ['a: &x hush\nb: [*x]\n', set('a', 1), /write a: b\[0\] reads it/],
  ['a: &x hush\nb: *x\n', remove('a'), /write a: b reads it/],
  ['a: { c: &x hush }\nb: *x\n', set('a', 1), /write a: b reads it/],
  [MERGED, set('a.n', 1), /write a.n: b.n reads it/],
  [MERGED, set('a.m', 1), /write a.m: b.m reads it/],
  [MERGED, remove('a.n'), /write a.n: b.n reads it/],
  [MERGED, remove('a'), /write a: b reads it/],
  [MERGED, remove('b.n'), /write b.n: .* a.n/],
  [`${MERGED}  n: 2\n`, remove('b.n'), /write b.n: .* a.n/],
])('a shared value in %j is not changed in silence', async (text, change, message) => {
  expect((await refusal('a.yaml', text, change)).message).toMatch(message);
});

test('what the writers get wrong, the loader catches', async () => {
  // The anchor is on a key, where the writer does not look for one.
  const error = await refusal('a.yaml', '&x a: hush\nb: *x\n', remove('a'));
  expect(error).toMatchObject({ path: ['a'], message: expect.stringMatching(/not read back/) });
  // Without `b`, the comment would be part of the text.
  const other = await refusal('a.yaml', 'a: |\n  hush\nb: 1\n  # c\n', remove('b'));
  expect(other.message).toMatch(/not read back/);
});

test('a value that a tag made is not edited inside, since it would be written out without the tag', async () => {
  const tags = { '*': (value, tag) => ({ [tag]: value }) };
  const error = await refusal('a.yaml', 'a: !Ref hush\n', set(['a', '!Ref'], 'x'), { tags });
  expect(error).toMatchObject({ path: ['a'], message: expect.stringMatching(/tag/) });
});

test.each([
  ['a.yaml', 'a: "hush', {}, 'INVALID_FILE'],
  ['a.yaml', 'a: !env hush', {}, 'INVALID_FILE'],
  ['a.yaml', 'a: 1\n---\na: 2', {}, 'INVALID_FILE'],
  ['a.yaml', 'a: 1', { documents: () => false }, 'INVALID_FILE'],
  ['a.yaml', 'a: 1', { documents: 'all' }, 'INVALID_ARGUMENT'],
  ['a.yaml', 'a: 1', { expand: 'yes' }, 'INVALID_ARGUMENT'],
  ['a.yaml', 'a: 1', { optional: true }, 'INVALID_ARGUMENT'],
  ['a.ini', 'a = 1', {}, 'UNKNOWN_FILE_TYPE'],
])('%s with %j and %j is refused', async (name, text, options, code) => {
  expect(await refusal(name, text, set('a', 3), options)).toMatchObject({ code });
});

test('change has to be a function that gives a config', async () => {
  expect(await refusal('a.yaml', '', { a: 'hush' })).toMatchObject({ argument: 'change' });
  expect(await refusal('a.yaml', '', () => 'hush')).toMatchObject({ code: 'INVALID_ARGUMENT' });
});

test('no file is written that is too large or too deep to be loaded', async () => {
  expect(await refusal('a.json', '', set('a', 'x'.repeat(2 ** 23)))).toMatchObject({
    code: 'TOO_LARGE',
  });
  expect(await refusal('a.json', '', set(Array(101).fill('a'), 1))).toMatchObject({
    code: 'TOO_DEEP',
  });
});

test.each(['editor.fontSize', 'editor.tabSize'])(
  '%s is not written as a section beside keys with dots, unless that is asked for',
  async (key) => {
    const [text, change] = ['{ "editor.fontSize": 12 }', set(key, 14)];
    expect((await refusal('a.json', text, change)).message).toMatch(
      /"editor.fontSize".*dotted: true/,
    );
    expect(await edited('a.json', text, change, { dotted: true })).toContain(`"${key}": 14`);
    expect(await edited('a.json', text, change, { dotted: false })).toContain('"editor": {');
  },
);

test.each([
  ['A=hush,b,c', 'a.1'],
  ['A={"x":"hush"}', 'a.y'],
])('the variable %s does not lose the rest to an edit of %s', async (text, key) => {
  expect(await refusal('.env', text, set(key, 'B'))).toMatchObject({ path: ['a'] });
});
