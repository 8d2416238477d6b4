/* eslint-disable @typescript-eslint/no-require-imports */

// Loaded first by each process of `npm test`. The tests pass without it, only more slowly.

// Most code in a test runs too briefly to repay V8's optimiser, whose threads take a core from the
// other worker. So it optimises later, and in smaller pieces.
const { setFlagsFromString } = require('node:v8');

setFlagsFromString('--no-turbo-inlining');
setFlagsFromString('--no-flush-bytecode');
// Later versions of V8 do not have this flag.
if (parseInt(process.versions.v8) < 12) setFlagsFromString('--interrupt-budget=700000');

// Jest gives each test file a new context, and compiles every module again for it. A `vm.Script`
// can run in any context, so each module is compiled once for a worker, and still runs afresh.
const vm = require('node:vm');
const { compileFunction } = vm;
const scripts = new Map();

vm.compileFunction = (code, parameters, options) => {
  const { filename, parsingContext } = options ?? {};
  if (!parsingContext || code.startsWith('#!')) return compileFunction(code, parameters, options);
  if (scripts.get(filename)?.code !== code) {
    const source = `(function (${parameters}) {\n${code}\n})`;
    scripts.set(filename, { code, script: new vm.Script(source, { filename, lineOffset: -1 }) });
  }
  return scripts.get(filename).script.runInContext(parsingContext);
};
