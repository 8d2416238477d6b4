import { StrykerCli } from '@stryker-mutator/core';
import { parts } from './parts.mjs';

const [node, script, part, ...flags] = process.argv;
if (!Object.hasOwn(parts, part)) {
  const names = Object.keys(parts).join('|');
  console.error(`Usage: npm run test:mutants -- <${names}> [flags of stryker run]`);
  process.exit(2);
}

process.env.MUTANTS_PART = part;
new StrykerCli([node, script, 'run', '.config/stryker.config.mjs', ...flags]).run();
