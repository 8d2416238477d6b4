import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Config, History, serialize } from 'immutable-scopes';
import { loadConfigSync } from 'immutable-scopes/node';
import { projectRoot, temporaryFolder, writerIn } from '../../support/child';

const manifest = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'));
const bin = join(projectRoot, manifest.bin['immutable-scopes']);
const cwd = temporaryFolder();
const write = writerIn(cwd);

function run(line, env = {}, flags = []) {
  const args = line.match(/"[^"]*"|\S+/g)?.map((word) => word.replaceAll('"', '')) ?? [];
  return spawnSync(process.execPath, [...flags, bin, ...args], { cwd, env, encoding: 'utf8' });
}
const json = (line, env?) => JSON.parse(run(`${line} --json`, env).stdout);
const valuesOf = (line, env?) =>
  Object.fromEntries(json(line, env).map(({ key, value }) => [key, value]));

write('a.yaml', 'n: 1\ngone: 1\npassword: hush-a');
write('b.json', '{ "n": 2, "gone": { "$unset": true }, "password": "hush-b" }');

test.each([
  ['diff a.yaml --to a.yaml', 0, /^$/],
  [
    'diff a.yaml --to=a.yaml b.json',
    1,
    /^- gone: 1 .*\n~ n: 1 -> 2 {2}b.json:1\n~ password: '\[secret\]' -> '\[secret\]'/,
  ],
  ['explain nope a.yaml', 1, /^$/],
  ['explain gone a.yaml b.json', 1, /\(removed\) {2}b.json:1\n/],
  ['explain password a.yaml b.json --reveal', 0, /hush-b.*\n.*hush-a/],
  ['--version', 0, new RegExp(`^${manifest.version}\n$`)],
  ['show --help', 0, /^Usage/],
])('%s exits with %i', (line, status, stdout) => {
  expect(run(line)).toMatchObject({ status, stdout: expect.stringMatching(stdout) });
});

test.each([
  ['', /Name a command/],
  ['constructor a.yaml', /no command/],
  ['diff a.yaml', /--to/],
  ['show a.yaml --nope', /--nope/],
  ['show a.yaml --profile x', /no folder/],
  ['show a.yaml --prefix A --prefix B', /--prefix is given twice/],
  ['show nowhere', /No such file/],
  [`show ${write('bad.yaml', 'a: 1\npassword: "hush')}`, /bad.yaml:2/],
  [`show ${write('ref.yaml', 'password: a${hush}')} --expand`, /ref.yaml:1/],
  [`show ${write('saved.json', serialize(Config.from({ a: 1 })))}`, /is a snapshot/],
  [`show ${write('two.yaml', 'a: 1\n---\na: 2')}`, /give --documents\./],
  [`show ${write('tag.yaml', 'a: !x 1')}`, /give --tags,/],
  [`show ${write('a.ini', '')}`, /give --format\.$/m],
  [`show ${write('.toolrc', '[a]\nb = 1')}`, /Give --format\.$/m],
  [
    `show ${write('db.yaml', 'db: { host: a }')} ${write('flat.yaml', 'db.host: b')}`,
    /give --dotted to.*give --no-dotted\./,
  ],
  ['show a.yaml --dotted --no-dotted', /not both/],
  ['log none.json', /No such journal/],
  ['record b.json a.yaml', /left as it is/],
])('"%s" is one line on the standard error', (line, message) => {
  const { status, stdout, stderr } = run(line);
  expect([status, stdout, stderr]).toEqual([2, '', expect.stringMatching(/^(?!.*hush).+\n$/)]);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/the option|optional|parse function/);
});

test('--dotted reads a key with a dot as a path, and --no-dotted as a name', () => {
  expect(valuesOf('show db.yaml flat.yaml --dotted')).toEqual({ 'db.host': 'b' });
  expect(valuesOf('show db.yaml flat.yaml --no-dotted')).toEqual({
    'db.host': 'a',
    '["db.host"]': 'b',
  });
});

test('its options reach the loader', () => {
  write('in/live.toml', 'big = 9007199254740993');
  write('in/test.toml', 'test = 1');
  write('plain', 'plain = 1');
  write('in/default.yaml', 'extends: ../a.yaml\nhome: ${env:HOME}/x\n---\nvpc: !Ref a\ncode: 7');
  const line =
    'show in plain --profile live --expand --extends --documents --tags --format toml --secret code';
  const expected = {
    n: 1,
    gone: 1,
    password: '[secret]',
    home: '/h/x',
    'vpc["!Ref"]': 'a',
    code: '[secret]',
    big: '9007199254740993',
    plain: 1,
  };
  expect(valuesOf(line, { HOME: '/h', A_N: '2' })).toEqual(expected);
  expect(valuesOf(`${line} --prefix A_`, { HOME: '/h', A_N: '2' })).toEqual({ ...expected, n: 2 });
});

