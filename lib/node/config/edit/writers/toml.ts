import { listAt } from '../../../../core/values/values.js';
import { TomlTokens } from '../../formats/toml-tokens.js';
import { cut, insert, Layout } from './layout.js';
import type { Addition, Collection, Entry, Plan, Context, Span, Splice } from './outline.js';
import { TomlValues } from './toml-values.js';

// @decimalturn/toml-patch is not used. It makes all line endings alike and prints a warning about
// that, turns a tab before an untouched key into a space, and is an ES module only.

/** The outline of a TOML file that the parser has accepted. */
export function outlineToml(context: Context): Collection {
  return new TomlOutline(context).read();
}

/** The top level, a `[table]`, or one item of an `[[array]]`. */
interface Table extends Collection {
  readonly entries: Entry[];
  /** Its full name, as in its header. */
  readonly path: readonly string[];
  /** The items of each `[[array]]` in this table, by the array's relative name as JSON. */
  readonly arrays: Map<string, Entry[]>;
  /** The end of its last key, or else of its header. */
  end: number;
}

class TomlOutline {
  readonly #layout: Layout;
  readonly #values: TomlValues;
  readonly #tokens: TomlTokens;

  constructor(private readonly context: Context) {
    this.#layout = new Layout(context.text);
    this.#values = new TomlValues(context);
    this.#tokens = new TomlTokens(context.text);
  }

