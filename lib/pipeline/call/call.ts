import { isReference } from '../../core/values/values.js';
import type { Step } from '../graph/graph.js';
import type { LookupScope } from '../step-types.js';
import { threw, WAS_ASYNC, type Fault } from './faults.js';
import type { Read } from './reads.js';
import type { RunControl } from './run-control.js';
import { Tracker, type Reader } from './step-scope.js';
import { hasTries, withTries, type Ending } from './tries.js';

/** Work that yields whatever it has to wait for. Under a control that does not wait, that is nothing. */
export type Engine<T> = Generator<Promise<void>, T, void>;

/** What an engine gives that has no need to wait. */
export function finishNow<T>(engine: Engine<T>): T {
  return engine.next().value as T;
}

/** What an engine gives, once all that it yields has been waited for. */
export async function finishWaiting<T>(engine: Engine<T>): Promise<T> {
  for (let state = engine.next(); ; state = engine.next()) {
    if (state.done) return state.value;
    await state.value;
  }
}

/** What a call returned, and what it read. */
export interface Returned {
  readonly value: unknown;
  readonly reads: readonly Read[];
}

type Invoke = (scope: LookupScope) => unknown;

/** The calls that one engine starts, be it for the steps of a pipeline or for the items of a step. */
export class Calls {
  readonly #control: RunControl;
  readonly #awaited = { functions: 0, engines: 0 };
  #wake: (() => void) | undefined;
  #isOver = false;

  constructor(control: RunControl) {
    this.#control = control;
  }

  /** Calls `take` with a turn while there is work, and waits for what that starts. `take` gives the turn back, or hands it on. */
  *drain(hasNext: () => boolean, take: () => void): Engine<void> {
    const [control, awaited] = [this.#control, this.#awaited];
    for (;;) {
      if (hasNext() && !control.stopped) {
        const turn = control.acquire();
        if (turn) yield turn;
        if (hasNext() && !control.stopped) take();
        else control.release();
      } else if (awaited.engines > 0) {
        // A stopped run waits for inner engines, which end at once, but not for functions.
        yield new Promise((wake) => (this.#wake = wake));
      } else if (awaited.functions > 0 && !control.stopped) {
        yield control.sleep((wake) => void (this.#wake = wake));
      } else {
        this.#isOver = true;
        return;
      }
    }
  }

  /** Calls a function of `step` in the turn just acquired, and gives that back when it has ended. */
  function(step: Step, reader: Reader, invoke: Invoke, end: (how: Returned | Fault) => void): void {
    const control = this.#control;
    const ending = hasTries(step, control)
      ? withTries(step, control, true, (part) =>
          unlessStopped(part, callOnce(reader, invoke, part)),
        )
      : callOnce(reader, invoke, control);
    if (ending instanceof Promise) return void this.#await('functions', ending, end);
    deliver(ending, end);
    control.release();
  }

  /** Runs an inner engine, which takes its own turns. With a `step`, it is tried as that asks. */
  engine<T extends object>(
    start: (control: RunControl) => Engine<Ending<T>>,
    end: (how: T | Fault) => void,
    step?: Step,
  ): void {
    const control = this.#control;
    control.release();
    if (!control.waits) return deliver(finishNow(guarded(start, control)), end);
    const once = (part: RunControl): Promise<Ending<T>> => finishWaiting(guarded(start, part));
    const tried = step && hasTries(step, control);
    void this.#await('engines', tried ? withTries(step, control, false, once) : once(control), end);
  }

  async #await<T>(
    sort: 'functions' | 'engines',
    promise: Promise<Ending<T>>,
    end: (how: T | Fault) => void,
  ): Promise<void> {
    this.#awaited[sort]++;
    const ending = await promise;
    if (this.#isOver) return;
    this.#awaited[sort]--;
    this.#wake?.();
    deliver(ending, end);
    if (sort === 'functions') this.#control.release();
  }
}

/** The engine that `start` makes, with a fault in place of what it throws. */
function* guarded<T>(
  start: (control: RunControl) => Engine<Ending<T>>,
  control: RunControl,
): Engine<Ending<T>> {
  try {
    return yield* start(control);
  } catch (error) {
    return threw(error);
  }
}

/** Recording a result looks into it, and so may throw. The call has then failed. */
function deliver<T>(ending: Ending<T>, end: (how: T | Fault) => void): void {
  try {
    if (ending) end(ending);
  } catch (error) {
    end(threw(error));
  }
}

/** Calls `invoke` with a scope that tracks it. It gives a promise only under a control that waits. */
export function callOnce(
  reader: Reader,
  invoke: Invoke,
  { signal, waits }: Pick<RunControl, 'signal' | 'waits'>,
): Returned | Fault | Promise<Returned | Fault> {
  const tracker = new Tracker(reader);
  try {
    const value = invoke(tracker.scope(signal));
    if (!isThenable(value)) return { value, reads: tracker.close() };
    // This never rejects, so it may be left with nobody to hear how it ends.
    const promise = Promise.resolve(value).then(
      (result) => ({ value: result, reads: tracker.close() }),
      (error: unknown) => tracker.faultOf(error),
    );
    if (waits) return promise;
    tracker.close();
    return WAS_ASYNC;
  } catch (error) {
    return tracker.faultOf(error);
  }
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isReference(value) && 'then' in value && typeof value.then === 'function';
}

async function unlessStopped<T>(
  control: RunControl,
  ending: T | Promise<T>,
): Promise<T | undefined> {
  let result: T | undefined;
  await control.sleep((wake) => {
    void Promise.resolve(ending).then((value) => {
      result = value;
      wake();
    });
    return undefined;
  });
  return result;
}
