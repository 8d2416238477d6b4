import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { format, inspect } from 'node:util';
import * as main from 'immutable-scopes';
import * as node from 'immutable-scopes/node';
import { z } from 'zod';
import { projectRoot, temporaryFolder, writerIn } from '../../support/child';
import { sized } from '../../support/runs';

// A marker is planted as the secret, in every place where a config can hold one. Then everything is
// called, rightly and wrongly, and all that comes out is searched for it.

const [MARKER, PIN] = ['zqxjkv', '073914'];
const folder = temporaryFolder();
const ours = { ...main, ...node };

function secondCopy() {
  cpSync(join(projectRoot, 'dist', 'cjs'), join(folder, 'copy'), { recursive: true });
  symlinkSync(join(projectRoot, 'node_modules'), join(folder, 'node_modules'), 'junction');
  return {
    ...jest.requireActual(join(folder, 'copy')),
    ...jest.requireActual(join(folder, 'copy', 'node')),
  };
}

const write = writerIn(folder);

function planted({ Config, loadConfigSync }, n) {
  const secret = `${MARKER}${n}`;
  const files = [
    write(
      'a.yaml',
      `db: { host: h, password: ${secret} }\npin: ${PIN}${n}\nusers: [{ password: ${secret} }]`,
    ),
    write(
      '.env',
      `APP_DB_PASSWORD=${secret}\nAPP_MAIL_PASSWORD=${secret}\nAPP_QUEUE={"password":"${secret}"}`,
    ),
  ];
  const env = { APP_DB: `{"password":"${secret}"}`, APP_USERS__0__PASSWORD: secret, OTHER: secret };
  const defaults = { pin: '', vault: new Map([['password', secret]]) };
  const config = loadConfigSync(files, {
    prefix: 'APP_',
    env,
    defaults,
    secrets: ['**.password', 'pin'],
  })
    .push(Config.from({ db: { password: secret } }, { name: 'off', active: false }))
    .set('api', { password: secret });
  return { files, config, saveable: config.deleteDefault('vault') };
}

function printed(value, byJestToo) {
  const forms = [
    () => inspect(value, { depth: null, showHidden: true, getters: true, maxStringLength: null }),
    () => inspect(value, { depth: null, customInspect: false }),
    () => format('%s %o', value, value),
    () => JSON.stringify(value),
    () => byJestToo && expect(value).toEqual({}),
  ];
  const textOf = (form) => {
    try {
      return form();
    } catch (error) {
      return error.message;
    }
  };
  return forms.map(textOf).join('\n');
}

const shows = (text) => text.includes(MARKER) || text.includes(PIN.slice(1));

/** The names of the calls whose result or error shows the marker. */
function leaks(calls) {
  const outcomeOf = (call) => {
    try {
      return call();
    } catch (error) {
      return error;
    }
  };
  const seen = new Set();
  return calls.flatMap(([name, call]) => {
    const outcome = outcomeOf(call);
    if (seen.has(outcome)) return [];
    seen.add(outcome);
    // Jest's diff is slow, so outside CI it prints only every fifth outcome.
    return shows(printed(outcome, (seen.size - 1) % sized(1, 5) === 0)) ? name : [];
  });
}

function quoting(value) {
  throw new Error('Refused', { cause: new Error(inspect(value, { depth: null })) });
}

const READERS = ['get', 'getOrThrow', 'getAs', 'getPath', 'toObject', 'toSeq'];

