import type { Map } from 'immutable';
import { checkCount, checkOptions, checkType } from '../core/arguments.js';
import { scopesError, show } from '../core/errors.js';
import { Reading } from '../core/records/reading.js';
import { KIND, PARTS, type Kind } from '../core/structure/protocol.js';
import { Structure } from '../core/structure/structure.js';
import { plainOf } from '../core/structure/to-plain.js';
import type { PlainObject } from '../core/values/values.js';
import type { Change } from '../diff/change.js';
import type { Conflict } from '../versions/merge3/conflicts.js';
import {
  groupOf,
  hasSettings,
  millisecondsOf,
  NOTES,
  notesOf,
  PUSH_OPTIONS,
  SETTINGS,
  settingsOf,
  type HistoryOptions,
  type PushOptions,
  type StepNotes,
} from './history-options.js';
import { carryIgnored } from './ignored.js';
import { cancel, moveTo, moveBy } from './moves.js';
import { pushState, withinLimit } from './push.js';
import { reverted } from './revert.js';
import { parsePath } from './state-paths.js';
import { changesAt } from './step-changes.js';
import { drawSteps, listSteps, mermaidOf, viewOf, type HistoryStep } from './step-views.js';
import { formatOf, partsOf, rebuildTimeline, withinState } from './timeline-parts.js';
import { currentStep, withStepsFiled, type AnyTimeline } from './timeline/append.js';
import { withCompact } from './timeline/compacting.js';
import { States } from './timeline/states.js';
import { asRoot } from './timeline/step.js';
import {
  ancestry,
  DEFAULTS,
  restart,
  startTimeline,
  type Settings,
  type Timeline,
} from './timeline/timeline.js';

/** The method by which a reducer or a watcher gives its settings to a history that it did not make. */
export const UNDER: unique symbol = Symbol('under');

/** The method by which a reducer pushes. */
export const PUSH: unique symbol = Symbol('push');

/** The method by which a journal reads the states of steps without moving. */
export const STATES: unique symbol = Symbol('states');

const NO_CONFLICTS: readonly Conflict[] = /* @__PURE__ */ Object.freeze([]);

/** One step in the log of a history. */
export interface LogEntry {
  readonly id: number;
  readonly label: string | undefined;
  /** Its time in milliseconds. */
  readonly at: number | undefined;
  readonly meta: unknown;
  /** What it changed, with secrets masked. The first step changed nothing. */
  readonly changes: Change[];
}

/**
 * A persistent undo tree over any state. An edit after an undo starts a branch, and the abandoned
 * one stays reachable. In the costs below n is the number of steps.
 *
 * @example
 * const history = History.of({ n: 0 }).push({ n: 1 }).undo().push({ n: 2 });
 * history.goto(1).present; // => { n: 1 }
 */
