import { Map } from 'immutable';
import { checkOptions, checkType, entriesToMap } from '../../core/arguments.js';
import { invalidArgument, show } from '../../core/errors.js';
import { PRICE, type Meter } from '../../core/meter.js';
import { broken, checkRecord, type FieldTests } from '../../core/structure/protocol.js';
import {
  isAnything,
  isBoolean,
  isFunction,
  isIndex,
  isMap,
  isOneOf,
  isString,
  orNull,
} from '../../core/values/guards.js';
import { changedKeys } from '../../core/values/shared-nodes.js';
import { ABSENT, isPlainObject, type PlainObject } from '../../core/values/values.js';
import { GRAPH, isPipeline, type Each, type Graph, type Step } from './graph.js';
import { checkNames } from './graph-arguments.js';

// Makes and checks the record of a step: from a caller's arguments, or from a merge or a snapshot.

/** The longest delay that `setTimeout` can take. With a longer one, it fires at once. */
export const LONGEST_WAIT = 2 ** 31 - 1;

const isAction = (value: unknown): boolean => isFunction(value) || isPipeline(value);
const isWait = (ms: unknown): boolean => typeof ms === 'number' && ms >= 0 && ms <= LONGEST_WAIT;
const isId = (id: unknown): boolean => isString(id) || isFunction(id);

function hasOnlyFields(value: unknown, tests: FieldTests<PlainObject>): boolean {
  const passes = (key: string): boolean => tests[key]!((value as PlainObject)[key]);
  const isKnown = (key: string): boolean => Object.hasOwn(tests, key);
  return (
    isPlainObject(value) && Object.keys(value).every(isKnown) && Object.keys(tests).every(passes)
  );
}

function isEach(each: unknown): boolean {
  const kind = isPlainObject(each) && each.kind;
  return hasOnlyFields(each, {
    key: isString,
    id: (id) => id === undefined || isId(id),
    kind: isOneOf([undefined, 'filter', 'groupBy', 'reduce']),
    ...(kind === 'reduce' && { combine: isFunction, empty: isAnything }),
  });
}

/**
 * The optional fields of a step. Each has a test, and the words for the error if a caller's value
 * fails it.
 */
const OPTIONAL: Record<string, readonly [test: (value: unknown) => boolean, expected: string]> = {
  each: [
    isEach,
    'given a key that is a string, and an id that is the name of a field or a function',
  ],
  version: [(version) => isString(version) || Number.isFinite(version), 'a string or a number'],
  when: [isFunction, 'a function'],
  always: [isOneOf([true]), 'a boolean'],
  retry: [
    (retry) =>
      hasOnlyFields(retry, { count: (count) => isIndex(count) && count > 0, delay: isWait }),
    'a whole number from 0, or { count, delay } with such a count and a delay in milliseconds',
  ],
  timeout: [(ms) => isWait(ms) && ms !== 0, `milliseconds, above 0 and up to ${LONGEST_WAIT}`],
};

const OPTIONS = ['needs', 'bindings', 'version', 'when', 'always', 'retry', 'timeout'];

/** The step that a caller describes. `more` are the other options that the method takes. */
export function stepFrom(action: unknown, options: object = {}, more: string[] = []): Step {
  if (!isAction(action)) throw invalidArgument('A step', 'a function or a Pipeline', action);
  if (isPipeline(action) && action[GRAPH].goals.size === 0) {
    throw invalidArgument(
      'A pipeline used as a step',
      'given a goal(), or nothing in it runs',
      action,
    );
  }
  const given = checkOptions(options as PlainObject, [...OPTIONS, ...more]);
  const { needs = [], bindings = {}, version, when, always, retry, timeout } = given;
  const own = entriesToMap(bindings as PlainObject);
  checkNames('the keys of bindings', own.keys());
  const sorted = [...new Set(checkNames('needs', needs as string[]))].sort();
  const step = { action, needs: sorted, bindings: own, injected: false } as Step;
  return withOptional(step, given, {
    version,
    when,
    always: always === false ? undefined : always,
    retry: retryFrom(retry),
    timeout: timeout === Infinity ? undefined : timeout,
  });
}

