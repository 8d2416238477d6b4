import { drawTree, mermaidLabel, type Format } from '../../core/structure/drawing.js';
import type { Reason } from '../step-types.js';
import { inputsOf, isPipeline, stepOf, type Edge, type Graph, type Step } from './graph.js';
import { allInOrder } from './graph-walks.js';

const STYLES = {
  ran: 'fill:#d3f4d8,stroke:#1a7f37,color:#000',
  reused: 'fill:#eaeef2,stroke:#57606a,color:#000',
  failed: 'fill:#ffd8d3,stroke:#cf222e,color:#000',
  skipped: 'fill:none,stroke:#8c959f,stroke-dasharray:4',
};

/** A Mermaid flowchart. Nodes get made-up ids, so a name is only ever the text of a label. */
export function mermaidOf(graph: Graph, why?: (name: string) => Reason | undefined): string {
  const ids = new Map(allInOrder(graph).map((name, index) => [name, `n${index}`]));
  const lines: string[] = [];
  for (const [name, id] of ids) {
    const [step, reason] = [stepOf(graph, name), why?.(name)];
    const items = reason?.ran && reason.items ? [`${reason.items.length} ran`] : [];
    const notes = [...notesOn(step, String), ...items];
    const label = mermaidLabel(name, ...notes);
    const style = why && styleOf(reason);
    lines.push(`${id}${nodeOf(step, label)}${style ? `:::${style}` : ''}`);
  }
  for (const [name, id] of ids) {
    for (const edge of inputsOf(graph, name)) {
      lines.push(`${ids.get(edge.source)!} ${arrowOf(edge)} ${id}`);
    }
  }
  if (why) lines.push(...Object.entries(STYLES).map(([name, css]) => `classDef ${name} ${css}`));
  return ['flowchart LR', ...lines].join('\n  ');
}

function nodeOf({ action, each }: Step, label: string): string {
  if (!action) return `([${label}])`;
  return isPipeline(action) ? `[[${label}]]` : each ? `[/${label}/]` : `[${label}]`;
}

/** A few words for each option that affects whether a step runs, or how often. */
function notesOn({ each, version, when, always, retry, timeout }: Step, format: Format): string[] {
  return [
    each && `${each.kind ?? 'each'} of ${format(each.key)}`,
    version !== undefined && `version ${format(version)}`,
    when && 'conditional',
    always && 'always',
    retry && `retry ${retry.count}`,
    timeout !== undefined && `timeout ${timeout} ms`,
  ].filter((note) => typeof note === 'string');
}

function styleOf(why: Reason | undefined): keyof typeof STYLES | undefined {
  if (why?.ran) return 'ran';
  if (why?.reason === 'goal') return undefined;
  return why?.reason === 'unchanged' ? 'reused' : why?.reason === 'failed' ? 'failed' : 'skipped';
}

function arrowOf(edge: Edge): string {
  if (edge.passes === 'one') return `-->|${mermaidLabel(`${edge.from} as ${edge.to}`)}|`;
  return { all: '-->', nothing: '-.->', link: '-->|"link"|' }[edge.passes];
}

/** One line for each step, in order, with its inputs. */
export function drawGraph(graph: Graph, format: Format): string {
  const noteOf = (edge: Edge): string =>
    edge.passes === 'one'
      ? ` (${format(edge.from)} as ${format(edge.to)})`
      : { all: '', nothing: ' (order)', link: ' (link)' }[edge.passes];
  const label = (name: string): string => {
    const edges = inputsOf(graph, name);
    const sources = [...edges.take(10)].map((edge) => format(edge.source) + noteOf(edge));
    if (edges.size > 10) sources.push(`… ${edges.size - 10} more`);
    const goal = name === graph.defaultGoal ? 'default goal ' : 'goal ';
    const step = stepOf(graph, name);
    const notes = notesOn(step, format).join(', ');
    const head = (step.action ? '' : goal) + format(name) + (notes && ` [${notes}]`);
    return edges.size === 0 ? head : `${head} ← ${sources.join(', ')}`;
  };
  return drawTree(
    graph.strict ? 'Pipeline (strict)' : 'Pipeline',
    allInOrder(graph),
    () => [],
    label,
  );
}

/** The shape of the graph as plain data, without its functions. */
export function outlineOf(graph: Graph): unknown {
  const steps = allInOrder(graph).map((name) => {
    const { action, needs, bindings, injected, each, when, ...options } = stepOf(graph, name);
    const inputs = [...inputsOf(graph, name)].map((edge) =>
      edge.passes === 'link' ? { source: edge.source, passes: edge.passes } : edge,
    );
    return {
      name,
      inputs,
      ...(needs.length > 0 && { needs }),
      ...(bindings.size > 0 && { bindings }),
      ...(isPipeline(action) && { pipeline: action }),
      ...(each && { [each.kind ?? 'each']: each.key }),
      ...(typeof each?.id === 'string' && { id: each.id }),
      ...(when && { when: true }),
      ...options,
    };
  });
  const { goals, defaultGoal, strategy, arrays, strict } = graph;
  return { steps, goals, defaultGoal, ...(strict ? { strict } : { strategy, arrays }) };
}
