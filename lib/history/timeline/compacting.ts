import { sortedById } from '../../core/compare/key-order.js';
import type { Sides } from '../../core/records/spot.js';
import { follow } from '../compact/delta.js';
import { deltaBetween } from '../compact/find-delta.js';
import { packedFields, pack, States } from './states.js';
import type { Edit, Packed, Step } from './step.js';
import type { Timeline } from './timeline.js';

// What a compact timeline needs after a trim, before a merge and after a move, and how one becomes compact.

/** `timeline` with its steps compact, or not. Costs all their changes, or all their states. */
export function withCompact<S>(timeline: Timeline<S>, compact: boolean): Timeline<S> {
  if (compact === timeline.compact) return timeline;
  const old = new States(timeline).withRootState(timeline.steps, timeline.oldest);
  const states = new States({ ...timeline, steps: old });
  // A step that was not compact counts as pushed with the state that it has.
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

/** `arrived`, whose present shares with that of `left` whatever the move between them did not change. */
export function sharingWith<S>(left: Timeline<S>, arrived: Timeline<S>): Timeline<S> {
  const isFollowed = left.present === left.pushed && arrived.present === arrived.pushed;
  if (!left.compact || isFollowed) return arrived;
  return { ...arrived, present: rebuiltFrom(left.present, arrived.present) };
}

/**
 * The base, ours and theirs of the merge that applies the edit `from` → `to` to the present. A merge
 * knows an untouched part by its being the same object in two sides. A compact history makes its states
 * anew, so their equal parts are first made the same objects again.
 */
export function sidesOf<S>({ present, compact }: Timeline<S>, from: S, to: S): Sides<S> {
  const base = compact ? rebuiltFrom(present, from) : from;
  return [base, present, compact ? rebuiltFrom(base, to) : to];
}

/** `value`, made of the very objects of `model` wherever the two cannot be told apart. */
function rebuiltFrom<S>(model: S, value: S): S {
  return follow(model, deltaBetween(model, value), 'forward') as S;
}
