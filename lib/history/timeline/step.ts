import { Map } from 'immutable';
import type { Alignment } from '../../core/text/alignment.js';
import type { Delta } from '../compact/delta.js';

/** What is recorded about a step. `at` and `meta` came with format 2, and are left out if not given. */
export interface Notes {
  readonly label: string | null;
  readonly at?: number;
  readonly meta?: unknown;
}

/** What a step did, as it stood once `seen` untracked changes had been made. */
export interface Edit<S> {
  readonly before: S;
  readonly state: S;
  readonly seen: number;
}

/** How one version of a text became another. The two are known by their hashes. */
export type TextEdit = readonly [before: number, after: number, runs: Alignment];

/** The edits of texts between two states, by the lasting name of each text. */
export type TextEdits = Map<string, readonly TextEdit[]>;

/** What a step knows about the characters of texts, beyond what its states show. */
export interface StepTexts {
  /** What the step does, if that has been worked out: once it is a group, or has been rebased. */
  readonly own: TextEdits | null;
  /** What untracked changes have since done to the state at its start, and at its end. */
  readonly atStart: TextEdits;
  readonly atEnd: TextEdits;
}

export const NO_EDITS: TextEdits = /* @__PURE__ */ Map();
export const NO_TEXTS: StepTexts = { own: null, atStart: NO_EDITS, atEnd: NO_EDITS };

declare const PACKED: unique symbol;

/** A state as a step keeps it. Only `states.ts` makes or reads one. */
export type Packed<S> = { readonly [PACKED]: S } | null;

/**
 * One that was made after an untracked change is an {@link Edit}. Any other starts from the state of
 * its parent.
 */
export interface Step<S> extends Notes, Partial<Edit<Packed<S>>> {
  readonly parent: number | null;
  readonly redo: number | null;
  readonly state: Packed<S>;
  /** Only in a compact history: what its push did. */
  readonly change?: Delta | undefined;
  /** Its edit with the later untracked changes in it, as it was last undone or redone. */
  readonly rebased?: Edit<Packed<S>>;
  /** Only under a `text` rule. It is about the ends of `rebased`, if the step has that. */
  readonly texts?: StepTexts | undefined;
}

/** Whether `notes` has more than format 1 can hold. */
export function hasTimeOrMeta({ at, meta }: Notes): boolean {
  return at !== undefined || meta !== undefined;
}

/** `at` and `meta`, where they are given. */
export function timeAndMetaOf({ at, meta }: Omit<Notes, 'label'>): Omit<Notes, 'label'> {
  return { ...(at !== undefined && { at }), ...(meta !== undefined && { meta }) };
}

/** A step with nothing of untracked changes, and of `notes` only what {@link Notes} names. */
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

/** `step` once its parent is forgotten. */
export function asRoot<S>(step: Step<S>): Step<S> {
  return stepOf(null, step.redo, step, { state: step.state, change: step.change && null });
}
