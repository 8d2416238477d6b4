import { List } from 'immutable';
import { ScopesError, show } from '../../core/errors.js';
import {
  edgesBetween,
  inputsOf,
  stepOf,
  withInputs,
  withNewStep,
  type Edge,
  type Graph,
  type Step,
} from './graph.js';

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

  // What the edge did (a rename, a link) stays on the far side of the new step, and the step takes
  // the edge's place in the order of merging.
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
  throw new ScopesError('UNKNOWN_EDGE', message, { source, target });
}