export class History<S> extends Structure {
  /** @internal */
  static readonly [KIND]: Kind<History<unknown>> = {
    name: 'History',
    // Two lines of pushes give their steps the same ids, so they cannot be merged part by part.
    atomic: true,
    rebuild: (parts, base, _, meter) =>
      new History(rebuildTimeline(parts, base && base.#timeline, meter)),
    plain: ({ present, id, steps }, convert) => ({
      present: convert(present),
      id,
      steps: steps.map((step) => ('meta' in step ? { ...step, meta: convert(step.meta) } : step)),
    }),
    formatOf,
    withinVersion: (path, history) => withinState(path, history.#timeline),
    draw: (history) => drawSteps(history.#timeline),
  };

  // What is asked after every push reads this as it is. All else goes through `#timeline`.
  #state: AnyTimeline<S>;

  readonly #conflicts: readonly Conflict[];
  #view: HistoryStep | undefined;

  private constructor(timeline: AnyTimeline<S>, conflicts = NO_CONFLICTS) {
    super();
    this.#state = timeline;
    this.#conflicts = conflicts;
  }

  /** A history whose only step is `state`. States are kept as given, so never mutate one. O(1). */
  static of<S>(state: S, options: HistoryOptions & StepNotes = {}): History<S> {
    checkOptions(options, [...SETTINGS, ...NOTES]);
    const settings = { ...DEFAULTS, ...settingsOf(options) };
    return new History(startTimeline(state, notesOf(options), settings));
  }

  /** The current state. O(1). */
  get present(): S {
    return this.#state.present;
  }

  /** Names the current step, for `goto` and `revert`. O(1). */
  get id(): number {
    return this.#state.id;
  }

  /** Whether `undo` would move. O(1). */
  get canUndo(): boolean {
    return this.#state.depth > 0;
  }

  /** Whether `redo` would move. O(log n). */
  get canRedo(): boolean {
    return currentStep(this.#state).redo !== null;
  }

  /** The label of the step that `undo` would take back, for a menu. O(log n), or with `skipEmpty` an `undo`. */
  get undoLabel(): string | undefined {
    if (!this.canUndo) return undefined;
    return this.#labelOf(this.#maySkip ? currentStep(this.undo().#state).redo! : this.id);
  }

  /** The label of the step that `redo` would make again. O(log n), or with `skipEmpty` a `redo`. */
  get redoLabel(): string | undefined {
    const { redo } = currentStep(this.#state);
    return redo === null ? undefined : this.#labelOf(this.#maySkip ? this.redo().id : redo);
  }

  /**
   * The current step, as `steps` lists it. Reading it again gives the same object. O(log n).
   *
   * @example
   * History.of('').push('a', { meta: { caret: 1 } }).push('ab').undo().step.meta; // => { caret: 1 }
   */
  get step(): HistoryStep {
    const step = currentStep(this.#state);
    return (this.#view ??= viewOf(this.id, this.canUndo ? step : asRoot(step)));
  }

  /**
   * What the move that made this version could not take back or repeat, because of untracked changes. In each
   * conflict `ours` is the value that stayed, and `theirs` the one that the move would have put there. It is empty
   * for a version that anything else made, is not saved, and is no part of equality. O(1).
   *
   * @example
   * History.of({ n: 0 }).push({ n: 1 }).push({ n: 2 }, { track: false }).undo().conflicts;
   * // => [{ path: ['n'], base: 1, ours: 2, theirs: 0 }]
   */
  get conflicts(): readonly Conflict[] {
    return this.#conflicts;
  }

  /**
   * Every step that is kept, oldest first. Reading it again gives the same array, so a store's
   * selector may return it. O(n log n), and then O(n).
   */
  get steps(): HistoryStep[] {
    return listSteps(this.#timeline);
  }

  /** The step that each checkpoint names. O(1). */
  get checkpoints(): Map<string, number> {
    return this.#state.checkpoints;
  }

  /**
   * Makes `state` the present, as a new step. An equal state adds no step and keeps redo; if it can
   * be told from the present, as by the order of its keys, it takes the present's place.
   * O(log n), plus comparing the two states, which skips what they share.
   *
   * With `track: false` the change is somebody else's: it makes no step, and no move takes it back.
   *
   * @throws `CYCLE` or `TOO_DEEP` if the two states cannot be compared.
   * @example
   * const mine = History.of({ title: '', likes: 0 }).push({ title: 'Hi', likes: 0 });
   * mine.push({ title: 'Hi', likes: 1 }, { track: false }).undo().present; // => { title: '', likes: 1 }
   */
  push(state: S, options?: PushOptions): History<S> {
    if (options !== undefined) checkOptions(options, PUSH_OPTIONS);
    const isTracked = options?.track === undefined || checkType('track', options.track, 'boolean');
    return this[PUSH](state, options, isTracked);
  }

  /** Pushes what `change` makes of the present. */
  update(change: (state: S) => S, options?: PushOptions): History<S> {
    return this.push(checkType('change', change, 'function')(this.present), options);
  }

  /** Ends the open group, so that the next push is a new step. O(1). */
  endGroup(): History<S> {
    return this.#state.group === null ? this : new History({ ...this.#state, group: null });
  }

  /**
   * Takes back the open group and leaves no step, as Escape does in a drag. Untracked changes stay. Without an open
   * group it does nothing, and under `limit: 0`, which keeps nothing to go back to, it only ends the group. Costs an `undo`.
   *
   * @example
   * const dragged = History.of({ x: 0 }).push({ x: 1 }, { group: 'drag' }).push({ x: 2 }, { group: 'drag' });
   * dragged.cancelGroup().present; // => { x: 0 }
   */
  cancelGroup(): History<S> {
    return this.#state.group !== null && this.canUndo ? this.#moved(cancel) : this.endGroup();
  }

  /**
   * Goes back `count` steps, or as far as it can. With `skipEmpty`, steps without effect do not count.
   * O(log n) each, a merge after an untracked change, and its change if compact.
   */
  undo(count = 1): History<S> {
    checkCount('count', count);
    return this.#moved((timeline, conflicts) => moveBy(timeline, count, 'parent', conflicts));
  }

  /** Goes forward `count` steps along the branch visited last, or as far as it can. Costs as `undo` does. */
  redo(count = 1): History<S> {
    checkCount('count', count);
    return this.#moved((timeline, conflicts) => moveBy(timeline, count, 'redo', conflicts));
  }

  /**
   * Goes to a step on any branch, by its id or the name of a checkpoint. O(depth log n), and after
   * an untracked change a merge for each step on the way.
   *
   * @throws `UNKNOWN_STEP`
   */
  goto(target: number | string): History<S> {
    return this.#moved((timeline, conflicts) => moveTo(timeline, this.#find(target), conflicts));
  }

  /**
   * Goes to the last step, on any branch, whose `at` is no later than `time`. A first step without a
   * time counts as older than all. O(n), and a `goto`.
   *
   * @throws `UNKNOWN_STEP` if no step is known to be that old.
   * @example
   * History.of('a', { at: 0 }).push('b', { at: 10 }).push('c', { at: 20 }).asOf(15).present; // => 'b'
   */
  asOf(time: number | Date): History<S> {
    const { steps, oldest } = this.#timeline;
    const then = millisecondsOf('time', time);
    const isTimed = steps.size === 1 || steps.some(({ at }) => at !== undefined);
    const made = steps
      .entrySeq()
      .map(([id, { at }]) => [at ?? (id === oldest && isTimed ? -Infinity : NaN), id] as const)
      .filter(([at]) => at <= then);
    const last = made.max(([a, i], [b, j]) => a - b || i - j);
    if (last) return this.goto(last[1]);
    const message = `This history has no step that was made by ${then}. See steps for their times, which push() takes as "at".`;
    throw scopesError('UNKNOWN_STEP', message, { step: time });
  }

  /**
   * Forgets all other steps and every checkpoint, as after opening a document. The current step
   * keeps its id, and the history its options. O(log n).
   */
  clear(): History<S> {
    const timeline = this.#timeline;
    const isClear = timeline.steps.size === 1 && timeline.checkpoints.size === 0;
    return isClear ? this : new History(restart(timeline, timeline.present));
  }

  /** Names the current step, which ends its group and exempts it from the limit. O(log n). */
  checkpoint(name: string): History<S> {
    const timeline = this.#timeline;
    const checkpoints = timeline.checkpoints.set(checkType('name', name, 'string'), this.id);
    if (checkpoints === timeline.checkpoints) return this;
    return new History({ ...timeline, checkpoints, group: null });
  }

  /** Forgets a name, so that the limit applies to its step again. O(log n). */
  deleteCheckpoint(name: string): History<S> {
    const checkpoints = this.checkpoints.delete(name);
    return checkpoints === this.checkpoints
      ? this
      : new History({ ...this.#timeline, checkpoints });
  }

  /**
   * Takes back one earlier step and keeps the later ones, as a new step. Costs what they changed.
   *
   * @throws `PATCH_CONFLICT` if the same thing has been changed since, or the step is on another
   * branch; `UNKNOWN_STEP`; `NO_PARENT` for a step with nothing before it.
   */
  revert(target: number | string, options: PushOptions = {}): History<S> {
    checkOptions(options, PUSH_OPTIONS);
    const id = this.#find(target);
    const outcome = reverted(this.#timeline, id);
    if ('error' in outcome) throw outcome.error;
    const label = options.label ?? `Revert ${this.#labelOf(id) ?? `#${id}`}`;
    return this.push(outcome.state, { ...options, label });
  }

  /** Whether `revert` would work, and not throw. It is `false` for an unknown step too. Costs as `revert` does. */
  canRevert(target: number | string): boolean {
    const id = this.#idOf(target);
    return id !== undefined && 'state' in reverted(this.#timeline, id);
  }

  /**
   * The steps that lead here, newest first, each with what it changed. With a `path`, which is a
   * dotted string or an array of keys, only those that changed something at or beneath it. Records
   * are lined up by id. A scope or config tells its `changesSince`, so secrets stay masked. Costs
   * what those steps changed.
   *
   * @example
   * const history = History.of({ n: 0, m: 0 }).push({ n: 1, m: 0 }, { at: 5 }).push({ n: 1, m: 1 });
   * history.log('n').map(({ id, at }) => [id, at]); // => [[1, 5]]
   */
  log(path?: string | readonly unknown[]): LogEntry[] {
    const isWhole = path === undefined || (Array.isArray(path) && path.length === 0);
    const keys = isWhole ? [] : parsePath('path', path);
    const { steps } = this.#timeline;
    const states = new States(this.#timeline);
    return ancestry(steps, this.id).flatMap((id) => {
      const { label, at, meta } = steps.get(id)!;
      const { state, before: older } = states.editOf(id);
      const before = carryIgnored(state, older, this.#timeline);
      const changes = changesAt(
        before,
        state,
        keys,
        typeof path === 'string',
        new Reading(this.#timeline),
      );
      if (path !== undefined && changes.length === 0) return [];
      return { id, label: label ?? undefined, at, meta, changes };
    });
  }

  /** The tree as a Mermaid flowchart, with the current step marked. O(n log n). */
  toMermaid(): string {
    return mermaidOf(this.#timeline);
  }

  /** The present, the current id and the steps, without their states. O(n log n). */
  toJSON(): unknown {
    return plainOf(this);
  }

  /** @internal */
  [PARTS](): PlainObject {
    return partsOf(this.#timeline);
  }

  /**
   * `push`, for options whose names are known to be right.
   *
   * @internal
   */
  [PUSH](state: S, options: PushOptions | undefined, isTracked: boolean): History<S> {
    const timeline = pushState(this.#state, state, notesOf(options), groupOf(options), isTracked);
    return timeline === this.#state ? this : new History(timeline);
  }

  /**
   * This history with `settings` in place of its own. A lower limit is applied at once.
   *
   * @internal
   */
  [UNDER](settings: Partial<Settings>): History<S> {
    if (hasSettings(this.#state, settings)) return this;
    const timeline = withCompact(this.#timeline, settings.compact ?? this.#state.compact);
    return new History(withinLimit({ ...timeline, ...settings }));
  }

  /**
   * A reader of the states of its steps.
   *
   * @internal
   */
  [STATES](): States<S> {
    return new States(this.#timeline);
  }

  get #timeline(): Timeline<S> {
    return (this.#state = withStepsFiled(this.#state));
  }

  /** Whether `undo` and `redo` may cross more than one step. */
  get #maySkip(): boolean {
    return this.#state.skipEmpty && this.#state.untracked !== null;
  }

  #moved(move: (timeline: Timeline<S>, conflicts: Conflict[]) => Timeline<S>): History<S> {
    const conflicts: Conflict[] = [];
    const timeline = move(this.#timeline, conflicts);
    if (timeline === this.#state) return this;
    return new History(timeline, conflicts.length > 0 ? Object.freeze(conflicts) : NO_CONFLICTS);
  }

  #labelOf(id: number): string | undefined {
    const step = id === this.id ? currentStep(this.#state) : this.#timeline.steps.get(id)!;
    return step.label ?? undefined;
  }

  #idOf(target: number | string): number | undefined {
    const id = typeof target === 'string' ? this.checkpoints.get(target) : target;
    return id !== undefined && this.#timeline.steps.has(id) ? id : undefined;
  }

  #find(target: number | string): number {
    const id = this.#idOf(target);
    if (id !== undefined) return id;
    const message = `This history has no step or checkpoint ${show(target)}. See steps and checkpoints for those that it has.`;
    throw scopesError('UNKNOWN_STEP', message, { step: target });
  }
}
