// The files that limits.mjs loads. Each is a `head`, then `item(0)`, `item(1)` and so on, then a `tail`.

const id = (n) => `k${n.toString(36)}`;
const ID = (n) => id(n).toUpperCase();

/** Immutable gives all of these one hash. `Aa` and `BB` do too, but these differ in more than case. */
const colliding = (n) =>
  n
    .toString(2)
    .padStart(18, '0')
    .replace(/./g, (bit) => ['an', 'c0'][bit]);

/** These differ only in what the name of a variable ignores. */
const alike = (n) => `a${n.toString(2).replace(/./g, (bit) => '_-'[bit])}`;

/** V8 hashes a text of this length by its length alone. */
const long = (n) => id(n).padStart(16_400, 'x');

const expand = { options: { expand: true } };
const guess = { options: { guessSecrets: true } };
const hidden = { options: { expand: true, guessSecrets: true, secrets: ['**.password', 'k0'] } };
const dotted = { entry: { dotted: true } };

const format = (file, head, tail) => (item, more) => ({ file, head, item, tail, ...more });
const object = format('a.json', '{', '"z":0}');
const array = format('a.json', '{"a":[', '0]}');
const text = format('a.json', '{"a":"', '"}');
const toml = format('a.toml');
const yaml = format('a.yaml');
const env = format('.env');
const over = (item, more) => ({
  weaker: { ...object(item), file: 'weaker.json', most: 100_000, ...more },
});

