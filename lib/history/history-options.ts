import { checkCount, checkType } from '../core/arguments.js';
import { equal } from '../core/compare/equal.js';
import { invalidArgument } from '../core/errors.js';
import { checkRules, type Rules } from '../core/records/rules.js';
import { tagOf } from '../core/values/values.js';
import type { Merge3Options } from '../versions/merge3/merge3.js';
import { parsePath, type StatePath } from './state-paths.js';
import { timeAndMetaOf, type Notes } from './timeline/step.js';
import type { Settings } from './timeline/timeline.js';

/** The settings of a history. */
export interface HistoryOptions {
  /**
   * How many undos to keep. Defaults to `Infinity`. Dropped states can be garbage-collected.
   *
   * Besides the steps that undo can reach, a history keeps at most `limit` others, plus one for
   * each checkpoint, and drops the oldest abandoned branch first. A step with a checkpoint is never
   * dropped, but may be cut off from its neighbours. The limit is applied at each push, which costs
   * O(n log n) in the number of steps when it has to cut a branch.
   */
  readonly limit?: number | undefined;
  /**
   * Key paths, dotted or as arrays, whose changes make no step and whose values every move keeps. A
   * path leads through objects, arrays, Lists, Records, Immutable and native Maps, scopes and configs.
   *
   * `*` stands for any one key or item, and `**` for any number of them. A record is followed by
   * its id when it moves, even to another list, and any other item by a guess from its content.
   * `rows.*.open` never adds or removes a row, whereas a path that ends in `*` also ignores which
   * keys or items there are.
   *
   * If the older state has no place for the path, as in a list that was shorter, that state comes
   * back as it was. The same goes if the present has no place for it: with `doc.zoom`, undoing
   * `doc: null` brings the document back with the zoom that it last had.
   */
  readonly ignore?: readonly StatePath[] | undefined;
  /** The field that identifies the items of lists. An item without that field is identified by its `id`. */
  readonly id?: string | undefined;
  /**
   * How the values at some paths merge, in `revert` and around untracked changes. These are the
   * rules of `merge3`, and are saved with the history.
   *
   * Under `'text'`, each push is scanned to record who typed which characters, and that record is
   * saved too. Where an undo restores characters at the very place where somebody else has typed,
   * theirs come first, except at the end of a line. Three things do not use the record, and compare
   * texts as `merge3` does: `revert`, which is refused if somebody has typed inside the step's
   * text; a checkpoint that the limit has cut off; and a text in a config.
   */
  readonly rules?: Merge3Options['rules'];
  /**
   * Makes one step of consecutive pushes while each `at` is within this many milliseconds of the
   * last. They need the same `label`, and the same `group` or none.
   */
  readonly groupWithin?: number | undefined;
  /**
   * Keeps each step as its difference from the one before, which saves memory on large plain
   * arrays, objects and strings. Defaults to `false`.
   *
   * Every operation gives the same results as without it, down to the order of keys, but a large
   * container that a move changes is a new object, and is not frozen. What the move leaves alone
   * stays the same object, and so does a record with up to 32 values in it at any depth. Refer to a
   * larger record by its id: if a selection holds the object itself, the two stay one object only
   * through steps that change both.
   *
   * It takes apart strings of 256 characters or more, plain arrays and objects, native Maps and
   * Sets, Lists, Records, and an Immutable Map whose keys stay the same. Anything else is kept as
   * it was pushed. A step that a move crosses after untracked changes also keeps its difference
   * from the state that has them.
   *
   * A push costs one more pass over each container that it replaced. A move, `revert` and `log`
   * cost the change of each step that they cross, however long the history is.
   */
  readonly compact?: boolean | undefined;
  /**
   * Makes `undo` and `redo` pass over steps that untracked changes have left with no effect,
   * without counting them. If only such steps are left, `canUndo` or `canRedo` is still `true`, and
   * the move passes them all and changes nothing. Defaults to `false`.
   */
  readonly skipEmpty?: boolean | undefined;
}

/** What to record about one step. Of the pushes in a group, the latest that gives a field counts. */
export interface StepNotes {
  /** A description for people, such as a menu item. */
  readonly label?: string | undefined;
  /** Its time, which reads back as milliseconds. A history has no clock of its own. */
  readonly at?: number | Date | undefined;
  /** Any data that can be saved, such as an author. It is kept as given, so never mutate it. */
  readonly meta?: unknown;
}

