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

/** The key of the method by which `undoable` and a config watcher apply their settings to a history. */
export const UNDER: unique symbol = Symbol('under');

/** The key of the method by which `undoable` pushes, without a check of the option names. */
export const PUSH: unique symbol = Symbol('push');

/** The key of the method by which a journal reads the states of steps without moving to them. */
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
    // Two copies of a history give the same ids to different steps, so their parts cannot be merged.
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

  // Reading `#timeline` files the waiting steps (see `timeline/append.ts`). `push`, and the getters
  // that a UI reads after each push, avoid that cost by using this field directly.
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

  /**
   * The current state: that of the current step, with any later untracked changes and changes at
   * ignored paths. O(1).
   */
  get present(): S {
    return this.#state.present;
  }

  /** The id of the current step, for `goto` and `revert`. O(1). */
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

  /**
   * The label of the step that `undo` would take back, for a menu. O(log n). With `skipEmpty` it
   * names the step that `undo` would stop after, and costs an `undo`.
   */
  get undoLabel(): string | undefined {
    if (!this.canUndo) return undefined;
    return this.#labelOf(this.#maySkip ? currentStep(this.undo().#state).redo! : this.id);
  }

  /**
   * The label of the step that `redo` would repeat. O(log n). With `skipEmpty` it names the step
   * that `redo` would stop at, and costs a `redo`.
   */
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
   * What the `undo`, `redo`, `goto` or `cancelGroup` that made this version could not take back or
   * repeat, because of untracked changes. In each conflict `ours` is the value that stayed, and
   * `theirs` the one that the move would have put there. O(1).
   *
   * Only the first move that meets a collision reports it. The step then no longer has that edit,
   * so a redo and a second undo report nothing. It is no conflict if somebody has already done what
   * the move would do.
   *
   * The list is empty after any other operation, except that a call which changes nothing returns
   * the same history, conflicts included. It is not saved, and equality ignores it.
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
   * Makes `state` the present, as a new step. O(log n), plus comparing the two states, which skips
   * what they share.
   *
   * A state that is `equal` to the present adds no step and keeps redo. If it differs in a way that
   * `equal` ignores, such as the order of its keys, it replaces the present, and undo and redo come
   * back to it.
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

  /** Pushes the result of calling `change` with the present. Costs as `push` does. */
  update(change: (state: S) => S, options?: PushOptions): History<S> {
    return this.push(checkType('change', change, 'function')(this.present), options);
  }

  /** Ends the open group, if there is one, so that the next push is a new step. O(1). */
  endGroup(): History<S> {
    return this.#state.group === null ? this : new History({ ...this.#state, group: null });
  }

  /**
   * Takes back the open group and removes its step, as Escape does in a drag. Untracked changes
   * stay. Costs an `undo`.
   *
   * Redo then follows the newest other branch, if there is one. Steps that the limit dropped to
   * make room for the group stay gone. Without an open group this does nothing, and under
   * `limit: 0`, which keeps nothing to go back to, it only ends the group.
   *
   * @example
   * const dragged = History.of({ x: 0 }).push({ x: 1 }, { group: 'drag' }).push({ x: 2 }, { group: 'drag' });
   * dragged.cancelGroup().present; // => { x: 0 }
   */
  cancelGroup(): History<S> {
    return this.#state.group !== null && this.canUndo ? this.#moved(cancel) : this.endGroup();
  }

  /**
   * Goes back `count` steps, or as far as it can. With `skipEmpty`, steps without effect do not
   * count. Each step costs O(log n), plus a merge if there has been an untracked change since it
   * was last crossed, plus the size of its change in a compact history.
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
   * Goes to the step, on any branch, with the latest `at` that is no later than `time`. Steps
   * without a time are skipped, except the first step, which then counts as older than all others.
   * O(n), and a `goto`.
   *
   * @throws `UNKNOWN_STEP` if no step is that old, or if there are several steps and none has a time.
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
   * keeps its id, label, time and `meta`, and the history keeps its options. O(log n).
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
   * Takes back one earlier step and keeps the later ones, as a new step. If that step's edit is
   * gone already, it returns the same history. Costs O(depth), plus what has changed since the step.
   *
   * This is a three-way merge, so it finds a record that later steps have moved, in any list. It
   * takes an edit off a record that has since moved, and moves back one that has since been edited.
   * A record that the step removed comes back even if others were added in its place.
   *
   * @throws `PATCH_CONFLICT` if what the step changed has been changed again, tracked or not; if it
   * added or moved a record that has since gone to another list; or if it is on another branch.
   * `UNKNOWN_STEP`. `NO_PARENT` for a step with nothing before it.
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
   * The steps that lead here, newest first, each with what it changed when it was made. Records are
   * lined up by id. Costs what those steps changed.
   *
   * With a `path`, which is a dotted string or an array of keys and has no wildcards, it lists only
   * the steps that changed something at or beneath that path.
   *
   * The first step does not count as a change, nor does an ignored path, or a secret that a
   * snapshot left out. A scope or a config is described by its `changesSince`, so secrets stay masked.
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
