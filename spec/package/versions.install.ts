import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import manifest from '../../package.json';
import { projectRoot } from '../support/child';
import { typeErrors, writeFiles } from '../support/consumer';
import { examples, install, newApp, readme, run, tarball } from './installing';

// The oldest Immutable and TypeScript that the package claims to work with.

const copiesIn = (app) =>
  JSON.parse(run(app, 'npm', 'query', '#immutable')).map(({ version }) => version);
const oldestImmutable = /[\d.]+/.exec(manifest.peerDependencies.immutable)[0];

describe.each([oldestImmutable, '5.1.4'])('an app that has immutable %s', (version) => {
  const app = newApp(version);

  beforeAll(() => {
    install(app, '--save-exact', `immutable@${version}`, '@types/node@20');
    install(app, tarball());
  });

  test('keeps it as the only copy', () => {
    expect(copiesIn(app)).toEqual([version]);
  });

  test('compiles and runs a program that passes its collections to and fro', () => {
    cpSync(join(__dirname, 'released'), app, { recursive: true });
    const flags = '--module nodenext --skipLibCheck --noEmit false';
    expect(typeErrors(app, ['program.mts'], flags)).toEqual([]);
    expect(run(app, process.execPath, 'program.mjs')).toBe('done');
  });
});

test('an installer that skips peers still gets immutable', () => {
  const app = newApp('no-peers');
  install(app, '--legacy-peer-deps', tarball());
  expect(copiesIn(app)).toHaveLength(1);
});

test("under Yarn 1, the README's resolution keeps the app's immutable as the only copy", () => {
  const [app, tools] = [newApp('yarn'), newApp('yarn-itself')];
  install(tools, 'yarn@1');
  const resolutions = /`("resolutions": .*?)`/.exec(readme)[1];
  const dependencies = { immutable: oldestImmutable, 'immutable-scopes': `file:${tarball()}` };
  const own = { private: true, dependencies, ...JSON.parse(`{${resolutions}}`) };
  writeFiles(app, [['package.json', JSON.stringify(own)]]);
  const flags = [
    '--registry',
    run(app, 'npm', 'config', 'get', 'registry'),
    '--cache-folder',
    tools + '/cache',
  ];
  run(app, process.execPath, join(tools, 'node_modules/yarn/bin/yarn.js'), 'install', ...flags);
  expect(copiesIn(app)).toEqual([oldestImmutable]);
});

describe('TypeScript', () => {
  const app = newApp('typescript');
  const [, oldest] = /TypeScript (\d\.\d+) or later/.exec(readme);
  // The first version that infers a type guard, as one test of configs has it do.
  const forAll = '5.5';
  const programs = readdirSync(join(projectRoot, 'spec/types'));
  const ofReadme = examples.map((code, at) => [`example${at}.mts`, code]);
  const errorsBy = (name, files, flags) =>
    typeErrors(
      app,
      files,
      `--module nodenext --lib es2022 ${flags}`.trim(),
      join(app, 'node_modules', name, 'bin/tsc'),
    );

  beforeAll(() => {
    const { zod, valibot } = manifest.devDependencies;
    // The first stable release of each minor version is its .2.
    const compilers = [
      `oldest@npm:typescript@${oldest}.2`,
      `later@npm:typescript@${forAll}.2`,
      'native@npm:typescript@7.1.2',
    ];
    install(
      app,
      tarball(),
      ...compilers,
      `zod@${zod}`,
      `valibot@${valibot}`,
      '@types/node@20.19.43',
    );
    for (const folder of ['spec/types', 'spec/package/released']) {
      cpSync(join(projectRoot, folder), app, { recursive: true });
    }
    writeFiles(app, ofReadme);
  });

  test(`${oldest} accepts the declarations, the examples and a program written for 1.0.0`, () => {
    expect(errorsBy('oldest', [...ofReadme.map(([file]) => file), 'program.mts'], '')).toEqual([]);
  });

  test(`${oldest} passes the tests of types, but for inferred guards`, () => {
    const files = programs.filter((file) => file !== 'config.ts');
    expect(errorsBy('oldest', files, '--skipLibCheck --declaration')).toEqual([]);
  });

  test('7 accepts the declarations by themselves, and passes them all', () => {
    writeFiles(app, [['only.mts', "import 'immutable-scopes';"]]);
    expect(errorsBy('native', ['only.mts'], '')).toEqual([]);
    expect(
      errorsBy('native', [...programs, 'program.mts'], '--skipLibCheck --declaration'),
    ).toEqual([]);
  });

  test(`${forAll} passes them all`, () => {
    expect(errorsBy('later', programs, '--skipLibCheck --declaration')).toEqual([]);
  });
});
