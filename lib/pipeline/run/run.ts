import type { ScopesError } from '../../core/errors.js';
import type { Scope } from '../../scope/scope.js';
import { Calls, type Engine, type Returned } from '../call/call.js';
import { failedWithin, isFault, threw, UNREPEATABLE, type Fault } from '../call/faults.js';
import type { RunControl } from '../call/run-control.js';
import type { Ending } from '../call/tries.js';
import { judgeResult } from '../call/watch.js';
import { GRAPH, isPipeline, type HasGraph } from '../graph/graph.js';
import { runItems } from '../items/item-run.js';
import { NO_ITEMS, type Items } from '../items/items.js';
import type { StepEvent, StepScope } from '../step-types.js';
import { Agenda } from './agenda.js';
import { decide, type Call, type RunSettings } from './decide.js';
import { errorOf, errorOfRun, inOrder, type Failure } from './failures.js';
import { asObject, outputsFrom } from './inputs.js';
import { allReadsOf, NOTHING, SKIPPED, type Memo, type Memory } from './memo.js';
import { isListed, planOf, refitted, type Plan, type Task } from './plan.js';
import { NEW, staleSince, type Comparer, type Stale } from './reuse.js';
import { isRunRecord, outputsOf, Recorder, type RunRecord } from './run-record.js';
import { withSuppliers } from './suppliers.js';

// The engine of `run` and `runAsync`. It makes a plan, and then takes each stale task through three
// stages: decide whether its memo is still valid, execute it if not, and record the outcome.
//
// - A task is a step, a goal or a link (plan.ts).
// - Its memo is what it read and output when it last finished (memo.ts).
// - It is stale if a change may have affected it (reuse.ts), and settled once its memo is known to
//   be valid for this run.

export interface RunRequest {
  readonly pipeline: HasGraph;
  readonly context: Scope<string, unknown>;
  readonly goals: readonly string[];
  readonly force: readonly string[];
  readonly verify: boolean;
  readonly previous: Memory | undefined;
  readonly comparer: Comparer;
  /** The steps that this pipeline is nested in, outermost first. */
  readonly within: readonly string[];
  /** Wraps a record in a `PipelineRun`. It is passed in, since the engine cannot import that class. */
  readonly publish: (record: RunRecord) => unknown;
}

export interface Outcome {
  readonly record: RunRecord;
  readonly error?: ScopesError;
  /** The key that the failed step could not find, if that is why it failed. */
  readonly missingKey?: string | undefined;
  /** True if every step finished, and the error only says that `verify` got a different result. */
  readonly isDoubt?: boolean;
}

type EventFields = Omit<StepEvent, 'step' | 'within' | 'done' | 'total'>;

export class Run {
  readonly #request: RunRequest;
  readonly #control: RunControl;
  readonly #plan: Plan;
  readonly #agenda: Agenda;
  readonly #recorder: Recorder;
  readonly #calls: Calls;
  readonly #settings: RunSettings;
  /** The start time of each task that ran. It is filled only if there is an `onStep`. */
  readonly #began = new Map<Task, number>();
  /**
   * The steps and items for which `verify` got a different result. The run goes on after such a
   * doubt. The real culprit may be a later step that mutated the old result, and it can be caught
   * only if it runs.
   */
  readonly #doubts: Failure[] = [];

  // Plan: what the goals need, and which of that a change may have reached.

