import { ScopesError } from '../core/errors.js';
import type { Check } from '../core/value-checks.js';
import type { ArrayMerge, MergeStrategy } from '../core/values/deep-merge.js';
import type { PathIn, ReadIn } from '../versions/nested-types.js';

// The public types for what a step is given, and for what a run reports about it.

/**
 * `T`, but the compiler forgets the name of the alias that is defined by it. A user's declaration
 * file then spells the type out. Otherwise it would have to import a name that the package does not
 * export.
 */
export type Unnamed<T> = T extends unknown ? T : never;

/** The values of a pipeline that declares none: any key, of type `unknown`. */
export type Untyped = Unnamed<Record<string, unknown>>;

/** The platform's `AbortSignal`, named so that these types need neither the DOM's nor Node's. */
export type Signal = typeof globalThis extends { AbortSignal: { prototype: infer S } } ? S : never;

/** The options of a read from a step's scope. */
export interface StepReadOptions {
  /** `'local'` sees the step's bindings and inputs, and not the context. */
  readonly levels?: 'local' | undefined;
}

/**
 * What a step reads its values from. A key is looked up in the step's bindings, then its inputs,
 * then the context. Every call is recorded, and the step runs again only when one of them would get
 * a different answer. The methods may be destructured, but calling one after the step has ended is
 * `INVALID_ARGUMENT`.
 *
 * In a strict pipeline, `Local` is the type of the bindings and inputs without the context.
 */
export interface StepScope<out Values = Untyped, out Local = unknown> {
  /** The value of `key`. A missing key is `MISSING_INPUT` in a strict pipeline, and otherwise `undefined`. */
  get<Key extends keyof Values & string>(key: Key, options?: StepReadOptions): Values[Key];
  /** As `get`, but it throws `KEY_NOT_FOUND` where `get` would give `undefined` for a missing key. */
  getOrThrow<Key extends keyof Values & string>(key: Key, options?: StepReadOptions): Values[Key];
  /** As `getOrThrow`, and it throws `WRONG_TYPE` unless the value passes a type guard or a schema. */
  getAs<T>(key: string, check: Check<T>): T;
  /** Whether `key` is bound. The step then depends on that, and not on the value. */
  has(key: string, options?: StepReadOptions): boolean;
  /** The visible keys, sorted. The step then depends on which keys there are. */
  keys(options?: StepReadOptions): string[];
  /**
   * Every visible key and value, on all of which the step then depends. With `{ levels: 'local' }`,
   * returning this passes the step's inputs through.
   */
  toObject<Levels extends 'local' | undefined = undefined>(options?: {
    readonly levels?: Levels;
  }): Local extends object ? ([Levels] extends [undefined] ? Values : Local) : Values;
  /**
   * Fires with the `signal` of `runAsync`, and at the step's `timeout`. Hand it on to `fetch` and
   * the like.
   */
  readonly signal: Signal | undefined;
}

/**
 * The scope that a pipeline passes to its functions: a {@link StepScope} that also has `getIn` and
 * `hasIn`. It is a separate type so that a mock of a `StepScope` does not need those two methods.
 *
 * @example
 * const nameOf = (s: LookupScope<{ users: Record<string, string> }>) => ({ name: s.getIn(['users', 'ada']) });
 */
export type LookupScope<Values = Untyped, Local = unknown> = StepScope<Values, Local> &
  PartReads<Values>;

/** The reads that make a step depend on one part of a value. */
export interface PartReads<out Values> {
  /**
   * One part of a value, as the function `getIn` finds it. The step then depends on that part
   * alone, and a cache holds only that part. Costs one lookup for each key.
   *
   * A missing part is `undefined`, and a missing first key is as for `get`. A path into an instance
   * of your own class throws `WRONG_TYPE`, so end the path at the instance.
   */
  getIn<const Path extends readonly [keyof Values & string, ...unknown[]]>(
    path: PathIn<Values, Path>,
    options?: StepReadOptions,
  ): ReadIn<Values, Path>;
  /** Whether there is something at `path`. The step then depends on that, and not on what is there. */
  hasIn(path: readonly [string, ...unknown[]], options?: StepReadOptions): boolean;
}

/** How the inputs of each step merge, in a pipeline that is not strict. Objects merge key by key. */
export interface PipelineOptions {
  /**
   * What happens when two inputs give one key: `'combine'` (the default) lists both values,
   * `'keep'` takes the earlier and `'replace'` the later.
   */
  readonly strategy?: MergeStrategy | undefined;
  /** Under `'keep'` or `'replace'`, `'concat'` joins two arrays where one would win. Default `'replace'`. */
  readonly arrays?: ArrayMerge | undefined;
}

