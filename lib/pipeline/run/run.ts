import { Map as ImmutableMap } from 'immutable';
import { MAX_DEPTH } from '../../core/depth.js';
import { invalidArgument, ScopesError } from '../../core/errors.js';
import { valueAt } from '../../core/values/keyed.js';
import { ABSENT, hasOnlyProperties } from '../../core/values/values.js';
import { Scope } from '../../scope/scope.js';
import { GRAPH, isPipeline, type HasGraph } from '../graph/graph.js';
import type { Reason } from '../pipeline-types.js';
import { failedWithin, missingOutput, threw, unmetNeed, type Failure } from './failures.js';
import { contentsOf, NOTHING, refilled, unpacked, type Inbox, type Parcel } from './inputs.js';
import { planOf, refitted, withFollowers, type Plan, type Task } from './plan.js';
import { ask, disagreements, LISTING, type Frame } from './reads.js';
import type { Comparer } from './reuse.js';
import { MemoryDraft, type Memo, type Memory } from './run-record.js';
import { outputsOf, type RunState } from './run-state.js';
import { Tracker } from './step-scope.js';

/** What to run. */
export interface Request {
  readonly pipeline: HasGraph;
  readonly context: Scope<string, unknown>;
  readonly goals: readonly string[];
  readonly previous: RunState | undefined;
  /** How many pipelines this one is nested in. */
  readonly depth: number;
  readonly comparer: Comparer;
}

/** A task that has to run. */
export interface Job {
  readonly position: number;
  readonly task: Task;
  readonly tracker: Tracker;
  readonly inbox: Inbox | undefined;
  readonly reason: Reason;
}

/**
 * The books of one run. It decides which tasks need a look and which of those need to run, but runs
 * nothing itself: a driver calls `begin` on each stale task after those that the task waits for.
 *
 * A task is stale if it was redefined, the context changed at a key that it read, or a feed's
 * outputs changed. It runs only if it was redefined or one of its reads now has another answer.
 * Other tasks are never visited. Where the previous plan does not fit, every task starts stale.
 */
export class Execution {
  readonly plan: Plan;
  /** The stale tasks, each with the slots whose feeds changed, or `undefined` for any. */
  readonly stale = new Map<number, number[] | undefined>();
  readonly failures = new Map<number, Failure>();
  /** Told of each task that becomes stale after the start. */
  onStale: ((position: number) => void) | undefined;

  readonly #request: Request;
  readonly #memory: MemoryDraft;
  readonly #results: ImmutableMap<string, Parcel>;
  readonly #reasons = new Map<number, Reason>();
  #nested: ImmutableMap<string, RunState>;

  constructor(request: Request) {
    const { pipeline, goals, previous } = request;
    const graph = pipeline[GRAPH];
    const fit = previous && refitted(previous.plan, graph, goals);
    this.plan = fit?.plan ?? planOf(graph, goals);
    this.#request = request;
    this.#memory = new MemoryDraft(previous?.memory);
    this.#nested = previous?.nested ?? ImmutableMap();
    if (previous && previous.plan.graph !== graph) {
      this.#nested = this.#nested.filter((_, name) => isPipeline(graph.steps.get(name)?.action));
    }
    if (fit) {
      this.#markReaders(previous);
      for (const position of fit.redefined) this.stale.set(position, undefined);
      this.#results = previous.results.asMutable();
    } else {
      this.#results = ImmutableMap<string, Parcel>().asMutable();
      this.plan.tasks.forEach((_, position) => this.stale.set(position, undefined));
      if (previous) this.#forgetRemoved(previous.memory);
    }
  }

  /** The job to run, or `undefined` if the task needs none: it is settled, or has failed. */
  begin(position: number): Job | undefined {
    if (!this.stale.has(position)) return undefined;
    const task = this.plan.tasks[position]!;
    try {
      return this.#examine(position, task);
    } catch (error) {
      this.failures.set(position, threw(task, error));
      return undefined;
    }
  }

  /** Ends a job with what its step returned. */
  complete(job: Job, returned: unknown): void {
    const { position, task, tracker, inbox, reason } = job;
    try {
      const reads = tracker.close();
      const old = this.#memory.get(task.id);
      const fresh = parcelOf(returned);
      const isRepeat = old && this.#request.comparer.sameOutputs(old.outputs, fresh);
      const outputs = isRepeat ? old.outputs : fresh;
      this.#reasons.set(position, reason);
      this.#settle(position, old, { step: task.step, reads, outputs, inbox });
    } catch (error) {
      this.fail(job, threw(task, error));
    }
  }

  fail(job: Job, failure: Failure): void {
    job.tracker.close();
    this.failures.set(job.position, failure);
  }

  /** The execution of a job whose action is a pipeline: all its goals, over what the step sees. */
  enter({ task, tracker }: Job): Execution {
    const pipeline = task.step.action as HasGraph;
    const { bindings, inputs, context } = tracker.frame;
    return new Execution({
      pipeline,
      context: context.extend(unpacked(inputs)).extend(bindings),
      goals: pipeline[GRAPH].goals.toArray(),
      previous: this.#nested.get(task.name),
      depth: this.#request.depth + 1,
      comparer: this.#request.comparer,
    });
  }

  /** Ends such a job. The step has read whatever the inner steps read from their context. */
  leave(job: Job, inner: RunState, error: ScopesError | undefined): void {
    this.#nested = this.#nested.set(job.task.name, inner);
    if (error) return this.fail(job, failedWithin(job.task, error));
    if (inner.pending.size > 0) return;
    for (const { id } of inner.plan.tasks) {
      const { reads } = inner.memory.memos.get(id)!;
      for (const read of reads) if (read.outer) job.tracker.answer(read);
    }
    this.complete(job, outputsOf(inner));
  }

