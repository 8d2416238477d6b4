import type { CST, Pair, ParsedNode, Scalar, YAMLMap, YAMLSeq } from 'yaml';
import { loadYaml } from '../../formats/parsers.js';
import { YamlParser } from '../../formats/yaml/yaml-parser.js';
import { customTag } from '../../formats/yaml/yaml-tags.js';
import { cut, hang, insert, Layout } from './layout.js';
import type { Addition, Collection, Entry, Plan, Context, Span, Splice } from './outline.js';
import { isPrintable } from './scalars.js';
import { YamlValues } from './yaml-values.js';

/**
 * The outline of one document of a YAML file. The `yaml` package's own printer is not used, since
 * it reformats the whole file.
 */
export function outlineYaml(context: Context): Collection {
  return new YamlOutline(context).top();
}

/**
 * Where a value is written. Its *head* is the part beside the key: all of `80` or `[a, b]`, the `|` of
 * a block of text, and nothing of a nested map. Its *body* is the lines beneath the key.
 */
interface Place {
  readonly node: ParsedNode | null;
  /** The start of its key or dash. */
  readonly owner: number;
  readonly isItem: boolean;
  readonly isFlow: boolean;
  /** The colon or dash, and any anchor and tag. */
  readonly marks: readonly CST.SourceToken[];
  readonly head: Span;
  readonly body?: Span;
}

const MARKS = ['explicit-key-ind', 'map-value-ind', 'seq-item-ind', 'anchor', 'tag'];
const marksIn = (tokens: readonly CST.SourceToken[] = []): CST.SourceToken[] =>
  tokens.filter(({ type }) => MARKS.includes(type));
const endOf = ({ offset, source }: CST.SourceToken): number => offset + source.length;

class YamlOutline {
  readonly #yaml: ReturnType<typeof loadYaml>;
  readonly #layout: Layout;
  readonly #values: YamlValues;
  readonly #anchors = new Map<string, Entry>();
  /** The text of each anchored scalar, which is what its alias means as a key. */
  readonly #keys = new Map<string, string>();

