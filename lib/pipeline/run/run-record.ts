import { Map as ImmutableMap, Set as ImmutableSet } from 'immutable';
import { MapDraft } from '../../core/values/map-draft.js';
import { sameItems, setOwn, type PlainObject } from '../../core/values/values.js';
import type { Scope } from '../../scope/scope.js';
import { isPipeline, stepOf, type HasGraph } from '../graph/graph.js';
import { IndexDraft, NO_READERS, type ReaderIndex } from '../call/reader-index.js';
import type { Read } from '../call/reads.js';
import type { ItemReport } from '../items/items.js';
import type { Reason } from '../step-types.js';
import type { Failure } from './failures.js';
import { asObject } from './inputs.js';
import { allReadsOf, withoutItems, type Memo, type Memory, type NamedValues } from './memo.js';
import { withFollowers, type Plan, type Task, type TaskId } from './plan.js';

/** What a run did, and hands on to the next. It holds values, and never an earlier run. */
export interface RunRecord extends Memory {
  readonly pipeline: HasGraph;
  readonly context: Scope<string, unknown>;
  readonly plan: Plan;
  /** The outputs of each step and goal of the plan that is up to date. */
  readonly results: ImmutableMap<string, NamedValues>;
  /**
   * The index of the tasks that read the context, listed the keys (`LISTING`) or have `always`
   * (`OUTSIDE`).
   */
  readonly readers: ReaderIndex<ImmutableSet<TaskId>>;
  /** The reason for each task that ran, by its position in the plan. */
  readonly reasons: ReadonlyMap<number, Reason>;
  /** What happened to the items of each keyed step that started on them. */
  readonly itemReports: ReadonlyMap<string, ItemReport>;
  readonly failed: ReadonlySet<string>;
  /** The positions of the tasks that are not up to date. */
  readonly pending: ReadonlySet<number>;
}

/** Whether this is the memory of a run, and not of a cache. */
export function isRunRecord(memory: Memory | undefined): memory is RunRecord {
  return memory !== undefined && 'plan' in memory;
}

export function outputsOf({ plan, results }: RunRecord): PlainObject {
  const outputs: PlainObject = {};
  for (const goal of plan.goals) {
    const values = results.get(goal);
    if (values) setOwn(outputs, goal, asObject(values));
  }
  return outputs;
}

/** Builds the {@link RunRecord} of a run, by editing that of the previous run. */
export class Recorder {
  nested: RunRecord['nested'];
  readonly reasons = new Map<number, Reason>();
  readonly itemReports = new Map<string, ItemReport>();
  readonly failures: Failure[] = [];
  readonly #plan: Plan;
  readonly #results: RunRecord['results'];
  readonly #memos: MapDraft<TaskId, Memo>;
  readonly #readers: RunRecord['readers'];
  /** For each question, the tasks to add to its readers (`true`) or to remove from them (`false`). */
  readonly #readerEdits = new IndexDraft(() => new Map<TaskId, boolean>());

  /**
   * `refitted` is true if `plan` has the same tasks as that of `previous`, whose results can then
   * be carried over.
   */
  constructor(plan: Plan, previous: Memory | undefined, refitted: boolean) {
    const run = isRunRecord(previous) ? previous : undefined;
    this.#plan = plan;
    const results = refitted ? run!.results : ImmutableMap<string, NamedValues>();
    this.#results = results.asMutable();
    this.#memos = new MapDraft(run?.memos ?? ImmutableMap<TaskId, Memo>());
    this.#readers = run?.readers ?? NO_READERS;
    this.nested = previous?.nested ?? ImmutableMap();
    if (!previous) return;
    if (run?.plan.graph !== plan.graph) {
      this.nested = this.nested.filter((_, name) => isPipeline(plan.graph.steps.get(name)?.action));
    }
    if (!run) for (const [id, memo] of previous.memos) this.#replace(id, undefined, memo);
    if (!refitted) this.#forgetRemoved(previous.memos);
  }

  memoOf(id: TaskId): Memo | undefined {
    return this.#memos.get(id);
  }

  /** Replaces `last`, the task's present memo. */
  save({ id, name }: Task, last: Memo | undefined, memo: Memo): void {
    this.#replace(id, last, memo);
    if (id === name) this.#results.set(name, memo.outputs);
  }

  /**
   * Marks the step's memo so that nothing of it is reused. If this run ends before the step, the
   * mark is still there for the next.
   */
  force(name: string): void {
    const last = this.memoOf(name);
    this.nested = this.nested.delete(name);
    if (!last) return;
    this.#replace(name, last, {
      ...last,
      ...withoutItems(last, stepOf(this.#plan.graph, name)),
      mustRun: { ran: true, reason: 'forced' },
    });
  }

  /** The finished record. The tasks that are still `stale`, and all downstream of them, become `pending`. */
  finish(pipeline: HasGraph, context: RunRecord['context'], stale: Iterable<number>): RunRecord {
    const { nested, reasons, itemReports } = this;
    const plan = this.#plan;
    const pending = withFollowers(plan, stale);
    for (const position of pending) this.#results.delete(plan.tasks[position]!.name);
    const readers = this.#readerEdits.applyTo(this.#readers, withReaders);
    const results = this.#results.asImmutable();
    const memos = this.#memos.finish();
    const failed = new Set(this.failures.map(({ task }) => task.name));
    const strict = plan.graph.strict ?? false;
    const done = { results, reasons, itemReports, failed, pending };
    return { pipeline, context, plan, strict, memos, nested, readers, ...done };
  }

  // Drops the memos of steps and links that have left the pipeline. Those that this run's goals
  // merely do not need are kept, for a later run with other goals.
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
    const [before, after] = [allReadsOf(last), allReadsOf(memo)];
    const isRepeated = (read: Read, at: number): boolean => {
      const { key, path, presence, reachedContext } = after[at]!;
      return (
        read.key === key &&
        read.presence === presence &&
        read.reachedContext === reachedContext &&
        sameItems(read.path, path)
      );
    };
    if (before.length === after.length && before.every(isRepeated)) return;
    for (const read of before)
      if (read.reachedContext) this.#readerEdits.editOf(read).set(id, false);
    for (const read of after) if (read.reachedContext) this.#readerEdits.editOf(read).set(id, true);
  }
}

function withReaders(
  old: ImmutableSet<TaskId> | undefined,
  edits: ReadonlyMap<TaskId, boolean>,
): ImmutableSet<TaskId> | undefined {
  const ids = (old ?? ImmutableSet<TaskId>()).withMutations((draft) =>
    edits.forEach((reads, id) => (reads ? draft.add(id) : draft.delete(id))),
  );
  return ids.size > 0 ? ids : undefined;
}
