import type { List } from 'immutable';
import { show } from '../../core/errors.js';
import { PRICE, type Meter } from '../../core/meter.js';
import { broken, checkRecord, type KeyPath } from '../../core/structure/protocol.js';
import { ARRAY_MERGES, STRATEGIES } from '../../core/values/deep-merge.js';
import { isFunction, isList, isMap, isOneOf, isString, orNull } from '../../core/values/guards.js';
import { changedKeys, type KeyChange } from '../../core/values/shared-nodes.js';
import { ABSENT, isPlainObject, type PlainObject } from '../../core/values/values.js';
import { edgesBetween, inputsOf, sameEdge, type Edge, type Graph } from './graph.js';
import { withInputs } from './graph-edits.js';
import { sourcesFirst } from './graph-walks.js';
import { checkStep } from './step-options.js';

/**
 * The graph for `parts` that come from a merge, a patch or a snapshot. It checks and indexes only
 * what differs from `base`.
 */
export function rebuildGraph(parts: PlainObject, base: Graph, meter?: Meter): Graph {
  const given = checkRecord<Omit<Graph, 'targets' | 'strict'>>(parts, {
    steps: isMap,
    inputs: isMap,
    goals: isList,
    defaultGoal: orNull(isString),
    strategy: isOneOf(STRATEGIES),
    arrays: isOneOf(ARRAY_MERGES),
    ...('strict' in parts && { strict: isOneOf([true]) }),
  });
  const redefined = changedKeys(base.steps, given.steps, meter);
  for (const [name, , step] of redefined) if (step !== ABSENT) checkStep(name, step, meter);

  let indexed = base;
  const rewired = changedKeys(base.inputs, given.inputs, meter).map(([name]) => name);
  for (const name of rewired) {
    if (given.inputs.has(name)) checkEdges(name, given.inputs.get(name));
    const edges = inputsOf(given as Graph, name);
    meter?.spend(inputsOf(base, name).size + edges.size, PRICE.checked);
    indexed = withInputs(indexed, name, edges);
  }
  // Keep the given Map if possible, since later versions will share their nodes with it. That is
  // not possible if it has empty Lists, which a graph never holds.
  const canKeepGiven = indexed !== base && indexed.inputs.size === given.inputs.size;
  const graph = {
    ...given,
    inputs: (canKeepGiven ? given : indexed).inputs,
    targets: indexed.targets,
  };

  const gone = redefined.filter(([, , step]) => step === ABSENT).map(([name]) => name);
  const affected = gone.flatMap((name) => [name, ...(graph.targets.get(name)?.keys() ?? [])]);
  checkEnds(graph, new Set([...rewired, ...affected]), meter);
  checkGoals(graph, base, redefined, meter);
  // Any new cycle passes through a step that has new inputs and also has targets.
  const suspects = rewired.filter((name) => graph.targets.has(name));
  const upstream = sourcesFirst(graph, suspects, (names) => {
    const paths = names.map((name) => ['inputs', name]);
    throw broken(`the step ${show(names[0])} depends on itself`, ...paths.slice(0, MOST_BLAMED));
  });
  // The search visits each edge only once, so it is safe to charge the meter afterwards.
  if (meter) for (const name of upstream) meter.spend(2 + inputsOf(graph, name).size, PRICE.found);
  return graph;
}

/** The paths of an error are spread into a call of `broken`, and too many would overflow the stack. */
const MOST_BLAMED = 10_000;

function checkEdges(name: unknown, edges: unknown): asserts edges is List<Edge> {
  const path = ['inputs', name];
  if (!isList(edges)) throw broken('the inputs of a step are not a List', path);
  for (const edge of edges) {
    const passes = isPlainObject(edge) && edge.passes;
    const tests = {
      source: isString,
      passes: isOneOf(['all', 'nothing', 'one', 'link']),
      ...(passes === 'one' && { from: isString, to: isString }),
      ...(passes === 'link' && { link: isFunction }),
    };
    checkRecord<Edge>(edge, tests, path);
  }
}

/** Throws unless each edge into these steps joins two steps that exist, and is there only once. */
function checkEnds(graph: Graph, names: Iterable<string>, meter?: Meter): void {
  const blamed: KeyPath[] = [];
  for (const name of names) {
    for (const edge of inputsOf(graph, name)) {
      const parallel = edgesBetween(graph, edge.source, name);
      meter?.spend(parallel.length);
      if (parallel.filter((other) => sameEdge(other, edge)).length > 1) {
        throw broken(`an edge into ${show(name)} is repeated`, ['inputs', name]);
      }
      for (const end of [edge.source, name]) {
        if (!graph.steps.has(end)) blamed.push(['steps', end], ['inputs', name]);
      }
    }
  }
  if (blamed.length === 0) return;
  throw broken(
    `an edge names the missing step ${show(blamed[0]![1])}`,
    ...blamed.slice(0, MOST_BLAMED),
  );
}

/** Throws unless `goals` lists exactly the steps that have no action, and the default is among them. */
function checkGoals(
  graph: Graph,
  base: Graph,
  redefined: readonly KeyChange<string>[],
  meter?: Meter,
): void {
  const { goals, defaultGoal } = graph;
  const isGoal = (name: string, of = graph): boolean => of.steps.get(name)?.action === null;
  const switched = redefined
    .map(([name]) => name)
    .filter((name) => isGoal(name) !== isGoal(name, base));
  if (goals !== base.goals || switched.length > 0) {
    meter?.spend(goals.size + base.goals.size, PRICE.stored);
    const listed = new Set(goals);
    if (listed.size < goals.size) throw broken('a goal is listed twice', ['goals']);
    for (const name of [...goals, ...base.goals, ...switched]) {
      if (listed.has(name) !== isGoal(name)) {
        throw broken(`steps and goals disagree on ${show(name)}`, ['goals'], ['steps', name]);
      }
    }
  }
  if (defaultGoal === null ? goals.size > 0 : !isGoal(defaultGoal)) {
    throw broken('the default goal is not a goal', ['defaultGoal'], ['goals']);
  }
}
