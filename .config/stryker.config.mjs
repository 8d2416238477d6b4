import jest from '../jest.config.mjs';
import { parts } from './mutants/parts.mjs';
import { sampleOf } from './mutants/sample.mjs';

const part = process.env.MUTANTS_PART;
const { mutate, specs } = parts[part];

export default {
  mutate: process.env.SAMPLE ? sampleOf(mutate, process.env.SAMPLE) : mutate,
  buildCommand: 'node .config/mutants/bundle.mjs',
  testRunner: 'jest',
  testRunnerNodeArgs: ['-r', './.config/quick-tests.cjs'],
  coverageAnalysis: 'perTest',
  jest: {
    enableFindRelatedTests: false,
    config: {
      ...jest,
      roots: ['<rootDir>/spec'],
      testMatch: specs.map((glob) => `**/${glob}`),
      // Scale tests run the built package, which holds no mutants.
      testPathIgnorePatterns: ['/scale\\.spec\\.ts$'],
      moduleNameMapper: {
        ...jest.moduleNameMapper,
        '^immutable-scopes$': '<rootDir>/.config/.build/main.cjs',
        '^immutable-scopes/history$': '<rootDir>/.config/.build/history.cjs',
        '^immutable-scopes/node$': '<rootDir>/.config/.build/node.cjs',
      },
      runner: '<rootDir>/.config/mutants/runner.cjs',
      testEnvironment: './.config/mutants/environment.cjs',
      // Each sandbox has a new path, so its cache would only pile up.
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
