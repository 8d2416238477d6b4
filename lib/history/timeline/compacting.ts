import { sortedById } from '../../core/compare/key-order.js';
import type { Sides } from '../../core/records/spot.js';
import { changedKeys } from '../../core/values/shared-nodes.js';
import { follow } from '../compact/delta.js';
import { deltaBetween } from '../compact/find-delta.js';
import { firstKept, kept, States } from './states.js';
import type { Edit, Kept, Step } from './step.js';
import type { Timeline } from './timeline.js';

// What a compact timeline needs after a trim, before a merge and after a move, and how one becomes compact.

/** `trimmed`, in which each tree that was cut off from the trail of `whole` can still be reached. */
export function withRootsWhole<S>(trimmed: Timeline<S>, whole: Timeline<S>): Timeline<S> {
  if (!whole.compact) return trimmed;
  const states = new States(whole);
  const roots = changedKeys(whole.steps, trimmed.steps).filter(
    ([id]) => id !== trimmed.oldest && trimmed.steps.get(id)?.parent === null,
  );
  const steps = sortedById(roots).reduceRight(
    (done, [id]) => states.withRootWhole(done, id),
    trimmed.steps,
  );
  return { ...trimmed, steps };
}

/** `timeline` with its steps compact, or not. Costs all their changes, or all their states. */
export function withCompact<S>(timeline: Timeline<S>, compact: boolean): Timeline<S> {
  if (compact === timeline.compact) return timeline;
  const old = new States(timeline).withRootWhole(timeline.steps, timeline.oldest);
  const states = new States({ ...timeline, steps: old });
  // A step that was not compact counts as pushed with the state that it has.
  const pushedAt = (id: number | null): S | null => (compact && id !== null ? states.at(id) : null);
  const steps = sortedById([...old]).map(([id, { change, ...step }]): [number, Step<S>] => {
    const anew = (state: Kept<S>): Kept<S> => kept(compact, pushedAt(id), states.read(id, state));
    const ends = (edit: Edit<Kept<S>>): Edit<Kept<S>> => ({
      before: anew(edit.before),
      state: anew(edit.state),
      seen: edit.seen,
    });
    return [
      id,
      {
        ...step,
        ...firstKept(compact, pushedAt(step.parent), states.at(id)),
        ...(step.seen !== undefined && ends(step as Edit<Kept<S>>)),
        ...(step.rebased && { rebased: ends(step.rebased) }),
      },
    ];
  });
  return { ...timeline, steps: old.merge(steps), compact, pushed: pushedAt(timeline.id) };
}

/** `arrived`, whose present shares with that of `left` whatever the move between them did not change. */
export function sharingWith<S>(left: Timeline<S>, arrived: Timeline<S>): Timeline<S> {
  const isFollowed = left.present === left.pushed && arrived.present === arrived.pushed;
  if (!left.compact || isFollowed) return arrived;
  return { ...arrived, present: like(left.present, arrived.present) };
}

/**
 * The base, ours and theirs of the merge that applies the edit `from` → `to` to the present. A merge
 * knows an untouched part by its being the same object in two sides. A compact history makes its states
 * anew, so their equal parts are first made the same objects again.
 */
export function sidesOf<S>({ present, compact }: Timeline<S>, from: S, to: S): Sides<S> {
  const base = compact ? like(present, from) : from;
  return [base, present, compact ? like(base, to) : to];
}

/** `value`, made of the very objects of `model` wherever the two cannot be told apart. */
function like<S>(model: S, value: S): S {
  return follow(model, deltaBetween(model, value), 'forward') as S;
}
