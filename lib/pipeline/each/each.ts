import { sameItems } from '../../core/values/values.js';
import { Calls, type Engine, type Returned } from '../call/call.js';
import { isFault, type Fault } from '../call/faults.js';
import type { Read } from '../call/reads.js';
import type { RunControl } from '../call/run-control.js';
import type { Reader } from '../call/step-scope.js';
import { errorOf, type Failure } from '../run/failures.js';
import type { ItemMemo, Items } from '../run/memo.js';
import type { Task } from '../run/plan.js';
import { changedAt, changedIn, type Comparer } from '../run/reuse.js';
import type { Reason, StepEvent, Untyped } from '../step-types.js';
import { refilled, type Contents } from './collections.js';
import type { ItemAction } from './each-types.js';
import { positionsAmong } from './item-ids.js';

// The engine of one `each`. It finds the memo of each item, keeps those that hold, and calls the
// action for the rest, in order.

/** An `each` that has to run. */
export interface EachRequest {
  readonly task: Task;
  readonly reader: Reader;
  readonly contents: Contents;
  readonly ids: readonly unknown[];
  /** The memos that may be reused. */
  readonly old: Items | undefined;
  /** What the step last output. */
  readonly lastOutput: unknown;
  /** Why an item runs that has no memo. */
  readonly ifNew: Reason;
  readonly comparer: Comparer;
  readonly control: RunControl;
  readonly isAbandoned: () => boolean;
  readonly report: (news: ItemNews) => void;
}

export type ItemNews = Pick<StepEvent, 'status' | 'item' | 'items' | 'ms' | 'error'>;

/** How it ended. */
export interface EachOutcome {
  readonly items: Items;
  readonly reasons: ReadonlyMap<number, Reason>;
  readonly failures: readonly Failure[];
  /** If every item is up to date: their results as a collection, and all that they read. */
  readonly whole: Returned | undefined;
}

/** Some old reads, as they are answered now, and the keys at which that differs. */
interface Check {
  readonly reads: readonly Read[];
  readonly keys: readonly string[];
}

export class EachRun {
  readonly #request: EachRequest;
  readonly #memos: (ItemMemo | undefined)[];
  /** The items that are not up to date, with why they have to run. */
  readonly #due = new Map<number, Reason>();
  readonly #reasons = new Map<number, Reason>();
  readonly #failures = new Map<number, Failure>();
  // Items that read the same share one array of reads, which is then checked once for them all.
  readonly #checks = new Map<readonly Read[], Check>();
  #lastReads: readonly Read[] = [];
  #done = 0;

  constructor(request: EachRequest) {
    const { contents, ids, old, comparer } = request;
    this.#request = request;
    const usable = old?.keyed === (contents.keys !== undefined);
    const positions = usable ? positionsAmong(old.ids, ids, comparer.alikeOnce) : [];
    this.#memos = ids.map((_, at) => this.#decide(at, positions[at]));
  }

