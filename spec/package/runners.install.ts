import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeFiles } from '../support/consumer';
import { install, newApp, run, tarball } from './installing';

describe.each([
  ['jest@29.7.0', 'jest --json'],
  ['jest@30.5.2', 'jest --json'],
  ['vitest@3.2.7', 'vitest run --globals --reporter=default --reporter=json'],
  ['vitest@4.1.12', 'vitest run --globals --reporter=default --reporter=json'],
])('under %s', (runner, command) => {
  const app = newApp(runner);
  let results, text;

  beforeAll(() => {
    install(app, tarball(), runner);
    copyFileSync(join(__dirname, 'runners.cjs'), join(app, 'a.test.js'));
    const args = ['--no', '--', ...command.split(' '), '--outputFile=report.json'];
    const env = { ...process.env, NO_COLOR: '1', FORCE_COLOR: undefined };
    text = spawnSync('npx', args, { cwd: app, env, encoding: 'utf8' }).stderr;
    results = JSON.parse(readFileSync(join(app, 'report.json'), 'utf8')).testResults[0]
      .assertionResults;
  });

  test('toEqual tells different structures apart, and not equal ones', () => {
    const failed = results.filter(({ status }) => status !== 'passed').map(({ title }) => title);
    expect(failed).toEqual(['shows a shadowed value', 'shows a deep value', 'shows no secret']);
    expect(results.length).toBeGreaterThan(failed.length);
  });

  test('a failure shows what differs, but no secret', () => {
    const changed = text.match(/(?<=^ *)[-+] +".*/gm).map((line) => line.replace(/ +/, ' '));
    expect(changed).toEqual([
      expect.stringMatching(/^- ".*\bn": 42,$/),
      expect.stringMatching(/^\+ ".*\bn": 41,$/),
      expect.stringMatching(/^- ".*\bn": 42,$/),
      expect.stringMatching(/^\+ ".*\bn": 41,$/),
      expect.stringMatching(/^- ".*key": "\[secret \d\]",$/),
      expect.stringMatching(/^\+ ".*key": "\[secret \d\]",$/),
    ]);
    // A runner also quotes the test's own lines, after a bar.
    expect(text.replace(/\|.*/g, '')).not.toContain('hush');
  });
});

test('Chai 4 draws a structure', () => {
  const app = newApp('chai');
  install(app, tarball(), 'chai@4.5.0');
  const failing = `
    const { Scope } = require('immutable-scopes');
    require('chai').config.truncateThreshold = 0;
    try {
      require('chai').expect(Scope.from({ n: [1] })).to.deep.equal(Scope.from({ n: [2] }));
    } catch (error) {
      console.log(error.message);
    }`;
  writeFiles(app, [['failing.cjs', failing]]);
  expect(run(app, process.execPath, 'failing.cjs')).toBe(
    'expected Scope\n  0 { n: [ 1 ] } to deeply equal Scope\n  0 { n: [ 2 ] }',
  );
});
