import { ABSENT } from '../../core/values/values.js';
import { Calls, isThenable, type Engine, type Returned } from '../call/call.js';
import {
  ASYNC_COMBINE,
  isFault,
  mutated,
  threw,
  UNREPEATABLE,
  type Fault,
} from '../call/faults.js';
import type { RunControl } from '../call/run-control.js';
import type { Reader } from '../call/step-scope.js';
import { digestOf, judgeResult } from '../call/watch.js';
import { errorOf, type Failure } from '../run/failures.js';
import type { Task } from '../run/plan.js';
import type { Reason, StepEvent, Untyped } from '../step-types.js';
import { idOf, type Entry } from './entries.js';
import { planItems, type ItemPlan, type PlanInput } from './item-plan.js';
import { ItemReads } from './item-reads.js';
import type { ItemAction } from './item-types.js';
import type { ItemReport, Items } from './items.js';
import { locate, rowsOf } from './ledger.js';
import { outputOf, resultFrom, type Combine, type Output } from './outputs.js';

// The engine of `each`, `filter`, `groupBy` and `reduce`. It finds the items that are *due* to run
// (item-plan.ts), calls the action for those in order, and edits the last output with their results
// (outputs.ts).

/** A keyed step that has to run. */
export interface ItemRequest extends Omit<PlanInput, 'each' | 'reads' | 'verify'> {
  readonly task: Task;
  readonly reader: Reader;
  readonly control: RunControl;
  readonly isAbandoned: () => boolean;
  readonly report: (event: ItemEvent) => void;
}

export type ItemEvent = Pick<StepEvent, 'status' | 'item' | 'items' | 'ms' | 'error'>;

export interface ItemOutcome {
  readonly items: Items;
  readonly report: ItemReport;
  readonly failures: readonly Failure[];
  /** The items for which `verify` got another result. */
  readonly doubts: readonly Failure[];
  /** If every item is up to date: the output, and all that they read. */
  readonly finished: Returned | undefined;
}

/** Runs the items that are due. It is a fault if two items have one id. */
export function* runItems(request: ItemRequest): Engine<ItemOutcome | Fault> {
  const { task, reader, last, comparer } = request;
  const reads = new ItemReads(last, reader.answers, comparer);
  const [each, verify] = [task.step.each!, reader.watch !== undefined];
  const plan = planItems({ ...request, each, reads, verify });
  return isFault(plan) ? plan : yield* new ItemRun(request, plan, reads).toEnd();
}

class ItemRun {
  readonly #request: ItemRequest;
  readonly #plan: ItemPlan;
  readonly #reads: ItemReads;
  // The keys of these two Maps are indices into `plan.due`.
  readonly #failures = new Map<number, Failure>();
  readonly #doubts = new Map<number, Failure>();
  /** How many of the entries that are due have finished. */
  #finished = 0;
  /** How many items have been reported to `onStep` as reused, finished or failed. */
  #done = 0;

  constructor(request: ItemRequest, plan: ItemPlan, reads: ItemReads) {
    this.#request = request;
    this.#plan = plan;
    this.#reads = reads;
  }

  *toEnd(): Engine<ItemOutcome> {
    const [{ control, isAbandoned }, { entries, due, reasons }] = [this.#request, this.#plan];
    if (control.onStep) {
      const running = new Set(due.filter((_, at) => reasons[at]!.ran));
      for (const entry of rowsOf(entries))
        if (!running.has(entry)) this.#report(entry, { status: 'reused' });
    }
    const calls = new Calls(control);
    const mayGoOn = (): boolean => control.keepGoing || this.#failures.size === 0;
    let next = 0;
    yield* calls.drain(
      () => next < due.length && mayGoOn() && !isAbandoned(),
      () => this.#call(calls, next++),
    );
    return this.#outcome();
  }

  #call(calls: Calls, at: number): void {
    const [{ task, reader, control }, { due, reasons, keyed }] = [this.#request, this.#plan];
    const entry = due[at]!;
    const isReported = control.onStep !== undefined && reasons[at]!.ran;
    if (isReported) this.#report(entry, { status: 'started' });
    if (control.stopped) return;
    const action = task.step.action as unknown as ItemAction<unknown, Untyped, unknown>;
    const began = control.now();
    const digest = reader.watch && digestOf(entry.item);
    const end = (how: Returned | Fault): void => {
      if (reader.watch && digestOf(entry.item) !== digest)
        return this.#fail(at, mutated('the item'), began);
      if (isFault(how)) return this.#fail(at, how, began);
      this.#complete(at, how);
      if (isReported) this.#report(entry, { status: 'finished', ms: control.now() - began });
    };
    calls.function(
      task.step,
      reader,
      (scope) => action(entry.item, scope, keyed ? entry.key : undefined),
      end,
    );
  }

  #complete(at: number, { value, reads }: Returned): void {
    const { task, comparer } = this.#request;
    const entry = this.#plan.due[at]!;
    const [{ earlier }, result] = [entry, resultFrom(task.step.each!, value)];
    const old = earlier ? earlier.result : ABSENT;
    const verdict = judgeResult(
      old,
      result,
      comparer.alikeOnce(old, result),
      this.#plan.reasons[at]!,
    );
    if (verdict === 'doubt') this.#doubts.set(at, this.#failureOf(entry, UNREPEATABLE));
    entry.result = verdict === 'old' ? old : result;
    entry.questions = this.#reads.questionsOf(reads);
    entry.earlier = undefined;
    this.#finished++;
  }

