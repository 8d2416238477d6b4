import { checkType } from '../../core/arguments.js';
import { invalidArgument } from '../../core/errors.js';
import { isReference } from '../../core/values/values.js';
import type { AsyncOptions, Signal, StepEvent } from '../step-types.js';
import { Comparer } from './reuse.js';

/** What a run shares with the pipelines nested in it: turns to run, progress and stopping. */
export class RunControl {
  /** Whether this is `runAsync`, under which steps may be waited for, and so overlap. */
  readonly waits: boolean;
  readonly comparer = new Comparer();
  readonly signal: Signal | undefined;
  readonly keepGoing: boolean;
  readonly onStep: ((event: StepEvent) => void) | undefined;
  /** Set once the run has to stop. */
  stopped: { readonly cause: unknown } | undefined;

  #free: number;
  readonly #inLine = new Set<() => void>();
  readonly #asleep = new Set<() => void>();
  readonly #onAbort = (): void => this.#stop(this.signal!.reason);

  constructor(options?: AsyncOptions) {
    const { concurrency = Infinity, signal, keepGoing = false, onStep } = options ?? {};
    if (concurrency !== Infinity && !(Number.isInteger(concurrency) && concurrency > 0)) {
      throw invalidArgument('concurrency', 'a whole number from 1', concurrency);
    }
    if (signal !== undefined && !(isReference(signal) && 'aborted' in signal)) {
      throw invalidArgument('signal', 'an AbortSignal', signal);
    }
    this.waits = options !== undefined;
    this.#free = concurrency;
    this.signal = signal;
    this.keepGoing = checkType('keepGoing', keepGoing, 'boolean');
    this.onStep = onStep === undefined ? undefined : checkType('onStep', onStep, 'function');
    if (signal?.aborted) this.#onAbort();
    else signal?.addEventListener('abort', this.#onAbort);
  }

  /** Takes a turn: at once if one is free, or else when the promise resolves. */
  acquire(): Promise<void> | undefined {
    if (this.#free === 0) return new Promise((resolve) => this.#inLine.add(resolve));
    this.#free--;
    return undefined;
  }

  release(): void {
    if (this.#inLine.size === 0) return void this.#free++;
    const [next] = this.#inLine;
    this.#inLine.delete(next!);
    next!();
  }

  /** Waits until the function given to `setAlarm` is called, or the run stops. */
  async sleep(setAlarm: (wake: () => void) => void): Promise<void> {
    let wake!: () => void;
    const woken = new Promise<void>((resolve) => (wake = resolve));
    setAlarm(wake);
    this.#asleep.add(wake);
    await woken;
    this.#asleep.delete(wake);
  }

  /** Tells `onStep`. If that throws, the run stops, and its finished work is kept. */
  report(event: StepEvent): void {
    const { onStep } = this;
    try {
      if (!this.stopped) onStep?.(event);
    } catch (error) {
      this.#stop(error);
    }
  }

  close(): void {
    this.signal?.removeEventListener('abort', this.#onAbort);
  }

  #stop(cause: unknown): void {
    this.stopped ??= { cause };
    for (const wake of [...this.#inLine, ...this.#asleep]) wake();
  }
}
