import type { Map } from 'immutable';
import { checkCount, checkOptions, checkType } from '../core/arguments.js';
import { equal } from '../core/compare/equal.js';
import { indistinguishable } from '../core/compare/indistinguishable.js';
import { sortedByKey } from '../core/compare/key-order.js';
import { ScopesError, show } from '../core/errors.js';
import { drawTree, mermaidLabel } from '../core/structure/drawing.js';
import { KIND, PARTS, type Kind } from '../core/structure/protocol.js';
import { Structure } from '../core/structure/structure.js';
import { plainOf } from '../core/structure/to-plain.js';
import type { PlainObject } from '../core/values/values.js';
import type { Change } from '../diff/change.js';
import { DEFAULT_ID } from '../versions/merge3/identities.js';
import { mergeBy } from '../versions/merge3/merge3.js';
import { patchConflict } from '../versions/patch.js';
import { groupOf, NOTES, notesOf, PUSH_OPTIONS } from './history-options.js';
import type { HistoryOptions, PushOptions, StepNotes } from './history-options.js';
import { carry, checkIgnored, equalBut } from './ignored.js';
import { parsePath } from './state-paths.js';
import { changesAt } from './step-changes.js';
import * as timelines from './timeline.js';
import { hasNewerNotes, leave, newerNotesOf, type Step, type Timeline } from './timeline.js';
import { trim } from './trim.js';

