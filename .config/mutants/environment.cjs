/* eslint-disable @typescript-eslint/no-require-imports */
const { TestEnvironment } = require('jest-environment-node');

/** Skips the rest of a file once a test has failed, and the tests that run the built package. */
module.exports = class extends TestEnvironment {
  #failed = false;

  handleTestEvent({ name, test }) {
    if (name === 'test_done') this.#failed ||= test.errors.length > 0;
    if (name === 'test_start' && (this.#failed || /\b(runBuilt|spawn)\b/.test(test.fn))) {
      test.mode = 'skip';
    }
  }
};
