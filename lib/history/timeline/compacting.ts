import { sortedById } from '../../core/compare/key-order.js';
import type { Sides } from '../../core/records/spot.js';
import { follow } from '../compact/delta.js';
import { deltaBetween } from '../compact/find-delta.js';
import { packedFields, pack, States } from './states.js';
import type { Edit, Packed, Step } from './step.js';
import type { Timeline } from './timeline.js';

// Turns `compact` on or off, and restores the sharing of objects between states that were rebuilt
// from deltas.

/**
 * `timeline` with its steps converted to or from the compact form. Costs all their changes, or all
 * their states.
 */
export function withCompact<S>(timeline: Timeline<S>, compact: boolean): Timeline<S> {
  if (compact === timeline.compact) return timeline;
  const old = new States(timeline).withRootState(timeline.steps, timeline.oldest);
  const states = new States({ ...timeline, steps: old });
  // When a step becomes compact, its `state` serves as its pushed state.
  const pushedAt = (id: number | null): S | null => (compact && id !== null ? states.at(id) : null);
  const steps = sortedById([...old]).map(([id, { change, ...step }]): [number, Step<S>] => {
    const repacked = (state: Packed<S>): Packed<S> =>
      pack(compact, pushedAt(id), states.read(id, state));
    const ends = (edit: Edit<Packed<S>>): Edit<Packed<S>> => ({
      before: repacked(edit.before),
      state: repacked(edit.state),
      seen: edit.seen,
    });
    return [
      id,
      {
        ...step,
        ...packedFields(compact, pushedAt(step.parent), states.at(id)),
        ...(step.seen !== undefined && ends(step as Edit<Packed<S>>)),
        ...(step.rebased && { rebased: ends(step.rebased) }),
      },
    ];
  });
  return { ...timeline, steps: old.merge(steps), compact, pushed: pushedAt(timeline.id) };
}

/** `arrived`, with a present that reuses the objects of `left`'s present wherever the move changed nothing. */
export function sharingWith<S>(left: Timeline<S>, arrived: Timeline<S>): Timeline<S> {
  // If both presents are pushed states, one was made from the other by deltas, and they share already.
  const isFollowed = left.present === left.pushed && arrived.present === arrived.pushed;
  if (!left.compact || isFollowed) return arrived;
  return { ...arrived, present: rebuiltFrom(left.present, arrived.present) };
}

/**
 * The base, ours and theirs of the merge that applies the edit `from` → `to` to the present. A
 * merge skips a part that is the same object in two sides. A compact history rebuilds its states
 * from deltas, so their equal parts are first made the same objects again.
 */
export function sidesOf<S>({ present, compact }: Timeline<S>, from: S, to: S): Sides<S> {
  const base = compact ? rebuiltFrom(present, from) : from;
  return [base, present, compact ? rebuiltFrom(base, to) : to];
}

/** A copy of `value` that reuses the objects of `model` wherever the two are indistinguishable. */
function rebuiltFrom<S>(model: S, value: S): S {
  return follow(model, deltaBetween(model, value), 'forward') as S;
}