export const SHAPES = {
  'json: wide object': object((n) => `"${id(n)}":1,`),
  'json: wide object, guessed': object((n) => `"${id(n)}":"a",`, guess),
  'json: wide object of secrets': object((n) => `"${id(n)}_pw":"a",`, hidden),
  'json: numbers': array(() => '1,'),
  'json: numbers, guessed': array(() => '1,', hidden),
  'json: empty objects': array(() => '{},'),
  'json: empty arrays': array(() => '[],'),
  'json: list at the top': array(() => '{},', { head: '[', tail: '{}]' }),
  'json: records': array((n) => `{"id":${n},"a":"b"},\n`),
  'json: records with keys of their own': array((n) => `{"${id(n)}":1},`),
  'json: records with numbers as keys': array(() => `{"1000":1},`),
  'json: sections': object((n) => `"${id(n)}":{"a":1},`),
  'json: sections, guessed': object((n) => `"${id(n)}":{"pw":"a"},`, hidden),
  'json: deep sections': object((n) => `"${id(n)}":${'{"a":'.repeat(98)}1${'}'.repeat(98)},`),
  'json: deep arrays': array(() => `${'['.repeat(97)}${']'.repeat(97)},`),
  'json: wide and deep, guessed': object((n) => `"${id(n)}.pw":"a",`, {
    head: '{"a":'.repeat(98) + '{',
    tail: '"z":0' + '}'.repeat(99),
    ...hidden,
  }),
  'json: dotted keys': object((n) => `"a.${id(n)}":1,`),
  'json: dotted keys as paths': object((n) => `"${id(n)}.a":1,`, dotted),
  'json: deep dotted keys as paths': object((n) => `"${id(n)}${'.a'.repeat(98)}":1,`, dotted),
  'json: one dotted key': text(() => 'a.', { head: '{"', tail: 'a":1}' }),
  'json: one dotted key as a path': text(() => 'a.', { head: '{"', tail: 'a":1}', ...dotted }),
  'json: one key of brackets': text(() => 'a', { head: '{"a[\\"', tail: '\\"]":1}' }),
  'json: one key, guessed': text(() => 'aB1_', { head: '{"', tail: '":"a"}', ...hidden }),
  'json: long key over many items': array(() => '"a",', {
    head: `{"${'aB'.repeat(1e5)}":[`,
    ...guess,
  }),
  'json: long keys': object((n) => `"${long(n)}":1,`),
  'json: colliding keys': object((n) => `"${colliding(n)}":1,`),
  'json: colliding sections': object((n) => `"${colliding(n)}":{"a":1},`),
  'json: one number': text(() => '1', { head: '{"a":', tail: '}' }),
  'json: one fraction': text(() => '0', { head: '{"a":0.', tail: '}' }),
  'json: escapes': text(() => '\\"'),
  'json: URL starts, guessed': text(() => '://a:', guess),
  'json: colons, guessed': text(() => ':', guess),
  'json: one word, guessed': text(() => 'a', guess),
  'json: blank lines in an rc file': text(() => '\n', { file: '.apprc', head: '{', tail: '!' }),
  'json: references': object((n) => `"${id(n)}":"\${z}",`, expand),
  'json: references in a list': array(() => '"${z}",', { tail: '0],"z":1}', ...expand }),
  'json: colliding references': object((n) => `"${colliding(n)}":"\${z}",`, expand),
  'json: chain of references': object((n) => `"${id(n)}":"\${${id(n + 1)}:-1}",`, expand),
  'json: chain of secrets': object((n) => `"${id(n + 1)}":"\${${id(n)}:-1}",`, {
    head: '{"k0":"a",',
    ...hidden,
  }),
  'json: circles of references': object((n) => `"${id(n)}":"\${${id(n + 1)}:-}\${k0}",`, expand),
  'json: missing references': object((n) => `"${id(n)}":"\${no}",`, expand),
  'json: references to a section': object((n) => `"${id(n)}":"\${a}",`, {
    head: `{"a":[${'1,'.repeat(60_000)}1],`,
    ...expand,
  }),
  'json: tests of a section': object((n) => `"${id(n)}":"x\${a}",`, {
    head: `{"a":[${'1,'.repeat(60_000)}1],`,
    ...expand,
  }),
  'json: deep references': object(
    (n) => `"${id(n)}":"\${${'a.'.repeat(490)}${id(n)}:-1}",`,
    expand,
  ),
  'json: one text of references': text(() => '${z:-}', expand),
  'json: one text of open references': text(() => '${["', { item: () => '${[\\"', ...expand }),

  'toml: wide table': toml((n) => `${id(n)}=1\n`),
  'toml: quoted keys': toml((n) => `"${id(n)}"=1\n`),
  'toml: tables': toml((n) => `[${id(n)}]\n`),
  'toml: array of tables': toml(() => '[[a]]\n'),
  'toml: numbers': toml(() => '1,', { head: 'a=[', tail: ']' }),
  'toml: empty tables': toml(() => '{},', { head: 'a=[', tail: ']' }),
  'toml: dates': toml(() => '23:59:60,', { head: 'a=[', tail: ']' }),
  'toml: deep dotted keys': toml((n) => `${id(n)}${'.a'.repeat(98)}=1\n`),
  'toml: one dotted key': toml(() => 'a.', { tail: 'a=1' }),
  'toml: one number': toml(() => '1', { head: 'a=' }),
  'toml: one time': toml(() => '0', { head: 'a=10:00:00.' }),
  'toml: escapes': toml(() => '\\"', { head: 'a="', tail: '"' }),
  'toml: strings on one line': toml(() => '"a",', { head: 'a=[', tail: ']' }),
  'toml: comments': toml(() => '#\n'),

  'yaml: wide map': yaml((n) => `${id(n)}: 1\n`),
  'yaml: spelt numbers': yaml((n) => `${id(n)}: 1.0 # a\n`),
  'yaml: colliding spelt numbers': yaml((n) => `${colliding(n)}: 1.0\n`),
  'yaml: sections': yaml((n) => `${id(n)}:\n a:\n`),
  'yaml: empty maps': yaml(() => '- {}\n', { head: 'a:\n' }),
  'yaml: flow list': yaml(() => '1,', { head: 'a: [', tail: ']' }),
  'yaml: anchors and aliases': yaml(
    (n) => `${id(n)}: &${id(n)} ${n % 2 ? '1' : '[]'}\n${ID(n)}: *${id(n)}\n`,
  ),
  'yaml: merges': yaml((n) => `${id(n)}:\n <<: *a\n`, { head: 'a: &a {b: 1}\n' }),
  'yaml: aliases of a long text, guessed': yaml(() => '- *a\n', {
    head: `a: &a ${'a'.repeat(1e6)}\nb:\n`,
    ...hidden,
  }),
  'yaml: documents': yaml((n) => `---\n${id(n)}: 1\n`, { entry: { documents: 'all' } }),
  'yaml: documents with spelt numbers': yaml((n) => `---\n${id(n)}: 1.0\na.b: 1\n`, {
    entry: { documents: 'all' },
  }),
  'yaml: documents with references': yaml((n) => `---\n${id(n)}: \${env:A:-1}\n`, {
    entry: { documents: 'all' },
    ...hidden,
  }),
  'yaml: empty documents': yaml(() => '---\n'),
  'yaml: ends of documents': yaml(() => '...\n'),
  'yaml: directives': yaml(() => '%A\n'),
  'yaml: comments': yaml(() => '#\n'),
  'yaml: block text': yaml(() => ' a\n', { head: 'a: |\n' }),
  'yaml: blank lines in a block': yaml(() => '\n', { head: 'a: |\n a', tail: ' a' }),
  'yaml: folded text': yaml(() => ' a\n', { head: 'a:\n' }),
  'yaml: spaces in a text': yaml(() => ' ', { head: 'a: a', tail: 'a\n a' }),
  'yaml: spaces in quotes': yaml(() => ' ', { head: "a: 'a", tail: "a\n a'" }),
  'yaml: bad escapes': yaml(() => '\\q', { head: 'a: "', tail: '"' }),
  'yaml: quoted texts on one line': yaml(() => `"${'a'.repeat(30)}",`, { head: 'a: [', tail: ']' }),
  'yaml: one number': yaml(() => '1', { head: 'a: ' }),
  'yaml: one number of base 60': yaml(() => ':1', { head: '%YAML 1.1\n---\na: 1' }),
  'yaml: anchors of one value': yaml(() => '&a ', { head: 'a: ' }),

  'env: short lines': env((n) => `${ID(n)}=1\n`),
  'env: short lines, guessed': env((n) => `${ID(n)}_PW=a\n`, hidden),
  'env: with a prefix': env((n) => `A_${ID(n)}=1\n`, { options: { prefix: 'A_' } }),
  'env: of other programs': env((n) => `${ID(n)}=1\n`, { options: { prefix: 'A_', expand: true } }),
  'env: sections': env((n) => `${ID(n)}__A=1\n`),
  'env: deep sections': env((n) => `${ID(n)}${'__A'.repeat(63)}=1\n`),
  'env: colliding names': env((n) => `${colliding(n)}=1\n`),
  'env: names that clash': env((n) => `${alike(n).replaceAll('_', '_-')}=${n}\n`),
  'env: duplicates': env((n) => `${ID(n >> 1)}=1\n`),
  'env: one name again and again': env(() => 'A=1\n'),
  'env: faulty values': env((n) => `${ID(n)}=a#\n`),
  'env: unclosed quotes': env((n) => `${ID(n)}="a\n`),
  'env: escaped quotes': env((n) => `${ID(n)}=\\"\n`, { head: 'A="' }),
  'env: one value of quotes': env(() => '\\" ', { head: 'A="', tail: '"' }),
  'env: one value of spaces': env(() => ' ', { head: 'A=a', tail: 'a' }),
  'env: one value of lines': env(() => '\n', { head: 'A="', tail: '"' }),
  'env: one value like a path': env(() => '=%a', { head: 'A="\\n', tail: '"' }),
  'env: one name': env(() => 'A_1', { tail: '=1' }),
  'env: blank lines': env(() => '\n'),
  'env: references': env((n) => `${ID(n)}=\${A}\n`, { head: 'A=1\n', ...expand }),
  'env: missing references': env((n) => `${ID(n)}=\${NO:-1}\n`, expand),
  'env: chain of references': env((n) => `${ID(n + 1)}=\${${ID(n)}}\n`, {
    head: 'K0=a\n',
    ...expand,
  }),
  'env: chain of secrets': env((n) => `${ID(n + 1)}=\${${ID(n)}}\n`, { head: 'K0=a\n', ...hidden }),
  'env: chain that reads keys': env((n) => `${ID(n + 1)}=\${${ID(n)}}\${a.${id(n)}:-}\n`, {
    head: 'K0=a\n',
    ...expand,
  }),
  'env: one value of references': env(() => '${ ', { head: 'A=', ...expand }),
  'env: over a wide object': env(
    (n) => `${ID(n)}=2\n`,
    over((n) => `"${id(n)}":1,`),
  ),
  'env: over keys that are alike': env(() => '\n', {
    head: 'A=1',
    ...over((n) => `"${alike(n)}":1,`),
  }),
  'env: over keys of all lengths': env(
    (n) => `${ID(n)}=1\n`,
    over((n) => `"${'a'.repeat(n)}":1,`),
  ),
  'env: over many arrays': env(
    (n) => `${ID(n)}__0=2\n`,
    over((n) => `"${id(n)}":[1],`),
  ),
  'env: new items': env(
    (n) => `A__${n}=2\n`,
    over(() => '', { head: '{"a":[1],', most: 0 }),
  ),
  'env: keys of one item': env(
    (n) => `A__0__${ID(n)}=2\n`,
    over(() => '', { head: '{"a":[{}],', most: 0 }),
  ),
  'env: items of an inner array': env(
    (n) => `A__0__${n}=2\n`,
    over(() => '', { head: '{"a":[[1]],', most: 0 }),
  ),
  'env: one list': env(() => '1,', {
    head: 'A=',
    tail: '1',
    ...over(() => '', { head: '{"a":[1],', most: 0 }),
  }),
  'env: one JSON value': env(() => '{},', {
    head: 'A=[',
    tail: '{}]',
    ...over(() => '', { head: '{"a":[],', most: 0 }),
  }),
};