  /** The outputs of a task that is settled. */
  outputsAt(position: number): Parcel {
    return this.#memory.get(this.plan.tasks[position]!.id)!.outputs;
  }

  /** Closes the books. What is still stale, and all that waits for it, is left to the next run. */
  finish(): RunState {
    const { plan } = this;
    const pending = withFollowers(plan, this.stale.keys());
    for (const position of pending) this.#results.delete(plan.tasks[position]!.name);
    return {
      pipeline: this.#request.pipeline,
      context: this.#request.context,
      plan,
      results: this.#results.asImmutable(),
      memory: this.#memory.finish(),
      nested: this.#nested,
      reasons: this.#reasons,
      failed: new Set([...this.failures.keys()].map((position) => plan.tasks[position]!.name)),
      pending,
    };
  }

  /** Marks what `previous` left undone, and who read what has changed. */
  #markReaders(previous: RunState): void {
    const { context, comparer } = this.#request;
    const { readers } = previous.memory;
    const changes = Scope.touchedBetween(previous.context, context);
    const keys: unknown[] = changes
      .filter(([key, before, after]) => readers.has(key) && !comparer.alike(before, after))
      .map(([key]) => key);
    if (changes.some(([, before, after]) => (before === ABSENT) !== (after === ABSENT))) {
      keys.push(LISTING);
    }
    for (const key of keys) {
      for (const id of readers.get(key) ?? []) {
        const position = this.plan.positions.get(id);
        if (position !== undefined) this.stale.set(position, []);
      }
    }
    for (const position of previous.pending) this.stale.set(position, undefined);
  }

  // Steps that these goals do not need keep their memos, for a later run that asks for them.
  #forgetRemoved(memory: Memory): void {
    const { graph, positions } = this.plan;
    let edges: Set<unknown> | undefined;
    for (const [id, memo] of memory.memos) {
      if (positions.has(id)) continue;
      const exists =
        typeof id === 'string'
          ? graph.steps.has(id)
          : (edges ??= new Set([...graph.inputs.values()].flatMap((list) => [...list]))).has(id);
      if (!exists) this.#memory.replace(id, memo, undefined);
    }
  }

  #examine(position: number, task: Task): Job | undefined {
    const { step, feeds } = task;
    const old = this.#memory.get(task.id);
    const parcelAt = (slot: number): Parcel => this.#parcelAt(position, slot);
    // Feeds finish in any order, and which of two faults is reported must not depend on it.
    const slots = this.stale.get(position)?.sort((a, b) => a - b);
    const inbox =
      feeds.length > 1
        ? refilled(old?.inbox, this.plan.graph, feeds.length, slots, parcelAt)
        : undefined;
    const inputs = inbox ? contentsOf(inbox) : feeds.length === 1 ? parcelAt(0) : NOTHING;
    if (this.failures.has(position)) return undefined;
    if (!step.action)
      return this.#settle(position, old, { step, reads: [], outputs: inputs, inbox });

    const { context, comparer } = this.#request;
    const frame: Frame = { bindings: step.bindings, inputs, context };
    let reason: Reason = { ran: true, reason: old ? 'redefined' : 'new' };
    if (old && comparer.sameStep(old.step, step)) {
      const reads = old.reads.map((read) => ask(frame, read));
      const keys = disagreements(old.reads, reads, comparer.alike);
      if (keys.length === 0) return this.#settle(position, old, { ...old, step, reads, inbox });
      reason = { ran: true, reason: 'changed', keys: Object.freeze(keys) };
    }

    const tracker = new Tracker(task.name, frame);
    const unmet = step.needs.find((key) => !tracker.answer({ key, presence: true, local: false }));
    if (unmet !== undefined) return void this.failures.set(position, unmetNeed(task, unmet));
    if (isPipeline(step.action) && this.#request.depth >= MAX_DEPTH) {
      const message = `Pipelines are nested more than ${MAX_DEPTH} deep. Connect them instead.`;
      throw new ScopesError('TOO_DEEP', message, { limit: MAX_DEPTH });
    }
    return { position, task, tracker, inbox, reason };
  }

  /** What one feed brings. If it lacks the output that its edge names, the task has failed. */
  #parcelAt(position: number, slot: number): Parcel {
    const task = this.plan.tasks[position]!;
    const { source, edge } = task.feeds[slot]!;
    const outputs = this.outputsAt(source);
    if (edge.passes !== 'one') return outputs;
    const value = valueAt(outputs, edge.from);
    if (value !== ABSENT) return Object.freeze({ [edge.to]: value });
    if (!this.failures.has(position)) {
      this.failures.set(position, missingOutput(task, edge.source, edge.from));
    }
    return NOTHING;
  }

  #settle(position: number, old: Memo | undefined, memo: Memo): undefined {
    const task = this.plan.tasks[position]!;
    this.#memory.replace(task.id, old, memo);
    if (task.id === task.name) this.#results.set(task.name, memo.outputs);
    this.stale.delete(position);
    if (memo.outputs === old?.outputs) return;
    for (const follower of task.followers) {
      if (follower.slot < 0) continue;
      if (this.stale.has(follower.position)) {
        this.stale.get(follower.position)?.push(follower.slot);
      } else {
        this.stale.set(follower.position, [follower.slot]);
        this.onStale?.(follower.position);
      }
    }
  }
}

/** A frozen copy of what a step returned, which the step could otherwise change later. */
function parcelOf(returned: unknown): Parcel {
  if (returned === undefined) return NOTHING;
  if (!hasOnlyProperties(returned)) {
    throw invalidArgument('Its result', 'a plain object of named outputs, or undefined', returned);
  }
  return Object.freeze({ ...returned });
}
