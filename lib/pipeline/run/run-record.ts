import { Map as ImmutableMap, Set as ImmutableSet } from 'immutable';
import { MapDraft } from '../../core/values/map-draft.js';
import { setOwn, type PlainObject } from '../../core/values/values.js';
import { Scope } from '../../scope/scope.js';
import { isPipeline, type HasGraph, type Step } from '../graph/graph.js';
import type { Reason } from '../step-types.js';
import type { Failure } from './failures.js';
import { asObject, type InputMerge, type NamedValues } from './inputs.js';
import { withFollowers, type Plan, type Task, type TaskId } from './plan.js';
import type { Read } from './step-scope.js';

/** The last time that a task finished: given this step and these answers, these outputs. */
export interface Memo {
  readonly step: Step;
  readonly reads: readonly Read[];
  readonly outputs: NamedValues;
  readonly merge: InputMerge | undefined;
}

/** What a run did, and hands on to the next. It holds values, and never an earlier run. */
export interface RunRecord {
  readonly pipeline: HasGraph;
  readonly context: Scope<string, unknown>;
  readonly plan: Plan;
  /** The outputs of each step and goal of the plan that is up to date. */
  readonly results: ImmutableMap<string, NamedValues>;
  readonly memos: ImmutableMap<TaskId, Memo>;
  /** For each key of the context, and for `LISTING`, the tasks whose memos read it. */
  readonly readers: ImmutableMap<unknown, ImmutableSet<TaskId>>;
  /** The last run, finished or not, of each step that is a pipeline. */
  readonly nested: ImmutableMap<string, RunRecord>;
  /** Why each task that ran did, by position. */
  readonly reasons: ReadonlyMap<number, Reason>;
  readonly failed: ReadonlySet<string>;
  /** The positions of the tasks that are not up to date. */
  readonly pending: ReadonlySet<number>;
}

/** The outputs of each goal that was reached. */
export function outputsOf({ plan, results }: RunRecord): PlainObject {
  const outputs: PlainObject = {};
  for (const goal of plan.goals) {
    const values = results.get(goal);
    if (values) setOwn(outputs, goal, asObject(values));
  }
  return outputs;
}

/** A {@link RunRecord} in the making, which starts as that of the previous run. */
export class Recorder {
  nested: RunRecord['nested'];
  readonly reasons = new Map<number, Reason>();
  /** By position. */
  readonly failures = new Map<number, Failure>();
  readonly #plan: Plan;
  readonly #results: RunRecord['results'];
  readonly #memos: MapDraft<TaskId, Memo>;
  readonly #readers: RunRecord['readers'];
  readonly #touched = new Map<unknown, ImmutableSet<TaskId>>();

  /** `refitted` says that `plan` has the tasks of `previous`, so that its results still count. */
  constructor(plan: Plan, previous: RunRecord | undefined, refitted: boolean) {
    this.#plan = plan;
    const results = refitted ? previous!.results : ImmutableMap<string, NamedValues>();
    this.#results = results.asMutable();
    this.#memos = new MapDraft(previous?.memos ?? ImmutableMap<TaskId, Memo>());
    this.#readers = previous?.readers ?? ImmutableMap();
    this.nested = previous?.nested ?? ImmutableMap();
    if (previous && previous.plan.graph !== plan.graph) {
      this.nested = this.nested.filter((_, name) => isPipeline(plan.graph.steps.get(name)?.action));
    }
    if (previous && !refitted) this.#forgetRemoved(previous.memos);
  }

  memoOf(id: TaskId): Memo | undefined {
    return this.#memos.get(id);
  }

  /** Replaces `last`, the task's present memo. */
  save({ id, name }: Task, last: Memo | undefined, memo: Memo): void {
    this.#replace(id, last, memo);
    if (id === name) this.#results.set(name, memo.outputs);
  }

  /** What is still `stale`, and all that waits for it, is left to the next run. */
  finish(pipeline: HasGraph, context: RunRecord['context'], stale: Iterable<number>): RunRecord {
    const { nested, reasons } = this;
    const plan = this.#plan;
    const pending = withFollowers(plan, stale);
    for (const position of pending) this.#results.delete(plan.tasks[position]!.name);
    const index = new MapDraft(this.#readers);
    for (const [key, ids] of this.#touched) {
      index.write(key, ids.size === 0 ? undefined : ids.asImmutable());
    }
    const results = this.#results.asImmutable();
    const [memos, readers] = [this.#memos.finish(), index.finish()];
    const failed = new Set([...this.failures.values()].map(({ fields }) => fields.step));
    return { pipeline, context, plan, results, memos, readers, nested, reasons, failed, pending };
  }

  // Steps that these goals do not need keep their memos, for a later run that asks for them.
  #forgetRemoved(memos: RunRecord['memos']): void {
    const { graph, positions } = this.#plan;
    let edges: Set<unknown> | undefined;
    for (const [id, memo] of memos) {
      if (positions.has(id)) continue;
      const exists =
        typeof id === 'string'
          ? graph.steps.has(id)
          : (edges ??= new Set([...graph.inputs.values()].flatMap((list) => [...list]))).has(id);
      if (!exists) this.#replace(id, memo, undefined);
    }
  }

  #replace(id: TaskId, last: Memo | undefined, memo: Memo | undefined): void {
    this.#memos.write(id, memo);
    const [before, after] = [last?.reads ?? [], memo?.reads ?? []];
    const alike = (read: Read, at: number): boolean =>
      read.key === after[at]!.key && read.outer === after[at]!.outer;
    if (before.length === after.length && before.every(alike)) return;
    for (const { key, outer } of before) if (outer) this.#readersOf(key).delete(id);
    for (const { key, outer } of after) if (outer) this.#readersOf(key).add(id);
  }

  #readersOf(key: unknown): ImmutableSet<TaskId> {
    let ids = this.#touched.get(key);
    if (!ids) {
      ids = (this.#readers.get(key) ?? ImmutableSet<TaskId>()).asMutable();
      this.#touched.set(key, ids);
    }
    return ids;
  }
}