/** The options of a step. */
export interface StepOptions<Bindings = Untyped> {
  /** Keys that have to be visible to the step, or the run fails with `MISSING_INPUT`. */
  readonly needs?: readonly string[] | undefined;
  /** Values for this step alone. They shadow its inputs and the context. */
  readonly bindings?: Bindings | undefined;
  /**
   * Identifies the step, together with its name, in place of its function. Only such a step is in a
   * cache. **Change it whenever the step's code changes**, or old results are reused.
   *
   * With the same version, a step still runs again, as `'redefined'`, if its `always` has changed,
   * or the kind, key or `id` field of a keyed step. After a change of its bindings or edges, it
   * runs only if it would read something different. After a change of `when`, `needs`, `retry` or
   * `timeout` it is reused, provided that it passes `when` and `needs`.
   */
  readonly version?: string | number | undefined;
  /**
   * The step is never reused. Nor are its items, its nested steps, or a nested pipeline that
   * contains it. It still runs only if a goal needs it and its sources succeed. Default false.
   */
  readonly always?: boolean | undefined;
  /**
   * Under `runAsync`, how many further tries a step gets after it fails. The `delay`, in
   * milliseconds, comes before the second try and then doubles. A step that is waiting does not
   * count against `concurrency`. A missing or ambiguous input is not tried again.
   *
   * A keyed step retries each item by itself. A nested pipeline keeps what it had finished.
   */
  readonly retry?:
    number | { readonly count: number; readonly delay?: number | undefined } | undefined;
  /**
   * Under `runAsync`, the milliseconds allowed for each try. After that `scope.signal` fires, and
   * the try fails with a `TimeoutError` as its `cause`. A function that ignores the signal is no
   * longer waited for or counted against `concurrency`, and its result is dropped. Code that blocks
   * cannot be interrupted, so its result is kept.
   *
   * For a keyed step it applies to each item. For a nested pipeline it includes the time that the
   * inner steps wait under `concurrency`.
   */
  readonly timeout?: number | undefined;
}

/** The options that `runAsync` takes in addition to those of `run`. */
export interface AsyncOptions {
  /** How many steps and items may run at once, nested ones included. Default: no limit. */
  readonly concurrency?: number | undefined;
  /**
   * Rejects the run at once with `ABORTED`, whose `errors` lists the failures so far. Running steps
   * see it as `scope.signal`, and are not waited for.
   */
  readonly signal?: Signal | undefined;
  /**
   * After a failure, still run everything that does not depend on it, and then reject with every
   * failure in `errors`. Default false.
   *
   * Without it, the steps that are running still finish, a nested pipeline counting as one step. So
   * do those that come before the failed one in the fixed order. No other step starts, nor any
   * further item of a later keyed step.
   */
  readonly keepGoing?: boolean | undefined;
  /** As for `run`: called as steps and items start and end. */
  readonly onStep?: ((event: StepEvent) => void) | undefined;
}

/**
 * What `onStep` is told about a step, or about one of its items. The events of items come between
 * those of their step. Further tries are not reported. Nor are steps that no change can reach,
 * which count as done.
 */
export interface StepEvent {
  readonly step: string;
  readonly status: 'started' | 'finished' | 'reused' | 'skipped' | 'failed';
  /** For a step of a nested pipeline, the steps that it is inside, outermost first. */
  readonly within: readonly string[];
  /** How many of the `total` steps that its pipeline needs have ended. */
  readonly done: number;
  readonly total: number;
  /** Only in the event of an item: how many items of the step have ended. */
  readonly items?: { readonly done: number; readonly total: number };
  /** Only in the event of an item: its key, its id, or else the item itself. */
  readonly item?: unknown;
  /** With `finished`, or `failed` after `started`: the milliseconds since the start, over all tries. */
  readonly ms?: number;
  /** With `finished` and `reused`, for a step. */
  readonly outputs?: Readonly<Record<string, unknown>>;
  /** With `failed`. */
  readonly error?: ScopesError;
}

/**
 * Why a step or an item ran, or did not.
 *
 * - `keys` are those whose value or presence changed. If an item itself changed, they include the
 *   key of its collection.
 * - `'skipped'` means that `when` returned false, `'not-needed'` that no goal of the run needs the
 *   step, and `'not-reached'` that the run failed or stopped before it.
 * - A keyed step that ran lists the ids of the `items` that ran. `removed` has the ids of items
 *   that had a result, and have left the collection since the step last finished. That holds
 *   through `force`, a new `version`, a cache that has the step, and runs in which the step failed
 *   or was skipped. `removed` is not enumerable, so printing or spreading a reason leaves it out.
 */
export type Reason =
  | {
      readonly ran: true;
      readonly reason: 'new' | 'redefined' | 'always' | 'forced';
      readonly items?: readonly unknown[];
      readonly removed?: readonly unknown[];
    }
  | {
      readonly ran: true;
      readonly reason: 'changed';
      readonly keys: readonly string[];
      readonly items?: readonly unknown[];
      readonly removed?: readonly unknown[];
    }
  | {
      readonly ran: false;
      readonly reason: 'unchanged' | 'skipped' | 'not-needed' | 'not-reached' | 'failed' | 'goal';
      readonly items?: undefined;
      readonly removed?: undefined;
    };
