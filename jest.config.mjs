import { asCommonJs, entries } from './.config/jest-entries.mjs';

const { main, history, node } = entries();

export default {
  roots: ['<rootDir>/lib', '<rootDir>/spec'],
  testMatch: ['**/*.spec.ts'],
  setupFilesAfterEnv: ['<rootDir>/spec/support/setup.ts'],
  maxWorkers: '100%',
  // With coverage a worker grows to 2 GB, and takes longer to free that than Jest's usual half second.
  workerGracefulExitTimeout: 10_000,
  // Reading a global through Jest's sandbox is slow, and these are read in every hot loop.
  sandboxInjectedGlobals: [
    'Array',
    'ArrayBuffer',
    'Infinity',
    'Math',
    'Number',
    'Object',
    'Proxy',
    'Symbol',
  ],
  testTimeout: process.env.FC_RUNS ? 3_600_000 : 120_000,
  // Types are checked by `npm run typecheck` and spec/types, so tests are only transpiled.
  transform: { '\\.c?ts$': ['ts-jest', { tsconfig: '.config/tsconfig.spec.json' }] },
  moduleFileExtensions: ['ts', 'cts', 'js', 'cjs', 'json'],
  moduleNameMapper: {
    '^immutable-scopes$': main,
    '^immutable-scopes/history$': history,
    '^immutable-scopes/node$': node,
    '^arktype$': asCommonJs('arktype'),
  },
  resolver: '<rootDir>/.config/jest-resolver.cjs',
  collectCoverageFrom: ['lib/**/*.{ts,cts}'],
  coverageReporters: ['text-summary'],
  coverageThreshold: { global: { lines: 95 } },
};
