import { scopesError, type ScopesError } from '../core/errors.js';
import { eachSide } from '../core/records/spot.js';
import { mergeBy } from '../versions/merge3/merge3.js';
import { patchConflict } from '../versions/patch.js';
import { carryIgnored } from './ignored.js';
import { sidesOf } from './timeline/compacting.js';
import { States } from './timeline/states.js';
import { ancestry, type Timeline } from './timeline/timeline.js';

/** The present without what step `id` did, or the reason why there is no such state. */
export function reverted<S>(
  timeline: Timeline<S>,
  id: number,
): { readonly state: S } | { readonly error: ScopesError } {
  const { steps, present, idField, rules } = timeline;
  if (steps.get(id)!.parent === null) {
    const message = `Step ${id} has nothing before it to go back to.`;
    return { error: scopesError('NO_PARENT', message, { id }) };
  }
  if (!ancestry(steps, timeline.id).includes(id)) {
    return { error: patchConflict([], `step ${id} does not lead to the present`, { id }) };
  }
  const edit = new States(timeline).editOf(id);
  const sides = eachSide(sidesOf(timeline, edit.state, edit.before), (state) =>
    carryIgnored(present, state, timeline),
  );
  const { value, conflicts } = mergeBy({ idField, rules, joins: 'records', isStep: true }, sides);
  return conflicts[0]
    ? { error: patchConflict(conflicts[0].path, 'a later step changed it', { id }) }
    : { state: value };
}
