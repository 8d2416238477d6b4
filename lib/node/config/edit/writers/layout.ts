import type { Addition, Entry, Plan, Span, Splice } from './outline.js';

// Adds and removes entries without disturbing the text around them. In every format, entries either
// have their own lines (`inLines`) or are separated by commas between brackets (`inBrackets`). A
// comment at the end of an entry's line moves or is removed with the entry. Other comments stay.

export const insert = (at: number, text: string): Splice => ({ start: at, end: at, text });
export const cut = (start: number, end: number): Splice => ({ start, end, text: '' });

/** `lines` with `indent` before each but the first. */
export const hang = (lines: string, indent: string): string =>
  lines.replaceAll('\n', `\n${indent}`);

/** A text whose lines all end in `\n`, and the splices that add and remove entries in it. */
export class Layout {
  /** Match white space and comments. `#gapInLine` stops at the end of the line. */
  readonly #gap: RegExp;
  readonly #gapInLine: RegExp;

  constructor(
    private readonly text: string,
    comment = /#[^\n]*/,
  ) {
    this.#gap = new RegExp(`(?:\\s+|${comment.source})*`, 'y');
    this.#gapInLine = new RegExp(`(?:[ \\t]+|${comment.source})*`, 'y');
  }

  lineStart(at: number): number {
    return at === 0 ? 0 : this.text.lastIndexOf('\n', at - 1) + 1;
  }

  nextLine(at: number): number {
    return this.text.indexOf('\n', at) + 1;
  }

  /** Where the spaces and tabs before `at` start. */
  spaceBefore(at: number): number {
    while (this.text[at - 1] === ' ' || this.text[at - 1] === '\t') at--;
    return at;
  }

  startsLine(at: number): boolean {
    return (this.text[this.spaceBefore(at) - 1] ?? '\n') === '\n';
  }

  /** The white space that reaches to the column of `at`. */
  indentAt(at: number): string {
    return this.text.slice(this.lineStart(at), at).replace(/[^\t]/g, ' ');
  }

