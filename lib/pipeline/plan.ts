import { bareStep, stepOf, type Edge, type Graph, type Step } from './graph.js';
import { sourcesFirst } from './walks.js';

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

/** The plan for `goals`: `known` if that fits, else the graph's latest, else a new one in O(n). */
export function planOf(graph: Graph, goals: readonly string[], known: Plan | undefined): Plan {
  for (const plan of [known, latest.get(graph)]) {
    if (plan?.graph === graph && sameNames(plan.goals, goals)) return plan;
  }
  const plan = newPlan(graph, goals);
  latest.set(graph, plan);
  return plan;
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

function sameNames(a: readonly string[], b: readonly string[]): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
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
    const step = stepOf(graph, name);
    add(
      name,
      name,
      step,
      sources.map((edge) => feedOf(edge, name)),
    );
  }
  return { graph, goals: [...goals], tasks, positions, listed: tasks.filter(isListed).length };
}
