import { checkType } from '../../core/arguments.js';
import { invalidArgument } from '../../core/errors.js';
import { isReference } from '../../core/values/values.js';
import type { AsyncOptions, Signal, StepEvent } from '../step-types.js';

/** A semaphore for `concurrency`. A turn is the right to run one function. `queue` holds those who wait. */
interface Turns {
  free: number;
  readonly queue: Set<() => void>;
}

/**
 * What a run shares with its nested pipelines and keyed steps: the turns that limit concurrency,
 * `onStep`, and the state of being stopped. A try that has a timeout gets a child control from
 * `part`, which shares the turns but can be stopped alone.
 */
export class RunControl {
  /** Whether this is `runAsync`, under which steps may be waited for, and so overlap. */
  readonly waits: boolean;
  readonly signal: Signal | undefined;
  readonly keepGoing: boolean;
  readonly onStep: ((event: StepEvent) => void) | undefined;
  stopped: { readonly cause: unknown } | undefined;

  #root: RunControl = this;
  #turns: Turns;
  #held = 0;
  readonly #onStop = new Set<() => void>();
  readonly #onAbort = (): void => this.#stop(this.signal!.reason);

  constructor(waits: boolean, options: AsyncOptions) {
    const { concurrency = Infinity, signal, keepGoing = false, onStep } = options;
    if (concurrency !== Infinity && !(Number.isInteger(concurrency) && concurrency > 0)) {
      throw invalidArgument('concurrency', 'a whole number from 1', concurrency);
    }
    if (signal !== undefined && !(isReference(signal) && 'aborted' in signal)) {
      throw invalidArgument('signal', 'an AbortSignal', signal);
    }
    this.waits = waits;
    this.#turns = { free: concurrency, queue: new Set() };
    this.signal = signal;
    this.keepGoing = checkType('keepGoing', keepGoing, 'boolean');
    this.onStep = onStep === undefined ? undefined : checkType('onStep', onStep, 'function');
    if (signal?.aborted) this.#onAbort();
    else signal?.addEventListener('abort', this.#onAbort);
  }

  /** Runs `work` under a child control, which stops after `ms`, or when this control stops. */
  async part<T>(ms: number, work: (part: RunControl) => Promise<T>): Promise<T> {
    const { keepGoing, onStep } = this;
    const controller = new AbortController();
    const part = new RunControl(true, { keepGoing, onStep, signal: controller.signal });
    [part.#root, part.#turns] = [this.#root, this.#turns];
    // React Native's signals have no `reason`, so the child is given the cause directly.
    const stop = (cause: unknown): void => (part.#stop(cause), controller.abort(cause));
    const onTimeout = (): void => stop(timeoutError(`It took more than ${ms} ms.`));
    const timer = setTimeout(onTimeout, ms);
    const onParentStop = (): void => stop(this.stopped!.cause);
    this.#onStop.add(onParentStop);
    try {
      return await work(part);
    } finally {
      clearTimeout(timer);
      this.#onStop.delete(onParentStop);
    }
  }

  /** Takes a turn. If none is free, it returns a promise to wait for. A stopped control gets no turn. */
  acquire(): Promise<void> | undefined {
    const turns = this.#turns;
    if (this.stopped) return undefined;
    if (turns.free > 0) {
      turns.free--;
      this.#held++;
      return undefined;
    }
    return this.sleep((wake) => {
      const grant = (): void => {
        this.#held++;
        wake();
      };
      turns.queue.add(grant);
      return () => turns.queue.delete(grant);
    });
  }

  release(): void {
    if (this.#held === 0) return;
    this.#held--;
    if (this.#turns.queue.size === 0) return void this.#turns.free++;
    const [grant] = this.#turns.queue;
    grant!();
  }

  /**
   * Waits until `wake` is called, or the run stops. `schedule` arranges for the call of `wake`, and
   * may return a function that cancels the arrangement.
   */
  sleep(schedule: (wake: () => void) => (() => unknown) | undefined): Promise<void> {
    return new Promise((resolve) => {
      if (this.stopped) return resolve();
      const wake = (): void => {
        this.#onStop.delete(wake);
        cancel?.();
        resolve();
      };
      const cancel = schedule(wake);
      this.#onStop.add(wake);
    });
  }

  /** Calls `onStep`. If that throws, the whole run stops, and keeps its finished work. */
  report(event: StepEvent): void {
    const { onStep } = this;
    try {
      if (!this.stopped) onStep?.(event);
    } catch (error) {
      this.#root.#stop(error);
    }
  }

  /** The time in milliseconds. Only `onStep` needs it, so without that the clock is not read. */
  now(): number {
    return this.onStep ? performance.now() : 0;
  }

  close(): void {
    this.signal?.removeEventListener('abort', this.#onAbort);
  }

  #stop(cause: unknown): void {
    this.stopped ??= { cause };
    for (const wake of [...this.#onStop]) wake();
    // Functions that are still running are abandoned. Release their turns, since after a timeout
    // the rest of the run goes on.
    while (this.#held > 0) this.release();
  }
}

/**
 * The error that `AbortSignal.timeout` gives, or a look-alike where there is no `DOMException`, as
 * in React Native.
 */
function timeoutError(message: string): Error {
  const name = 'TimeoutError';
  if (typeof DOMException === 'function') return new DOMException(message, name);
  return Object.assign(new Error(message), { name });
}