  /** The start of the line of `at`, or of the comments directly above it. */
  aboveComments(at: number): number {
    for (at = this.lineStart(at); at > 0; at = this.lineStart(at - 1)) {
      if (!/^\s*#/.test(this.text.slice(this.lineStart(at - 1), at))) break;
    }
    return at;
  }

  /**
   * The splices for `plan` when each entry has its own lines. If there are no entries yet, new ones
   * go at `emptyAt`.
   */
  inLines(
    entries: readonly Entry[],
    { removed, added }: Plan,
    write: (addition: Addition) => string,
    emptyAt = this.text.length,
  ): Splice[] {
    // In YAML a first entry may share its line with a dash, which has to stay: `- host: a`.
    const cuts = [...removed].map(({ start, end }) =>
      this.startsLine(start)
        ? cut(this.lineStart(start), this.nextLine(end))
        : cut(this.spaceBefore(start), this.nextLine(end) - 1),
    );
    const inserts = added.map((addition) => {
      const { after, from } = addition;
      const beside = after ?? entries[0];
      const indent = beside ? this.indentAt(beside.start) : '';
      const lines = from
        ? this.text.slice(from.start, this.nextLine(from.end) - 1)
        : hang(write(addition), indent);
      if (!beside) return insert(emptyAt, `${lines}\n`);
      if (after || removed.has(beside))
        return insert(this.nextLine(beside.end), `${indent}${lines}\n`);
      return this.startsLine(beside.start)
        ? insert(this.aboveComments(beside.start), `${indent}${lines}\n`)
        : insert(beside.start, `${lines}\n${indent}`);
    });
    return [...cuts, ...inserts];
  }

  /** The splices for `plan` in a comma-separated collection. `span` includes the brackets. */
  inBrackets(
    span: Span,
    entries: readonly Entry[],
    { removed, added }: Plan,
    write: (addition: Addition, hasOwnLines: boolean) => string,
    step = '  ',
  ): Splice[] {
    const [open, close] = [span.start + 1, span.end - 1];
    const kept = entries.filter((entry) => !removed.has(entry));
    if (kept.length + added.length === 0 && !this.#hasComments(open, close, entries))
      return [cut(open, close)];

    // Maps each entry to itself if it is kept, and otherwise to the nearest kept entry before it.
    const keptUpTo = new Map<Entry | undefined, Entry | undefined>();
    entries.forEach((one, at) =>
      keptUpTo.set(one, removed.has(one) ? keptUpTo.get(entries[at - 1]) : one),
    );
    const atEnd = added.filter(({ after }) => keptUpTo.get(after) === kept.at(-1));
    const last = atEnd.at(-1) ?? kept.at(-1);
    const hasTrailingComma = entries.length > 0 && this.#commaAfter(entries.at(-1)!) !== undefined;
    const commaFor = (one: Entry | Addition): string =>
      one !== last || hasTrailingComma ? ',' : '';

    const old = entries.flatMap((entry) => {
      if (removed.has(entry))
        return this.#remove(
          entry,
          entry.start > (kept.at(-1) ?? entries[0]!).start,
          kept.length > 0,
        );
      const comma = this.#commaAfter(entry);
      if (comma === undefined) return commaFor(entry) ? [insert(entry.end, ',')] : [];
      return commaFor(entry) ? [] : [cut(comma, comma + 1)];
    });
    const inserts = added.map((addition) => {
      const [after, { from }] = [keptUpTo.get(addition.after), addition];
      const beside = after ?? entries[0];
      const at = after ? this.#endOf(after) : open;
      const nextLine = this.#lineAfter(at);
      const hasOwnLines = nextLine !== undefined && (!beside || this.startsLine(beside.start));
      const written = from ? this.text.slice(from.start, from.end) : write(addition, hasOwnLines);
      const comma = commaFor(addition);
      if (!hasOwnLines) {
        if (after) return insert(at, ` ${written}${comma}`);
        return insert(beside?.start ?? at, written + comma + (addition === last ? '' : ' '));
      }
      const indent = beside ? this.indentAt(beside.start) : this.#marginAt(close) + step;
      const lines = from
        ? written + comma + this.#commentAfter(from)
        : hang(written, indent) + comma;
      return insert(nextLine, `${indent}${lines}\n`);
    });
    return [...old, ...inserts];
  }

  /**
   * Cuts an entry and its comma. If it has lines of its own, they are cut whole. Otherwise the
   * space on one side of it is cut too.
   */
  #remove(entry: Entry, isAtEnd: boolean, othersStay: boolean): Splice[] {
    const [{ start }, end, comma] = [entry, this.#endOf(entry), this.#commaAfter(entry)];
    const strayComma = comma !== undefined && comma >= end ? [cut(comma, comma + 1)] : [];
    const nextLine = this.#lineAfter(end);
    if (nextLine !== undefined && this.startsLine(start))
      return [cut(this.lineStart(start), nextLine), ...strayComma];
    if (isAtEnd || nextLine !== undefined)
      return [cut(this.spaceBefore(start), end), ...strayComma];
    return [cut(start, othersStay ? this.#skip(/[ \t]*/y, end) : end), ...strayComma];
  }

  #skip(pattern: RegExp, at: number): number {
    pattern.lastIndex = at;
    return at + pattern.exec(this.text)![0].length;
  }

  #commaAfter({ end }: Span): number | undefined {
    const at = this.#skip(this.#gap, end);
    return this.text[at] === ',' ? at : undefined;
  }

  /** The end of `entry`, and of its comma if that is on the same line. */
  #endOf({ end }: Span): number {
    const at = this.#skip(this.#gapInLine, end);
    return this.text[at] === ',' ? at + 1 : end;
  }

  /** The start of the next line, if only comments lie between `at` and there. */
  #lineAfter(at: number): number | undefined {
    const end = this.#skip(this.#gapInLine, at);
    return this.text[end] === '\n' ? end + 1 : undefined;
  }

  #commentAfter(entry: Span): string {
    const end = this.#endOf(entry);
    const nextLine = this.startsLine(entry.start) ? this.#lineAfter(end) : undefined;
    return nextLine === undefined ? '' : this.text.slice(end, nextLine - 1);
  }

  #marginAt(at: number): string {
    return this.indentAt(this.#skip(/[ \t]*/y, this.lineStart(at)));
  }

  #hasComments(open: number, close: number, entries: readonly Span[]): boolean {
    return [...entries, { start: close }].some(({ start }, at) =>
      /[^\s,]/.test(this.text.slice(entries[at - 1]?.end ?? open, start)),
    );
  }
}
