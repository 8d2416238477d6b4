import { sortedByKey } from '../core/compare/key-order.js';
import { printable } from '../core/printable.js';
import { drawTree, mermaidLabel } from '../core/structure/drawing.js';
import { sameItems } from '../core/values/values.js';
import { timeAndMetaOf, type Step } from './timeline/step.js';
import { childrenOf, type Timeline } from './timeline/timeline.js';

// The tree of steps as users see it: a list, a drawing, a flowchart.

/** One step of a history. A step that undo cannot leave has no `parent`. */
export interface HistoryStep {
  readonly id: number;
  readonly parent: number | undefined;
  readonly label: string | undefined;
  /** Its time in milliseconds, if it was given one. */
  readonly at?: number;
  /** What was given as its `meta`, if anything. */
  readonly meta?: unknown;
}

/** The step `id` as users see it. */
export function viewOf(id: number, step: Step<unknown>): HistoryStep {
  const { parent, label } = step;
  return { id, parent: parent ?? undefined, label: label ?? undefined, ...timeAndMetaOf(step) };
}

const listings = /* @__PURE__ */ new WeakMap<object, { own: HistoryStep[]; lent: HistoryStep[] }>();

/**
 * The steps, oldest first. Each call returns the same array (`lent`), unless a caller has mutated
 * it, which the private copy (`own`) shows.
 */
export function listSteps({ steps }: Timeline<unknown>): HistoryStep[] {
  let listing = listings.get(steps);
  if (!listing) {
    const own = sortedByKey(steps).map(([id, step]) => viewOf(id, step));
    listings.set(steps, (listing = { own, lent: [] }));
  }
  if (!sameItems(listing.lent, listing.own)) listing.lent = [...listing.own];
  return listing.lent;
}

/**
 * Draws the tree. A chain of steps is drawn as siblings, and only older branches are indented.
 * Otherwise a long history would drift to the right.
 */
export function drawSteps(timeline: Timeline<unknown>): string {
  const { steps } = timeline;
  const roots = sortedByKey(steps.filter(({ parent }) => parent === null)).map(([id]) => id);
  const runFrom = (first: number): number[] => {
    const run = [first];
    for (let next; (next = childrenOf(timeline, run.at(-1)!).at(-1)) !== undefined;) run.push(next);
    return run;
  };
  return drawTree(
    'History',
    roots.flatMap(runFrom),
    (id) => childrenOf(timeline, id).slice(0, -1).flatMap(runFrom),
    (id) => `#${captionOf(timeline, id)}${id === timeline.id ? ' ◀' : ''}`,
  );
}

export function mermaidOf(timeline: Timeline<unknown>): string {
  const lines = listSteps(timeline).map(({ id, parent }) => {
    const node = `s${id}[${mermaidLabel(captionOf(timeline, id))}]`;
    return parent === undefined ? node : `s${parent} --> ${node}`;
  });
  return ['flowchart TD', ...lines, `style s${timeline.id} stroke-width:4px`].join('\n  ');
}

function captionOf({ steps, checkpoints }: Timeline<unknown>, id: number): string {
  const names = [...checkpoints].filter(([, at]) => at === id).map(([name]) => `[${name}]`);
  return printable([id, steps.get(id)!.label ?? [], names.sort()].flat().join(' '));
}
