import { Config, deserialize, History, merge3, Path, serialize, UNSET } from 'immutable-scopes';
import { codeOf, thrown } from '../../support/errors';

const expanding = (values, options?) => Config.from(values, { expand: true, ...options });

test.each([
  ['${n}', 1],
  ['${ n }', 1],
  ['${n}${n}', '11'],
  ['${db}', { host: 'h', url: 'h:1' }],
  ['${alias.url}', 'h:1'],
  ['${list[1]} ${list.0}', 'b a'],
  ['${["a.b"]}', 'dotted'],
  ['${none}', null],
  ['at ${when} in ${folder}', 'at 1970-01-01T00:00:00.000Z in a/b'],
  ['${nope:-other}', 'other'],
  ['${none:-a}${empty:-b}${n:-c}${no:-d}', 'ab1false'],
  ['${nope:-}', ''],
  ['${nope:-${never:-${n}}}', 1],
  ['${nope:-{"a":{"b":1}}}', '{"a":{"b":1}}'],
  ['${n:-${never}}', 1],
  ['${env:NOPE:-http://x:-y}', 'http://x:-y'],
  ['$${n} $n $ {n} }', '${n} $n $ {n} }'],
  ['${literal}', '${n}'],
])('%s reads as %j', (text, value) => {
  const config = expanding({
    ...{ n: 1, no: false, none: null, empty: '', list: ['a', 'b'], 'a.b': 'dotted' },
    ...{ when: new Date(0), folder: Path.file('a/b'), literal: '$${n}' },
    ...{
      alias: '${db}',
      db: { host: 'h', url: '${db.host}:${n}' },
      it: text,
      items: [{ it: text }],
    },
  });
  expect([config.get('it'), config.get('items.0.it')]).toEqual([value, value]);
});

test.each([
  ['${db.prot}', 'KEY_NOT_FOUND', /it refers to db\.prot/],
  ['${HOME}', 'KEY_NOT_FOUND', /write \$\{env:HOME\}/],
  ['${env:HOME}', 'KEY_NOT_FOUND', /variable HOME/],
  ['${constructor}', 'KEY_NOT_FOUND', /constructor/],
  ['x${it}', 'CYCLE', /it → it/],
  ['x${db}', 'WRONG_TYPE', /db inside a text/],
  ['x${db.none}', 'WRONG_TYPE', /null/],
  ['${db', 'INVALID_CONFIG', /not closed/],
  ['${}', 'INVALID_CONFIG', /no name/],
  ['${a:-'.repeat(50_000), 'INVALID_CONFIG', /not closed/],
])('%#: a bad reference names its key and origin', (text, code, message) => {
  const layer = Config.from({ it: text }, { name: 'site' });
  expect(thrown(() => expanding({ db: { none: null } }).push(layer))).toMatchObject({
    code,
    key: ['it'],
    origin: { layer: ['site'] },
    message: expect.stringMatching(message),
  });
});

test.each([
  ['text', (inner) => inner + inner],
  ['arrays', (inner) => [inner, inner]],
])('%s that doubles is refused', (_, twice) => {
  const entries = Array.from({ length: 60 }, (_, at) => [`k${at + 1}`, twice(`\${k${at}}`)]);
  expect(codeOf(() => expanding([['k0', 'ha'], ...entries]))).toBe('TOO_LARGE');
});

test('a text may be 1 MiB, and all of them together 64', () => {
  const half = 'x'.repeat(2 ** 19);
  expect(expanding({ half, a: '${half}${half}' }).get('a')).toHaveLength(2 ** 20);
  expect(codeOf(() => expanding({ half, a: '${half}${half}!' }))).toBe('TOO_LARGE');
  expect(codeOf(() => expanding({ half, a: Array(130).fill('${half}!') }))).toBe('TOO_LARGE');
});

test('a long chain is followed, and a deep one refused', () => {
  const chain = (length, link) =>
    Array.from({ length }, (_, at) => [`k${at}`, link(`\${k${at + 1}}`)]);
  expect(expanding([...chain(10_000, String), ['k10000', 7]]).get('k0')).toBe(7);
  expect(codeOf(() => expanding([...chain(300, (a) => ({ a })), ['k300', 7]]))).toBe('TOO_DEEP');
});

test('a set expands only the values that refer to its key', () => {
  let asked = 0;
  const counter = new (class {
    toString = () => String(++asked);
  })();
  const config = expanding({
    counter,
    a: 0,
    b: 0,
    ofA: '${a} ${counter}',
    ofB: { it: '${b} ${counter}' },
  });
  const next = config.set('a', 1);
  expect(asked).toBe(3);
  expect(next.get('ofB')).toBe(config.get('ofB'));
});

