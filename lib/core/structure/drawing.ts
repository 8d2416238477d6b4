import { LONGEST_VALUE, printable, printableLines } from '../printable.js';

/** Renders a stored value on one line, as `console.log` would. */
export type Format = (value: unknown) => string;

/** Drawings stop after this many lines or entries, so that logging a huge value stays harmless. */
export const MOST_LINES = 100;

/** A drawing, or a part of one, made safe to print. A line has room for a few of the longest values. */
export function printableDrawing(drawing: string): string {
  return printableLines(drawing, 3 * LONGEST_VALUE);
}

/** Items between two `brackets`, as in `[ 1, 2 ]`, in the order given. */
export function drawList<T>(
  brackets: '[]' | '{}',
  items: readonly T[],
  draw: (item: T) => string,
): string {
  return items.length === 0 ? brackets : `${brackets[0]} ${drawItems(items, draw)} ${brackets[1]}`;
}

/** Items separated by commas. After `MOST_LINES` items, it shows only how many more there are. */
export function drawItems<T>(items: readonly T[], draw: (item: T) => string): string {
  const shown = Array.from(items.slice(0, MOST_LINES), (item) => draw(item));
  if (items.length > MOST_LINES) shown.push(`… ${items.length - MOST_LINES} more`);
  return shown.join(', ');
}

/** Entries as `{ a: 1, b: 2 }`, in the order given. */
export function drawEntries(
  entries: readonly (readonly [unknown, unknown])[],
  format: Format,
): string {
  return drawList('{}', entries, ([key, value]) => {
    const bare = typeof key === 'string' && /^[\p{L}_$][\p{L}\p{N}_$]*$/u.test(key);
    return `${bare ? printable(key) : format(key)}: ${format(value)}`;
  });
}

/** A title with a tree under it, one node on each line. It does not recurse. */
export function drawTree<N>(
  title: string,
  roots: readonly N[],
  childrenOf: (node: N) => readonly N[],
  label: (node: N) => string,
): string {
  const lines = [title];
  const open = [{ nodes: roots, next: 0, indent: '' }];
  for (let top = open.at(-1); top; top = open.at(-1)) {
    if (top.next === top.nodes.length) {
      open.pop();
    } else if (lines.length > MOST_LINES) {
      lines.push('…');
      break;
    } else {
      const node = top.nodes[top.next++] as N;
      const last = top.next === top.nodes.length;
      lines.push(`${top.indent}${last ? '└─' : '├─'} ${label(node)}`);
      open.push({ nodes: childrenOf(node), next: 0, indent: top.indent + (last ? '   ' : '│  ') });
    }
  }
  return lines.join('\n');
}

/**
 * These lines as a quoted Mermaid label. Every character except letters, digits and spaces is
 * escaped as an entity. So is a space after "direction", because Mermaid reads `direction LR` as a
 * directive even between quotes.
 */
export function mermaidLabel(...lines: string[]): string {
  const entityOf = (character: string): string => `#${character.codePointAt(0)};`;
  const escaped = lines.map((line) =>
    printable(line).replace(/[^\p{L}\p{N} ]|(?<=direction) /giu, entityOf),
  );
  return `"${escaped.join('<br>') || ' '}"`;
}