  *toEnd(): Engine<EachOutcome> {
    const { ids, control, isAbandoned } = this.#request;
    if (control.onStep) {
      ids.forEach((_, at) => this.#due.has(at) || this.#report(at, { status: 'reused' }));
    }
    const [calls, queue] = [new Calls(control), [...this.#due.keys()].reverse()];
    const mayGoOn = (): boolean => control.keepGoing || this.#failures.size === 0;
    yield* calls.drain(
      () => queue.length > 0 && mayGoOn() && !isAbandoned(),
      () => this.#call(calls, queue.pop()!),
    );
    return this.#outcome();
  }

  /** The memo for the item at `at`, given the position of the old one. It is due if that does not hold. */
  #decide(at: number, was: number | undefined): ItemMemo | undefined {
    const { task, contents, ids, old, ifNew, comparer } = this.#request;
    const item = contents.items[at];
    const isKnown =
      was !== undefined && (!old!.keyed || comparer.alikeOnce(old!.ids[was], ids[at]));
    const memo = isKnown ? old!.memos[was] : undefined;
    if (!memo) return void this.#due.set(at, ifNew);
    const { reads, keys } = this.#check(memo.reads);
    const isSame = comparer.alikeOnce(memo.item, item);
    if (!isSame || keys.length > 0) {
      this.#due.set(at, changedAt(isSame ? keys : [task.step.each!.key, ...keys]));
      return memo;
    }
    // The memo takes the present objects, so that the old ones are let go and not compared again.
    const isCurrent = Object.is(memo.item, item) && reads === memo.reads;
    return isCurrent ? memo : { item, reads, result: memo.result };
  }

  #check(old: readonly Read[]): Check {
    let check = this.#checks.get(old);
    if (!check) {
      const { reader, comparer } = this.#request;
      const now = old.map((read) => reader.answers.to(read));
      const isCurrent = old.every(({ answer }, at) => Object.is(answer, now[at]!.answer));
      const keys = isCurrent ? [] : changedIn(old, reader.answers, comparer);
      this.#checks.set(old, (check = { reads: isCurrent ? old : this.#shared(now), keys }));
    }
    return check;
  }

  #shared(reads: readonly Read[]): readonly Read[] {
    return sameItems(reads, this.#lastReads) ? this.#lastReads : (this.#lastReads = reads);
  }

  #call(calls: Calls, at: number): void {
    const { task, reader, contents, control } = this.#request;
    const { keys, items } = contents;
    const action = task.step.action as unknown as ItemAction<unknown, Untyped, unknown>;
    this.#report(at, { status: 'started' });
    if (control.stopped) return;
    const began = control.now();
    const end = (how: Returned | Fault): void =>
      isFault(how) ? this.#fail(at, how, began) : this.#complete(at, how, began);
    calls.function(task.step, reader, (scope) => action(items[at], scope, keys?.[at]), end);
  }

  #complete(at: number, { value, reads }: Returned, began: number): void {
    const { contents, comparer, control } = this.#request;
    const last = this.#memos[at];
    // The old result stands in for an alike one, so that the change goes no further.
    const result = last && comparer.alikeOnce(last.result, value) ? last.result : value;
    this.#memos[at] = { item: contents.items[at], reads: this.#shared(reads), result };
    this.#reasons.set(at, this.#due.get(at)!);
    this.#due.delete(at);
    this.#report(at, { status: 'finished', ms: control.now() - began });
  }

  #fail(at: number, fault: Fault, began: number): void {
    const { task, contents, ids, control } = this.#request;
    const id = ids[at];
    const index = typeof id === 'object' && !contents.keys ? at : undefined;
    const failure = { ...fault, task, item: { id, index } };
    this.#failures.set(at, failure);
    if (!control.onStep) return;
    this.#report(at, { status: 'failed', ms: control.now() - began, error: errorOf(failure) });
  }

  #report(at: number, news: ItemNews): void {
    const { ids, control, report } = this.#request;
    if (!control.onStep) return;
    if (news.status !== 'started') this.#done++;
    const items = { done: this.#done, total: ids.length };
    report({ ...news, item: ids[at], items });
  }

  #outcome(): EachOutcome {
    const { contents, ids } = this.#request;
    const [memos, reasons] = [this.#memos, this.#reasons];
    const items = { keyed: contents.keys !== undefined, ids, memos };
    for (const at of this.#due.keys()) {
      reasons.set(at, { ran: false, reason: this.#failures.has(at) ? 'failed' : 'not-reached' });
    }
    const failures = [...this.#failures].sort(([a], [b]) => a - b).map(([, failure]) => failure);
    return { items, reasons, failures, whole: this.#due.size === 0 ? this.#whole() : undefined };
  }

  #whole(): Returned {
    const { reader, contents, lastOutput } = this.#request;
    const reads = new Set<Read>();
    let last: unknown;
    const results = this.#memos.map((memo) => {
      if (memo!.reads !== last) for (const read of memo!.reads) reads.add(reader.answers.to(read));
      last = memo!.reads;
      return memo!.result;
    });
    return { value: refilled(contents, results, lastOutput), reads: [...reads] };
  }
}
