import jest from '../jest.config.mjs';
import { parts } from './mutants/parts.mjs';
import { sampleOf } from './mutants/sample.mjs';

const part = process.env.MUTANTS_PART;
const { mutate, specs } = parts[part];

export default {
  mutate: process.env.SAMPLE ? sampleOf(mutate, process.env.SAMPLE) : mutate,
  testRunner: 'jest',
  coverageAnalysis: 'perTest',
  jest: {
    enableFindRelatedTests: false,
    config: {
      ...jest,
      roots: ['<rootDir>/spec'],
      testMatch: specs.map((glob) => `**/${glob}`),
      // Scale tests run the built package, which holds no mutants.
      testPathIgnorePatterns: ['/scale\\.spec\\.ts$'],
      transform: { '\\.ts$': '<rootDir>/.config/mutants/bundle.cjs' },
      runner: '<rootDir>/.config/mutants/runner.cjs',
      testEnvironment: './.config/mutants/environment.cjs',
      // A bundle is cached by the text of its spec file alone, so it must not outlive the sandbox.
      cacheDirectory: '<rootDir>/.build/jest',
    },
  },
  ignorePatterns: ['.build', '/coverage'],
  disableTypeChecks: false,
  tempDirName: '.build/stryker',
  cleanTempDir: 'always',
  reporters: ['progress', 'clear-text', 'json', 'html'],
  clearTextReporter: { reportTests: false, logTests: false },
  jsonReporter: { fileName: `.build/mutants/${part}.json` },
  htmlReporter: { fileName: `.build/mutants/${part}.html` },
  // A timeout counts as a kill, and with the default some slow survivors time out.
  timeoutMS: 60_000,
  thresholds: { high: 95, low: 90, break: 90 },
};
