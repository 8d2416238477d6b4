import { Map } from 'immutable';
import type { Alignment } from '../../core/text/alignment.js';
import type { Delta } from '../compact/delta.js';

/** What is recorded about a step. `at` and `meta` came with format 2, and are left out if not given. */
export interface Notes {
  readonly label: string | null;
  readonly at?: number;
  readonly meta?: unknown;
}

/** The states before and after a step. Both include the first `seen` untracked changes. */
export interface Edit<S> {
  readonly before: S;
  readonly state: S;
  readonly seen: number;
}

/** How one version of a text became another. `before` and `after` are hashes of the two versions. */
export type TextEdit = readonly [before: number, after: number, runs: Alignment];

/** The edits of texts between two states, by the `lastingName` of each text's place. */
export type TextEdits = Map<string, readonly TextEdit[]>;

/**
 * Who typed which characters, which the states of a step do not show. See
 * `untracked/step-texts.ts`.
 */
export interface StepTexts {
  /**
   * The step's own edits. `null` until it is extended by a group or rebased; its states give them
   * till then.
   */
  readonly own: TextEdits | null;
  /**
   * The edits that untracked changes have since made to the state before the step, and to the state
   * after it.
   */
  readonly atStart: TextEdits;
  readonly atEnd: TextEdits;
}

export const NO_EDITS: TextEdits = /* @__PURE__ */ Map();
export const NO_TEXTS: StepTexts = { own: null, atStart: NO_EDITS, atEnd: NO_EDITS };

declare const PACKED: unique symbol;

/**
 * A state as a step stores it: itself, or a delta in a compact history. Only `states.ts` makes or
 * reads one.
 */
export type Packed<S> = { readonly [PACKED]: S } | null;

/**
 * One step of a history. If it was made after an untracked change, it also has the `before` and
 * `seen` of an {@link Edit}. Otherwise it starts from the state of its parent.
 */
export interface Step<S> extends Notes, Partial<Edit<Packed<S>>> {
  readonly parent: number | null;
  readonly redo: number | null;
  readonly state: Packed<S>;
  /** Only in a compact history: the delta from its parent's pushed state to its own. */
  readonly change?: Delta | undefined;
  /** Its edit as it was last undone or redone, with the untracked changes up to then merged in. */
  readonly rebased?: Edit<Packed<S>>;
  /** Only under a `text` rule. It describes the states of `rebased`, if the step has that. */
  readonly texts?: StepTexts | undefined;
}

/** Whether `notes` has a field that snapshots of format 1 cannot hold. */
export function hasTimeOrMeta({ at, meta }: Notes): boolean {
  return at !== undefined || meta !== undefined;
}

/** `at` and `meta`, where they are given. */
export function timeAndMetaOf({ at, meta }: Omit<Notes, 'label'>): Omit<Notes, 'label'> {
  return { ...(at !== undefined && { at }), ...(meta !== undefined && { meta }) };
}

/**
 * A step without `before`, `seen` or `rebased`. `notes` may be a step: only its {@link Notes} are copied.
 */
export function stepOf<S>(
  parent: number | null,
  redo: number | null,
  notes: Notes,
  { state, change, texts }: Pick<Step<S>, 'state' | 'change' | 'texts'>,
): Step<S> {
  const { label } = notes;
  const step =
    change === undefined ? { parent, redo, label, state } : { parent, redo, label, state, change };
  return texts || hasTimeOrMeta(notes)
    ? { ...step, ...timeAndMetaOf(notes), ...(texts && { texts }) }
    : step;
}

/** `step` as a root, for when its parent is dropped. */
export function asRoot<S>(step: Step<S>): Step<S> {
  return stepOf(null, step.redo, step, { state: step.state, change: step.change && null });
}
