import { ScopesError } from '../core/errors.js';
import type { Check } from '../core/value-checks.js';
import type { ArrayMerge, MergeStrategy } from '../core/values/deep-merge.js';
import type { PathIn, ReadIn } from '../versions/nested-types.js';

// What steps are given, and what is told about them.

/**
 * `T` without the name of the alias that stands for it. A user's declaration file has to spell out
 * an inferred type, and could not import a name that the package does not export.
 */
export type Unnamed<T> = T extends unknown ? T : never;

/** The values of a pipeline that declares none: any key, of type `unknown`. */
export type Untyped = Unnamed<Record<string, unknown>>;

/** The platform's `AbortSignal`, named so that these types need neither the DOM's nor Node's. */
export type Signal = typeof globalThis extends { AbortSignal: { prototype: infer S } } ? S : never;

/** How far a step's read goes. */
export interface StepReadOptions {
  /** `'local'` sees the step's bindings and inputs, and not the context. */
  readonly levels?: 'local' | undefined;
}

/**
 * What a step sees: its own bindings, then its merged inputs, then the context. Every call is
 * noted, so that the step runs again only when one of them would answer otherwise. The methods
 * may be destructured. A strict pipeline also knows the `Local` values: all but the context.
 */
export interface StepScope<out Values = Untyped, out Local = unknown> {
  /** The value of `key`, typed as declared. A miss is `MISSING_INPUT` in a strict pipeline, and else `undefined`. */
  get<Key extends keyof Values & string>(key: Key, options?: StepReadOptions): Values[Key];
  /** Like `get`, but where that gives `undefined` for a miss, this throws `KEY_NOT_FOUND`. */
  getOrThrow<Key extends keyof Values & string>(key: Key, options?: StepReadOptions): Values[Key];
  /** The value of `key`, if it passes a type guard or a schema; `KEY_NOT_FOUND` or `WRONG_TYPE`. */
  getAs<T>(key: string, check: Check<T>): T;
  /** Whether `key` is bound. The step then depends on that, and not on the value. */
  has(key: string, options?: StepReadOptions): boolean;
  /** The visible keys, sorted. The step then depends on which keys there are. */
  keys(options?: StepReadOptions): string[];
  /** All that is visible. With `{ levels: 'local' }`, returning it passes the inputs through. */
  toObject<Levels extends 'local' | undefined = undefined>(options?: {
    readonly levels?: Levels;
  }): Local extends object ? ([Levels] extends [undefined] ? Values : Local) : Values;
  /** Fires with the `signal` of `runAsync`, and at the step's `timeout`. Hand it on to `fetch` and the like. */
  readonly signal: Signal | undefined;
}

/**
 * The scope that a pipeline passes to its functions: a {@link StepScope} that can also read one part of
 * a value. It is a type of its own so that a stand-in for a `StepScope`, as in a test, needs no more methods.
 *
 * @example
 * const nameOf = (s: LookupScope<{ users: Record<string, string> }>) => ({ name: s.getIn(['users', 'ada']) });
 */
export type LookupScope<Values = Untyped, Local = unknown> = StepScope<Values, Local> &
  PartReads<Values>;

/** The reads that make a step depend on one part of a value. */
export interface PartReads<out Values> {
  /**
   * One part of a value, as the function `getIn` finds it. The step then depends on that part alone. A
   * missing part is `undefined`, and a missing first key is as for `get`. Costs one lookup for each key.
   */
  getIn<const Path extends readonly [keyof Values & string, ...unknown[]]>(
    path: PathIn<Values, Path>,
    options?: StepReadOptions,
  ): ReadIn<Values, Path>;
  /** Whether there is something at `path`. The step then depends on that, and not on what is there. */
  hasIn(path: readonly [string, ...unknown[]], options?: StepReadOptions): boolean;
}

/** How the inputs of each step merge. */
export interface PipelineOptions {
  /** What happens when two inputs give one key. Default `'combine'`, which lists both. */
  readonly strategy?: MergeStrategy | undefined;
  /** Whether, under `keep` or `replace`, a winning array is joined with the loser. Default `'replace'`. */
  readonly arrays?: ArrayMerge | undefined;
}

/** What a step has beside its function. */
export interface StepOptions<Bindings = Untyped> {
  /** Keys that have to be visible to the step, or the run fails with `MISSING_INPUT`. */
  readonly needs?: readonly string[] | undefined;
  /** Values for this step alone. They shadow its inputs and the context. */
  readonly bindings?: Bindings | undefined;
  /** The step is known by its name and this, and so can be in a cache. Change it when its code changes. */
  readonly version?: string | number | undefined;
  /** The step is never reused. Default false. */
  readonly always?: boolean | undefined;
  /** Under `runAsync`, how many further tries a failure gets. The `delay`, in milliseconds, doubles each time. */
  readonly retry?:
    number | { readonly count: number; readonly delay?: number | undefined } | undefined;
  /** Under `runAsync`, the milliseconds for each try, after which `scope.signal` fires and the try fails. */
  readonly timeout?: number | undefined;
}

/** What `runAsync` takes beside the options of `run`. */
export interface AsyncOptions {
  /** How many steps may be running at once, those of nested pipelines included. Default: any number. */
  readonly concurrency?: number | undefined;
  /** Ends the run at once with `ABORTED`. Steps see it as `scope.signal`. */
  readonly signal?: Signal | undefined;
  /** After a failure, still run all that does not depend on it, then reject with `errors`. Default false. */
  readonly keepGoing?: boolean | undefined;
  /** Told of progress. If it throws, the run ends with `ABORTED`. */
  readonly onStep?: ((event: StepEvent) => void) | undefined;
}

/** News of one step, or of one of its items. Steps that no change can reach are not reported, and count as done. */
export interface StepEvent {
  readonly step: string;
  readonly status: 'started' | 'finished' | 'reused' | 'skipped' | 'failed';
  /** For a step of a nested pipeline, the steps that it is inside, outermost first. */
  readonly within: readonly string[];
  /** How many of the `total` steps that its pipeline needs have ended. */
  readonly done: number;
  readonly total: number;
  /** Only in news of an item: how many items of the step have ended. */
  readonly items?: { readonly done: number; readonly total: number };
  /** Only in news of an item: its key, its id, or else itself. */
  readonly item?: unknown;
  /** With `finished`, and `failed` after `started`: the milliseconds since then, all tries included. */
  readonly ms?: number;
  /** With `finished` and `reused`, for a step. */
  readonly outputs?: Readonly<Record<string, unknown>>;
  /** With `failed`. */
  readonly error?: ScopesError;
}

/**
 * Why a step or an item ran, or did not. `keys` are those whose value or presence changed; an item
 * that has itself changed has the key of its collection there. A keyed step lists the `items` that
 * ran, and those that were `removed` from its collection since it last finished. `removed` is not enumerable.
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
