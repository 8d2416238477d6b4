import { MAX_DEPTH, tooDeep } from '../../core/depth.js';
import { ScopesError } from '../../core/errors.js';
import { isReference } from '../../core/values/values.js';
import { Scope } from '../../scope/scope.js';
import { GRAPH, isPipeline, type HasGraph } from '../graph/graph.js';
import type { Reason, StepEvent } from '../step-types.js';
import { Agenda } from './agenda.js';
import { errorOf, errorOfRun, failedWithin, threw, unmetNeed, wasAsync } from './failures.js';
import type { Failure } from './failures.js';
import { asObject, gather, outputsFrom, type InputMerge, type NamedValues } from './inputs.js';
import { isListed, planOf, refitted, type Plan, type Task, type TaskId } from './plan.js';
import { reasonToRun, staleSince, type Stale } from './reuse.js';
import { RunControl } from './run-control.js';
import { outputsOf, Recorder, type Memo, type RunRecord } from './run-record.js';
import { TrackedScope, Tracker } from './step-scope.js';

// The one engine behind `run` and `runAsync`. It plans, and then takes each stale task through
// three stages: decide whether its memo still holds, execute it if not, and record the outcome.

/** What to run. */
export interface RunRequest {
  readonly pipeline: HasGraph;
  readonly context: Scope<string, unknown>;
  readonly goals: readonly string[];
  readonly previous: RunRecord | undefined;
  /** The steps that this pipeline is nested in, outermost first. */
  readonly within: readonly string[];
  /** Makes the `run` that an error carries. */
  readonly publish: (record: RunRecord) => unknown;
}

/** How a run ended. */
export interface Outcome {
  readonly record: RunRecord;
  readonly error: ScopesError | undefined;
}

/** A task that has to run. */
interface Call {
  readonly task: Task;
  readonly tracker: Tracker;
  readonly merge: InputMerge | undefined;
  readonly reason: Reason;
}

/** Runs to the end at once. Under a `control` that does not wait, the engine never yields. */
export function runNow(request: RunRequest, control = new RunControl()): Outcome {
  return new Run(request, control).toEnd().next().value as Outcome;
}

/** Runs to the end, and waits for whatever the engine yields. */
export async function runWaiting(request: RunRequest, control: RunControl): Promise<Outcome> {
  const engine = new Run(request, control).toEnd();
  for (let state = engine.next(); ; state = engine.next()) {
    if (state.done) return state.value;
    await state.value;
  }
}

class Run {
  readonly #request: RunRequest;
  readonly #control: RunControl;
  readonly #plan: Plan;
  readonly #agenda: Agenda;
  readonly #recorder: Recorder;
  readonly #awaited = { functions: 0, pipelines: 0 };
  #wake: (() => void) | undefined;
  #isOver = false;

  // Plan: what the goals need, and which of that a change may have reached.

  constructor(request: RunRequest, control: RunControl) {
    const { pipeline, context, goals, previous } = request;
    const fit = previous && refitted(previous.plan, pipeline[GRAPH], goals);
    const plan = fit?.plan ?? planOf(pipeline[GRAPH], goals);
    const stale: Stale = fit
      ? staleSince(previous, fit.redefined, context, control.comparer)
      : new Map(plan.tasks.map(({ position }) => [position, undefined]));
    this.#request = request;
    this.#control = control;
    this.#plan = plan;
    this.#agenda = new Agenda(plan, stale, control.waits);
    this.#recorder = new Recorder(plan, previous, fit !== undefined);
  }

