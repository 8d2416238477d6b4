import { changedKeys } from '../../core/values/shared-nodes.js';
import { ABSENT, sameItems } from '../../core/values/values.js';
import { bareStep, stepOf, type Edge, type Graph, type Step } from '../graph/graph.js';
import { sourcesFirst } from '../graph/graph-walks.js';

/** What a task is known by in every version of a pipeline: a name, or the edge of a link. */
export type TaskId = string | Edge;

/** An edge that brings values to a task, from the task at position `source`. */
export interface Feed {
  readonly source: number;
  readonly edge: Edge;
}

/** A step, a goal or a link, with its neighbours by position in the plan. */
export interface Task {
  readonly id: TaskId;
  /** The step or goal; for a link, the one that it leads to. */
  readonly name: string;
  readonly step: Step;
  readonly feeds: readonly Feed[];
  /** Who waits for this task, and at which of its feeds; -1 where the edge passes nothing. */
  readonly followers: { readonly position: number; readonly slot: number }[];
}

/** What some goals need, in the order of running. */
export interface Plan {
  readonly graph: Graph;
  readonly goals: readonly string[];
  readonly tasks: readonly Task[];
  readonly positions: ReadonlyMap<TaskId, number>;
  /** How many of the tasks are steps. */
  readonly listed: number;
}

const latest = /* @__PURE__ */ new WeakMap<Graph, Plan>();

/** The plan for `goals`: the graph's latest if that fits, else a new one in O(n). */
export function planOf(graph: Graph, goals: readonly string[]): Plan {
  let plan = latest.get(graph);
  if (!plan || !sameItems(plan.goals, goals)) latest.set(graph, (plan = newPlan(graph, goals)));
  return plan;
}

/**
 * An earlier plan fitted to `graph`, with the positions of the steps that were redefined. There is
 * none if the goals, an edge or the way of merging differ, or a name was removed.
 */
export function refitted(
  old: Plan,
  graph: Graph,
  goals: readonly string[],
): { plan: Plan; redefined: number[] } | undefined {
  const { inputs, steps, strategy, arrays } = old.graph;
  if (inputs !== graph.inputs || strategy !== graph.strategy || arrays !== graph.arrays) return;
  if (!sameItems(old.goals, goals)) return;
  if (graph === old.graph) return { plan: old, redefined: [] };
  const tasks = old.tasks.slice();
  const redefined: number[] = [];
  for (const [name, , step] of changedKeys(steps, graph.steps)) {
    if (step === ABSENT) return;
    const position = old.positions.get(name);
    if (position === undefined) continue;
    const task = { ...tasks[position]!, step: step as Step };
    if (isListed(task) !== isListed(tasks[position]!)) return;
    tasks[position] = task;
    redefined.push(position);
  }
  return { plan: { ...old, graph, tasks }, redefined };
}

/** Whether the task is one of the steps that a run lists, and so not a goal or a link. */
export function isListed(task: Task): boolean {
  return task.id === task.name && task.step.action !== null;
}

/** These positions and all that wait for them, directly or not. */
export function withFollowers(plan: Plan, positions: Iterable<number>): Set<number> {
  const found = new Set(positions);
  for (const at of found) for (const { position } of plan.tasks[at]!.followers) found.add(position);
  return found;
}

function newPlan(graph: Graph, goals: readonly string[]): Plan {
  const tasks: Task[] = [];
  const positions = new Map<TaskId, number>();

  function add(id: TaskId, name: string, step: Step, sources: readonly Feed[]): number {
    const position = tasks.length;
    const feeds: Feed[] = [];
    for (const feed of sources) {
      const slot = feed.edge.passes === 'nothing' ? -1 : feeds.push(feed) - 1;
      tasks[feed.source]!.followers.push({ position, slot });
    }
    tasks.push({ id, name, step, feeds, followers: [] });
    positions.set(id, position);
    return position;
  }

  // A link is a task of its own, so that it is tracked, spared and awaited as a step is.
  function feedOf(edge: Edge, name: string): Feed {
    const feed = { source: positions.get(edge.source)!, edge };
    if (edge.passes !== 'link') return feed;
    return { source: positions.get(edge) ?? add(edge, name, bareStep(edge.link), [feed]), edge };
  }

  for (const name of sourcesFirst(graph, goals)) {
    const sources = graph.inputs.get(name)?.toArray() ?? [];
    const feeds = sources.map((edge) => feedOf(edge, name));
    add(name, name, stepOf(graph, name), feeds);
  }
  return { graph, goals: [...goals], tasks, positions, listed: tasks.filter(isListed).length };
}