/**
 * As {@link stepFrom}, for a keyed step. `work` is its function, or the `{ map, combine, empty }`
 * of a `reduce`.
 */
export function eachFrom(
  { key, kind }: Pick<Each, 'key' | 'kind'>,
  work: unknown,
  options: object = {},
  more: string[] = [],
): Step {
  const { map, ...folding } = kind === 'reduce' ? reducerFrom(work) : { map: work };
  const action = checkType(
    kind === 'reduce' ? 'map' : `The action of ${kind ?? 'each'}`,
    map,
    'function',
  );
  const step = stepFrom(action, options, ['id', ...more]);
  const { id } = options as PlainObject;
  const each = { key, ...(id !== undefined && { id }), ...(kind && { kind }), ...folding };
  return withOptional(step, { each: isString(key) ? id : key }, { each });
}

function reducerFrom(work: unknown): PlainObject {
  if (!isPlainObject(work)) {
    throw invalidArgument('The work of reduce', 'an object with map, combine and empty', work);
  }
  const { map, combine, empty } = checkOptions(work, ['map', 'combine', 'empty']);
  if (!('empty' in work))
    throw invalidArgument('empty', 'given, as the result for no items', empty);
  return { map, combine: checkType('combine', combine, 'function'), empty };
}

function retryFrom(retry: unknown): unknown {
  if (retry === undefined) return undefined;
  const { count, delay = 0 } = isPlainObject(retry)
    ? checkOptions(retry, ['count', 'delay'])
    : { count: retry };
  return count === 0 && isWait(delay) ? undefined : { count, delay };
}

/** `step` with those of `fields` that are defined. An error shows the value as the caller had `given` it. */
function withOptional(step: Step, given: PlainObject, fields: PlainObject): Step {
  for (const [field, value] of Object.entries(fields)) {
    if (value === undefined) continue;
    const [test, expected] = OPTIONAL[field]!;
    if (!test(value)) throw invalidArgument(field, expected, given[field]);
    step = { ...step, [field]: value };
  }
  return step;
}

/** The oldest snapshot format that can hold those of `steps` that are not in `old`. */
export function formatOfSteps(old: unknown = Map(), steps: unknown): number {
  const formatOf = (step: Step): number => (step.each?.kind ? 3 : hasOptional(step) ? 2 : 1);
  return changedKeys(old as Graph['steps'], steps as Graph['steps']).reduce(
    (format, [, , step]) => (step === ABSENT ? format : Math.max(format, formatOf(step as Step))),
    1,
  );
}

function hasOptional(step: Step): boolean {
  return Object.keys(OPTIONAL).some((field) => field in step);
}

/** Throws unless `value`, which comes from a merge or a snapshot, is a step or a goal. */
export function checkStep(name: unknown, value: unknown, meter?: Meter): void {
  const path = ['steps', name];
  if (!isString(name)) throw broken('the name of a step is not a string', path);
  const optional = Object.entries(OPTIONAL)
    .filter(([field]) => isPlainObject(value) && field in value)
    .map(([field, [test]]) => [field, test] as const);
  const tests = {
    action: orNull(isAction),
    needs: (keys: unknown) =>
      Array.isArray(keys) &&
      [...(keys as unknown[])].every((key, at) => isString(key) && !(keys[at - 1] >= key)),
    bindings: (own: unknown) => isMap(own) && own.keySeq().every(isString),
    injected: isBoolean,
    ...Object.fromEntries(optional),
  };
  const step = checkRecord<Pick<Step, keyof typeof tests>>(value, tests, path) as Step;
  const { action, needs, bindings, injected, each } = step;
  meter?.spend(1, 2 * PRICE.checked);
  meter?.spend(needs.length + bindings.size, PRICE.found);
  if (!action && (needs.length > 0 || bindings.size > 0 || injected || hasOptional(step))) {
    throw broken(`the goal ${show(name)} has the options of a step`, path);
  }
  if (each && isPipeline(action)) {
    throw broken(`the step ${show(name)} has a pipeline to call for each item`, path);
  }
}
