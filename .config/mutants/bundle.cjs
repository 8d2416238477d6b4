/* eslint-disable @typescript-eslint/no-require-imports */
const { buildSync } = require('esbuild');

// Jest loads a spec's imports anew for every mutant, and one script loads far quicker than all of lib/.
exports.process = (_source, file, { config }) => {
  const { outputFiles } = buildSync({
    entryPoints: [file],
    absWorkingDir: config.rootDir,
    alias: {
      'immutable-scopes': './lib/index.ts',
      'immutable-scopes/history': './lib/history-entry.ts',
      'immutable-scopes/node': './lib/node/index.ts',
    },
    bundle: true,
    packages: 'external',
    platform: 'node',
    target: 'node20',
    // Otherwise a class that refers to itself is renamed.
    keepNames: true,
    logLevel: 'error',
    write: false,
  });
  return { code: outputFiles[0].text };
};
