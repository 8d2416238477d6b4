/** Renders a stored value on one line, as `console.log` would. */
export type Format = (value: unknown) => string;

/** Drawings stop after this many lines or entries, so that logging a huge value stays harmless. */
export const MOST_LINES = 100;

/** Entries as `{ a: 1, b: 2 }`, in the order given. */
export function drawEntries(
  entries: readonly (readonly [unknown, unknown])[],
  format: Format,
): string {
  if (entries.length === 0) return '{}';
  const shown = entries.slice(0, MOST_LINES).map(([key, value]) => {
    const bare = typeof key === 'string' && /^[\p{L}_$][\p{L}\p{N}_$]*$/u.test(key);
    return `${bare ? key : format(key)}: ${format(value)}`;
  });
  if (entries.length > MOST_LINES) shown.push(`… ${entries.length - MOST_LINES} more`);
  return `{ ${shown.join(', ')} }`;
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

/** These lines as a quoted Mermaid label. All but letters, digits and spaces become entities. */
export function mermaidLabel(...lines: string[]): string {
  const escaped = lines.map((line) =>
    line.replace(/[^\p{L}\p{N} ]/gu, (char) => `#${char.codePointAt(0)};`),
  );
  return `"${escaped.join('<br>') || ' '}"`;
}
