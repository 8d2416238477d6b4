#!/usr/bin/env node
import { runCommand } from './cli.js';

// A closed pipe, as in `… | head`, is not an error.
process.stdout.on('error', ({ code }: NodeJS.ErrnoException) => {
  if (code === 'EPIPE') return;
  process.stderr.write(`The output cannot be written (${code}).\n`);
  process.exitCode = 2;
});
process.stderr.on('error', () => undefined);

const hasColour = !!process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
void runCommand(process.argv.slice(2), hasColour).then(({ status, stdout, stderr }) => {
  process.exitCode = status;
  if (stdout) process.stdout.write(`${stdout}\n`);
  if (stderr) process.stderr.write(`${stderr}\n`);
});