/** One step of a history. A step that undo cannot leave has no `parent`. */
export interface HistoryStep {
  readonly id: number;
  readonly parent: number | undefined;
  readonly label: string | undefined;
  /** Its time in milliseconds, if it was given one. */
  readonly at?: number;
  /** What was given as its `meta`, if anything. */
  readonly meta?: unknown;
}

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
    rebuild: (parts) => new History(timelines.rebuildTimeline(parts)),
    plain: ({ present, id, steps }, convert) => ({
      present: convert(present),
      id,
      steps: steps.map((step) => ('meta' in step ? { ...step, meta: convert(step.meta) } : step)),
    }),
    formatOf: (parts) =>
      'idField' in parts || (parts.steps as Timeline<unknown>['steps']).some(hasNewerNotes) ? 2 : 1,
    withinVersion: (path) => path.slice(path[0] === 'steps' ? 3 : 1),
    draw(history) {
      // A run of steps without branches is drawn as siblings, or a long history would drift right.
      const children = timelines.childrenByStep(history.#timeline.steps);
      const runFrom = (first: number): number[] => {
        const run = [first];
        for (let next; (next = children.get(run.at(-1)!)?.at(-1)) !== undefined;) run.push(next);
        return run;
      };
      return drawTree(
        'History',
        children.get(null)!.flatMap(runFrom),
        (id) => (children.get(id) ?? []).slice(0, -1).flatMap(runFrom),
        (id) => history.#caption(id, '#') + (id === history.id ? ' ◀' : ''),
      );
    },
  };

  readonly #timeline: Timeline<S>;

  private constructor(timeline: Timeline<S>) {
    super();
    this.#timeline = timeline;
  }

  /** A history whose only step is `state`. States are kept as given, so never mutate one. O(1). */
  static of<S>(state: S, options: HistoryOptions & StepNotes = {}): History<S> {
    checkOptions(options, ['limit', 'ignore', 'id', ...NOTES]);
    const { limit = Infinity, ignore = [], id = DEFAULT_ID } = options;
    const most = checkCount('limit', limit) === Infinity ? null : limit;
    const [paths, idField] = [checkIgnored(ignore), checkType('id', id, 'string')];
    return new History(timelines.startTimeline(state, notesOf(options), most, paths, idField));
  }

  /** The current state. O(1). */
  get present(): S {
    return this.#timeline.present;
  }

  /** Names the current step, for `goto` and `revert`. O(1). */
  get id(): number {
    return this.#timeline.id;
  }

  /** Whether `undo` would move. O(1). */
  get canUndo(): boolean {
    return this.#timeline.depth > 0;
  }

  /** Whether `redo` would move. O(log n). */
  get canRedo(): boolean {
    return this.#step(this.id).redo !== null;
  }

  /** Every step that is kept, oldest first. O(n log n). */
  get steps(): HistoryStep[] {
    return sortedByKey(this.#timeline.steps).map(([id, step]) => ({
      id,
      parent: step.parent ?? undefined,
      label: step.label ?? undefined,
      ...newerNotesOf(step),
    }));
  }

  /** The step that each checkpoint names. O(1). */
  get checkpoints(): Map<string, number> {
    return this.#timeline.checkpoints;
  }

  /**
   * Makes `state` the present, as a new step. An equal state adds no step and keeps redo; if it can
   * be told from the present, as by the order of its keys, it takes the present's place.
   * O(log n), plus comparing the two states, which skips what they share.
   */
  push(state: S, options?: PushOptions): History<S> {
    const timeline = this.#timeline;
    const { present, ignore, id } = timeline;
    if (options !== undefined) checkOptions(options, PUSH_OPTIONS);
    const notes = notesOf(options);
    const group = groupOf(options);
    if (equalBut(ignore, present, state)) {
      return indistinguishable(present, state)
        ? this
        : new History({ ...timeline, present: state });
    }
    if (group === null || !equal(group, timeline.group)) {
      return new History(trim(timelines.append(timeline, state, notes, group)));
    }
    const step = this.#step(id);
    if (step.parent !== null && equalBut(ignore, this.#step(step.parent).state, state)) {
      return new History(timelines.retract(timeline, state));
    }
    const latest = { ...notes, label: notes.label ?? step.label, state };
    const steps = timelines.withStep(timeline.steps, id, latest);
    return new History({ ...timeline, steps, present: state });
  }

  /** Pushes what `change` makes of the present. */
  update(change: (state: S) => S, options?: PushOptions): History<S> {
    return this.push(checkType('change', change, 'function')(this.present), options);
  }

  /** Goes back `count` steps, or as far as it can. O(log n) each. */
  undo(count = 1): History<S> {
    return this.#walk(count, 'parent');
  }

  /** Goes forward `count` steps along the branch visited last, or as far as it can. O(log n) each. */
  redo(count = 1): History<S> {
    return this.#walk(count, 'redo');
  }

  /**
   * Goes to a step on any branch, by its id or the name of a checkpoint. O(depth log n).
   *
   * @throws `UNKNOWN_STEP`
   */
  goto(target: number | string): History<S> {
    const id = this.#find(target);
    return id === this.id
      ? this
      : this.#arrive(timelines.retrace(timelines.leave(this.#timeline), id));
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
   * @throws `PATCH_CONFLICT` if a later step changed the same thing, or the step is on another
   * branch; `UNKNOWN_STEP`; `NO_PARENT` for a step with nothing before it.
   */
  revert(target: number | string, options: PushOptions = {}): History<S> {
    checkOptions(options, PUSH_OPTIONS);
    const { steps, present, ignore, idField } = this.#timeline;
    const id = this.#find(target);
    const { parent, state, label } = this.#step(id);
    if (parent === null) {
      throw new ScopesError('NO_PARENT', `Step ${id} has nothing before it to go back to.`, { id });
    }
    if (!timelines.ancestry(steps, this.id).includes(id)) {
      throw patchConflict([], `step ${id} does not lead to the present`, { id });
    }
    const [after, before] = [state, this.#step(parent).state].map((old) =>
      carry(present, old, ignore),
    );
    const rules = { id: idField, joinsInserts: true };
    const { value, conflicts } = mergeBy(rules, [after as S, present, before as S]);
    if (conflicts[0]) throw patchConflict(conflicts[0].path, 'a later step changed it', { id });
    return this.push(value, { ...options, label: options.label ?? `Revert ${label ?? `#${id}`}` });
  }

  /**
   * The steps that lead here, newest first, each with what it changed. With a `path`, which is a
   * dotted string or an array of keys, only those that changed something at or beneath it. A scope
   * or config tells its `changesSince`, so secrets stay masked. Costs what those steps changed.
   *
   * @example
   * const history = History.of({ n: 0, m: 0 }).push({ n: 1, m: 0 }, { at: 5 }).push({ n: 1, m: 1 });
   * history.log('n').map(({ id, at }) => [id, at]); // => [[1, 5]]
   */
  log(path?: string | readonly unknown[]): LogEntry[] {
    const isWhole = path === undefined || (Array.isArray(path) && path.length === 0);
    const keys = isWhole ? [] : parsePath('path', path);
    const { steps, ignore } = this.#timeline;
    return timelines.ancestry(steps, this.id).flatMap((id) => {
      const { parent, label, at, meta, state } = this.#step(id);
      const before = parent === null ? state : carry(state, this.#step(parent).state, ignore);
      const changes = changesAt(before, state, keys, typeof path === 'string');
      if (path !== undefined && changes.length === 0) return [];
      return { id, label: label ?? undefined, at, meta, changes };
    });
  }

  /** The tree as a Mermaid flowchart, with the current step marked. O(n log n). */
  toMermaid(): string {
    const lines = this.steps.map(({ id, parent }) => {
      const node = `s${id}[${mermaidLabel(this.#caption(id, ''))}]`;
      return parent === undefined ? node : `s${parent} --> ${node}`;
    });
    return ['flowchart TD', ...lines, `style s${this.id} stroke-width:4px`].join('\n  ');
  }

  /** The present, the current id and the steps, without their states. O(n log n). */
  toJSON(): unknown {
    return plainOf(this);
  }

  /** @internal */
  [PARTS](): PlainObject {
    return timelines.partsOf(this.#timeline);
  }

  #step(id: number): Step<S> {
    return this.#timeline.steps.get(id)!;
  }

  #caption(id: number, sign: string): string {
    const names = [...this.checkpoints].filter(([, at]) => at === id).map(([name]) => `[${name}]`);
    return [sign + id, this.#step(id).label ?? [], names.sort()].flat().join(' ');
  }

  #find(target: number | string): number {
    const id = typeof target === 'string' ? this.checkpoints.get(target) : target;
    if (id !== undefined && this.#timeline.steps.has(id)) return id;
    const message = `This history has no step or checkpoint ${show(target)}. See steps and checkpoints for those that it has.`;
    throw new ScopesError('UNKNOWN_STEP', message, { step: target });
  }

  #walk(count: number, link: 'parent' | 'redo'): History<S> {
    const { ignore } = this.#timeline;
    let { id, depth, present: passed } = this.#timeline;
    for (let left = checkCount('count', count); left > 0; left--) {
      const next = this.#step(id)[link];
      if (next === null) break;
      id = next;
      passed = carry(passed, this.#step(id).state, ignore);
      depth += link === 'redo' ? 1 : -1;
    }
    return id === this.id ? this : this.#arrive({ ...leave(this.#timeline), id, depth }, passed);
  }

  /** `state` may have ignored values from the steps on the way, for those that the present lacks. */
  #arrive(timeline: Timeline<S>, state = this.#step(timeline.id).state): History<S> {
    const present = carry(this.present, state, timeline.ignore);
    return new History({ ...timeline, present, group: null });
  }
}
