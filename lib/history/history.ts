import type { Map } from 'immutable';
import { checkCount, checkOptions, checkType } from '../core/arguments.js';
import { scopesError, show } from '../core/errors.js';
import { Reading } from '../core/records/reading.js';
import { eachSide } from '../core/records/spot.js';
import { KIND, PARTS, type Kind } from '../core/structure/protocol.js';
import { Structure } from '../core/structure/structure.js';
import { plainOf } from '../core/structure/to-plain.js';
import type { PlainObject } from '../core/values/values.js';
import type { Change } from '../diff/change.js';
import { mergeBy } from '../versions/merge3/merge3.js';
import { patchConflict } from '../versions/patch.js';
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
import { carry } from './ignored.js';
import { jump, walk } from './moves.js';
import { pushState, withinLimit } from './push.js';
import { parsePath } from './state-paths.js';
import { changesAt } from './step-changes.js';
import { drawSteps, listSteps, mermaidOf, type HistoryStep } from './step-views.js';
import { formatOf, partsOf, rebuildTimeline, withinState } from './timeline-parts.js';
import { currentStep, withStepsFiled, type AnyTimeline } from './timeline/append.js';
import { sidesOf, withCompact } from './timeline/compacting.js';
import { States } from './timeline/states.js';
import type { Step } from './timeline/step.js';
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

  private constructor(timeline: AnyTimeline<S>) {
    super();
    this.#state = timeline;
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

  /** The label of the step that `undo` would take back, for a menu. O(log n). */
  get undoLabel(): string | undefined {
    return this.canUndo ? (currentStep(this.#state).label ?? undefined) : undefined;
  }

  /** The label of the step that `redo` would make again. O(log n). */
  get redoLabel(): string | undefined {
    const { redo } = currentStep(this.#state);
    return redo === null ? undefined : (this.#step(redo).label ?? undefined);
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

  /** Goes back `count` steps, or as far as it can. O(log n) each, a merge after an untracked change, and its change if compact. */
  undo(count = 1): History<S> {
    return this.#with(walk(this.#timeline, checkCount('count', count), 'parent'));
  }

  /** Goes forward `count` steps along the branch visited last, or as far as it can. Costs as `undo` does. */
  redo(count = 1): History<S> {
    return this.#with(walk(this.#timeline, checkCount('count', count), 'redo'));
  }

  /**
   * Goes to a step on any branch, by its id or the name of a checkpoint. O(depth log n), and after
   * an untracked change a merge for each step on the way.
   *
   * @throws `UNKNOWN_STEP`
   */
  goto(target: number | string): History<S> {
    return this.#with(jump(this.#timeline, this.#find(target)));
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
    const { steps, present, idField, rules } = this.#timeline;
    const id = this.#find(target);
    const { parent, label } = this.#step(id);
    if (parent === null) {
      throw scopesError('NO_PARENT', `Step ${id} has nothing before it to go back to.`, { id });
    }
    if (!ancestry(steps, this.id).includes(id)) {
      throw patchConflict([], `step ${id} does not lead to the present`, { id });
    }
    const edit = new States(this.#timeline).editOf(id);
    const sides = eachSide(sidesOf(this.#timeline, edit.state, edit.before), (state) =>
      carry(present, state, this.#timeline),
    );
    const { value, conflicts } = mergeBy({ idField, rules, joins: 'records', isStep: true }, sides);
    if (conflicts[0]) throw patchConflict(conflicts[0].path, 'a later step changed it', { id });
    return this.push(value, { ...options, label: options.label ?? `Revert ${label ?? `#${id}`}` });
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
      const { label, at, meta } = this.#step(id);
      const { state, before: older } = states.editOf(id);
      const before = carry(state, older, this.#timeline);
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
    return this.#with(pushState(this.#state, state, notesOf(options), groupOf(options), isTracked));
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

  #with(timeline: AnyTimeline<S>): History<S> {
    return timeline === this.#state ? this : new History(timeline);
  }

  #step(id: number): Step<S> {
    return this.#timeline.steps.get(id)!;
  }

  #find(target: number | string): number {
    const id = typeof target === 'string' ? this.checkpoints.get(target) : target;
    if (id !== undefined && this.#timeline.steps.has(id)) return id;
    const message = `This history has no step or checkpoint ${show(target)}. See steps and checkpoints for those that it has.`;
    throw scopesError('UNKNOWN_STEP', message, { step: target });
  }
}