  #fail(at: number, fault: Fault, began: number): void {
    const [{ control }, entry] = [this.#request, this.#plan.due[at]!];
    const failure = this.#failureOf(entry, fault);
    this.#failures.set(at, failure);
    if (!control.onStep) return;
    this.#report(entry, { status: 'failed', ms: control.now() - began, error: errorOf(failure) });
  }

  #failureOf(entry: Entry, fault: Fault): Failure {
    const [id, { rows, position }] = [idOf(entry), locate(this.#plan.entries, entry.rank)];
    const index =
      typeof id === 'object' && !this.#plan.keyed ? position + rows.indexOf(entry) : undefined;
    return { ...fault, task: this.#request.task, item: { id, index } };
  }

  #report(entry: Entry, event: ItemEvent): void {
    if (event.status !== 'started') this.#done++;
    const items = { done: this.#done, total: this.#plan.entries.size };
    this.#request.report({ ...event, item: idOf(entry), items });
  }

  #outcome(): ItemOutcome {
    const { contents, entries, keyed, ids, changes, due } = this.#plan;
    const { task, last } = this.#request;
    const unfinished =
      this.#finished === due.length ? [] : due.filter(({ result }) => result === ABSENT);
    const [failures, doubts] = [inOrder(this.#failures), inOrder(this.#doubts)];
    const made = unfinished.length === 0 ? this.#output() : undefined;
    const output = made && !isFault(made) ? made : undefined;
    if (made && isFault(made)) failures.push({ ...made, task });
    const items = {
      contents,
      entries,
      keyed,
      ids,
      unfinished,
      output: output ?? last.output,
      ...this.#reads.after(changes),
    };
    const finished = output && { value: output.value, reads: this.#reads.ofStep(items) };
    return { items, report: this.#itemReport(), failures, doubts, finished };
  }

  /**
   * Makes the step's output. It is a fault if `combine` throws, is async, or under `verify` mutates
   * an argument.
   */
  #output(): Output | Fault {
    const { task, reader, last } = this.#request;
    const each = task.step.each!;
    let fault: Fault | undefined;
    const combine: Combine = (a, b) => {
      const digest = reader.watch && digestOf([a, b]);
      const total = (each.combine as Combine)(a, b);
      if (isThenable(total)) fault = ASYNC_COMBINE;
      else if (reader.watch && digestOf([a, b]) !== digest)
        fault = mutated('an argument of its combine');
      if (fault) throw new Error(fault.what);
      return total;
    };
    try {
      return outputOf(each, combine, this.#plan.contents, this.#plan.entries, last.output);
    } catch (error) {
      return fault ?? threw(error);
    }
  }

  #itemReport(): ItemReport {
    const { due, reasons: planned, dropped, mayStillExist } = this.#plan;
    if (this.#finished === due.length && !this.#request.reader.watch) {
      return { entries: due, reasons: planned, dropped, mayStillExist };
    }
    const reasons = planned.map((reason, at): Reason => {
      if (due[at]!.result !== ABSENT) return reason;
      return { ran: false, reason: this.#failures.has(at) ? 'failed' : 'not-reached' };
    });
    const isListed = (_: unknown, at: number): boolean => reasons[at]!.reason !== 'unchanged';
    return {
      entries: due.filter(isListed),
      reasons: reasons.filter(isListed),
      dropped,
      mayStillExist,
    };
  }
}

function inOrder(failures: ReadonlyMap<number, Failure>): Failure[] {
  return [...failures].sort(([a], [b]) => a - b).map(([, failure]) => failure);
}
