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
  /** How many undos to keep, and as many abandoned steps. Defaults to `Infinity`. */
  readonly limit?: number | undefined;
  /**
   * Key paths, dotted or as arrays, that make no step and ride through undo untouched. `*` stands for
   * any key or item, and `**` for any number of them.
   */
  readonly ignore?: readonly StatePath[] | undefined;
  /** The field by which the items of lists are known. An item without it goes by `id`. */
  readonly id?: string | undefined;
  /** How the values at some paths merge, in `revert` and around untracked changes. They are saved with it. */
  readonly rules?: Merge3Options['rules'];
  /** Pushes of one label and group are one step while each `at` is within so many milliseconds of the last. */
  readonly groupWithin?: number | undefined;
  /**
   * Keeps each step as its difference from the one before, which saves memory on large plain arrays,
   * objects and strings. A move then costs the changes that it crosses, and gives a state that cannot be
   * told from the one pushed, but need not be the same object. Defaults to `false`.
   */
  readonly compact?: boolean | undefined;
  /**
   * Has `undo` and `redo` pass over steps that untracked changes have left with no effect, so that each
   * one shows. Defaults to `false`.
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
  /** Consecutive pushes with an equal group are one step. `null` and `false` are no group. */
  readonly group?: unknown;
  /**
   * `false` for a change that is not the user's, such as a server's reply. It makes no step, keeps
   * redo, and survives every move. The other options then say nothing.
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

/** Whether `own` agrees with each setting that is `given`. Spelt out because every action asks. */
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
