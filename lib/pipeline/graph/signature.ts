import { MAX_DEPTH } from '../../core/depth.js';
import { GRAPH, inputsOf, isPipeline, stepOf, type Step } from './graph.js';
import { allInOrder } from './graph-walks.js';

const known = /* @__PURE__ */ new WeakMap<Step, string | undefined>();

/**
 * What a step that has a `version` is known by, in any process. That of a nested pipeline takes in
 * its names, edges and versions, so that raising a version inside it is not overlooked. It could
 * not take in bindings, which may be any data, so a pipeline that has some has no signature.
 */
export function signatureOf(step: Step): string | undefined {
  if (step.version === undefined) return undefined;
  if (!known.has(step)) known.set(step, JSON.stringify(shapeOf(step, 0)));
  return known.get(step);
}

function shapeOf({ version, each, always, action }: Step, depth: number): object | undefined {
  const id = typeof each?.id === 'function' ? true : each?.id;
  const own = { version, each: each?.key, id, kind: each?.kind, always };
  // A run refuses what lies deeper.
  if (!isPipeline(action) || depth > MAX_DEPTH) return own;
  const graph = action[GRAPH];
  const steps = allInOrder(graph).map((name) => {
    const step = stepOf(graph, name);
    const edges = [...inputsOf(graph, name)].map((edge) =>
      edge.passes === 'one' ? [edge.source, edge.from, edge.to] : [edge.source, edge.passes],
    );
    const shape = step.bindings.size === 0 && shapeOf(step, depth + 1);
    return shape && [name, shape, step.needs, edges];
  });
  if (!steps.every(Boolean)) return undefined;
  const { goals, strict, strategy, arrays } = graph;
  return { ...own, steps, goals: [...goals], merge: strict ?? [strategy, arrays] };
}
