import { List, Map } from 'immutable';
import { scopesError, show, type ScopesError } from '../../core/errors.js';
import { withFilled } from '../../core/values/keyed.js';
import { sameItems } from '../../core/values/values.js';
import { edgesBetween, inputsOf, sameEdge, stepOf } from './graph.js';
import type { Edge, Graph, Step } from './graph.js';
import { pathBetween } from './graph-walks.js';

/** Adds a step or goal, with an edge from each of `sources`. */
export function withNewStep(
  graph: Graph,
  name: string,
  step: Step,
  sources: readonly string[] = [],
): Graph {
  if (graph.steps.has(name)) {
    const message = `There already is a step or goal named ${show(name)}. Choose another name, or use redefine().`;
    throw scopesError('DUPLICATE_STEP', message, { step: name });
  }
  const steps = graph.steps.set(name, step);
  const added = step.action
    ? { ...graph, steps }
    : { ...graph, steps, goals: graph.goals.push(name), defaultGoal: graph.defaultGoal ?? name };
  return sources.reduce((grown, source) => withEdge(grown, { source, passes: 'all' }, name), added);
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
    inputs: withFilled(graph.inputs, target, edges),
    targets: indexed(graph.targets, source, target, []),
  };
}

/** Replaces all edges into `target`, without checking for cycles or unknown steps. Costs their number. */
export function withInputs(graph: Graph, target: string, edges: List<Edge>): Graph {
  const bySource = new globalThis.Map<string, Edge[]>();
  for (const { source } of [...inputsOf(graph, target), ...edges]) bySource.set(source, []);
  for (const edge of edges) bySource.get(edge.source)!.push(edge);
  let { targets } = graph;
  for (const [source, parallel] of bySource) {
    if (sameItems(edgesBetween(graph, source, target), parallel)) continue;
    targets = indexed(targets, source, target, parallel);
  }
  return { ...graph, inputs: withFilled(graph.inputs, target, edges), targets };
}

/** The graph with a new step at one end of the edge from `source` to `target`. */
export function withInjected(
  graph: Graph,
  [source, target]: readonly [string, string],
  [name, step]: readonly [string, Step],
  where: 'before' | 'after',
): Graph {
  const route = routeOf(graph, source, target);
  const [from, to] = where === 'before' ? route.slice(0, 2) : route.slice(-2);
  const grown = withNewStep(graph, name, { ...step, injected: true });
  const old = inputsOf(graph, to!);

  // The edge's rename or link moves to the edge after the new step for 'before', and to the edge
  // before it for 'after'. Among the inputs of `to`, the new step takes the old edge's position, so
  // that they merge in the same order.
  if (where === 'before') {
    const moved = old.map((edge) => (edge.source === from ? { ...edge, source: name } : edge));
    const whole: Edge = { source: from!, passes: 'all' };
    return withInputs(withInputs(grown, name, List([whole])), to!, moved);
  }
  const place = old.findIndex((edge) => edge.source === from);
  const rest = old.filter((edge) => edge.source !== from);
  const fed = withInputs(grown, name, List(edgesBetween(graph, from!, to!)));
  return withInputs(fed, to!, rest.insert(place, { source: name, passes: 'all' }));
}

/** `source`, the steps already injected on its edge to `target`, and `target`. */
function routeOf(graph: Graph, source: string, target: string): string[] {
  stepOf(graph, source);
  stepOf(graph, target);
  if (edgesBetween(graph, source, target).length > 0) return [source, target];
  for (const edge of inputsOf(graph, target)) {
    const route = [target];
    let at: string | undefined = edge.source;
    while (at !== undefined && at !== source && stepOf(graph, at).injected) {
      route.push(at);
      at = inputsOf(graph, at).first()?.source;
    }
    if (at === source) return [source, ...route.reverse()];
  }
  const message = `There is no edge from ${show(source)} to ${show(target)}. Connect them first.`;
  throw scopesError('UNKNOWN_EDGE', message, { source, target });
}

/** `targets` with `parallel` as all the edges from `source` to `target`. */
function indexed(
  targets: Graph['targets'],
  source: string,
  target: string,
  parallel: readonly Edge[],
): Graph['targets'] {
  const old = targets.get(source) ?? Map<string, readonly Edge[]>();
  const next = parallel.length === 0 ? old.delete(target) : old.set(target, parallel);
  return withFilled(targets, source, next);
}

function cycleError(cycle: readonly string[]): ScopesError {
  const names = cycle.map(show);
  if (names.length > 12) names.splice(6, names.length - 12, '…');
  const message = `That edge would close a cycle: ${names.join(' → ')}. Leave out one of its edges.`;
  return scopesError('CYCLE', message, { step: cycle[0], cycle });
}
