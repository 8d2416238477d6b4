import { scopesError, show } from '../../core/errors.js';
import { stepOf } from '../graph/graph.js';
import { idOf } from '../items/entries.js';
import { distinctIds, entryWithId } from '../items/item-ids.js';
import { reasonFor } from '../items/items.js';
import type { Reason } from '../step-types.js';
import { SKIPPED } from './memo.js';
import { UNCHANGED } from './reuse.js';
import type { RunRecord } from './run-record.js';

export function whyStep(record: RunRecord, name: string): Reason {
  const reason = reasonOf(record, name);
  const report = record.itemReports.get(name);
  if (!reason.ran || !report) return reason;
  const items = record.memos.get(name)!.items!;
  const isGone = (id: unknown): boolean => !report.mayStillExist || !entryWithId(items, id);
  let removed: unknown[] | undefined;
  // `removed` is a getter, since it may have to index all the items. It is not enumerable, so that
  // a test which compares a reason with `{ ran, reason, items }` still passes.
  return Object.defineProperty({ ...reason, items: report.entries.map(idOf) }, 'removed', {
    get: () => (removed ??= distinctIds(report.dropped).filter(isGone)),
  });
}

/**
 * Why the item `id` of the step `name` ran, or did not. If the step is not keyed, or the run did
 * not get as far as its items, this gives the reason of the step.
 */
export function whyItem(record: RunRecord, name: string, id: unknown): Reason {
  if (!stepOf(record.plan.graph, name).each) return whyStep(record, name);
  const [reason, report] = [reasonOf(record, name), record.itemReports.get(name)];
  if (!report && reason.reason !== 'unchanged') return reason;
  const entry = entryWithId(record.memos.get(name)!.items!, id);
  if (entry) return { ...((report && reasonFor(report, entry)) ?? UNCHANGED) };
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
