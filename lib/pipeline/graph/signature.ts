import { MAX_DEPTH } from '../../core/depth.js';
import { GRAPH, inputsOf, isPipeline, stepOf, type Step } from './graph.js';
import { allInOrder } from './graph-walks.js';

const known = /* @__PURE__ */ new WeakMap<Step, string | undefined>();

/**
 * A text that identifies the work of a step with a `version`, in any process. A memo is reused only
 * under the same signature.
 *
 * For a nested pipeline it includes the inner names, edges and versions, so that raising an inner
 * version changes it. Bindings may be any data and cannot be included, so a nested pipeline with
 * bindings on an inner step has no signature.
 */
export function signatureOf(step: Step): string | undefined {
  if (step.version === undefined) return undefined;
  if (!known.has(step)) known.set(step, JSON.stringify(shapeOf(step, 0)));
  return known.get(step);
}

function shapeOf({ version, each, always, action }: Step, depth: number): object | undefined {
  const id = typeof each?.id === 'function' ? true : each?.id;
  const own = { version, each: each?.key, id, kind: each?.kind, always };
  // Pipelines that are nested deeper than this cannot run, so their shape does not matter.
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