  constructor(private readonly context: Context) {
    this.#yaml = loadYaml();
    this.#layout = new Layout(context.text);
    // New lines are indented like the first nested map of the file.
    const step = /^[^\s#-].*:\n(?: *#.*\n|\n)*( +)[^\s#-]/m.exec(context.text)?.[1] ?? '  ';
    this.#values = new YamlValues(context, step);
  }

  top(): Collection {
    const { file, text, document } = this.context;
    const tops = new YamlParser(file, true).parse(text, true);
    const top = tops[document] as YAMLMap.Parsed | undefined;
    if (!top) return this.#emptyDocument();
    // An emptied document becomes `{}`. The loader skips empty documents, so the later ones would
    // be renumbered.
    const whenEmpty = (): Splice[] =>
      tops.length > 1 ? [insert(this.#layout.lineStart(top.range[0]), '{}\n')] : [];
    return this.#collection(top, whenEmpty);
  }

  /**
   * The outline of a file without settings. It may still contain `null` or `~`, which is cut, and a
   * closing `...`, which new keys must precede.
   */
  #emptyDocument(): Collection {
    const { text } = this.context;
    const [nullText, end] = [/(?<=^(?:--- )? *)(?:~|null) */im.exec(text), /^\.\.\./m.exec(text)];
    const write = ({ names, value }: Addition): string => this.#values.entry(names, value, false);
    return {
      entries: [],
      rearrange: (plan) => [
        ...(nullText ? [cut(nullText.index, nullText.index + nullText[0].length)] : []),
        ...this.#layout.inLines([], plan, write, end?.index),
      ],
    };
  }

  #collection(node: YAMLMap.Parsed | YAMLSeq.Parsed, whenEmpty: () => Splice[]): Collection {
    const isFlow = !!node.flow;
    const merges: Entry[] = [];
    const entries = this.#yaml.isSeq(node)
      ? this.#items(node)
      : node.items.map((pair) => this.#pair(pair, isFlow, merges));
    const span = { start: node.range[0], end: node.range[1] };
    const write = ({ names, value }: Addition): string => this.#values.entry(names, value, isFlow);
    const rearrange = (plan: Plan): Splice[] => {
      if (isFlow) return this.#layout.inBrackets(span, entries, plan, write);
      const isEmptied = plan.removed.size === entries.length && plan.added.length === 0;
      return [...(isEmptied ? whenEmpty() : []), ...this.#layout.inLines(entries, plan, write)];
    };
    return { entries, merges, rearrange };
  }

  #items({ items, srcToken, flow = false }: YAMLSeq.Parsed): Entry[] {
    // The token list has an extra item for a trailing comment or comma, which is dropped here.
    const tokens = (srcToken!.items as CST.CollectionItem[]).filter(
      ({ start, sep, value }) => value ?? sep ?? marksIn(start).length > 0,
    );
    return items.map((node, at) => {
      const marks = marksIn(tokens[at]!.start);
      return this.#entry([], node, marks[0]?.offset ?? node.range[0], marks, flow);
    });
  }

  #pair(
    { key, value, srcToken }: Pair<ParsedNode, ParsedNode | null>,
    isFlow: boolean,
    merges: Entry[],
  ): Entry {
    const { isAlias, isScalar, isSeq } = this.#yaml;
    const start = marksIn(srcToken!.start)[0]?.offset ?? key.range[0];
    const isMerge = isScalar(key) && key.source === '<<' && key.type === 'PLAIN';
    const name = isAlias(key) ? (this.#keys.get(key.source) ?? '') : (key as Scalar.Parsed).source;
    if (key.anchor) this.#keys.set(key.anchor, name);
    const marks = marksIn(srcToken!.sep);
    // A key without a colon, as in `{ a, b }`, has no place for a value.
    if (marks.length === 0) return { start, end: key.range[1], names: this.context.namesIn(name) };
    const names = isMerge ? [] : this.context.namesIn(name);
    const entry = this.#entry(names, value, start, marks, isFlow);
    const merged = !isMerge ? [] : isSeq(value) ? entry.inner?.entries : [entry];
    for (const { anchor } of merged ?? []) if (anchor) merges.push(anchor);
    return entry;
  }

  #entry(
    names: readonly string[],
    node: ParsedNode | null,
    start: number,
    marks: CST.SourceToken[],
    isFlow: boolean,
  ): Entry {
    const { isAlias, isCollection, isScalar, isSeq } = this.#yaml;
    const afterMarks = marks.length > 0 ? endOf(marks.at(-1)!) : start;
    // `db:` with nothing after it would be null, or would keep what a weaker file has there.
    const whenEmpty = (): Splice[] => [insert(afterMarks, isSeq(node) ? ' []' : ' {}')];
    // The map in `[a: 1]` has no tokens of its own, and no braces to add a key between.
    const inner =
      isCollection(node) && node.srcToken ? this.#collection(node, whenEmpty) : undefined;
    const isItem = marks[0]?.type !== 'map-value-ind';
    const spans = this.#headAndBody(node, afterMarks, inner);
    const place = { node, owner: start, isItem, isFlow, marks, ...spans };
    const written = this.context.text.slice(
      marks.find(({ type }) => type === 'tag')?.offset ?? place.head.start,
      place.head.end,
    );
    const keepsSpelling =
      isAlias(node) || (isScalar(node) && (!!node.tag || typeof node.value !== 'string'));
    const isTagged = !!customTag(node?.tag);
    const entry: Entry = {
      start,
      end: (place.body ?? place.head).end,
      names,
      isTagged,
      // An empty `{}` or `[]` gets no `inner`, so it is replaced whole, and new entries are written
      // in block style.
      inner: isTagged || (!isFlow && /^. *.$/.test(written)) ? undefined : inner,
      anchor: isAlias(node) ? this.#anchors.get(node.source) : undefined,
      spelling: keepsSpelling && !place.body && !/[\n&]/.test(written) ? written : undefined,
      replace: (value) => this.#replace(place, value),
    };
    if (node?.anchor) this.#anchors.set(node.anchor, entry);
    if (node?.anchor && isScalar(node)) this.#keys.set(node.anchor, node.source);
    return entry;
  }

  #headAndBody(
    node: ParsedNode | null,
    afterMarks: number,
    inner?: Collection,
  ): Pick<Place, 'head' | 'body'> {
    const [start, end] = node?.range ?? [0, 0];
    const none = { start: afterMarks, end: afterMarks };
    if (start === end) return { head: none };
    if (inner && !(node as YAMLMap).flow) {
      const span = { start: inner.entries[0]!.start, end: inner.entries.at(-1)!.end };
      // In `- host: a` the map starts beside the dash.
      return this.#layout.startsLine(span.start) ? { head: none, body: span } : { head: span };
    }
    if (node!.srcToken?.type !== 'block-scalar') return { head: { start, end } };
    const written = this.context.text.slice(start, end);
    const header = /^.[-+\d]*/.exec(written)![0];
    // The blank lines after the text are part of it only under `|+`.
    const last = start + written.replace(header.includes('+') ? /\n$/ : /(?<!\n)\n+$/, '').length;
    const body = { start: this.#layout.nextLine(start), end: last };
    return {
      head: { start, end: start + header.length },
      body: body.start > last ? undefined : body,
    };
  }

  /**
   * Replaces a value. Its anchor is kept. Its tag is removed, since that described the old value.
   */
  #replace(place: Place, value: unknown): Splice[] {
    const layout = this.#layout;
    const { head, body, marks } = place;
    const [text, lines] = this.#format(place, value);
    const tags = marks.filter(({ type }) => type === 'tag');
    const isFirst = marks.length === tags.length;
    const untagged = tags.map((tag) =>
      cut(isFirst ? tag.offset : layout.spaceBefore(tag.offset), isFirst ? head.start : endOf(tag)),
    );
    const afterHead = layout.nextLine(head.end);
    return [
      ...untagged,
      text === ''
        ? cut(layout.spaceBefore(head.start), head.end)
        : { ...head, text: head.start === head.end && !isFirst ? ` ${text}` : text },
      body
        ? { start: layout.lineStart(body.start), end: layout.nextLine(body.end), text: lines }
        : insert(afterHead, lines),
    ];
  }

