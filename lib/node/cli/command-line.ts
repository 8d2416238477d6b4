import { parseArgs } from 'node:util';
import { show } from '../../core/errors.js';

/** What `--help` prints. */
export const USAGE = `Usage: immutable-scopes COMMAND [OPTION...]

  show    FILE...               every key, with its value and origin
  explain KEY FILE...           one key, and all that it shadows
  diff    FILE... --to FILE...  how two stacks differ
  record  JOURNAL FILE...       add the present state to a journal
  log     JOURNAL [KEY]         what changed, and when
  set     KEY VALUE FILE        write one key, in the type that it has there
  unset   KEY FILE              remove one key

Files are JSON, YAML, TOML or .env, weakest first. A FILE may be a folder.

  --json            print JSON; for set, read VALUE as JSON
  --prefix PREFIX   also read the environment's variables that start with PREFIX
  --profile NAME    of a folder, take default, NAME, local and local-NAME;
                    several are NAME,NAME; diff takes one for each side
  --expand          expand \${db.host} and \${env:HOME}
  --extends         put the files that an "extends" key names beneath it
  --documents       make a layer of each YAML document
  --dotted          read a key such as db.host as a path
  --no-dotted       read it as one name, even if it spells a nested key
  --tags            show a custom YAML tag as a key, with what it tags as the value
  --format FORMAT   for names that tell none: json, yaml, toml or env
  --secret PATTERN  also mask these keys, such as "**.pin"; may be repeated
  --reveal          mask nothing; a journal still gets no secrets
  --label TEXT      the label of the step that record adds
  --help, --version

Exits with 0; with 1 if the stacks differ or the key is absent; with 2 on an error.`;

const [SWITCH, TEXT] = [{ type: 'boolean' }, { type: 'string' }] as const;

const OPTIONS = {
  json: SWITCH,
  prefix: TEXT,
  profile: { ...TEXT, multiple: true },
  expand: SWITCH,
  extends: SWITCH,
  documents: SWITCH,
  dotted: SWITCH,
  'no-dotted': SWITCH,
  tags: SWITCH,
  format: TEXT,
  secret: { ...TEXT, multiple: true },
  reveal: SWITCH,
  label: TEXT,
  to: { ...TEXT, multiple: true },
  help: { ...SWITCH, short: 'h' },
  version: SWITCH,
} as const;

/** For each command: its operands for the usage message, and their minimum and maximum number. */
const FORMS = {
  show: ['FILE...', 1, Infinity],
  explain: ['KEY FILE...', 2, Infinity],
  diff: ['FILE... --to FILE...', 1, Infinity],
  record: ['JOURNAL FILE...', 2, Infinity],
  log: ['JOURNAL [KEY]', 1, 2],
  set: ['KEY VALUE FILE', 3, 3],
  unset: ['KEY FILE', 2, 2],
} as const;

/** The options of `set` and `unset`. The others are about a stack of files, or about what is printed. */
const FOR_EDITS = ['json', 'prefix', 'expand', 'dotted', 'no-dotted', 'tags', 'format'];

/** The options that were given. */
export type Options = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>['values'];

/** A parsed and validated command line. */
export interface CommandLine {
  readonly command: keyof typeof FORMS;
  readonly operands: readonly string[];
  /** The files from `--to` on. */
  readonly others: readonly string[];
  readonly options: Options;
}

/** What `argv` asks for. @throws An error that says in one line what is wrong with it. */
export function parseCommandLine(argv: readonly string[]): CommandLine | 'help' | 'version' {
  const { values: options, tokens } = parsed(argv);
  if (options.help) return 'help';
  if (options.version) return 'version';
  const [before, others]: [string[], string[]] = [[], []];
  for (const token of tokens) {
    if (token.kind === 'option' && token.name === 'to') others.push(token.value);
    if (token.kind === 'positional') (others.length > 0 ? others : before).push(argv[token.index]!);
  }

  const [name, ...operands] = before;
  if (name === undefined || !Object.hasOwn(FORMS, name)) {
    const problem = name === undefined ? 'Name a command' : `There is no command ${show(name)}`;
    throw misuse(`${problem}. Choose from ${Object.keys(FORMS).join(', ')}`);
  }
  const command = name as keyof typeof FORMS;
  const [form, least, most] = FORMS[command];
  if (
    operands.length < least ||
    operands.length > most ||
    others.length > 0 !== (command === 'diff')
  ) {
    throw misuse(`Usage: immutable-scopes ${command} ${form}`);
  }
  if (options.label !== undefined && command !== 'record')
    throw misuse('Only record takes --label');
  const unsupported = Object.keys(options).find((one) => !FOR_EDITS.includes(one));
  if (unsupported && (command === 'set' || command === 'unset'))
    throw misuse(`${command} takes no --${unsupported}`);
  if (options.dotted && options['no-dotted'])
    throw misuse('Give --dotted or --no-dotted, not both');
  const names = tokens.flatMap((token) =>
    token.kind === 'option' && token.value !== undefined ? token.name : [],
  );
  const mayRepeat = (one: string): boolean =>
    one === 'secret' ||
    one === 'to' ||
    (one === 'profile' && command === 'diff' && options.profile!.length === 2);
  const repeated = names.find((one, at) => names.indexOf(one) < at && !mayRepeat(one));
  if (repeated) throw misuse(`--${repeated} is given twice`);
  return { command, operands, others, options };
}

/**
 * Replaces advice about the library's options with advice that a user of the command can follow.
 */
const ADVICE: readonly (readonly [library: RegExp, command: string])[] = [
  [/Choose one with a function in the option documents/, 'Edit the file by hand'],
  [/Set it to UNSET/, `Set it to '{"$$unset":true}' with --json`],
  [/Change both in one edit/, 'Set that key first, or edit the file by hand'],
  [/the option dotted: false/g, '--no-dotted'],
  [/the option (dotted|documents|expand|extends)(?:: true)?/g, '--$1'],
  [/give a function for it in the option tags/, 'give --tags'],
  [/its format,? or a parse function(?:\. A folder is given as \{ dir \})?/, '--format'],
  [/; a program may mark the file optional|, or mark the folder optional/, ''],
];

/** Rewrites an error message of the library to name the command's flags instead of options. */
export function inCommandTerms(message: string): string {
  return ADVICE.reduce((text, [library, command]) => text.replace(library, command), message);
}

function parsed(
  argv: readonly string[],
): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true; tokens: true }>> {
  // Drop the sign of a negative VALUE, which `parseArgs` would take for an option. The caller reads
  // each operand from the original `argv`, so the sign is not lost.
  const isSet = argv.find((word) => Object.hasOwn(FORMS, word)) === 'set';
  const args = argv.map((word) => (isSet && /^-\.?\d/.test(word) ? word.slice(1) : word));
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true, tokens: true });
  } catch (error) {
    // The parser's message quotes the word, which may be a secret.
    if (isSet)
      throw misuse(
        'An option is unknown or incomplete. Put -- before a VALUE that starts with "-"',
      );
    throw misuse((error as Error).message.split(/\.\s/)[0]!);
  }
}

function misuse(problem: string): Error {
  return new Error(`${problem}${problem.endsWith('.') ? '' : '.'} See --help.`);
}
