import type { Step } from '../graph/graph.js';
import { LONGEST_WAIT } from '../graph/step-options.js';
import { isFault, threw, type Fault } from './faults.js';
import type { RunControl } from './run-control.js';

/** How a call ended: with a result, with a fault, or `undefined` if the run stopped first. */
export type Ending<T> = T | Fault | undefined;

const TRIES_BETWEEN_PAUSES = 16;

/** One try. It has to end as soon as its control stops. */
type Try<T> = (control: RunControl) => Promise<Ending<T>>;

export function hasTries({ retry, timeout }: Step, control: RunControl): boolean {
  return control.waits && (retry !== undefined || timeout !== undefined);
}

/**
 * Applies a step's `retry` and `timeout`, and returns the ending of the first try that succeeds, or
 * of the last. Only `STEP_FAILED` is retried, since a missing input would be missing again. If the
 * caller `holdsTurn`, the turn is released during each delay.
 */
export async function withTries<T extends object>(
  { retry, timeout }: Step,
  control: RunControl,
  holdsTurn: boolean,
  once: Try<T>,
): Promise<Ending<T>> {
  const { count, delay } = retry ?? { count: 0, delay: 0 };
  for (let tries = 1; ; tries++) {
    const ending = await (timeout === undefined ? once(control) : timed(timeout, control, once));
    if (!ending || !isFault(ending) || ending.code !== 'STEP_FAILED') return ending;
    if (tries > count) return threw(ending.fields?.cause, tries);
    // Pause now and then even without a delay. Tries that fail at once run as microtasks, and would
    // keep every timer from firing, including one that aborts the run.
    if (delay > 0 || tries % TRIES_BETWEEN_PAUSES === 0) {
      if (holdsTurn) control.release();
      await pause(control, Math.min(delay && delay * 2 ** (tries - 1), LONGEST_WAIT));
      if (holdsTurn) await control.acquire();
    }
    if (control.stopped) return undefined;
  }
}

function timed<T>(ms: number, control: RunControl, once: Try<T>): Promise<Ending<T>> {
  return control.part(ms, async (part) => {
    const ending = await once(part);
    if (!part.stopped) return ending;
    return control.stopped ? undefined : threw(part.stopped.cause);
  });
}

function pause(control: RunControl, ms: number): Promise<void> {
  return control.sleep((wake) => {
    const timer = setTimeout(wake, ms);
    return () => clearTimeout(timer);
  });
}
