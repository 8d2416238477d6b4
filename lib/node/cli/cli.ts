import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { LONGEST_VALUE, printable } from '../../core/printable.js';
import { inCommandTerms, parseCommandLine, USAGE } from './command-line.js';
import { COMMANDS } from './commands.js';
import { asJson, Printer } from './printer.js';

/** A command's output and exit status. */
export interface Outcome {
  readonly status: 0 | 1 | 2;
  readonly stdout?: string;
  readonly stderr?: string;
}

/** Runs the command `immutable-scopes` with these arguments. It never rejects. */
export async function runCommand(argv: readonly string[], hasColour: boolean): Promise<Outcome> {
  try {
    const line = parseCommandLine(argv);
    if (line === 'help') return { status: 0, stdout: USAGE };
    if (line === 'version') return { status: 0, stdout: await version() };
    const { status = 0, data, text, stderr } = await COMMANDS[line.command](line);
    const stdout =
      text && (line.options.json ? asJson(data) : text(new Printer(hasColour)).join('\n'));
    return { status, stdout, stderr: stderr && printable(stderr) };
  } catch (error) {
    // A message that lists problems has an indented line for each. The command prints one line.
    const lines = inCommandTerms((error as Error).message).split(/\n +/);
    const stderr = lines.map((line) => printable(line)).join(' ');
    return { status: 2, stderr: printable(stderr, LONGEST_VALUE) };
  }
}

async function version(): Promise<string> {
  const manifest = await readFile(join(__dirname, '../../../../package.json'), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}
