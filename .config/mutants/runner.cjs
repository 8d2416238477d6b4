/* eslint-disable @typescript-eslint/no-require-imports */
const { default: TestRunner } = require('jest-runner');

// Stryker calls Jest once for each mutant, in one process, so these last from mutant to mutant.
const testNames = new Map();
const lastKill = new Map();

/**
 * Loads only the files with a test that covers the mutant, and stops at the first that fails.
 * Neighbouring mutants tend to die by the same file, so the latest to kill goes first.
 */
module.exports = class extends TestRunner {
  async runTests(files, watcher) {
    let killed = false;
    this.on('test-file-failure', () => (killed = true));
    this.on('test-file-success', ([{ path }, { testResults, numFailingTests, testExecError }]) => {
      killed = numFailingTests > 0 || testExecError !== undefined;
      if (killed) lastKill.set(path, Date.now());
      else
        testNames.set(
          path,
          testResults.map((test) => test.fullName),
        );
    });

    const wanted = new RegExp(this._globalConfig.testNamePattern ?? '', 'i');
    const covering = files
      .filter(({ path }) => testNames.get(path)?.some((name) => wanted.test(name)) ?? true)
      .sort((a, b) => (lastKill.get(b.path) ?? 0) - (lastKill.get(a.path) ?? 0));
    for (const file of covering) {
      await super.runTests([file], watcher, { serial: true });
      if (killed) return;
    }
  }
};
