import type { Node } from 'jsonc-parser';
import { loadJsonc } from '../../formats/parsers.js';
import { hang, insert, Layout } from './layout.js';
import type { Collection, Entry, Context, Span } from './outline.js';
import { numeral, quoted } from './scalars.js';

/** `value` as JSON. Each level is indented by `step`; without a `step` it is all on one line. */
export function jsonOf(
  value: unknown,
  step?: string,
  keyFor = (name: string): string => name,
): string {
  if (typeof value === 'string') return quoted(value);
  if (typeof value === 'number') return numeral(value);
  if (typeof value !== 'object' || value === null) return String(value);
  const [open, close] = Array.isArray(value) ? '[]' : '{}';
  const entries = Object.entries(value).map(
    ([name, one]) =>
      (Array.isArray(value) ? '' : `${quoted(keyFor(name))}: `) + jsonOf(one, step, keyFor),
  );
  if (step === undefined || entries.length === 0) return `${open}${entries.join(', ')}${close}`;
  return `${open}${hang(`\n${entries.join(',\n')}`, step)}\n${close}`;
}

/**
 * The outline of a JSON file. jsonc-parser's own `modify` is not used, since it reformats the
 * neighbouring lines.
 */
export function outlineJson(context: Context): Collection {
  const { text, keyFor, namesIn } = context;
  const layout = new Layout(text, /\/\/[^\n]*|\/\*[^]*?\*\//);
  const step = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const spanOf = ({ offset, length }: Node): Span => ({ start: offset, end: offset + length });
  const write = (value: unknown, hasOwnLines: boolean): string =>
    jsonOf(value, hasOwnLines ? step : undefined, (name) => keyFor([name]));

  function entryOf(node: Node): Entry {
    const [key, value] =
      node.type === 'property' ? (node.children as [Node, Node]) : [undefined, node];
    return {
      ...spanOf(node),
      names: key ? namesIn(key.value as string) : [],
      inner: isBare(value) ? undefined : collectionOf(value),
      replace(other) {
        const hasOwnLines = layout.startsLine(node.offset);
        const indent = hasOwnLines ? layout.indentAt(node.offset) : '';
        return [{ ...spanOf(value), text: hang(write(other, hasOwnLines), indent) }];
      },
    };
  }

  /** Whether there is nothing inside `node` to keep: no entry, and no comment or line break. */
  function isBare({ children, offset, length }: Node): boolean {
    return !children || /^. *.$/.test(text.slice(offset, offset + length));
  }

  function collectionOf(node: Node): Collection {
    const entries = node.children!.map(entryOf);
    return {
      entries,
      rearrange: (plan) =>
        layout.inBrackets(
          spanOf(node),
          entries,
          plan,
          ({ names, value }, hasOwnLines) =>
            (names.length > 0 ? `${quoted(keyFor(names))}: ` : '') + write(value, hasOwnLines),
          step,
        ),
    };
  }

  const top = loadJsonc().parseTree(text, [], { allowTrailingComma: true });
  if (top && !isBare(top)) return collectionOf(top);
  return {
    entries: [],
    rearrange({ added }) {
      const all = write(
        Object.fromEntries(added.map(({ names, value }) => [names[0]!, value])),
        true,
      );
      return [top ? { ...spanOf(top), text: all } : insert(text.length, `${all}\n`)];
    },
  };
}
