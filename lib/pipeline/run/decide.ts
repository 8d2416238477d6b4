import { MAX_DEPTH, tooDeep } from '../../core/depth.js';
import { ABSENT } from '../../core/values/values.js';
import type { Scope } from '../../scope/scope.js';
import { callOnce, type Returned } from '../call/call.js';
import { ASYNC_WHEN, isFault, unmetNeed, WAS_ASYNC, type Fault } from '../call/faults.js';
import { valueOfKey } from '../call/questions.js';
import { Answers, OUTSIDE_READ, type Levels, type Read } from '../call/reads.js';
import type { Reader } from '../call/step-scope.js';
import { Watch } from '../call/watch.js';
import { isPipeline, type Step } from '../graph/graph.js';
import type { Reason, Signal, StepScope } from '../step-types.js';
import { gather, type InputSettings } from './inputs.js';
import { SKIPPED, withoutItems, type Memo } from './memo.js';
import type { Task } from './plan.js';
import { reasonToRun, UNCHANGED, type Comparer } from './reuse.js';

/** What `decide` needs to know about the run. */
export interface RunSettings extends InputSettings {
  readonly context: Scope<string, unknown>;
  readonly comparer: Comparer;
  readonly signal: Signal | undefined;
  /** How many pipelines this one is nested in. */
  readonly depth: number;
  /** Whether what could be reused is run as well. */
  readonly verify: boolean;
}

/** A task that has to run. For a keyed step, `items` has the earlier items that may be reusable. */
export interface Call extends Pick<Memo, 'merge' | 'whenReads' | 'items' | 'former'> {
  readonly task: Task;
  readonly reader: Reader;
  readonly levels: Levels;
  /** It is `'unchanged'` if the task runs only to verify its memo. */
  readonly reason: Reason;
  /** The reads that come from the step's options: `needs`, the key of its collection, and `always`. */
  readonly reads: readonly Read[];
  /** The collection of a keyed step. */
  readonly collection: unknown;
}

/**
 * Decides about a stale task. It returns a `Memo` if the task need not run, a `Call` if it has to,
 * or a `Fault` if it cannot. `changed` has the indices of the inputs that changed, or is
 * `undefined` if any may have.
 */
export function decide(
  task: Task,
  last: Memo | undefined,
  changed: readonly number[] | undefined,
  settings: RunSettings,
): Memo | Call | Fault {
  const { name, step } = task;
  const { context, comparer, policy, signal, depth, verify } = settings;
  const gathered = gather(task, settings, last?.merge, changed);
  if (isFault(gathered)) return gathered;
  const { inputs, merge } = gathered;
  if (!step.action) return { step, reads: [], outputs: inputs, merge };

  const levels = { bindings: step.bindings, inputs, context };
  const answers = Answers.from(levels);
  const reader = {
    name,
    answers,
    strict: policy.strict ?? false,
    watch: verify ? new Watch() : undefined,
  };
  const canReuseItems = step.each && last && !step.always && comparer.sameWork(last.step, step);
  const { items, former } = canReuseItems ? last : withoutItems(last, step);
  const asked = step.when && askWhen(step, reader, signal);
  if (asked && isFault(asked)) return asked;
  const whenReads = asked?.reads;
  // A skipped step keeps its items, so that they can be reused once `when` is true again.
  if (asked && !asked.value)
    return { step, reads: [], outputs: SKIPPED, merge, whenReads, items, former };

  const needs = step.needs.map((key) => answers.to({ ...valueOfKey(key), presence: true }));
  const list = step.each && answers.to(valueOfKey(step.each.key));
  const unmet = needs.find(({ answer }) => !answer) ?? (list?.answer === ABSENT && list);
  if (unmet) return unmetNeed(unmet.key as string);
  const reads = [...needs, ...(list ? [list] : []), ...(step.always ? [OUTSIDE_READ] : [])];

  const reason = reasonToRun(step, answers, last, comparer);
  if (!reason && !verify) {
    // The outputs are reused. Add the reads for the step's options anew, since `needs` can change
    // while the version stays the same.
    const now = new Set([...reads, ...last!.reads.map((read) => answers.to(read))]);
    // Give the items this run's answers too, so that the memo does not keep the old values alive.
    const current = items && { ...items, reads: items.reads.map((read) => answers.to(read)) };
    return { step, reads: [...now], outputs: last!.outputs, merge, whenReads, items: current };
  }
  if (isPipeline(step.action) && depth >= MAX_DEPTH) {
    throw tooDeep('Pipelines are', 'Connect them instead');
  }
  const collection = list?.answer;
  return {
    task,
    reader,
    levels,
    reason: reason ?? UNCHANGED,
    merge,
    whenReads,
    reads,
    collection,
    items,
    former,
  };
}

function askWhen(step: Step, reader: Reader, signal: Signal | undefined): Returned | Fault {
  const when = step.when as (scope: StepScope) => unknown;
  const asked = callOnce(reader, when, { signal, waits: false }) as Returned | Fault;
  if (isFault(asked)) return asked === WAS_ASYNC ? ASYNC_WHEN : asked;
  return step.always ? { ...asked, reads: [...asked.reads, OUTSIDE_READ] } : asked;
}
