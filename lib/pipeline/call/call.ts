import { isReference } from '../../core/values/values.js';
import type { Step } from '../graph/graph.js';
import type { LookupScope } from '../step-types.js';
import { threw, WAS_ASYNC, type Fault } from './faults.js';
import type { Read } from './reads.js';
import type { RunControl } from './run-control.js';
import { Tracker, type Reader } from './step-scope.js';
import { hasTries, withTries, type Ending } from './tries.js';

/**
 * Work written as a generator, so that `run` and `runAsync` share one implementation. It yields
 * each promise that it has to wait for. Under `run` it never yields.
 */
export type Engine<T> = Generator<Promise<void>, T, void>;

/** Runs an engine that never yields, and returns its result. */
export function finishNow<T>(engine: Engine<T>): T {
  return engine.next().value as T;
}

/** Runs an engine to its end, awaiting each promise that it yields. */
export async function finishWaiting<T>(engine: Engine<T>): Promise<T> {
  for (let state = engine.next(); ; state = engine.next()) {
    if (state.done) return state.value;
    await state.value;
  }
}

export interface Returned {
  readonly value: unknown;
  readonly reads: readonly Read[];
}

type Invoke = (scope: LookupScope) => unknown;

/**
 * Starts and waits for the calls of one engine: the steps of a pipeline, or the items of a keyed
 * step. Each call of a function needs a turn (see {@link RunControl}), which is how `concurrency`
 * is kept.
 */
export class Calls {
  readonly #control: RunControl;
  readonly #awaited = { functions: 0, engines: 0 };
  #wake: (() => void) | undefined;
  #isOver = false;

  constructor(control: RunControl) {
    this.#control = control;
  }

  /**
   * While `hasNext()`, acquires a turn and calls `take`. Then waits for all the calls that were
   * started. `take` has to release the turn, or pass it on by calling `function` or `engine`.
   */
  *drain(hasNext: () => boolean, take: () => void): Engine<void> {
    const [control, awaited] = [this.#control, this.#awaited];
    for (;;) {
      if (hasNext() && !control.stopped) {
        const turn = control.acquire();
        if (turn) yield turn;
        if (hasNext() && !control.stopped) take();
        else control.release();
      } else if (awaited.engines > 0) {
        // Even a stopped run waits for inner engines, so that their finished work is recorded. They
        // end at once. It does not wait for the user's functions.
        yield new Promise((wake) => (this.#wake = wake));
      } else if (awaited.functions > 0 && !control.stopped) {
        yield control.sleep((wake) => void (this.#wake = wake));
      } else {
        this.#isOver = true;
        return;
      }
    }
  }

  /**
   * Calls a function of `step`, with its retries and timeout, and passes the outcome to `end`. The
   * caller holds a turn, which is released when the call has ended.
   */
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

  /**
   * Runs the engine of a nested pipeline or a keyed step. That acquires its own turns, so the
   * caller's is released first. If `step` is given, its `retry` and `timeout` apply to the engine
   * as a whole.
   */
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

/** Runs the engine that `start` makes, and returns a fault if it throws. */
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

/**
 * Passes the outcome of a call to `end`. That inspects the result, and so may throw, as for a
 * result that is no plain object. It is then called again with the fault.
 */
function deliver<T>(ending: Ending<T>, end: (how: T | Fault) => void): void {
  try {
    if (ending) end(ending);
  } catch (error) {
    end(threw(error));
  }
}

/** Calls `invoke` with a scope that records its reads. It returns a promise only under `runAsync`. */
export function callOnce(
  reader: Reader,
  invoke: Invoke,
  { signal, waits }: Pick<RunControl, 'signal' | 'waits'>,
): Returned | Fault | Promise<Returned | Fault> {
  const tracker = new Tracker(reader);
  try {
    const value = invoke(tracker.scope(signal));
    if (!isThenable(value)) return { value, reads: tracker.close() };
    // This promise never rejects, so dropping it under `run` causes no unhandled rejection.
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

/** The value of `ending`, or `undefined` if `control` stops first. */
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