/** What to record about one push. */
export interface PushOptions extends StepNotes {
  /**
   * Consecutive pushes with an equal group are one step. `undefined`, `null` and `false` are no
   * group, so `isTyping && 'text'` works. A push that returns to the state before the group removes
   * the step, as `cancelGroup` does.
   */
  readonly group?: unknown;
  /**
   * `false` for a change that is not the user's, such as a server's reply. It makes no step, keeps
   * redo and any open group, and survives every move. The other options then have no effect.
   *
   * Such a push costs what it changed, however many steps there are, plus one merge for each
   * checkpoint that the limit has cut off. Each step then costs one merge the next time that a move
   * crosses it. That merge costs the step's own edit, and also what has changed since if the step
   * added, removed or moved records, or if what it edited has moved. The push at which the limit
   * cuts off a checkpoint crosses every step back to it, once.
   *
   * The history remembers the places that untracked changes wrote. Under a limit it forgets those
   * of records and keys that no step has any more, a little at each untracked push. That changes no result.
   */
  readonly track?: boolean | undefined;
}

/** The names of the {@link HistoryOptions}. */
export const SETTINGS = [
  'limit',
  'ignore',
  'id',
  'rules',
  'groupWithin',
  'compact',
  'skipEmpty',
] as const;
/** The names of the {@link StepNotes}. */
export const NOTES = ['label', 'at', 'meta'] as const;
/** The names of the {@link PushOptions}. */
export const PUSH_OPTIONS = ['label', 'group', 'at', 'meta', 'track'] as const;

const NO_NOTES: Notes = { label: null };

/** The notes in `options`, checked and in stored form. */
export function notesOf(options: StepNotes | undefined): Notes {
  if (options === undefined) return NO_NOTES;
  const { at, meta } = options;
  const label = options.label === undefined ? null : checkType('label', options.label, 'string');
  if (at === undefined && meta === undefined) return { label };
  return {
    label,
    ...timeAndMetaOf({ at: at === undefined ? at : millisecondsOf('at', at), meta }),
  };
}

/** A time, checked and as a number. */
export function millisecondsOf(argument: string, at: unknown): number {
  const time = tagOf(at) === 'Date' ? (at as Date).getTime() : at;
  if (Number.isFinite(time)) return time as number;
  throw invalidArgument(argument, 'a number of milliseconds or a valid Date', at);
}

/** The group of a push, or `null`. */
export function groupOf(options: PushOptions | undefined): unknown {
  return options?.group === false ? null : (options?.group ?? null);
}

/** Whether `value` is a length of time. */
export function isSpan(value: unknown): boolean {
  return typeof value === 'number' && value >= 0;
}

/** The settings that `options` gives, checked and in stored form. */
export function settingsOf({
  limit,
  ignore,
  id,
  rules,
  groupWithin,
  compact,
  skipEmpty,
}: HistoryOptions): Partial<Settings> {
  const paths: unknown = ignore;
  if (paths !== undefined && !Array.isArray(paths)) {
    throw invalidArgument('ignore', 'an array of key paths', paths);
  }
  if (groupWithin !== undefined && !isSpan(groupWithin)) {
    throw invalidArgument('groupWithin', 'a number of milliseconds from 0', groupWithin);
  }
  return {
    ...(limit !== undefined && { limit: checkCount('limit', limit) === Infinity ? null : limit }),
    ...(ignore && { ignore: ignore.map((path) => parsePath('Each path to ignore', path)) }),
    ...(id !== undefined && { idField: checkType('id', id, 'string') }),
    ...(rules !== undefined && { rules: storedRules(rules) }),
    ...(groupWithin !== undefined && { groupWithin }),
    ...(compact !== undefined && { compact: checkType('compact', compact, 'boolean') }),
    ...(skipEmpty !== undefined && { skipEmpty: checkType('skipEmpty', skipEmpty, 'boolean') }),
  };
}

/** An empty set of rules is stored as none, so that it needs no newer format. */
function storedRules(rules: Rules): Rules | null {
  const checked = checkRules(rules);
  return Object.keys(checked).length > 0 ? checked : null;
}

/** Whether `own` has each setting that is `given`. This is not a loop because it runs for every action. */
export function hasSettings(own: Settings, given: Partial<Settings>): boolean {
  const { limit, ignore, idField, rules, groupWithin, compact, skipEmpty } = given;
  return (
    (limit === undefined || limit === own.limit) &&
    (ignore === undefined || equal(ignore, own.ignore)) &&
    (idField === undefined || idField === own.idField) &&
    (rules === undefined || equal(rules, own.rules)) &&
    (groupWithin === undefined || groupWithin === own.groupWithin) &&
    (compact === undefined || compact === own.compact) &&
    (skipEmpty === undefined || skipEmpty === own.skipEmpty)
  );
}
