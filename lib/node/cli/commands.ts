import { resolve } from 'node:path';
import type { Config } from '../../config/config.js';
import { traced } from '../../config/config-changes.js';
import { isOfEnvironment, type Parts } from '../../config/config-parts.js';
import { parseSecrets } from '../../config/keys/key-patterns.js';
import { maskOf } from '../../config/references/built-secrets.js';
import { Secrets } from '../../config/secrets/secrets.js';
import { showPath } from '../../core/errors.js';
import { PARTS } from '../../core/structure/protocol.js';
import { isPlainObject } from '../../core/values/values.js';
import { STATES } from '../../history/history.js';
import { fileError } from '../config/formats/file-errors.js';
import { Journal } from '../config/watch/journal.js';
import { withLoad } from '../config/watch/steps.js';
import { withoutUrl } from '../disk/native-path.js';
import type { CommandLine } from './command-line.js';
import { likelySecrets } from '../../config/loading/likely-secrets.js';
import { printable } from '../../core/printable.js';
import { setKey, unsetKey } from './edits.js';
import type { Printer } from './printer.js';
import { loadStack } from './stacks.js';

/** What a command found. */
interface Result {
  readonly status?: 1;
  /** For `--json`. An edit prints nothing, and has neither this nor `text`. */
  readonly data?: unknown;
  /** The lines to print without `--json`. */
  readonly text?: (printer: Printer) => string[];
  readonly stderr?: string;
}

/** The commands by name. */
export const COMMANDS: Record<CommandLine['command'], (line: CommandLine) => Promise<Result>> = {
  show,
  explain,
  diff,
  record,
  log,
  set,
  unset,
};

async function show({ operands, options }: CommandLine): Promise<Result> {
  const config = await loadStack(operands, options, 'show');
  const data = keysIn(config.explain([])?.value).map((path) => {
    const { value, shadowed, ...origin } = config.explain(path)!;
    return { key: showPath(path), path, value, origin };
  });
  return {
    data,
    text: (printer) =>
      printer.table(data.map(({ key, value, origin }) => [key, printer.value(value), origin])),
  };
}

/** The key of each setting. An array is one setting, and so is a secret. */
function keysIn(value: unknown, path: string[] = []): string[][] {
  const entries = isPlainObject(value) ? Object.entries(value) : [];
  if (entries.length === 0) return path.length > 0 ? [path] : [];
  return entries.flatMap(([name, child]) => keysIn(child, [...path, name]));
}

async function explain({ operands: [key, ...files], options }: CommandLine): Promise<Result> {
  const explanation = (await loadStack(files, options, 'show')).explain(key!);
  const text = (printer: Printer): string[] =>
    explanation
      ? printer.table([
          [key!, explanation.removed ? '(removed)' : printer.value(explanation.value), explanation],
          ...explanation.shadowed.map(
            (other) => ['  shadows', printer.value(other.value), other] as const,
          ),
        ])
      : [];
  return {
    data: explanation ?? null,
    text,
    ...((!explanation || explanation.removed) && absent(key!)),
  };
}

function absent(key: string): Pick<Result, 'status' | 'stderr'> {
  return { status: 1, stderr: `There is no key ${key}.` };
}

async function diff({ operands, others, options }: CommandLine): Promise<Result> {
  const older = await loadStack(operands, options, 'older');
  const newer = await loadStack(others, options, 'newer');
  const data = newer.changesSince(older, { origins: true });
  const text = (printer: Printer): string[] => data.map((change) => printer.change(change));
  return { data, text, ...(data.length > 0 && { status: 1 }) };
}

async function record({ operands: [file, ...files], options }: CommandLine): Promise<Result> {
  const journal = new Journal(resolve(withoutUrl(file!)));
  const before = await journal.read();
  if (before && isFromProgram(before.present)) {
    const problem = `A program keeps this journal, and has a schema, defaults, sources, flags or overrides that the command cannot know. Record to another file.`;
    throw fileError('INVALID_ARGUMENT', journal.file, undefined, problem);
  }
  const config = await loadStack(files, options, 'record');
  const notes = { label: options.label, at: Date.now() };
  // Read the last id inside the step, since another process may add one before we hold the lock.
  let lastId: number | undefined;
  const { id } = await journal.add(config, (history, state) => {
    lastId = history?.id;
    return withLoad(history, state, notes);
  });
  const recorded = id !== lastId;
  const line = recorded ? `Recorded #${id}.` : `Nothing has changed since #${id}, secrets aside.`;
  return { data: { id, recorded }, text: () => [line] };
}

/**
 * Whether the config has parts that only a program can supply. A step recorded without them would
 * show changes that never happened, and the program would lose its overrides at its next restart.
 */
function isFromProgram(config: Config): boolean {
  const { outline, values, overrides, layers } = config[PARTS]();
  const isFromCode = (layer: Parts): boolean =>
    !!layer.naming?.flags || !!layer.source || (layer.file === null && !isOfEnvironment(layer));
  return (
    !!outline ||
    values.size + overrides.size > 0 ||
    layers.some((layer) => isFromCode(layer[PARTS]()))
  );
}

async function log({ operands: [file, key], options }: CommandLine): Promise<Result> {
  const journal = new Journal(resolve(withoutUrl(file!)));
  const history = await journal.read();
  if (!history) {
    const problem = 'No such journal. Begin one with record.';
    throw fileError('FILE_NOT_FOUND', journal.file, undefined, problem);
  }
  const states = history[STATES]();
  const data = history.log(key).map(({ id, changes, ...notes }) => {
    const { state, before: older } = states.editOf(id);
    // A program's journal may hold secrets that the program did not declare, so mask the likely
    // ones.
    const likely = options.reveal
      ? []
      : [...parseSecrets(options.secret ?? []), ...likelySecrets(older), ...likelySecrets(state)];
    return { id, ...notes, changes: traced(older, state, Secrets.of(likely).maskChanges(changes)) };
  });
  const text = (printer: Printer): string[] =>
    data.flatMap(({ id, at, label, meta, changes }) => {
      const heading = [`#${id}`];
      if (at !== undefined) heading.push(new Date(at).toJSON() ?? String(at));
      if (label !== undefined) heading.push(printable(label));
      if (meta !== undefined) heading.push(printer.value(meta));
      const lines = changes.map((change) => `  ${printer.change(change)}`);
      return [printer.paint('bold', heading.join('  ')), ...lines];
    });
  if (key === undefined || data.length > 0 || history.present.has(key)) return { data, text };
  const isSecret = maskOf(history.present).at(key.split('.')).covers;
  const stderr = `${key} is a secret, and a journal keeps none.`;
  return { data, text, ...absent(key), ...(isSecret && { stderr }) };
}

async function set({ operands: [key, value, file], options }: CommandLine): Promise<Result> {
  const looksTyped = await setKey(key!, value!, file!, options);
  const stderr = `${key} is new in that file, so it was written as text. For a number, a boolean or a list, set it again with --json.`;
  return looksTyped ? { stderr } : {};
}

async function unset({ operands: [key, file], options }: CommandLine): Promise<Result> {
  return (await unsetKey(key!, file!, options)) ? {} : absent(key!);
}
