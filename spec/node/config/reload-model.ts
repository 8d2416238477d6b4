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

const ports = fc.array(port, { minLength: 1, maxLength: 4 });

export const settings = some({ ...fields, ports });

/** `ports` is always there, so that its items can be edited. */
export const defaults = fc.tuple(some(fields), ports).map(([rest, ports]) => ({ ...rest, ports }));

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
  PORTS: ['ports'],
  PORTS_2: ['ports.2'],
};

export const variables = some({
  DEBUG: fc.constantFrom('false', '1', '0', 'loud', ''),
  DB_HOST: fc.constantFrom('x', 'y', ''),
  DB__PORT: fc.constantFrom('7', '08', ''),
  DB__PASSWORD: fc.constantFrom('real', 'newer'),
  SERVERS__0__PORT: fc.constantFrom('8', '9', '8', '9', 'x'),
  SERVERS_1_PORT: fc.constantFrom('5', '6'),
}).chain((rest) =>
  fc
    .constantFrom(
      {},
      {},
      {},
      {},
      { PORTS: '7' },
      { PORTS: '7,8' },
      { PORTS: 'x' },
      { PORTS_2: '9' },
    )
    .map((list) => ({ ...rest, ...list })),
);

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
  'ports.0',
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

/**
 * What `text` is over the value `old`: `{ value }`, `{}` if it counts as not set, or `undefined` if
 * it does not fit.
 */
function typed(text, old) {
  if (old === undefined || typeof old === 'string') return { value: text };
  if (text === '') return {};
  const value = Array.isArray(old)
    ? text.split(',').map(Number)
    : typeof old === 'number'
      ? Number(text)
      : { false: false, 0: false, 1: true }[text];
  return value === undefined || [value].flat().some(Number.isNaN) ? undefined : { value };
}

/** Gives the keys that were set, and those whose variables did not fit. */
function addVariables(result, env, onlyKnown) {
  const beneath = JSON.parse(JSON.stringify(result));
  const [set, unfit] = [[], []];
  for (const [name, text] of Object.entries(env)) {
    const [meant, otherwise = meant] = MEANINGS[name];
    const [top, position] = meant.split('.');
    const list = Array.isArray(beneath[top]) && position !== undefined && beneath[top];
    // A new item is like the first.
    const old =
      read(beneath, meant) ?? (list ? read(beneath, meant.replace(/\d/, '0')) : undefined);
    const key = old === undefined ? otherwise : meant;
    const isInSection = name.includes('__') && beneath[top];
    if (old === undefined && onlyKnown && !isInSection && read(beneath, key) === undefined)
      continue;
    const reading = typed(text, old ?? read(beneath, key));
    if (!reading || (list && position > list.length)) unfit.push(key);
    else if ('value' in reading) set.push((write(result, key, reading.value), key));
  }
  return { set, unfit };
}

/**
 * The settings with every layer switched on, or the code of the error. Variables that code pushes
 * do not come `inTime` to override what stops the load.
 */
export function expected(
  { defaults, files, env, edits, joins, prefix, habit },
  inTime = habit !== 'pushEnv',
) {
  const result = {};
  const { '.env': dotenv, ...others } = files;
  const own = JSON.parse(JSON.stringify(defaults));
  for (const [method, key, value] of edits) if (method === 'setDefault') write(own, key, value);
  for (const content of [own, ...Object.values(others)]) addFile(result, content, joins);
  const weaker = addVariables(result, dotenv, false);
  const stronger = addVariables(result, env, prefix === '' && habit !== 'pushEnv');
  const isOverridden = (key) =>
    inTime && stronger.set.some((one) => `${key}.`.startsWith(`${one}.`));
  if (stronger.unfit.length > 0 || !weaker.unfit.every(isOverridden)) return 'INVALID_ENV';
  for (const [method, key, value] of edits) {
    const position = /^ports\.(\d)/.exec(key)?.[1];
    if (method === 'set' && position > result.ports.length) return 'INVALID_ARGUMENT';
    if (method === 'set') write(result, key, value);
    if (method === 'delete') result.ports.splice(position, 1);
  }
  return result;
}