/** About the most items that the limits let through, where that is fewer than fit into a file. */
export const MOST_ITEMS = {
  'json: wide object': 380_000,
  'json: wide object, guessed': 130_000,
  'json: wide object of secrets': 130_000,
  'json: numbers': 1_100_000,
  'json: numbers, guessed': 330_000,
  'json: empty objects': 580_000,
  'json: empty arrays': 580_000,
  'json: records': 290_000,
  'json: records with keys of their own': 230_000,
  'json: records with numbers as keys': 17_000,
  'json: sections': 140_000,
  'json: sections, guessed': 61_000,
  'json: deep sections': 2_300,
  'json: deep arrays': 4_000,
  'json: wide and deep, guessed': 31_000,
  'json: dotted keys': 260_000,
  'json: dotted keys as paths': 120_000,
  'json: deep dotted keys as paths': 2_300,
  'json: long key over many items': 180,
  'json: colliding keys': 1_000,
  'json: colliding sections': 1_000,
  'json: references': 77_000,
  'json: references in a list': 87_000,
  'json: colliding references': 1_000,
  'json: chain of references': 76_000,
  'json: chain of secrets': 35_000,
  'json: circles of references': 62_000,
  'json: missing references': 77_000,
  'json: references to a section': 73_000,
  'json: tests of a section': 73_000,
  'json: one text of references': 340_000,
  'json: one text of open references': 350_000,
  'toml: wide table': 380_000,
  'toml: quoted keys': 380_000,
  'toml: tables': 230_000,
  'toml: array of tables': 390_000,
  'toml: empty tables': 580_000,
  'toml: deep dotted keys': 2_300,
  'toml: one dotted key': 580_000,
  'yaml: wide map': 240_000,
  'yaml: spelt numbers': 140_000,
  'yaml: colliding spelt numbers': 1_000,
  'yaml: sections': 64_000,
  'yaml: empty maps': 120_000,
  'yaml: flow list': 240_000,
  'yaml: anchors and aliases': 99_000,
  'yaml: merges': 120_000,
  'yaml: aliases of a long text, guessed': 36,
  'yaml: documents': 43_000,
  'yaml: documents with spelt numbers': 32_000,
  'yaml: documents with references': 3_900,
  'yaml: empty documents': 240_000,
  'yaml: blank lines in a block': 2_900_000,
  'yaml: quoted texts on one line': 240_000,
  'yaml: one number of base 60': 120_000,
  'env: short lines': 80_000,
  'env: short lines, guessed': 57_000,
  'env: with a prefix': 78_000,
  'env: of other programs': 290_000,
  'env: sections': 40_000,
  'env: deep sections': 1_200,
  'env: colliding names': 710,
  'env: names that clash': 69_000,
  'env: duplicates': 150_000,
  'env: faulty values': 80_000,
  'env: unclosed quotes': 80_000,
  'env: one name': 2_300_000,
  'env: references': 34_000,
  'env: missing references': 33_000,
  'env: chain of references': 33_000,
  'env: chain of secrets': 22_000,
  'env: chain that reads keys': 30_000,
  'env: one value of references': 340_000,
  'env: over a wide object': 80_000,
  'env: over keys of all lengths': 80_000,
  'env: over many arrays': 40_000,
  'env: new items': 40_000,
  'env: keys of one item': 26_000,
  'env: items of an inner array': 26_000,
  'env: one JSON value': 2_300_000,
};