test('it masks what looks secret, and nothing else', () => {
  const secret = {
    ...Object.fromEntries(
      [
        'password',
        'apiToken',
        'CLIENT_SECRET',
        'PGPASSWORD',
        'stripeKey',
        'APIKey',
        'secretKeyBase',
        'db_pass',
        'password2',
        'authorization',
        'apiTokens',
        'MAX_API_TOKEN',
        'masterkey',
        'jwt',
      ].map((name) => [name, 'hush']),
    ),
    ...{
      pin: 1234,
      password_prod: 123456,
      go: 'me:hush@tcp(h)/db',
      slash: 'pg://me:hu/sh@db',
      shell: 'db --password hush',
      credentials: { user: 'hush' },
      url: 'pg://me:hush@db',
      conn: 'Server=a;Pwd=hush',
      x: 'sk_hush0123456789abcdefghij',
    },
  };
  const open = {
    ...Object.fromEntries(
      ['tokenizer', 'tokenUrl', 'sortKey', 'author', 'keyboard', 'key', 'passenger', 'bypass'].map(
        (name) => [name, 'text'],
      ),
    ),
    ...{
      maxTokens: 9,
      max_output_tokens: '9',
      tokens: 9,
      passwordMinLength: 8,
      useToken: true,
      commit: 'ab12'.repeat(10),
      host: 'db-12.eu-west-1.example.internal',
    },
  };
  write(
    'names.json',
    JSON.stringify({
      ...secret,
      ...open,
      env: [{ name: 'API_TOKEN', value: 'hush' }],
      built: '${env:MY_TOKEN}/${env:DB}',
    }),
  );
  expect(valuesOf('show names.json --expand', { MY_TOKEN: 'hush', DB: 'x' })).toEqual({
    ...Object.fromEntries(Object.keys(secret).map((name) => [name, '[secret]'])),
    ...{ ...open, env: [{ name: 'API_TOKEN', value: '[secret]' }], built: '[secret]' },
  });
});

test('record and log keep a journal, which gets no secret even with --reveal', () => {
  write('site/app.yaml', 'n: 1\nsame: 1\napiToken: hush');
  const record = 'record site/journal.json site --reveal';
  expect(json(record)).toEqual({ id: 0, recorded: true });
  expect(json(record)).toEqual({ id: 0, recorded: false });
  const file = write('site/app.yaml', 'n: 2\nsame: 1\napiToken: hush2');
  run(`${record} --label "More n"`);
  expect(readFileSync(join(cwd, 'site/journal.json'), 'utf8')).not.toContain('hush');

  expect(run('log site/journal.json').stdout).toMatch(
    /^#1 {2}\d{4}-\S+Z {2}More n\n {2}~ n: 1 -> 2 {2}site.app.yaml:1\n#0 .* app.yaml\n$/,
  );
  expect(json('log site/journal.json n')).toMatchObject([
    { id: 1, changes: [{ after: 2, origin: { file, line: 1 } }] },
  ]);
  expect(['same', 'nope'].map((key) => run(`log site/journal.json ${key}`).status)).toEqual([0, 1]);
});

test('control characters are escaped, and colour is only for a terminal that wants it', () => {
  write('odd.json', JSON.stringify({ 'k\x1b[2J': 'a\x1b[31m\nb\x9b\u202e' }));
  for (const line of ['show odd.json', 'show odd.json --json']) {
    expect(run(line).stdout.replaceAll('\n', '')).toMatch(/^[ -~]+$/);
  }
  expect(valuesOf('show odd.json')).toEqual({ '["k\\u001b[2J"]': 'a\x1b[31m\nb\x9b\u202e' });
  const terminal = ['--require', write('terminal.cjs', 'process.stdout.isTTY = true;')];
  expect(run('show a.yaml', {}, terminal).stdout).toContain('\x1b[1m');
  expect(run('show a.yaml', { NO_COLOR: '1' }, terminal).stdout).not.toContain('\x1b');
});

test('a closed pipe ends it quietly', async () => {
  write('long.json', JSON.stringify({ text: 'x '.repeat(2 ** 20) }));
  const child = spawn(process.execPath, [bin, 'show', 'long.json'], { cwd });
  const stderr = child.stderr.toArray();
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect([await once(child, 'exit'), await stderr]).toEqual([[0, null], []]);
});

test('one secret in a list hides no other item, and diff sees a change to it', () => {
  const list = (port, secret) =>
    `env: [{ name: DB_PASSWORD, value: ${secret} }, { name: PORT, value: ${port} }]\nargs: [--token, ${secret}, x]\ntls: { key: ${secret} }`;
  run(`record list.json ${write('sides/one.yaml', list(1, 'hush'))}`);
  run(`record list.json ${write('sides/two.yaml', list(2, '0123'))}`);
  expect(json('log list.json')[0].changes).toMatchObject([
    { path: ['env', 1, 'value'], before: 1, after: 2 },
  ]);
  expect(readFileSync(join(cwd, 'list.json'), 'utf8')).not.toMatch(/hush|"0123"/);
  const { stdout } = run('diff sides --profile one --to sides --profile two');
  expect(stdout).toMatch(/env\[0\].value: '\[secret\]' -> '\[secret\]'/);
  expect(stdout).not.toMatch(/hush|123/);
});

test("record leaves a program's journal alone, and log masks what the program did not declare", () => {
  const history = History.of(Config.from({ apiKey: 'hush' })).update((config) =>
    config.set('apiKey', 'hush2'),
  );
  write('theirs.json', serialize(history));
  expect(run('record theirs.json a.yaml')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('A program keeps'),
  });
  expect(run('log theirs.json').stdout).toContain("apiKey: '[secret]' -> '[secret]'");
});

test('--profile takes a list, and record leaves the journal of a program with a source alone', () => {
  for (const name of ['default', 'live', 'eu']) write(`listed/${name}.yaml`, `at: ${name}`);
  const { value, shadowed } = json('explain at listed --profile live,eu');
  expect([value, shadowed.map((one) => one.value)]).toEqual(['eu', ['live', 'default']]);
  const config = loadConfigSync({ name: 'remote', load: () => ({ a: 1 }) });
  write('sourced.json', serialize(History.of(config)));
  expect(run('record sourced.json listed').stderr).toContain('A program keeps');
});
