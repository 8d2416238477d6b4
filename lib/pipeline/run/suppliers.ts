import { show } from '../../core/errors.js';
import { keysOf } from '../../core/values/keyed.js';
import { listAt } from '../../core/values/values.js';
import { inputsOf, type Graph } from '../graph/graph.js';
import { allInOrder } from '../graph/graph-walks.js';
import type { Failure } from './failures.js';
import { SKIPPED, type Memos } from './memo.js';

/** The failures, of which those that lack a key also name a step that outputs it, if one is known. */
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

/** What a function outputs is known once it has run, in this run or an earlier one. */
function suppliersIn(graph: Graph, memos: Memos): Map<string, string[]> {
  const suppliers = new Map<string, string[]>();
  for (const name of allInOrder(graph)) {
    const { action, each } = graph.steps.get(name)!;
    const keys = each ? [name] : keysOf((action && memos.get(name)?.outputs) ?? {});
    for (const key of keys) listAt(suppliers, key).push(name);
  }
  return suppliers;
}
