import { List, Map as ImmutableMap } from 'immutable';
import type { Matches } from '../../core/compare/catalog.js';
import { invalidArgument } from '../../core/errors.js';
import { sorted } from '../../core/values/arrays.js';
import { Dict } from '../../core/values/dict.js';
import { symbolsOf } from '../../core/values/extras.js';
import { changesBetween, valueAt } from '../../core/values/keyed.js';
import { MapDraft } from '../../core/values/map-draft.js';
import { ABSENT, hasOnlyProperties, setOwn, type PlainObject } from '../../core/values/values.js';
import { ambiguous, missingOutput, type Fault } from '../call/faults.js';
import { samePolicy, type Policy } from '../graph/graph.js';
import { NOTHING, SKIPPED, type Column, type InputMerge, type NamedValues } from './memo.js';
import { mergeMany } from './merge-many.js';
import type { Task, TaskId } from './plan.js';

/** What `gather` needs to know about the run. */
export interface InputSettings {
  readonly policy: Policy;
  readonly outputsOf: (id: TaskId) => NamedValues;
  /** Says whether two values count as one, for a strict pipeline. */
  readonly comparer: { readonly alike: Matches };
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
 * The inputs of `task`. It is a fault if an edge names an output that its source lacks, or if two
 * sources disagree in a strict pipeline. Only the `changed` inputs are merged again into the `last`
 * merge; if `changed` is `undefined`, all are checked.
 */
export function gather(
  task: Task,
  { policy, outputsOf, comparer }: InputSettings,
  last: InputMerge | undefined,
  changed: readonly number[] | undefined,
): { inputs: NamedValues; merge?: InputMerge } | Fault {
  let fault: Fault | undefined;
  const inputAt = (index: number): NamedValues => {
    if (index >= task.inputs.length) return NOTHING;
    const { from, edge } = task.inputs[index]!;
    const outputs = outputsOf(from);
    if (outputs === SKIPPED) return NOTHING;
    if (edge.passes !== 'one') return outputs;
    const value = valueAt(outputs, edge.from);
    if (value !== ABSENT) return Object.freeze({ [edge.to]: value });
    fault ??= missingOutput(edge.source, edge.from);
    return NOTHING;
  };
  const count = task.inputs.length;
  if (count <= 1) {
    const inputs = inputAt(0);
    return fault ?? { inputs };
  }

  const clashes = new Map<string | symbol, readonly [number, number]>();
  const join: Join = (key, { indices, values }) => {
    if (!policy.strict) return mergeMany(values, policy);
    const other = values.findIndex((value) => !comparer.alike(values[0], value));
    if (other >= 0) clashes.set(key, [indices[0]!, indices[other]!]);
    return values[0];
  };
  const merge = remerged(last, policy, count, changed, inputAt, join);
  const inputs = contentsOf(merge, join);
  if (fault || clashes.size === 0) return fault ?? { inputs, merge };
  // Report the smallest key. The order in which the clashes were found depends on earlier runs.
  const key = [...clashes.keys()].reduce((a, b) => (String(b) < String(a) ? b : a));
  const [first, second] = clashes.get(key)!;
  return ambiguous(key, [task.inputs[first]!.edge.source, task.inputs[second]!.edge.source]);
}

/** Merges the values that one or more inputs give for a key. */
type Join = (key: string | symbol, column: Column) => unknown;

/** The `last` merge, updated for the inputs that have changed. Only their keys are joined again. */
function remerged(
  last: InputMerge | undefined,
  policy: Policy,
  count: number,
  changed: readonly number[] | undefined,
  inputAt: (index: number) => NamedValues,
  join: Join,
): InputMerge {
  const old = last && samePolicy(last.policy, policy) ? last : emptyMerge(policy);
  // `changed` is in the order in which the sources finished. Sort it, so that timing does not
  // decide which of two faults is reported.
  const indices = changed
    ? sorted(changed, (a, b) => a - b)
    : Array(Math.max(count, old.given.size)).keys();
  const touched = new Map<string, Column>();
  let { hadSymbols } = old;

  const given = old.given.withMutations((draft) => {
    for (const index of indices) {
      // An input that has always been empty is a hole in the List, and `get` ignores its default
      // for a hole.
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
    const column = touched.get(key)!;
    return column.values.length === 0 ? ABSENT : join(key, column);
  };
  const keys = [...touched.keys()];
  const merged =
    old.merged.size === 0
      ? Dict.of(keys.sort(), valueOf)
      : keys.reduce((dict, key) => dict.set(key, valueOf(key)), old.merged);
  return { policy: old.policy, given, columns: columns.finish(), merged, hadSymbols };
}

/**
 * The merged inputs. A Dict cannot hold symbol keys, so if there are any they are merged here, from
 * scratch.
 */
function contentsOf({ merged, given, hadSymbols }: InputMerge, join: Join): NamedValues {
  if (!hadSymbols) return merged;
  const columns = new Map<symbol, Column>();
  given.forEach((input = NOTHING, index) => {
    for (const key of symbolsOf(input)) {
      if (!columns.has(key)) columns.set(key, copyOf(undefined));
      write(columns.get(key)!, index, valueAt(input, key));
    }
  });
  const symbolic = Array.from(columns, ([key, column]) => [key, join(key, column)] as const);
  return Object.freeze({ ...asObject(merged), ...Object.fromEntries(symbolic) });
}

const shown = /* @__PURE__ */ new WeakMap<Dict, PlainObject>();

/**
 * Inputs or outputs as a frozen object for users. Merged keys are sorted, since their order would
 * otherwise depend on earlier runs.
 */
export function asObject(values: NamedValues): Readonly<PlainObject> {
  if (!(values instanceof Dict)) return values;
  let object = shown.get(values);
  if (!object) {
    shown.set(values, (object = {}));
    // The Dict was made with its keys sorted, so this sort takes linear time.
    for (const key of sorted(values.keys())) setOwn(object, key, values.get(key));
    Object.freeze(object);
  }
  return object;
}

function emptyMerge({ strategy, arrays, strict }: Policy): InputMerge {
  const policy = { strategy, arrays, strict };
  return { policy, given: List(), columns: ImmutableMap(), merged: Dict.EMPTY, hadSymbols: false };
}

function copyOf(column: Column | undefined): Column {
  return { indices: column?.indices.slice() ?? [], values: column?.values.slice() ?? [] };
}

/** Sets the value that the input `index` gives in a column, or removes it if `value` is `ABSENT`. */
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