  constructor(request: RunRequest, control: RunControl) {
    const { pipeline, context, goals, force, verify, comparer, within } = request;
    const graph = pipeline[GRAPH];
    const previous = request.previous?.strict === !!graph.strict ? request.previous : undefined;
    const fit = isRunRecord(previous) ? refitted(previous.plan, graph, goals) : undefined;
    const plan = fit?.plan ?? planOf(graph, goals);
    const stale: Stale =
      fit && !verify
        ? staleSince(previous as RunRecord, fit.redefined, context, comparer)
        : new Map(plan.tasks.map(({ position }) => [position, undefined]));
    const recorder = new Recorder(plan, previous, fit !== undefined);
    for (const name of force.filter((one) => plan.positions.has(one))) {
      recorder.force(name);
      stale.set(plan.positions.get(name)!, undefined);
    }
    this.#request = request;
    this.#control = control;
    this.#plan = plan;
    this.#agenda = new Agenda(plan, stale, control.waits || control.onStep !== undefined);
    this.#recorder = recorder;
    this.#calls = new Calls(control);
    this.#settings = {
      policy: graph,
      outputsOf: (id) => recorder.memoOf(id)!.outputs,
      comparer,
      context,
      signal: control.signal,
      depth: within.length,
      verify,
    };
  }

  *toEnd(): Engine<Outcome> {
    const agenda = this.#agenda;
    yield* this.#calls.drain(
      () => agenda.hasNext,
      () => this.#take(this.#plan.tasks[agenda.next()]!),
    );
    return this.#finish();
  }

  /**
   * Decides a task, and starts it if it has to run. The caller holds a turn, which this releases or
   * passes on.
   */
  #take(task: Task): void {
    const call = this.#decide(task);
    if (call?.reason.ran) this.#report(task, { status: 'started' });
    if (!call || this.#control.stopped) return this.#control.release();
    if (this.#control.onStep && call.reason.ran) this.#began.set(task, this.#control.now());
    const { step } = task;
    const end = (how: Returned | Fault): void => this.#end(call, how);
    if (step.each) {
      this.#calls.engine(() => this.#runItems(call), end);
    } else if (isPipeline(step.action)) {
      if (step.always) this.#recorder.nested = this.#recorder.nested.delete(task.name);
      this.#calls.engine((control) => this.#runNested(call, control), end, step);
    } else {
      this.#calls.function(step, call.reader, step.action as (scope: StepScope) => unknown, end);
    }
  }

  /** The call to make, or `undefined` if the task has ended without one. */
  #decide(task: Task): Call | undefined {
    const { stale } = this.#agenda;
    const last = this.#recorder.memoOf(task.id);
    if (!stale.has(task.position)) return this.#settle(task, last, last!);
    let decision;
    try {
      decision = decide(task, last, stale.get(task.position), this.#settings);
    } catch (error) {
      decision = threw(error);
    }
    if (isFault(decision)) return this.#fail(task, [{ ...decision, task }]);
    return 'reader' in decision ? decision : this.#settle(task, last, decision);
  }

  // Execute: a function is simply called, but a pipeline and a keyed step have engines of their
  // own.

  /** Runs all the goals of a nested pipeline, with all that the step sees as their context. */
  *#runNested({ task, reader, levels }: Call, control: RunControl): Engine<Ending<Returned>> {
    const { bindings, inputs, context } = levels;
    const pipeline = task.step.action as HasGraph;
    const request = {
      ...this.#request,
      pipeline,
      context: context.extend(asObject(inputs)).extend(bindings),
      goals: pipeline[GRAPH].goals.toArray(),
      force: [],
      previous: this.#recorder.nested.get(task.name),
      within: Object.freeze([...this.#request.within, task.name]),
    };
    const { record, error, missingKey, isDoubt } = yield* new Run(request, control).toEnd();
    this.#recorder.nested = this.#recorder.nested.set(task.name, record);
    if (error && !isDoubt) return failedWithin(error, missingKey);
    if (error) this.#doubts.push({ ...failedWithin(error, missingKey), task });
    if (record.pending.size > 0) return undefined;
    // The step has read whatever the inner steps read from their context.
    const reads = record.plan.tasks
      .flatMap(({ id }) => allReadsOf(record.memos.get(id)))
      .filter(({ reachedContext }) => reachedContext)
      .map((read) => reader.answers.to(read));
    return { value: outputsOf(record), reads };
  }

  *#runItems(call: Call): Engine<Ending<Returned & { items: Items }>> {
    const { task, reader, reason, collection, merge, items: old, former } = call;
    const { name, step } = task;
    const outcome = yield* runItems({
      task,
      reader,
      collection,
      last: old ?? NO_ITEMS,
      former: former ?? [],
      reasonIfNew: old || reason.reason === 'changed' ? NEW : reason,
      comparer: this.#request.comparer,
      control: this.#control,
      isAbandoned: () => this.#agenda.isAbandoned(task),
      report: (event) => this.#report(task, event),
    });
    if (isFault(outcome)) return outcome;
    const { items, report, failures, doubts, finished } = outcome;
    this.#recorder.itemReports.set(name, report);
    for (const doubt of doubts) this.#doubts.push(doubt);
    if (finished) return { value: { [name]: finished.value }, reads: finished.reads, items };
    // Some items are unfinished. Save the others, and mark the step so that the next run takes it
    // up again.
    const last = this.#recorder.memoOf(name);
    const [outputs, mustRun] = [last?.outputs ?? NOTHING, reason.ran ? reason : NEW];
    this.#recorder.save(task, last, {
      step,
      reads: [],
      outputs,
      merge,
      items,
      former: report.dropped,
      mustRun,
    });
    return failures.length > 0 ? this.#fail(task, failures) : undefined;
  }

  // Record: keep the memo or the failure, and let the agenda go on.

  #end(call: Call, how: (Returned & { items?: Items }) | Fault): undefined {
    const { task, reader, merge, whenReads, reason } = call;
    const mutation = reader.watch?.mutation();
    if (mutation) return this.#fail(task, [{ ...mutation, task }]);
    if (isFault(how)) return this.#fail(task, [{ ...how, task }]);
    const last = this.#recorder.memoOf(task.id);
    const fresh = outputsFrom(how.value);
    const isAlike = !!last && this.#request.comparer.sameOutputs(last.outputs, fresh);
    const verdict = judgeResult(last?.outputs, fresh, isAlike, reason);
    if (verdict === 'doubt') this.#doubts.push({ ...UNREPEATABLE, task });
    const outputs = verdict === 'old' ? last!.outputs : fresh;
    const reads = [...new Set([...call.reads, ...how.reads])];
    if (reason.ran) this.#recorder.reasons.set(task.position, reason);
    this.#settle(task, last, {
      step: task.step,
      reads,
      outputs,
      merge,
      whenReads,
      items: how.items,
    });
  }

  #settle(task: Task, last: Memo | undefined, memo: Memo): undefined {
    if (memo !== last) this.#recorder.save(task, last, memo);
    this.#agenda.settle(task, memo.outputs !== last?.outputs);
    if (!this.#control.onStep || !isListed(task)) return;
    if (memo.outputs === SKIPPED) return this.#report(task, { status: 'skipped' });
    const status = this.#recorder.reasons.has(task.position) ? 'finished' : 'reused';
    this.#report(task, { status, outputs: asObject(memo.outputs), ...this.#timeOf(task) });
  }

  #fail(task: Task, failures: readonly Failure[]): undefined {
    for (const failure of failures) this.#recorder.failures.push(failure);
    this.#agenda.fail(task, this.#control.keepGoing);
    if (!this.#control.onStep) return;
    this.#report(task, { status: 'failed', error: errorOf(failures[0]!), ...this.#timeOf(task) });
  }

  #timeOf(task: Task): { ms?: number } {
    const began = this.#began.get(task);
    return began === undefined ? {} : { ms: this.#control.now() - began };
  }

  #report(task: Task, event: EventFields): undefined {
    if (!this.#control.onStep || (!isListed(task) && event.status !== 'failed')) return;
    const [{ within }, total] = [this.#request, this.#plan.listed];
    const done = total - this.#agenda.left;
    this.#control.report({ step: task.name, ...event, within, done, total });
  }

  #finish(): Outcome {
    const { pipeline, context, within, publish } = this.#request;
    const record = this.#recorder.finish(pipeline, context, this.#agenda.stale.keys());
    const stopped = within.length === 0 ? this.#control.stopped : undefined;
    const [{ failures: failed }, doubts] = [this.#recorder, this.#doubts];
    if (failed.length + doubts.length === 0 && !stopped) return { record };
    const failures = withSuppliers(inOrder(failed, doubts), this.#plan.graph, record.memos);
    const error = errorOfRun(publish(record), failures, this.#control.keepGoing, stopped);
    return { record, error, missingKey: failures[0]?.missingKey, isDoubt: failed.length === 0 };
  }
}
