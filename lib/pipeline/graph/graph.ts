import { List, Map } from 'immutable';
import { scopesError, show } from '../../core/errors.js';
import type { ArrayMerge, MergeStrategy } from '../../core/values/deep-merge.js';
import { isReference } from '../../core/values/values.js';

/** The internal property that holds a pipeline's {@link Graph}. */
export const GRAPH: unique symbol = Symbol('graph');

/** Stands for `Pipeline` in the files that pipeline.ts imports, which cannot import it back. */
export interface HasGraph {
  readonly [GRAPH]: Graph;
}

export function isPipeline(value: unknown): value is HasGraph {
  return isReference(value) && GRAPH in value;
}

/** A step function or a link, without the types of its values. */
export type Callback = (scope: never) => unknown;

/**
 * A step, or a goal, whose `action` is `null`. An option that is not in use is left out, and is
 * never `undefined`.
 */
export interface Step {
  readonly action: Callback | HasGraph | null;
  readonly needs: readonly string[];
  readonly bindings: Map<string, unknown>;
  /** Whether `inject` made it. If so, its first input leads back along the edge that it was put on. */
  readonly injected: boolean;
  /** Set for a keyed step, whose action is called for each item of a collection. */
  readonly each?: Each;
  readonly version?: string | number;
  readonly when?: Callback;
  readonly always?: true;
  readonly retry?: { readonly count: number; readonly delay: number };
  readonly timeout?: number;
}

/** The settings of a keyed step. `key` names the collection that it works through. */
export interface Each {
  readonly key: string;
  readonly id?: string | Callback;
  /** The method that added the step, unless that was `each`. */
  readonly kind?: 'filter' | 'groupBy' | 'reduce';
  /** Only a `reduce` has these two. Its action is its `map`. */
  readonly combine?: (a: never, b: never) => unknown;
  readonly empty?: unknown;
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
  /** In a strict pipeline, inputs do not merge but have to agree, and reading a missing key is an error. */
  readonly strict?: true | undefined;
}

export function samePolicy(a: Policy, b: Policy): boolean {
  return a.strategy === b.strategy && a.arrays === b.arrays && a.strict === b.strict;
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

export function bareStep(action: Step['action']): Step {
  return { action, needs: [], bindings: Map(), injected: false };
}

export function stepOf(graph: Graph, name: string): Step {
  const step = graph.steps.get(name);
  if (step) return step;
  const message = `There is no step or goal named ${show(name)}. Add it first, or check the spelling.`;
  throw scopesError('UNKNOWN_STEP', message, { step: name });
}

export function inputsOf(graph: Graph, name: string): List<Edge> {
  return graph.inputs.get(name) ?? List();
}

export function edgesBetween(graph: Graph, source: string, target: string): readonly Edge[] {
  return graph.targets.get(source)?.get(target) ?? [];
}

/** Whether two edges from one source pass the same thing. */
export function sameEdge(a: Edge, b: Edge): boolean {
  if (a.passes === 'one' && b.passes === 'one') return a.from === b.from && a.to === b.to;
  if (a.passes === 'link' && b.passes === 'link') return a.link === b.link;
  return a.passes === b.passes;
}