test('the text of variables is never expanded, wherever it is copied to', () => {
  const config = expanding({
    pin: 1,
    name: '',
    list: ['${pin}', ''],
    greeting: 'hi ${name}',
  }).pushEnv({
    NAME: '${pin}',
    LIST_1: '$${pin}',
  });
  expect(config.toObject()).toEqual({
    pin: 1,
    name: '${pin}',
    list: [1, '$${pin}'],
    greeting: 'hi ${pin}',
  });
  expect(config.update('name', (name) => `${name}!`).get('name')).toBe('${pin}!');
  expect(config.set('list.2', '${pin}').set('pin', 2).get('list')).toEqual([2, '$${pin}', 2]);
  expect(config.set('name', '${pin}').get('greeting')).toBe('hi 1');
  for (const write of ['set', 'setDefault']) {
    const edited = config
      .pop()
      .pushEnv({ LIST: '["${pin}",""]' })
      .updateLayer('env', (layer) => layer[write]('list.1', 'z'));
    expect(edited.get('list')).toEqual(['${pin}', 'z']);
  }
  expect(config.explain('name').value).toBe('${pin}');
});

test('a variable, a fallback and what overrides a reference take the type beneath', () => {
  const site = Config.from({ port: '${env:P:-80}', copy: '${port}' });
  const config = expanding({ port: 1 }).push(site);
  expect(config.toObject()).toEqual({ port: 80, copy: 80 });
  expect(config.pushEnv({ P: '81' }).get('port')).toBe(81);
  expect(config.pushEnv({ COPY: '82' }).get('copy')).toBe(82);
  expect(config.pushEnv({ PORT: '83' }).get('port')).toBe(83);
  expect(thrown(() => config.pushEnv({ P: 'hush' }))).toMatchObject({
    code: 'INVALID_ENV',
    variable: 'P',
  });
});

test('writes that copy a value keep its references', () => {
  const config = expanding({
    host: 'a',
    db: { host: '${host}', port: 1 },
    replica: '${db}',
    list: [{ to: '${host}' }, 0],
  });
  const edited = config
    .update('db', (db) => ({ ...db, port: 2 }))
    .update('list', (list) => list.toReversed())
    .set('host', 'b');
  expect([edited.get('db'), edited.get('list')]).toEqual([
    { host: 'b', port: 2 },
    [0, { to: 'b' }],
  ]);
  expect(config.set('replica.port', 3).get('replica')).toEqual({ host: 'a', port: 3 });
  expect(
    config
      .set('list.0.to', 'x')
      .set('list.1', 1)
      .reset('list.0.to')
      .set('host', 'c')
      .get('list.0.to'),
  ).toBe('c');
});

test('a layer with expand expands its own text alone, over the whole view', () => {
  const config = Config.from({ raw: '${host}' })
    .push(expanding({ host: 'a', url: '${host}/${raw:-}' }))
    .set('host', '${b}');
  expect(config.toObject()).toEqual({ raw: '${host}', host: '${b}', url: '${b}/${host}' });
  expect(config.pop().toObject()).toEqual({ raw: '${host}', host: '${b}' });
});

test('explain names the template, also inside the object that it stands for', () => {
  const config = expanding({ db: { port: 1 } }).push(
    Config.from({ copy: '${db}' }, { name: 'site' }),
  );
  expect(config.explain('copy.port')).toEqual({ value: 1, layer: ['site'], shadowed: [] });
  expect(config.explain('copy.nope')).toBeUndefined();
  expect(codeOf(() => config.push(Config.from({ db: UNSET })))).toBe('KEY_NOT_FOUND');
});

test('a merge follows both sides, and one that would break a reference is a conflict', () => {
  const base = expanding({ a: 1, b: 2, c: 3, text: '${a}${b}' });
  expect(merge3(base, base.set('a', 5), base.set('b', 6)).value.get('text')).toBe('56');
  const { value, conflicts } = merge3(base, base.set('text', '${c}'), base.deleteDefault('c'));
  expect([value.get('text'), conflicts.length > 0]).toEqual([3, true]);
  const history = History.of(base)
    .update((c) => c.set('a', 5))
    .update((c) => c.set('b', 6));
  expect(deserialize(serialize(history)).revert(1).present.get('text')).toBe('16');
});

test('changesSince tells where each change came from', () => {
  const older = Config.from({ a: 1, gone: 1, list: [1, 2] }).push(
    Config.from({ b: 1 }, { name: 'old' }),
  );
  const newer = older
    .pop()
    .push(Config.from({ gone: UNSET, list: [2] }, { name: 'new' }))
    .set('a', 2);
  expect(
    newer.changesSince(older, { origins: true }).map(({ path, origin }) => [path, origin]),
  ).toEqual([
    [['a'], { layer: [], override: true }],
    [['b'], { layer: ['old'] }],
    [['gone'], { layer: ['new'] }],
    [['list', 0], { layer: ['new'] }],
  ]);
});

test('a reference that leads through another follows what that one refers to', () => {
  const config = expanding({ db: { port: 1 }, alias: '${db}', port: '${alias.port}' });
  expect(config.set('db.port', 2).get('port')).toBe(2);
});
