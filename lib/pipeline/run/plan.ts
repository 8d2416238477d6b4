import { changedKeys } from '../../core/values/shared-nodes.js';
import { ABSENT, sameItems } from '../../core/values/values.js';
import { bareStep, samePolicy, stepOf, type Edge, type Graph, type Step } from '../graph/graph.js';
import { sourcesFirst } from '../graph/graph-walks.js';

/** Identifies a task across versions of a pipeline: the name of a step or goal, or the edge of a link. */
export type TaskId = string | Edge;

/** An edge that brings values to a task, and the id of the task that they come from. */
export interface Input {
  readonly from: TaskId;
  readonly edge: Edge;
}

/** A step, a goal or a link, at its place in a plan. */
export interface Task {
  readonly id: TaskId;
  readonly position: number;
  /** The step or goal; for a link, the one that it leads to. */
  readonly name: string;
  readonly step: Step;
  readonly inputs: readonly Input[];
  /**
   * The tasks that wait for this one. `input` is its index among their inputs, or -1 if the edge
   * passes nothing.
   */
  readonly followers: { readonly position: number; readonly input: number }[];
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

/** The plan for `goals`. The last plan of each graph is cached, and a new one costs O(n). */
export function planOf(graph: Graph, goals: readonly string[]): Plan {
  let plan = latest.get(graph);
  if (!plan || !sameItems(plan.goals, goals)) latest.set(graph, (plan = newPlan(graph, goals)));
  return plan;
}

/**
 * The `old` plan with the steps of `graph` in it, and the positions of those that were redefined.
 * It is `undefined` if a new plan is needed: the goals, an edge or the way of merging differ, or a
 * name was removed.
 */
export function refitted(
  old: Plan,
  graph: Graph,
  goals: readonly string[],
): { plan: Plan; redefined: number[] } | undefined {
  const { inputs, steps } = old.graph;
  if (inputs !== graph.inputs || !samePolicy(old.graph, graph)) return;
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

/**
 * Whether the task is a step, and not a goal or a link. Only steps are listed in `ran` and counted
 * in progress.
 */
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

  function add(id: TaskId, name: string, step: Step, incoming: readonly Input[]): void {
    const position = tasks.length;
    const inputs: Input[] = [];
    for (const one of incoming) {
      const input = one.edge.passes === 'nothing' ? -1 : inputs.push(one) - 1;
      tasks[positions.get(one.from)!]!.followers.push({ position, input });
    }
    tasks.push({ id, position, name, step, inputs, followers: [] });
    positions.set(id, position);
  }

  for (const name of sourcesFirst(graph, goals)) {
    const incoming = (graph.inputs.get(name)?.toArray() ?? []).map((edge): Input => {
      const direct = { from: edge.source, edge };
      if (edge.passes !== 'link') return direct;
      // A link is a task of its own, so that its reads are tracked and its result is reused, as for
      // a step.
      if (!positions.has(edge)) add(edge, name, bareStep(edge.link), [direct]);
      return { from: edge, edge };
    });
    add(name, name, stepOf(graph, name), incoming);
  }
  return { graph, goals: [...goals], tasks, positions, listed: tasks.filter(isListed).length };
}
