import type { Map } from 'immutable';
import { setOwn, type PlainObject } from '../../core/values/values.js';
import type { Scope } from '../../scope/scope.js';
import type { HasGraph } from '../graph/graph.js';
import type { Reason } from '../pipeline-types.js';
import { unpacked, type Parcel } from './inputs.js';
import type { Plan } from './plan.js';
import type { Memory } from './run-record.js';

/** The state of a `PipelineRun`. */
export interface RunState {
  readonly pipeline: HasGraph;
  readonly context: Scope<string, unknown>;
  readonly plan: Plan;
  /** The outputs of each step and goal of the plan that is up to date. */
  readonly results: Map<string, Parcel>;
  readonly memory: Memory;
  /** The last run, finished or not, of each step that is a pipeline. */
  readonly nested: Map<string, RunState>;
  /** Why each task that ran did, by position. */
  readonly reasons: ReadonlyMap<number, Reason>;
  readonly failed: ReadonlySet<string>;
  /** The positions of the tasks that are not up to date. */
  readonly pending: ReadonlySet<number>;
}

/** The outputs of each goal that was reached. */
export function outputsOf({ plan, results }: RunState): PlainObject {
  const outputs: PlainObject = {};
  for (const goal of plan.goals) {
    const parcel = results.get(goal);
    if (parcel) setOwn(outputs, goal, unpacked(parcel));
  }
  return outputs;
}
