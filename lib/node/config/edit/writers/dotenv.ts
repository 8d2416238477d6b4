import { wordsIn } from '../../../../config/loading/loading.js';
import type { EnvOptions, Variable } from '../../../../config/loading/loading.js';
import { isPlainObject, listAt, tagOf } from '../../../../core/values/values.js';
import { readDotenv } from '../../formats/dotenv.js';
import { jsonOf } from './json.js';
import { cut, insert, Layout } from './layout.js';
import type { Path, Section, Context, Splice } from './outline.js';
import { hasNewReferences } from './references.js';

// A `.env` file is flat, and its variable names are not the keys themselves. So it is edited here
// directly, without an outline or the planner.

/**
 * Matches an entry that the loader has accepted. Group 1 is all before the value, and group 3 is
 * the value's quote, if any.
 */
const ENTRY =
  /([^=:]*[=:](?:[^\S\n]+(?=[^\s#]))?)(?:((["'`])(?:\\\3|(?!\3)[^])*\3)(?=[^\S\n]*[#\n])|([^#\n]*[^\s#])?)/y;

type Setting = readonly [key: readonly string[], value: unknown];

/**
 * The splices that give a `.env` file the values `after`. `settings` is what the file will then
 * load as: `after` without its empty sections, which no variable can express.
 */
export function editDotenv(
  context: Context,
  variables: readonly Variable[],
  after: Section,
  { prefix = '', separator = '__' }: EnvOptions,
): { splices: Splice[]; settings: Section } {
  const { text } = context;
  const layout = new Layout(text);
  const lineStarts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)];
  const settingsIn = (value: unknown, key: string[]): Setting[] =>
    isPlainObject(value)
      ? Object.entries(value).flatMap(([name, one]) => settingsIn(one, [...key, name]))
      : [[key, value]];
  const settings = new Map(settingsIn(after, []).map((setting) => [idOf(setting[0]), setting]));

  // Alone, `DB_HOST` is the key `dbHost`, but over a file that has `db.host` it sets that key. So a
  // new key `db.host` reuses the variable `DB_HOST`, unless the edit also changed `dbHost`. Adding
  // `DB__HOST` beside it would make two variables for one key.
  const taken = new Set(variables.map(({ key }) => idOf(key!)));
  const added = new Map<string, Setting[]>();
  for (const [id, setting] of settings)
    if (!taken.has(id)) listAt(added, wordsIn(setting[0])).push(setting);

  const splices = variables.flatMap((variable): Splice | [] => {
    const [id, start] = [idOf(variable.key!), lineStarts[variable.line! - 1]!];
    let setting = settings.get(id);
    const successor =
      !setting || setting[1] === variable.text
        ? added.get(wordsIn(variable.key!))?.shift()
        : undefined;
    if (successor) settings.delete(id);
    setting = successor ?? setting;
    if (setting && textOf(setting[1]) === variable.text) return [];
    ENTRY.lastIndex = start;
    const [all, head, , quote = ''] = ENTRY.exec(text)!;
    const end = start + all.length;
    if (!setting) return cut(start, layout.nextLine(end));
    const value = quotedValue(context, setting, quote, quote === "'" ? undefined : variable.text);
    return {
      start: start + head!.length,
      end,
      text: text[end] === '#' && !/^["'`]/.test(value) ? `${value} ` : value,
    };
  });

  const isExported = /^\s*export\s/.test(text.slice(lineStarts[(variables.at(-1)?.line ?? 1) - 1]));
  for (const setting of [...added.values()].flat()) {
    const name = prefix + setting[0].map((segment) => nameFor(segment, separator)).join(separator);
    if (!/^[\w.-]+$/.test(name))
      context.refuse(
        setting[0],
        'the name of a variable has only letters, digits, "_", "-" and "."',
      );
    splices.push(
      insert(
        text.length,
        `${isExported ? 'export ' : ''}${name}=${quotedValue(context, setting)}\n`,
      ),
    );
  }
  return { splices, settings: sectionOf([...settings.values()]) };
}

const idOf = (key: Path): string => JSON.stringify(key.map(String));

/**
 * Turns `poolSize` into `POOL_SIZE`. A name such as `pool_size` is left as it is, since in capitals
 * it would load as `poolSize`.
 */
function nameFor(segment: string, separator: string): string {
  const capitals = segment.replace(/[A-Z]/g, '_$&').toUpperCase();
  return /^[a-z\d]+(?:[A-Z][a-z\d]+)*$/.test(segment) && !capitals.includes(separator)
    ? capitals
    : segment;
}

/** The text of a variable that loads as `value` when the weaker layers give its type. */
function textOf(value: unknown): string {
  if (tagOf(value) === 'Date') return (value as Date).toISOString();
  return typeof value === 'string' ? value : jsonOf(value);
}

/**
 * Quotes a value: with `oldQuote` if that works, or else with the simplest quotes that read back
 * correctly. `old` is the variable's previous text, if that could hold references.
 */
function quotedValue(
  context: Context,
  [key, value]: Setting,
  oldQuote = '',
  old?: string | null,
): string {
  const text = textOf(value);
  const isLiteral = hasNewReferences(text, old) && !text.includes("'");
  const hasReferences = !isLiteral && text.includes('${');
  // A shell may read the file too. It splits bare text at a space, and expands what is in double quotes.
  const own = hasReferences ? text.replace(/\$\{[^{}]*\}/g, '') : text;
  const suitsShell = (quote: string): boolean =>
    quote === "'" ? !text.includes('\n') : !(quote ? /["$`\\]/ : /[^\w@%+=:,./-]/).test(own);
  const quotes = isLiteral
    ? ["'"]
    : [...[oldQuote, '', '"', "'"].filter(suitsShell), "'", '"', '', '`'];
  const spelling = quotes
    .filter((quote) => quote !== "'" || !hasReferences)
    .map(
      (quote) =>
        quote +
        (quote === '"' ? text.replaceAll('\n', '\\n').replaceAll('\r', '\\r') : text) +
        quote,
    )
    .find((one) => readsAs(one, text));
  return (
    spelling ??
    context.refuse(key, 'a .env file has no escapes, and none of its quotes can hold this text')
  );
}

function readsAs(spelling: string, text: string): boolean {
  try {
    // A value that ends in a backslash runs on to the next quote in the file. The comment lines
    // simulate such later quotes.
    const [first] = readDotenv(`V=${spelling}\n#'\n#"\n#\``, '');
    return !first!.fault && first!.text === text;
  } catch {
    return false;
  }
}

function sectionOf(settings: readonly Setting[]): Section {
  const top = Object.create(null) as Record<string, unknown>;
  for (const [key, value] of settings) {
    const inner = (section: typeof top, name: string): typeof top =>
      (section[name] ??= Object.create(null)) as typeof top;
    key.slice(0, -1).reduce(inner, top)[key.at(-1)!] = value;
  }
  return top;
}
