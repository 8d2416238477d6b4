import { equal } from '../../../core/compare/equal.js';
import type { ScopesError } from '../../../core/errors.js';
import type { Source } from '../files/file-options.js';
import type { Tags } from '../formats/yaml/yaml-tags.js';
import { ask, type Reply } from './ask-source.js';

/** The last reply of each source that has given one. */
export type Replies = ReadonlyMap<Source, Reply>;

/** Loads the sources of one config side by side, and never one of them twice at once. */
export class Sources {
  readonly #replies = new Map<Source, Reply>();
  /** The replies that the caller has been told of. A `refresh` tells none until the slowest has come. */
  #reported = new Map<Source, Reply>();
  /** For each source, the end of its last load, and a load that still waits for its turn. */
  readonly #lastLoads = new Map<Source, Promise<void>>();
  readonly #queuedLoads = new Map<Source, Promise<void>>();
  /** What ends each load that is under way, and each timer. */
  readonly #cancellers = new Set<() => void>();
  #isClosed = false;

  /** `onOptionalFailure` is told when an optional source has failed, which no load then reports. */
  constructor(
    private readonly all: readonly Source[],
    private readonly tags: Tags | undefined,
    private readonly onOptionalFailure: (error: ScopesError) => void = () => undefined,
  ) {}

  get replies(): Replies {
    return this.#replies;
  }

  /** Loads them all. It rejects as soon as one that is not optional has failed. */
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

  /** Loads each source again whose failure would fail a load, and that no timer will try again. */
  async retry(): Promise<void> {
    const isStuck = (source: Source): boolean =>
      !source.optional && source.every === undefined && !!this.#replies.get(source)?.error;
    await Promise.all(this.all.filter(isStuck).map((source) => this.#load(source)));
  }

  /** Resolves once the loads that have begun have ended. */
  async idle(): Promise<void> {
    await Promise.all(this.#lastLoads.values());
  }

  /** From now on loads each source that has `every`, and calls `onChange` if it replies otherwise than before. */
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

  /** Fires the signals of the loads that are under way. Nothing waits for those any more. */
  close(): void {
    this.#isClosed = true;
    for (const stop of this.#cancellers) stop();
  }

  /** A load that begins no earlier than now, since one that is under way may bring an old answer. */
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
