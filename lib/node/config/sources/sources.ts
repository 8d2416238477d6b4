import { equal } from '../../../core/compare/equal.js';
import type { ScopesError } from '../../../core/errors.js';
import type { Source } from '../files/file-options.js';
import type { Tags } from '../formats/yaml/yaml-tags.js';
import { ask, type Reply } from './ask-source.js';

/** The latest reply of each source that has finished a load. */
export type Replies = ReadonlyMap<Source, Reply>;

/**
 * Loads the sources of one config concurrently. Two loads of the same source never overlap, so an
 * old reply cannot replace a newer one.
 */
export class Sources {
  readonly #replies = new Map<Source, Reply>();
  /**
   * The replies that the caller knows about, which a poll compares against. They can lag behind
   * `#replies`, because `refresh` reports nothing until its slowest source has finished.
   */
  #reported = new Map<Source, Reply>();
  /** For each source, its most recently requested load. */
  readonly #lastLoads = new Map<Source, Promise<void>>();
  /** For each source, the load that has been requested but has not started, if there is one. */
  readonly #queuedLoads = new Map<Source, Promise<void>>();
  /** A function to cancel each running load and each timer. */
  readonly #cancellers = new Set<() => void>();
  #isClosed = false;

  /** `onOptionalFailure` gets the errors of optional sources, which do not fail the load. */
  constructor(
    private readonly all: readonly Source[],
    private readonly tags: Tags | undefined,
    private readonly onOptionalFailure: (error: ScopesError) => void = () => undefined,
  ) {}

  get replies(): Replies {
    return this.#replies;
  }

  /** Loads every source. Rejects as soon as a required one fails. */
  async refresh(): Promise<void> {
    await Promise.all(
      this.all.map(async (source) => {
        await this.#load(source);
        const error = !this.#isClosed && this.#replies.get(source)!.error;
        if (error && !source.optional) throw error;
        if (error) this.onOptionalFailure(error);
      }),
    ).finally(() => (this.#reported = new Map(this.#replies)));
  }

  /** Retries each required source that has failed and has no `every` timer to retry it. */
  async retry(): Promise<void> {
    const isStuck = (source: Source): boolean =>
      !source.optional && source.every === undefined && !!this.#replies.get(source)?.error;
    await Promise.all(this.all.filter(isStuck).map((source) => this.#load(source)));
  }

  /** Resolves once the loads that have begun have ended. */
  async idle(): Promise<void> {
    await Promise.all(this.#lastLoads.values());
  }

  /**
   * Starts to poll each source that has `every`. Calls `onChange` when a reply differs from the
   * last.
   */
  follow(onChange: () => void): void {
    const wait = (source: Source): void => {
      if (this.#isClosed || source.every === undefined) return;
      const timer = setTimeout(
        () => void (this.#cancellers.delete(stop), poll(source)),
        source.every,
      );
      const stop = (): void => clearTimeout(timer);
      this.#cancellers.add(stop);
    };
    const poll = async (source: Source): Promise<void> => {
      await this.#load(source);
      wait(source);
      const [was, is] = [this.#reported.get(source), this.#replies.get(source)];
      if (this.#isClosed || areAlike(was, is)) return;
      this.#reported.set(source, is!);
      if (is!.error && source.optional) this.onOptionalFailure(is!.error);
      else onChange();
    };
    this.all.forEach(wait);
  }

  /**
   * Stops the timers and aborts the running loads. Promises that wait for those loads resolve at
   * once.
   */
  close(): void {
    this.#isClosed = true;
    for (const stop of this.#cancellers) stop();
  }

  /**
   * Resolves after a load that starts now or later. A load that is already running may return stale
   * data, so a new one is queued behind it. Callers share that queued load.
   */
  #load(source: Source): Promise<void> {
    if (!this.#queuedLoads.has(source)) {
      const load = Promise.resolve(this.#lastLoads.get(source)).then(() => {
        this.#queuedLoads.delete(source);
        return this.#ask(source);
      });
      this.#lastLoads.set(source, load);
      this.#queuedLoads.set(source, load);
    }
    return this.#queuedLoads.get(source)!;
  }

  #ask(source: Source): Promise<void> {
    // A signal for each load, since `fetch` leaves a listener on the one that it is given.
    const controller = new AbortController();
    return new Promise((done) => {
      if (this.#isClosed) return done();
      const stop = (): void => (controller.abort(), done());
      this.#cancellers.add(stop);
      void ask(source, controller.signal, this.tags).then((reply) => {
        this.#cancellers.delete(stop);
        this.#replies.set(source, reply);
        done();
      });
    });
  }
}

function areAlike(a: Reply | undefined, b: Reply | undefined): boolean {
  return equal(a?.given, b?.given) && a?.error?.message === b?.error?.message;
}