  *toEnd(): Generator<Promise<void>, Outcome, void> {
    const [control, agenda, awaited] = [this.#control, this.#agenda, this.#awaited];
    for (;;) {
      if (agenda.hasNext && !control.stopped) {
        const turn = control.acquire();
        if (turn) yield turn;
        if (agenda.hasNext && !control.stopped) this.#take(this.#plan.tasks[agenda.next()]!);
        else control.release();
      } else if (awaited.pipelines > 0 || (awaited.functions > 0 && !control.stopped)) {
        // A stopped run waits for nested pipelines, which end at once, but not for functions.
        yield control.sleep((wake) => (this.#wake = wake));
      } else {
        return this.#finish();
      }
    }
  }

  /** Deals with a task in the turn just acquired. A function gives it back when it ends; all else at once. */
  #take(task: Task): void {
    let call: Call | undefined;
    try {
      call = this.#decide(task);
    } catch (error) {
      this.#fail({ task }, threw(task, error));
    }
    if (call) this.#report(task, { status: 'started' });
    if (!call || this.#control.stopped) this.#control.release();
    else if (isPipeline(task.step.action)) this.#callPipeline(call);
    else this.#callFunction(call);
  }

  // Decide: gather the inputs, and ask the memo's questions again.

  /** The call to make, or `undefined` if the task has ended without one. */
  #decide(task: Task): Call | undefined {
    const { step, position } = task;
    const { stale } = this.#agenda;
    const last = this.#recorder.memoOf(task.id);
    if (!stale.has(position)) return this.#settle(task, last, last!);
    const outputsOf = (id: TaskId): NamedValues => this.#recorder.memoOf(id)!.outputs;
    const gathered = gather(task, this.#plan.graph, outputsOf, last?.merge, stale.get(position));
    if ('code' in gathered) return this.#fail({ task }, gathered);
    const { inputs, merge } = gathered;
    if (!step.action) return this.#settle(task, last, { step, reads: [], outputs: inputs, merge });

    const levels = { bindings: step.bindings, inputs, context: this.#request.context };
    const reason = reasonToRun(step, levels, last, this.#control.comparer);
    if (Array.isArray(reason)) {
      return this.#settle(task, last, { step, reads: reason, outputs: last!.outputs, merge });
    }
    const tracker = new Tracker(task.name, levels);
    const unmet = step.needs.find((key) => !tracker.answer({ key, presence: true, local: false }));
    if (unmet !== undefined) return this.#fail({ task }, unmetNeed(task, unmet));
    if (isPipeline(step.action) && this.#request.within.length >= MAX_DEPTH) {
      throw tooDeep('Pipelines are', 'Connect them instead');
    }
    return { task, tracker, merge, reason };
  }

  // Execute: call the function, or run the pipeline.

  #callFunction(call: Call): void {
    const { task, tracker } = call;
    const action = task.step.action as (scope: TrackedScope) => unknown;
    try {
      const returned = action(new TrackedScope(tracker, this.#control.signal));
      if (isReference(returned) && 'then' in returned && typeof returned.then === 'function') {
        const promise = Promise.resolve(returned);
        const end = (value: unknown): void => this.#complete(call, value);
        if (this.#control.waits) return void this.#await(call, promise, end);
        // Nobody is left to hear how it ends.
        promise.catch(() => undefined);
        this.#fail(call, wasAsync(task));
      } else {
        this.#complete(call, returned);
      }
    } catch (error) {
      this.#fail(call, threw(task, error));
    }
    this.#control.release();
  }

  /** Reaches all the goals of the pipeline, over what the step sees. */
  #callPipeline(call: Call): void {
    const { task, tracker } = call;
    const { bindings, inputs, context } = tracker.levels;
    const pipeline = task.step.action as HasGraph;
    const end = ({ record, error }: Outcome): void => {
      this.#recorder.nested = this.#recorder.nested.set(task.name, record);
      if (error) return this.#fail(call, failedWithin(task, error));
      if (record.pending.size > 0) return;
      // The step has read whatever the inner steps read from their context.
      for (const { id } of record.plan.tasks) {
        for (const read of record.memos.get(id)!.reads) if (read.outer) tracker.answer(read);
      }
      this.#complete(call, outputsOf(record));
    };
    this.#control.release();
    try {
      const request = {
        pipeline,
        context: context.extend(asObject(inputs)).extend(bindings),
        goals: pipeline[GRAPH].goals.toArray(),
        previous: this.#recorder.nested.get(task.name),
        within: Object.freeze([...this.#request.within, task.name]),
        publish: this.#request.publish,
      };
      if (!this.#control.waits) end(runNow(request, this.#control));
      else void this.#await(call, runWaiting(request, this.#control), end);
    } catch (error) {
      this.#fail(call, threw(task, error));
    }
  }

  async #await<T>(call: Call, promise: Promise<T>, end: (value: T) => void): Promise<void> {
    const sort = isPipeline(call.task.step.action) ? 'pipelines' : 'functions';
    this.#awaited[sort]++;
    const [result] = await Promise.allSettled([promise]);
    if (this.#isOver) return;
    this.#awaited[sort]--;
    this.#wake?.();
    try {
      if (result.status === 'rejected') throw result.reason;
      end(result.value);
    } catch (error) {
      this.#fail(call, threw(call.task, error));
    }
    if (sort === 'functions') this.#control.release();
  }

  // Record: keep the memo or the failure, and let the agenda go on.

  #complete({ task, tracker, merge, reason }: Call, returned: unknown): void {
    const reads = tracker.close();
    const [last, fresh] = [this.#recorder.memoOf(task.id), outputsFrom(returned)];
    // The old outputs stand in for alike ones, so that the change goes no further.
    const isRepeat = last && this.#control.comparer.sameOutputs(last.outputs, fresh);
    const outputs = isRepeat ? last.outputs : fresh;
    this.#recorder.reasons.set(task.position, reason);
    this.#settle(task, last, { step: task.step, reads, outputs, merge });
  }

  #settle(task: Task, last: Memo | undefined, memo: Memo): undefined {
    if (memo !== last) this.#recorder.save(task, last, memo);
    this.#agenda.settle(task, memo.outputs !== last?.outputs);
    if (!this.#control.onStep || !isListed(task)) return;
    const status = this.#recorder.reasons.has(task.position) ? 'finished' : 'reused';
    this.#report(task, { status, outputs: asObject(memo.outputs) });
  }

  #fail({ task, tracker }: { task: Task; tracker?: Tracker }, failure: Failure): undefined {
    tracker?.close();
    this.#recorder.failures.set(task.position, failure);
    this.#agenda.fail(task, this.#control.keepGoing);
    if (this.#control.onStep) this.#report(task, { status: 'failed', error: errorOf(failure) });
  }

  #report(task: Task, news: Pick<StepEvent, 'status' | 'outputs' | 'error'>): void {
    if (!this.#control.onStep || (!isListed(task) && news.status !== 'failed')) return;
    const [{ within }, total] = [this.#request, this.#plan.listed];
    const done = total - this.#agenda.left;
    this.#control.report({ step: task.name, ...news, within, done, total });
  }

  #finish(): Outcome {
    const { pipeline, context, within, publish } = this.#request;
    const { failures } = this.#recorder;
    this.#isOver = true;
    const record = this.#recorder.finish(pipeline, context, this.#agenda.stale.keys());
    const stopped = within.length === 0 ? this.#control.stopped : undefined;
    if (failures.size === 0 && !stopped) return { record, error: undefined };
    const error = errorOfRun(publish(record), failures, this.#control.keepGoing, stopped);
    return { record, error };
  }
}