describe.each([
  ['this copy of the package', () => ours],
  ['a second copy', secondCopy],
])('a config from %s', (_, copy) => {
  const maker = copy();
  const [other, { config, saveable, files }] = [planted(maker, 2), planted(maker, 1)];
  const [secret, mine] = [config.get('db.password'), main.Config.empty()];

  test('holds the marker, and the search would find it', () => {
    expect(
      leaks([
        ['read', () => config.get('db')],
        ['pin', () => config.get('pin')],
      ]),
    ).toEqual(['read', 'pin']);
  });

  test('shows it in no result or error of its methods', () => {
    const firsts = [
      'db.password',
      'db',
      'users',
      'pin',
      'vault',
      [],
      'env',
      undefined,
      other.config,
      mine,
    ];
    const seconds = [
      undefined,
      secret,
      { password: secret },
      quoting,
      (text) => JSON.parse(text),
      z.never(),
      z.any().transform(quoting),
      z.any().refine(() => false, { error: ({ input }) => inspect(input, { depth: null }) }),
      { '~standard': { validate: quoting } },
    ];
    const methods = Object.entries(Object.getOwnPropertyDescriptors(maker.Config.prototype))
      .filter(([name, { value }]) => typeof value === 'function' && name !== 'constructor')
      .map(([name]) => name);
    // A write makes a secret of nothing but the keys that were declared.
    const isOpenWrite = (name, key) =>
      ['set', 'setDefault'].includes(name) && key !== 'db.password';
    // Names of layers and of variables are as public as keys are.
    const isName = (name, [a, b]) =>
      (/^(remove)?layer$/i.test(name) && b === secret) || (name === 'pushEnv' && a?.password);
    const argumentLists = [
      ...firsts.flatMap((a) => seconds.map((b) => [a, b])),
      ...seconds.slice(2).map((b) => [b]),
    ];
    const calls = methods.flatMap((name) =>
      argumentLists
        .filter((args) => !isOpenWrite(name, args[0]) && !isName(name, args))
        .map((args) => [
          `${name}(${inspect(args, { depth: 0 })})`,
          () => {
            const result = config[name](...args);
            return READERS.includes(name) ? undefined : result;
          },
        ]),
    );
    expect(methods).toEqual(expect.arrayContaining(['update', 'validate', ...READERS]));
    expect(leaks(calls)).toEqual([]);
  });

  test('nor when it is given to anything else, or a secret is given in the wrong place', () => {
    const { Config, History, diff, merge3, patch, serialize, loadConfigSync } = ours;
    const changes = () => diff(config, other.config);
    const calls = [
      () => config,
      () => config.layers.toArray(),
      () => Config.from(config),
      () => Config.from({ inner: config }),
      () => Config.from(secret),
      () => Config.from({}, secret),
      () => Config.from({}, { secrets: secret }),
      () => Config.from({}, { name: { password: secret } }),
      () => mine.push(config),
      () => mine.changesSince(config),
      () => config.setActive(secret),
      () => config.pushEnv(secret),
      () => config.pushEnv({ USERS: secret }),
      () => Config.empty({ secrets: ['db.key'] }).pushEnv({ FORGOTTEN_DB_KEY: secret }),
      () => config.pushEnv({ SMTP_PASSWORD: secret }),
      () => loadConfigSync(files, { previous: config }),
      () => loadConfigSync([], { defaults: config }),
      () => loadConfigSync(files, secret),
      changes,
      () => diff(mine, config),
      () => diff(config, config.removeLayer('env')),
      () => diff(config.layer('.env'), other.config.layer('.env')),
      () => diff([config], [other.config, config]),
      () => main.invert(changes()),
      () => main.toJsonPatch(changes()),
      () => patch(config, changes()),
      () => patch(other.config, changes()),
      () => patch(config.toObject(), other.config.changesSince(config)),
      () => merge3(mine, config, other.config),
      () => merge3(config, planted(maker, 3).config, other.config),
      () => History.of(config).push(other.config),
      () => serialize(saveable),
      () => serialize(config, { secrets: 'omit' }),
      () => serialize(saveable.layers, { secrets: 'omit' }),
      () => serialize(changes(), { secrets: 'omit' }),
      () => maker.serialize(maker.History.of(saveable).push(other.saveable), { secrets: 'omit' }),
      () => main.deserialize(Buffer.from(maker.serialize(saveable, { secrets: 'include' }))),
      () => main.deserialize(maker.serialize(saveable, { secrets: 'include' })),
      () => main.deserialize(maker.serialize(saveable, { secrets: 'include' }).slice(0, -9)),
      () =>
        main.deserialize(
          maker.serialize(saveable, { secrets: 'include' }).replace(`"${secret}"`, secret),
        ),
    ];
    expect(leaks(calls.map((call) => [String(call), call]))).toEqual([]);
  });

  test('Jest tells two secrets apart, and prints neither', () => {
    for (const matcher of ['toEqual', 'toStrictEqual', 'toMatchObject', 'toBe']) {
      const compare = () => expect({ config })[matcher]({ config: other.config });
      expect(compare).toThrow();
      expect(leaks([[matcher, compare]])).toEqual([]);
    }
    expect(config.set('pin', 'a')).not.toEqual(config.set('pin', 'b'));
    expect(config.set('pin', 'a')).toEqual(config.set('pin', 'a'));
    const changesTo = (pin) => maker.diff(config, config.set('pin', pin));
    expect(changesTo('a')).not.toEqual(changesTo('b'));
    expect(changesTo('a')).toEqual(changesTo('a'));
  });

  test('nothing is written to standard output', () => {
    const spies = [
      jest.spyOn(process.stdout, 'write'),
      jest.spyOn(process.stderr, 'write'),
      jest.spyOn(console, 'log'),
    ];
    planted(maker, 1);
    const written = spies.flatMap((spy) => spy.mock.calls);
    jest.restoreAllMocks();
    expect(written).toEqual([]);
  });
});

test("an error of the caller's own is let through if it quotes no secret", () => {
  const { config } = planted(ours, 1);
  const error = new RangeError('Too short');
  const fail = () => {
    throw error;
  };
  expect(() => config.update('db.password', fail)).toThrow(error);
  expect(() => config.update('db.password', quoting)).toThrow('withheld');
});
