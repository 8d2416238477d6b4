import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { fuzz, mutationsOf } from '../support/fuzz';
import { runs } from '../support/runs';

const folder = join(__dirname, 'fixtures');
const saved = readdirSync(folder, { recursive: true })
  .filter((name) => name.includes('.json'))
  .map((name) => readFileSync(join(folder, name), 'utf8'));

const TAGS =
  'array object dict map set list edit splice text string structure nativeMap orderedSet bigint';
const TOKENS = [
  ...[
    '[',
    ']',
    ',',
    '"',
    '\n',
    '\0',
    '}',
    '9',
    '-',
    ',0',
    ',1e9',
    ',-1',
    ',0.5',
    ',null',
    ',[0]',
    ',[1]',
    '1',
  ],
  ...[',"__proto__"', ',"constructor"', ...TAGS.split(' ').map((tag) => `["${tag}",[0]],`)],
];

const dataOf = (text) =>
  text
    .split('\n')
    .map((line) => JSON.stringify(JSON.parse(line).data))
    .join('\n');

// A forger mends the checksums, or no mutation would get past them. Whatever loads has to be usable.
const READER = `
  import { inspect } from 'node:util';
  import { deserialize, History } from 'immutable-scopes';
  function sealed(text) {
    let hash = 0x811c9dc5;
    return text.split('\\n').map((data, at) => {
      for (let i = 0; i < data.length; i++) hash = Math.imul(hash ^ data.charCodeAt(i), 0x01000193);
      const checksum = '"checksum":"' + (hash >>> 0).toString(16).padStart(8, '0') + '"';
      return at === 0
        ? '{"format":"immutable-scopes","version":3,' + checksum + ',"data":' + data + '}'
        : '{"length":' + data.length + ',"data":' + data + ',' + checksum + '}';
    }).join('\\n');
  }
  function read([isForged, text]) {
    const value = deserialize(isForged ? sealed(text) : text);
    inspect(value);
    if (value instanceof History) for (const { id } of value.steps) value.goto(id);
  }`;

test.each([
  ['snapshot', saved.filter((text) => !text.includes('\n'))],
  ['log', saved.filter((text) => text.includes('\n'))],
])('a mutated %s loads or gets a ScopesError, within the caps on time and memory', (_, texts) => {
  const inputs = fc.oneof(
    { weight: 1, arbitrary: mutationsOf(texts, TOKENS).map((text) => [false, text]) },
    { weight: 4, arbitrary: mutationsOf(texts.map(dataOf), TOKENS).map((text) => [true, text]) },
  );
  const counts = fuzz(READER, fc.sample(inputs, runs(3000)), { megabytes: 1024 });
  expect([counts.read > 0, counts.BAD_SNAPSHOT > 0]).toEqual([true, true]);
});