  /** Formats `value` for this place, as a head and a body. */
  #format(
    { node, owner, isItem, isFlow, marks, head, body }: Place,
    value: unknown,
  ): [string, string] {
    const style = this.#yaml.isScalar(node) ? node.type : undefined;
    const indented = (lines: string, indent: string): string =>
      `${lines.replace(/^(?=.)/gm, indent)}\n`;
    const block = isFlow ? undefined : this.#values.block(value);
    if (block) {
      const indent = this.#layout.indentAt(owner);
      const isBesideDash = isItem && marks.length === 1 && head.start === owner + 2;
      if (isBesideDash) return [hang(block, `${indent}  `), ''];
      return ['', indented(block, indent + this.#values.step)];
    }
    // Keep a block scalar (`|` or `>`) in that style if the new text allows it.
    if (body && style && typeof value === 'string' && /^\S(?:[^]*\S)?\n?$/.test(value)) {
      const lines = value.replace(/\n$/, '');
      const old = this.context.text.slice(head.start, body.end);
      const indent = /^[|>][-+]?(?!\d).*\n+( +)\S/.exec(old)?.[1];
      const mark = lines.includes('\n') ? '|' : old[0]!;
      if (indent && lines.split('\n').every(isPrintable))
        return [lines === value ? `${mark}-` : mark, indented(lines, indent)];
    }
    return [this.#values.inline(value, isFlow, style), ''];
  }
}
