import { isPipeline } from '../graph/graph.js';
import { PipelineRun } from '../pipeline-run.js';
import type { AsyncOptions, StepEvent } from '../pipeline-types.js';
import { Queue } from './agenda.js';
import { call, failuresOf, outcomeOf, type Outcome } from './drive.js';
import { aborted, errorOf, threw } from './failures.js';
import { unpacked } from './inputs.js';
import { isListed, withFollowers } from './plan.js';
import type { Execution, Job } from './run.js';
import { Session } from './run-control.js';

/** Runs the stale tasks, each as soon as those that it waits for have ended. */
export async function driveAsync(execution: Execution, options: AsyncOptions): Promise<Outcome> {
  const session = new Session(options);
  try {
    const { state, error } = await new Driver(execution, session, []).run();
    const { stopped } = session;
    if (!stopped) return { state, error };
    return { state, error: aborted(stopped.cause, PipelineRun.of(state), failuresOf(execution)) };
  } finally {
    session.close();
  }
}

class Driver {
  readonly #execution: Execution;
  readonly #session: Session;
  readonly #within: readonly string[];
  /** For each task that a change can reach, how many such tasks it still waits for. */
  readonly #waiting = new Map<number, number>();
  readonly #ready = new Queue();
  // After a failure, tasks that come before it still start. So the failure that is reported is the
  // one that `run` would meet, whichever happened first.
  #limit = Infinity;
  #steps = 0;
  #pipelines = 0;
  #left = 0;
  #isClosed = false;
  #wake: (() => void) | undefined;

  constructor(execution: Execution, session: Session, within: readonly string[]) {
    this.#execution = execution;
    this.#session = session;
    this.#within = Object.freeze(within);
    const { plan, stale } = execution;
    const reachable = withFollowers(plan, stale.keys());
    for (const at of reachable) {
      if (isListed(plan.tasks[at]!)) this.#left++;
      for (const { position } of plan.tasks[at]!.followers) {
        this.#waiting.set(position, (this.#waiting.get(position) ?? 0) + 1);
      }
    }
    for (const position of reachable) if (!this.#waiting.has(position)) this.#ready.push(position);
  }

  async run(): Promise<Outcome> {
    const session = this.#session;
    for (;;) {
      if (this.#canStart()) {
        const turn = session.acquire();
        if (turn) await turn;
        if (this.#canStart()) this.#start(this.#ready.pop());
        else session.release();
      } else if (this.#pipelines > 0 || (this.#steps > 0 && !session.stopped)) {
        // A stopped run waits for nested pipelines, which end at once, but not for steps.
        await session.sleep((wake) => (this.#wake = wake));
      } else {
        this.#isClosed = true;
        return outcomeOf(this.#execution, session.keepGoing);
      }
    }
  }

  #canStart(): boolean {
    return this.#ready.first < this.#limit && !this.#session.stopped;
  }

  /** Starts a task in the slot just taken. Only a function that is running holds on to one. */
  #start(position: number): void {
    const execution = this.#execution;
    const job = execution.begin(position);
    if (job) this.#report(position, { status: 'started' });
    if (job && this.#session.stopped) return;
    if (job && isPipeline(job.task.step.action)) {
      this.#session.release();
      return void this.#nest(job);
    }
    const promise = job && call(execution, job, this.#session.signal);
    if (promise) return void this.#await(job, promise);
    this.#end(position, job);
    this.#session.release();
  }

  async #await(job: Job, promise: Promise<unknown>): Promise<void> {
    this.#steps++;
    const [result] = await Promise.allSettled([promise]);
    if (this.#isClosed) return;
    if (result.status === 'fulfilled') this.#execution.complete(job, result.value);
    else this.#execution.fail(job, threw(job.task, result.reason));
    this.#steps--;
    this.#end(job.position, job);
    this.#session.release();
  }

  async #nest(job: Job): Promise<void> {
    const execution = this.#execution;
    this.#pipelines++;
    try {
      const within = [...this.#within, job.task.name];
      const { state, error } = await new Driver(execution.enter(job), this.#session, within).run();
      execution.leave(job, state, error);
    } catch (error) {
      execution.fail(job, threw(job.task, error));
    }
    this.#pipelines--;
    this.#end(job.position, job);
  }

  #end(position: number, job: Job | undefined): void {
    const execution = this.#execution;
    const task = execution.plan.tasks[position]!;
    const failure = execution.failures.get(position);
    this.#wake?.();
    if (isListed(task)) this.#left--;
    if (failure) {
      if (!this.#session.keepGoing) this.#limit = Math.min(this.#limit, position);
      return this.#report(position, { status: 'failed', error: errorOf(failure) });
    }
    if (execution.stale.has(position)) return;
    for (const follower of task.followers) {
      const count = this.#waiting.get(follower.position)! - 1;
      this.#waiting.set(follower.position, count);
      if (count === 0) this.#ready.push(follower.position);
    }
    if (!isListed(task) || !this.#session.onStep) return;
    const outputs = unpacked(execution.outputsAt(position));
    this.#report(position, { status: job ? 'finished' : 'reused', outputs });
  }

  #report(position: number, news: Pick<StepEvent, 'status' | 'outputs' | 'error'>): void {
    const { tasks, listed: total } = this.#execution.plan;
    const task = tasks[position]!;
    if (!this.#session.onStep || (!isListed(task) && news.status !== 'failed')) return;
    const done = total - this.#left;
    this.#session.report({ step: task.name, ...news, within: this.#within, done, total });
  }
}
