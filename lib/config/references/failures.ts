import { showPath } from '../../core/errors.js';
import type { Steps } from '../keys/keys.js';
import type { Failure } from './expansions.js';
import { MAX_SIZE, MAX_TOTAL_SIZE } from './sizes.js';
import { isInCapitals, mayBeVariable, type Reference } from './templates.js';

// The ways in which a template can fail. Each `problem` completes the sentence "The value of key
// …".

const LITERAL = 'For a literal "${", write "$${"';

/** For a template that cannot be parsed. */
export const MALFORMED: Failure = {
  code: 'INVALID_CONFIG',
  problem: `has a reference that is not closed, or has no name. ${LITERAL}`,
};

/**
 * For a reference to a missing key or variable. `startsWell` says that the first segment of the
 * name is an existing key. The name is then safe to print, and not a piece of a password with `${`
 * in it.
 */
export function missing(reference: Reference, startsWell: boolean): Failure {
  const { name, isVariable } = reference;
  if (isVariable) {
    const problem = `refers to the variable ${name}, which is not set in env or a .env file. Set it, or give a fallback as in \${env:${name}:-text}`;
    return { code: 'KEY_NOT_FOUND', problem, variable: name };
  }
  const what = mayBeVariable(reference)
    ? 'has no value in env, a .env file or a key'
    : 'has no value';
  const problem = `refers to ${name}, which ${what}. ${adviceOn(reference)}`;
  const safeProblem = `refers to a key that has no value. ${LITERAL}`;
  return { code: 'KEY_NOT_FOUND', problem, ...(!startsWell && { safeProblem }) };
}

function adviceOn(reference: Reference): string {
  const { name, operator } = reference;
  if (operator) return 'Set it';
  // People who know Spring write a fallback as `${a:text}`.
  if (name.includes(':')) return 'A fallback follows ":-", as in ${env:HOST:-localhost}';
  return isInCapitals(name) && !mayBeVariable(reference)
    ? `For a variable, write \${env:${name}}`
    : `Set it, or give a fallback: \${${name}:-text}`;
}

/** For a variable that a snapshot has no record of, so it is unknown whether it was set. */
export function forgotten(variable: string): Failure {
  const problem = `refers to the variable ${variable}, but this config has kept only the variables that were in use, as one from a snapshot has. Reload with env`;
  return { code: 'KEY_NOT_FOUND', problem, variable };
}

/**
 * For text that is not of the `expected` type. `variable` is where the text came from, if known.
 */
export function unfit(expected: string, variable?: string): Failure {
  const subject = variable ? `is that of the variable ${variable}, which` : 'is expanded, and then';
  return { code: 'INVALID_ENV', problem: `${subject} must be ${expected}`, variable };
}

/** For a reference inside a longer string to a value that has no text, such as an object. */
export function unprintable(name: string): Failure {
  const problem = `has ${name} inside a text, but that is null or no single value. Refer to a key inside it, or give a fallback`;
  return { code: 'WRONG_TYPE', problem };
}

/** For a cycle of references. The last key in `circle` refers back to the first. */
export function circular(circle: readonly Steps[]): Failure {
  const names = [circle.at(-1)!, ...circle.slice(0, 8)].map(showPath);
  const way = [...names, ...(circle.length > 8 ? ['…'] : [])].join(' → ');
  return { code: 'CYCLE', problem: `refers to itself: ${way}. Write one of them out` };
}

/** For a value that is too large `byItself`, or together with the others. */
export function tooLarge(byItself: boolean): Failure {
  const excess = byItself
    ? `expands to more than ${MAX_SIZE >>> 20} MiB`
    : `takes all that is expanded past ${MAX_TOTAL_SIZE >>> 20} MiB`;
  return { code: 'TOO_LARGE', problem: `${excess}. Use fewer references` };
}
