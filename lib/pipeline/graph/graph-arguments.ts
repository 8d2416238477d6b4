import { checkChoice, checkOptions, checkType } from '../../core/arguments.js';
import { invalidArgument } from '../../core/errors.js';
import { ARRAY_MERGES, STRATEGIES } from '../../core/values/deep-merge.js';
import { isReference } from '../../core/values/values.js';
import type { PipelineOptions } from '../step-types.js';
import type { Callback, Edge, Policy } from './graph.js';

// Checks the arguments of a pipeline's methods, and turns them into the records of a graph.

/** A copy of `names`, which may be any iterable of strings but a string. */
export function checkNames(argument: string, names: Iterable<string>): string[] {
  if (!isReference(names) || !(Symbol.iterator in names)) {
    throw invalidArgument(argument, 'an array of names', names);
  }
  return [...names].map((name) => checkType(`Each of ${argument}`, name, 'string'));
}

export function checkName(name: string): string {
  return checkType('The name of a step', name, 'string');
}

export function policyOf(options: PipelineOptions = {}): Policy {
  const { strategy = 'combine', arrays = 'replace' } = checkOptions(options, [
    'strategy',
    'arrays',
  ]);
  return {
    strategy: checkChoice('strategy', strategy, STRATEGIES),
    arrays: checkChoice('arrays', arrays, ARRAY_MERGES),
  };
}

/** The options of `connect`, in all their forms. */
export interface EdgeOptions {
  readonly from?: string | undefined;
  readonly to?: string | undefined;
  readonly link?: Callback | undefined;
}

export function edgeFrom(source: string, options: EdgeOptions = {}): Edge {
  const { from, to, link } = checkOptions(options, ['from', 'to', 'link']);
  if (from === undefined && to === undefined) {
    if (link === undefined) return { source, passes: 'all' };
    return { source, passes: 'link', link: checkType('link', link, 'function') };
  }
  if (link !== undefined) throw invalidArgument('link', 'left out beside from and to', link);
  const key = checkType('from', from, 'string')!;
  return { source, passes: 'one', from: key, to: checkType('to', to ?? key, 'string') };
}
