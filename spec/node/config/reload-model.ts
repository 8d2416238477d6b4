import fc from 'fast-check';

// The settings of a small service, and what its operator expects them to come to.

/** In YAML, a key with nothing after it, and the unquoted `1.10`. */
const [BLANK, NUMERAL] = ['(blank)', '(1.10)'];

const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
const port = fc.integer({ min: 1, max: 3 });
const db = some({
  host: fc.constantFrom('a', 'b'),
  port: fc.oneof(port, fc.constant('socket')),
  password: fc.constantFrom('dev', 'test'),
});
const servers = fc.array(fc.record({ port }, { noNullPrototype: true }), {
  minLength: 1,
  maxLength: 3,
});
const fields = {
  debug: fc.constantFrom(true, false, 'verbose'),
  version: fc.constantFrom('1.9', 2),
  db,
  servers,
};

export const settings = some(fields);

const yamlSettings = some({
  ...fields,
  version: fc.constantFrom('1.9', NUMERAL),
  db: fc.oneof(db, fc.constant(BLANK)),
  servers: fc.oneof(servers, fc.constant(BLANK)),
});

/** For each variable, the key that it is meant for, and the one that it makes if that is missing. */
const MEANINGS = {
  DEBUG: ['debug'],
  DB_HOST: ['db.host', 'dbHost'],
  DB__PORT: ['db.port'],
  DB__PASSWORD: ['db.password'],
  SERVERS__0__PORT: ['servers.0.port'],
  SERVERS_1_PORT: ['servers.1.port', 'servers1Port'],
};

export const variables = some({
  DEBUG: fc.constantFrom('false', '1', '0', 'loud'),
  DB_HOST: fc.constantFrom('x', 'y'),
  DB__PORT: fc.constantFrom('7', '08'),
  DB__PASSWORD: fc.constantFrom('real', 'newer'),
  SERVERS__0__PORT: fc.constantFrom('8', '9'),
  SERVERS_1_PORT: fc.constantFrom('5', '6'),
});

/** The files, weakest first, with what each may hold. */
export const FILES = {
  'base.toml': settings,
  'site.json': settings,
  'local.yaml': yamlSettings,
  '.env': variables,
};

export const KEYS = [
  'version',
  'db',
  'servers',
  'servers.2.port',
  ...Object.values(MEANINGS).flat(),
];

export function textOf(name, content, prefix) {
  const lines = (line) => Object.entries(content).map(line).join('\n');
  const json = (value) => ({ [BLANK]: '', [NUMERAL]: '1.10' })[value] ?? JSON.stringify(value);
  if (name === '.env') return lines(([key, text]) => `${prefix}${key}=${text}`);
  if (name === 'local.yaml') return lines(([key, value]) => `${key}: ${json(value)}`);
  if (name === 'site.json') return JSON.stringify(content, null, 2);
  return lines(([key, value]) => `${key} = ${json(value).replaceAll(':', ' = ')}`);
}

const read = (tree, key) => key.split('.').reduce((node, name) => node?.[name], tree);

function write(tree, key, value) {
  const names = key.split('.');
  const last = names.pop();
  names.reduce((node, name) => (node[name] ??= {}), tree)[last] = value;
}

function addFile(result, content, joins) {
  for (const [key, value] of Object.entries(JSON.parse(JSON.stringify(content)))) {
    const old = result[key];
    if (value === BLANK) result[key] = old ?? null;
    else if (value === NUMERAL) result[key] = typeof old === 'string' ? '1.10' : 1.1;
    else if (key === 'db') result.db = { ...old, ...value };
    else result[key] = key === 'servers' && joins ? [...(old ?? []), ...value] : value;
  }
}

/** Whether they all fit. */
function addVariables(result, env, onlyKnown) {
  const beneath = JSON.parse(JSON.stringify(result));
  return Object.entries(env).every(([name, text]) => {
    const [meant, otherwise = meant] = MEANINGS[name];
    const key = read(beneath, meant) === undefined ? otherwise : meant;
    const old = read(beneath, key);
    if (old === undefined && onlyKnown) return true;
    const value = { number: Number(text), boolean: { false: false, 0: false, 1: true }[text] };
    if (typeof old === 'boolean' && value.boolean === undefined) return false;
    write(result, key, value[typeof old] ?? text);
    return true;
  });
}

/** The settings with every layer switched on, or the code of the error. */
export function expected({ defaults, files, env, overrides, joins, prefix, habit }) {
  const result = {};
  const { '.env': dotenv, ...others } = files;
  for (const content of [defaults, ...Object.values(others)]) addFile(result, content, joins);
  const onlyKnown = prefix === '' && habit !== 'pushEnv';
  if (!addVariables(result, dotenv, false) || !addVariables(result, env, onlyKnown))
    return 'INVALID_ENV';
  for (const [key, value] of overrides) write(result, key, value);
  return result;
}
