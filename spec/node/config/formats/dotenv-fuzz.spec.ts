import fc from 'fast-check';
import { temporaryFolder, writerIn } from '../../../support/child';
import { fuzz, mutationsOf } from '../../../support/fuzz';
import { runs } from '../../../support/runs';

const write = writerIn(temporaryFolder());

const TEXTS = [
  '# Settings\nPORT=8080\nexport DB__HOST=db.internal # note\nDEBUG: true\n\nEMPTY=\n',
  `A="one\\ntwo"\nB='it is \${A}'\nC=\`x "y" 'z'\`\nKEY="-----BEGIN\nabc\\"\n-----END"\r\n`,
  'HOST=h\nURL=http://${HOST}:${PORT:-80}/${db.host}\nP=${P:+${P}:}bin\nQ=$${HOST}${env:HOME-x}\n',
  'HOSTS=a,b\nSERVERS__0__PORT=1\nSERVERS__1__NAME=b\nDB={"host":"${HOST:-h}"}\nDB_PASSWORD=hush\n',
  "APP_PORT=1\nAPP_DB__POOL_SIZE=${N}\nN=${M}\nM=5\nDIR='C:\\new'\napp.log-level=info\n",
];

const TOKENS = [
  ...'\n\r\t "\'`\\#=:$}{[],._-0é\0\u00a0\u2028\ufeff😀',
  ...['export ', '${', '${A}', '${A:-', '${db}', '${servers[0]}', '${env:', ':?', '$${', '\\n'],
  ...['__', '__0', '__proto__', 'constructor', '_FILE', '1e999', '{"$unset":true}', '```', '\nA='],
];

test('a damaged .env file is loaded, or refused with a ScopesError', () => {
  const base = { port: 1, debug: false, db: { host: 'h', poolSize: 2 }, hosts: ['a'] };
  const files = [
    write('base.json', JSON.stringify({ ...base, servers: [{ name: 'a', port: 2 }] })),
    write('.env', ''),
  ];
  const source = `
    import { writeFileSync } from 'node:fs';
    import { loadConfig, loadConfigSync } from 'immutable-scopes/node';
    const files = ${JSON.stringify(files)};
    async function read({ text, isAlone, isSync, options }) {
      writeFileSync(files[1], text);
      const config = await (isSync ? loadConfigSync : loadConfig)(files.slice(+isAlone), options);
      config.toObject();
    }`;
  const input = fc.record({
    text: mutationsOf(TEXTS, TOKENS),
    isAlone: fc.boolean(),
    isSync: fc.boolean(),
    options: fc.record({
      expand: fc.boolean(),
      guessSecrets: fc.boolean(),
      prefix: fc.constantFrom('', '', '', 'APP_'),
    }),
  });
  const counts = fuzz(source, fc.sample(input, runs(600)));
  // Otherwise the mutations are too mild, or too wild to get past the parser.
  expect(Object.keys(counts)).toEqual(expect.arrayContaining(['read', 'INVALID_FILE']));
});
