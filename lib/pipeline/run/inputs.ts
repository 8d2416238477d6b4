import { List, Map as ImmutableMap } from 'immutable';
import { invalidArgument } from '../../core/errors.js';
import { Dict } from '../../core/values/dict.js';
import { symbolsOf } from '../../core/values/extras.js';
import { changesBetween, valueAt, type ObjectLike } from '../../core/values/keyed.js';
import { MapDraft } from '../../core/values/map-draft.js';
import { ABSENT, hasOnlyProperties, setOwn, type PlainObject } from '../../core/values/values.js';
import type { Policy } from '../graph/graph.js';
import { missingOutput, type Failure } from './failures.js';
import { mergeMany } from './merge-many.js';
import type { Task, TaskId } from './plan.js';

/** Inputs or outputs: a frozen object, or a Dict if they were merged. */
export type NamedValues = ObjectLike;

const NOTHING: NamedValues = /* @__PURE__ */ Object.freeze({});

/** The values that inputs give for one key, each with the index of its input, in that order. */
interface Column {
  readonly indices: number[];
  readonly values: unknown[];
}

/**
 * The merge of a task's several inputs. It remembers who gave what, so when ten of ten thousand
 * inputs change, only the keys that those ten give are merged again.
 */
export interface InputMerge {
  readonly policy: Policy;
  readonly given: List<NamedValues>;
  readonly columns: ImmutableMap<string, Column>;
  readonly merged: Dict;
  /** Whether an input has ever given a symbol key, which `merged` cannot hold. */
  readonly hadSymbols: boolean;
}

/** A frozen copy of what a step returned, which the step could otherwise change later. */
export function outputsFrom(returned: unknown): NamedValues {
  if (returned === undefined) return NOTHING;
  if (!hasOnlyProperties(returned)) {
    throw invalidArgument('Its result', 'a plain object of named outputs, or undefined', returned);
  }
  return Object.freeze({ ...returned });
}

/**
 * All that the edges into `task` bring, unless one names an output that its source lacks. Of the
 * inputs in the `last` merge only the `changed` ones are fetched again; without `changed`, all are.
 */
export function gather(
  task: Task,
  policy: Policy,
  outputsOf: (id: TaskId) => NamedValues,
  last: InputMerge | undefined,
  changed: readonly number[] | undefined,
): { inputs: NamedValues; merge?: InputMerge } | Failure {
  let failure: Failure | undefined;
  const inputAt = (index: number): NamedValues => {
    if (index >= task.inputs.length) return NOTHING;
    const { from, edge } = task.inputs[index]!;
    if (edge.passes !== 'one') return outputsOf(from);
    const value = valueAt(outputsOf(from), edge.from);
    if (value !== ABSENT) return Object.freeze({ [edge.to]: value });
    failure ??= missingOutput(task, edge.source, edge.from);
    return NOTHING;
  };
  const count = task.inputs.length;
  const merge = count > 1 ? remerged(last, policy, count, changed, inputAt) : undefined;
  const inputs = merge ? contentsOf(merge) : inputAt(0);
  return failure ?? { inputs, merge };
}

function remerged(
  last: InputMerge | undefined,
  { strategy, arrays }: Policy,
  count: number,
  changed: readonly number[] | undefined,
  inputAt: (index: number) => NamedValues,
): InputMerge {
  const fits = last?.policy.strategy === strategy && last.policy.arrays === arrays;
  const old = fits ? last : emptyMerge({ strategy, arrays });
  // Inputs arrive in any order, and which of two faults is reported must not depend on it.
  const indices =
    changed?.toSorted((a, b) => a - b) ?? Array(Math.max(count, old.given.size)).keys();
  const touched = new Map<string, Column>();
  let { hadSymbols } = old;

  const given = old.given.withMutations((draft) => {
    for (const index of indices) {
      // An input that has only ever brought nothing is a hole, for which `get` ignores its default.
      const before = draft.get(index) ?? NOTHING;
      const after = inputAt(index);
      if (before === after) continue;
      draft.set(index, after);
      hadSymbols ||= symbolsOf(after).length > 0;
      for (const [key, , value] of changesBetween(before, after) as [string, unknown, unknown][]) {
        if (!touched.has(key)) touched.set(key, copyOf(old.columns.get(key)));
        write(touched.get(key)!, index, value);
      }
    }
  });

  const columns = new MapDraft(old.columns);
  for (const [key, column] of touched) {
    columns.write(key, column.indices.length === 0 ? undefined : column);
  }
  const valueOf = (key: string): unknown => {
    const { values } = touched.get(key)!;
    return values.length === 0 ? ABSENT : mergeMany(values, old.policy);
  };
  const keys = [...touched.keys()];
  const merged =
    old.merged.size === 0
      ? Dict.of(keys.sort(), valueOf)
      : keys.reduce((dict, key) => dict.set(key, valueOf(key)), old.merged);
  return { policy: old.policy, given, columns: columns.finish(), merged, hadSymbols };
}

function contentsOf({ merged, given, policy, hadSymbols }: InputMerge): NamedValues {
  if (!hadSymbols) return merged;
  const symbolic = Array.from(given, (input = NOTHING) =>
    Object.fromEntries(symbolsOf(input).map((key) => [key, valueAt(input, key)])),
  );
  return Object.freeze({ ...asObject(merged), ...(mergeMany(symbolic, policy) as object) });
}

const shown = /* @__PURE__ */ new WeakMap<Dict, PlainObject>();

/** Inputs or outputs as users see them. Merged keys are sorted, as their order would depend on earlier runs. */
export function asObject(values: NamedValues): Readonly<PlainObject> {
  if (!(values instanceof Dict)) return values;
  let object = shown.get(values);
  if (!object) {
    shown.set(values, (object = {}));
    // The Dict was made with its keys sorted, so this sort takes linear time.
    for (const key of values.keys().toSorted()) setOwn(object, key, values.get(key));
    Object.freeze(object);
  }
  return object;
}

function emptyMerge(policy: Policy): InputMerge {
  return { policy, given: List(), columns: ImmutableMap(), merged: Dict.EMPTY, hadSymbols: false };
}

function copyOf(column: Column | undefined): Column {
  return { indices: column?.indices.slice() ?? [], values: column?.values.slice() ?? [] };
}

function write({ indices, values }: Column, index: number, value: unknown): void {
  let at = 0;
  for (let end = indices.length; at < end;) {
    const middle = (at + end) >> 1;
    if (indices[middle]! < index) at = middle + 1;
    else end = middle;
  }
  if (value === ABSENT) {
    indices.splice(at, 1);
    values.splice(at, 1);
  } else if (indices[at] === index) {
    values[at] = value;
  } else {
    indices.splice(at, 0, index);
    values.splice(at, 0, value);
  }
}
