import { List, Map } from 'immutable';
import { ScopesError, show } from '../../core/errors.js';
import type { ArrayMerge, MergeStrategy } from '../../core/values/deep-merge.js';
import { isReference } from '../../core/values/values.js';
import { pathBetween } from './graph-walks.js';

/** The property by which a pipeline shows its graph to the rest of this folder. */
export const GRAPH: unique symbol = Symbol('graph');

/** A pipeline, as the files that it imports see it. */
export interface HasGraph {
  readonly [GRAPH]: Graph;
}

export function isPipeline(value: unknown): value is HasGraph {
  return isReference(value) && GRAPH in value;
}

/** A step function or a link, without the types of its values. */
export type Callback = (scope: never) => unknown;

/** A step, or a goal, which has no action. */
export interface Step {
  readonly action: Callback | HasGraph | null;
  readonly needs: readonly string[];
  readonly bindings: Map<string, unknown>;
  /** Whether `inject` made it. Its first input then continues the edge that it sits on. */
  readonly injected: boolean;
}

/** One input of a step: where it comes from, and what it passes. */
export type Edge = { readonly source: string } & (
  | { readonly passes: 'all' | 'nothing' }
  | { readonly passes: 'one'; readonly from: string; readonly to: string }
  | { readonly passes: 'link'; readonly link: Callback }
);

/** How inputs merge. */
export interface Policy {
  readonly strategy: MergeStrategy;
  readonly arrays: ArrayMerge;
}

/** The state of a `Pipeline`. All but `targets` are its parts. */
export interface Graph extends Policy {
  readonly steps: Map<string, Step>;
  /** The edges into each step, in the order of connection. No List is empty. */
  readonly inputs: Map<string, List<Edge>>;
  readonly goals: List<string>;
  readonly defaultGoal: string | null;
  /** The same edges by source and then by target. */
  readonly targets: Map<string, Map<string, readonly Edge[]>>;
}

export function emptyGraph(policy: Policy): Graph {
  return {
    ...policy,
    steps: Map(),
    inputs: Map(),
    goals: List(),
    defaultGoal: null,
    targets: Map(),
  };
}

/** A step with nothing but its action. */
export function bareStep(action: Step['action']): Step {
  return { action, needs: [], bindings: Map(), injected: false };
}

export function stepOf(graph: Graph, name: string): Step {
  const step = graph.steps.get(name);
  if (step) return step;
  const message = `There is no step or goal named ${show(name)}. Add it first, or check the spelling.`;
  throw new ScopesError('UNKNOWN_STEP', message, { step: name });
}

export function inputsOf(graph: Graph, name: string): List<Edge> {
  return graph.inputs.get(name) ?? List();
}

export function edgesBetween(graph: Graph, source: string, target: string): readonly Edge[] {
  return graph.targets.get(source)?.get(target) ?? [];
}

export function withNewStep(graph: Graph, name: string, step: Step): Graph {
  if (graph.steps.has(name)) {
    const message = `There already is a step or goal named ${show(name)}. Choose another name, or use redefine().`;
    throw new ScopesError('DUPLICATE_STEP', message, { step: name });
  }
  const steps = graph.steps.set(name, step);
  if (step.action) return { ...graph, steps };
  return { ...graph, steps, goals: graph.goals.push(name), defaultGoal: graph.defaultGoal ?? name };
}

export function withoutStep(graph: Graph, name: string): Graph {
  const isGoal = !stepOf(graph, name).action;
  let rest = withInputs(graph, name, List());
  for (const target of graph.targets.get(name)?.keys() ?? []) {
    rest = withoutEdges(rest, name, target);
  }
  const goals = isGoal ? graph.goals.delete(graph.goals.indexOf(name)) : graph.goals;
  const defaultGoal = graph.defaultGoal === name ? goals.first(null) : graph.defaultGoal;
  return { ...rest, steps: graph.steps.delete(name), goals, defaultGoal };
}

/** Adds `edge` as the last input of `target`, unless it is there already. */
export function withEdge(graph: Graph, edge: Edge, target: string): Graph {
  const { source } = edge;
  stepOf(graph, source);
  stepOf(graph, target);
  const parallel = edgesBetween(graph, source, target);
  if (parallel.some((other) => sameEdge(other, edge))) return graph;
  const back = parallel.length === 0 && pathBetween(graph, target, source);
  if (back) throw cycleError([source, ...back]);
  return {
    ...graph,
    inputs: graph.inputs.set(target, inputsOf(graph, target).push(edge)),
    targets: indexed(graph.targets, source, target, [...parallel, edge]),
  };
}

/** Removes every edge from `source` to `target`. */
export function withoutEdges(graph: Graph, source: string, target: string): Graph {
  const parallel = edgesBetween(graph, source, target);
  if (parallel.length === 0) return graph;
  const edges = parallel.reduce(
    (list) => list.delete(list.findLastIndex((edge) => edge.source === source)),
    inputsOf(graph, target),
  );
  return {
    ...graph,
    inputs: edges.size === 0 ? graph.inputs.delete(target) : graph.inputs.set(target, edges),
    targets: indexed(graph.targets, source, target, []),
  };
}

/** Replaces the inputs of `target`, unchecked. Costs their number. */
export function withInputs(graph: Graph, target: string, edges: List<Edge>): Graph {
  const bySource = new globalThis.Map<string, Edge[]>();
  for (const { source } of [...inputsOf(graph, target), ...edges]) bySource.set(source, []);
  for (const edge of edges) bySource.get(edge.source)!.push(edge);
  let { targets } = graph;
  for (const [source, parallel] of bySource) {
    const old = edgesBetween(graph, source, target);
    if (old.length !== parallel.length || old.some((edge, at) => edge !== parallel[at])) {
      targets = indexed(targets, source, target, parallel);
    }
  }
  const inputs = edges.size === 0 ? graph.inputs.delete(target) : graph.inputs.set(target, edges);
  return { ...graph, inputs, targets };
}

/** Whether two edges from one source pass the same thing. */
export function sameEdge(a: Edge, b: Edge): boolean {
  if (a.passes === 'one' && b.passes === 'one') return a.from === b.from && a.to === b.to;
  if (a.passes === 'link' && b.passes === 'link') return a.link === b.link;
  return a.passes === b.passes;
}

function indexed(
  targets: Graph['targets'],
  source: string,
  target: string,
  parallel: readonly Edge[],
): Graph['targets'] {
  const old = targets.get(source) ?? Map<string, readonly Edge[]>();
  const next = parallel.length === 0 ? old.delete(target) : old.set(target, parallel);
  return next.size === 0 ? targets.delete(source) : targets.set(source, next);
}

function cycleError(cycle: readonly string[]): ScopesError {
  const names = cycle.map(show);
  if (names.length > 12) names.splice(6, names.length - 12, '…');
  const message = `That edge would close a cycle: ${names.join(' → ')}. Leave out one of its edges.`;
  return new ScopesError('CYCLE', message, { step: cycle[0], cycle });
}
