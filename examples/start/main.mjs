// What `npm start` runs: the command, on the sample files unless it is given others.
//
//   npm start                              show, for the files here
//   npm start -- base.yaml prod.json       show, for your own
//   npm start -- explain db.host config    any other command
import { fileURLToPath } from 'node:url';

// npm runs scripts in the package's folder, and tells in INIT_CWD where the user was.
process.chdir(process.env.INIT_CWD ?? '.');

const given = process.argv.slice(2);
const samples = ['config', '.env'].map((name) => fileURLToPath(new URL(name, import.meta.url)));
const isCommand = ['show', 'explain', 'diff', 'record', 'log', 'set', 'unset'].includes(given[0]);
const namesFiles = given.some((argument) => !argument.startsWith('-'));
const args = isCommand ? given : ['show', ...given, ...(namesFiles ? [] : samples)];

process.argv.splice(2, Infinity, ...args);
await import('../../dist/cjs/node/cli/bin.js');
