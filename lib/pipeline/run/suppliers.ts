import { show } from '../../core/errors.js';
import { keysOf } from '../../core/values/keyed.js';
import { listAt } from '../../core/values/values.js';
import { inputsOf, type Graph } from '../graph/graph.js';
import { allInOrder } from '../graph/graph-walks.js';
import type { Failure } from './failures.js';
import { SKIPPED, type Memos } from './memo.js';

/**
 * Adds hints to each failure of a strict step that could not find a key: which step outputs that
 * key, and which of its sources was skipped.
 */
export function withSuppliers(failures: readonly Failure[], graph: Graph, memos: Memos): Failure[] {
  let suppliers: Map<string, string[]> | undefined;
  return failures.map((failure) => {
    const { missingKey, task, what, fields } = failure;
    if (missingKey === undefined || !graph.strict || task.id !== task.name) return failure;
    const skipped = inputsOf(graph, task.name).find(
      ({ source }) => memos.get(source)?.outputs === SKIPPED,
    );
    suppliers ??= suppliersIn(graph, memos);
    const source = suppliers.get(missingKey)?.find((name) => name !== task.name);
    const hints = [
      what,
      ...(source === undefined ? [] : [`The step ${show(source)} outputs ${show(missingKey)}.`]),
      ...(skipped ? [`The source ${show(skipped.source)} was skipped by its when.`] : []),
    ];
    const more = source === undefined ? {} : { source };
    return { ...failure, what: hints.join(' '), fields: { ...fields, ...more } };
  });
}

/**
 * The steps that output each key. The outputs of an ordinary step are known only if it has run, now
 * or earlier.
 */
function suppliersIn(graph: Graph, memos: Memos): Map<string, string[]> {
  const suppliers = new Map<string, string[]>();
  for (const name of allInOrder(graph)) {
    const { action, each } = graph.steps.get(name)!;
    const keys = each ? [name] : keysOf((action && memos.get(name)?.outputs) ?? {});
    for (const key of keys) listAt(suppliers, key).push(name);
  }
  return suppliers;
}
