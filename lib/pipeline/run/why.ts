import { scopesError, show } from '../../core/errors.js';
import { positionOf } from '../each/item-ids.js';
import { stepOf } from '../graph/graph.js';
import type { Reason } from '../step-types.js';
import { SKIPPED } from './memo.js';
import type { RunRecord } from './run-record.js';

/** Why the step `name` ran, or did not. */
export function whyStep(record: RunRecord, name: string): Reason {
  const reason = reasonOf(record, name);
  const items = record.itemReasons.get(name);
  if (!reason.ran || !items) return reason;
  const { ids } = record.memos.get(name)!.items!;
  const ran = [...items.keys()].sort((a, b) => a - b).map((at) => ids[at]);
  return { ...reason, items: ran };
}

/** Why the item `id` of the step `name` ran, or did not. A step that has no items, or did not get to them, answers for itself. */
export function whyItem(record: RunRecord, name: string, id: unknown): Reason {
  if (!stepOf(record.plan.graph, name).each) return whyStep(record, name);
  const [reason, items] = [reasonOf(record, name), record.itemReasons.get(name)];
  if (!items && reason.reason !== 'unchanged') return reason;
  const at = positionOf(record.memos.get(name)!.items!.ids, id);
  if (at !== undefined) return { ...(items?.get(at) ?? { ran: false, reason: 'unchanged' }) };
  const message = `The step ${show(name)} has no item ${show(id)}. Give its key, its id, or else the item itself.`;
  throw scopesError('KEY_NOT_FOUND', message, { step: name, key: id });
}

function reasonOf({ plan, reasons, failed, pending, results }: RunRecord, name: string): Reason {
  const { action } = stepOf(plan.graph, name);
  const position = plan.positions.get(name);
  if (position === undefined) return { ran: false, reason: 'not-needed' };
  if (failed.has(name)) return { ran: false, reason: 'failed' };
  if (pending.has(position)) return { ran: false, reason: 'not-reached' };
  if (results.get(name) === SKIPPED) return { ran: false, reason: 'skipped' };
  return { ...(reasons.get(position) ?? { ran: false, reason: action ? 'unchanged' : 'goal' }) };
}
