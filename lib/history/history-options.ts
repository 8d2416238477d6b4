import { checkType } from '../core/arguments.js';
import { invalidArgument } from '../core/errors.js';
import { tagOf } from '../core/values/values.js';
import type { StatePath } from './state-paths.js';
import { newerNotesOf, type Notes } from './timeline.js';

/** The settings of a history. */
export interface HistoryOptions {
  /** How many undos to keep, and as many abandoned steps. Defaults to `Infinity`. */
  readonly limit?: number | undefined;
  /** Key paths, dotted or as arrays, that make no step and ride through undo untouched. */
  readonly ignore?: readonly StatePath[] | undefined;
  /** The field by which `revert` knows the items of lists. An item without it goes by `id`. */
  readonly id?: string | undefined;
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
}

/** The names of the {@link StepNotes}. */
export const NOTES = ['label', 'at', 'meta'] as const;
/** The names of the {@link PushOptions}. */
export const PUSH_OPTIONS = ['label', 'group', 'at', 'meta'] as const;

const NO_NOTES: Notes = { label: null };

/** The notes in `options`, checked and in stored form. */
export function notesOf(options: StepNotes | undefined): Notes {
  if (options === undefined) return NO_NOTES;
  const { at, meta } = options;
  const label = options.label === undefined ? null : checkType('label', options.label, 'string');
  if (at === undefined && meta === undefined) return { label };
  return { label, ...newerNotesOf({ at: at === undefined ? at : millisecondsOf(at), meta }) };
}

function millisecondsOf(at: unknown): number {
  const time = tagOf(at) === 'Date' ? (at as Date).getTime() : at;
  if (Number.isFinite(time)) return time as number;
  throw invalidArgument('at', 'a number of milliseconds or a valid Date', at);
}

/** The group of a push, or `null`. */
export function groupOf(options: PushOptions | undefined): unknown {
  return options?.group === false ? null : (options?.group ?? null);
}