  read(): Collection {
    const top = this.#table([]);
    for (let table = top; this.#tokens.next; table.end = this.#tokens.end) {
      if (this.#tokens.next.text === '[') table = this.#header(top);
      else table.entries.push(this.#pair());
    }
    return top;
  }

  /**
   * Reads a header and returns its new table. The table becomes an entry of the array item that
   * contains it, as `[servers.tls]` does of the last `[[servers]]`, or else of the top level.
   */
  #header(top: Table): Table {
    const { start } = this.#tokens.take();
    const isItem = this.#tokens.skip('[');
    const path = this.#key(']');
    if (isItem) this.#tokens.skip(']');
    const idIn = (table: Table, length: number): string =>
      JSON.stringify(path.slice(table.path.length, length));
    let holder = top;
    for (let length = 1; length < path.length; length++) {
      holder =
        (holder.arrays.get(idIn(holder, length))?.at(-1)?.inner as Table | undefined) ?? holder;
    }
    const inner = this.#table(path);
    const names = path.slice(holder.path.length).flatMap(this.context.namesIn);
    const entry = { start, end: this.#tokens.end, names, inner };
    const id = idIn(holder, path.length);
    if (isItem && !holder.arrays.has(id))
      holder.entries.push({
        ...entry,
        inner: this.#array(path, listAt(holder.arrays, id)),
      });
    (isItem ? holder.arrays.get(id)! : holder.entries).push(entry);
    return inner;
  }

  #table(path: readonly string[]): Table {
    const table: Table = {
      entries: [],
      path,
      arrays: new Map(),
      end: 0,
      rearrange: (plan) => this.#rearrange(table, plan),
    };
    return table;
  }

  #rearrange(table: Table, { removed, added }: Plan): Splice[] {
    const [layout, { text }] = [this.#layout, this.context];
    const pairs = table.entries.filter(isPair);
    const [newPairs, newTables]: [Addition[], Addition[]] = [[], []];
    for (const addition of added) {
      const { names, value, after } = addition;
      // If the file has `[db.pool]` but no `[db]` and no `db.x = …`, a new `db.host` needs a `[db]`
      // header.
      const isDotted = (pair: Entry): boolean =>
        names.slice(0, -1).every((name, at) => pair.names[at] === name);
      const hasPlace = names.length === 1 || pairs.some(isDotted);
      if (!hasPlace || this.#values.needsHeader(value)) newTables.push(addition);
      else newPairs.push({ ...addition, after: after && isPair(after) ? after : pairs.at(-1) });
    }
    const isTop = table.path.length === 0;
    const end = isTop ? text.length : layout.nextLine(table.end);
    const emptyAt = isTop && table.entries[0] ? layout.aboveComments(table.entries[0].start) : end;
    const ofPairs = { removed: new Set([...removed].filter(isPair)), added: newPairs };
    const tables = this.#values.tables(table.path, newTables);
    const isFirst = text === '' && newPairs.length === 0;
    return [
      ...layout.inLines(
        pairs,
        ofPairs,
        ({ names, value }) => this.#values.pair(names, value),
        emptyAt,
      ),
      ...[...removed].filter((entry) => !isPair(entry)).flatMap(this.#remove),
      { ...insert(end, isFirst ? tables.trimStart() : tables), last: true },
    ];
  }

  #array(path: readonly string[], entries: readonly Entry[]): Collection {
    const { text } = this.context;
    const insertion = ({ after, from, value }: Addition): Splice => {
      const moved =
        from && this.#linesOf(from).map(({ start, end }) => `\n${text.slice(start, end)}`);
      const lines = moved?.join('') ?? this.#values.item(path, value);
      if (!after)
        return insert(this.#layout.aboveComments(entries[0]!.start), `${lines.slice(1)}\n`);
      return insert(Math.max(...this.#linesOf(after).map(({ end }) => end)), lines);
    };
    return {
      entries,
      takes: (items) => this.#values.needsHeader(items),
      rearrange: ({ removed, added }) => [
        ...[...removed].flatMap(this.#remove),
        ...added.map((addition) => ({ ...insertion(addition), last: true })),
      ],
    };
  }

  /**
   * Cuts a table. The blank line above it is cut too, unless no other would separate its
   * neighbours.
   */
  readonly #remove = (table: Entry): Splice[] =>
    this.#linesOf(table).map(({ start, end }) => {
      const { text } = this.context;
      return cut(text[start - 2] === '\n' && (text[end] ?? '\n') === '\n' ? start - 1 : start, end);
    });

  /** The lines of a table, or of an array of tables. Other tables may lie between its parts. */
  #linesOf({ start, inner }: Entry): Span[] {
    const tables = inner!.entries
      .filter((entry) => !isPair(entry))
      .flatMap((entry) => this.#linesOf(entry));
    if (!('path' in inner!)) return tables;
    return [
      { start: this.#layout.lineStart(start), end: this.#layout.nextLine((inner as Table).end) },
      ...tables,
    ];
  }

  #pair(): Entry {
    const { start } = this.#tokens.next!;
    const names = this.#key('=').flatMap(this.context.namesIn);
    return { ...this.#value(), start, names };
  }

  #key(end: string): string[] {
    return this.#tokens.takeKey(end, (quoted) => this.#values.read(quoted));
  }

  #value(): Entry {
    const { text: first, start } = this.#tokens.take();
    const [isList, entries]: [boolean, Entry[]] = [first === '[', []];
    const hasEntries = isList || first === '{';
    for (; hasEntries && !this.#tokens.skip(isList ? ']' : '}'); this.#tokens.skip(','))
      entries.push(isList ? this.#value() : this.#pair());
    // In `1979-05-27 07:32:00` the time is a token of its own.
    if (/^\d{4}-\d\d-\d\d \d/.test(this.context.text.slice(start, start + 12))) this.#tokens.take();
    const span = { start, end: this.#tokens.end };
    const write = ({ names, value }: Addition): string =>
      isList ? this.#values.inline(value) : this.#values.pair(names, value);
    const rearrange = (plan: Plan): Splice[] => this.#layout.inBrackets(span, entries, plan, write);
    return {
      ...span,
      names: [],
      inner: hasEntries ? { entries, rearrange } : undefined,
      replace: (value) => [
        { ...span, text: this.#values.inline(value, this.context.text.slice(start, span.end)) },
      ],
    };
  }
}

/** Whether `entry` is `key = value` and not a table. Only such an entry has `replace`. */
function isPair(entry: Entry): boolean {
  return !!entry.replace;
}
