import { equal } from '../../core/compare/equal.js';
import { compareKeys } from '../../core/compare/key-order.js';
import { showPath } from '../../core/errors.js';
import type { Steps } from '../keys/keys.js';
import { isJsonLike } from './from-text.js';
import { spelling, type Variable } from './variables.js';

/** A value that a variable gives to a key. */
export interface Assignment {
  variable: Variable;
  readonly key: Steps;
  value: unknown;
  /** Whether the key lies past the end of an array. */
  readonly isAppended: boolean;
}

/** Two variables that disagree about `key`, or of which one sets a part of the other's value. */
export interface Clash {
  readonly key: Steps;
  readonly problem: string;
}

/** Collects the assignments of one layer, and detects those that clash. */
export class Assignments {
  readonly #all: Assignment[] = [];
  /** The first assignment at or beneath each key, by the JSON of that key. */
  readonly #claims = new Map<string, Assignment>();
  /**
   * Keys with a clash. Neither variable is applied, so the result does not depend on their order.
   */
  readonly #contested = new Set<string>();

  /** Whether there was a clash at `key` or at one of its ancestors. */
  isContested(key: Steps): boolean {
    return this.#contested.size > 0 && prefixIdsOf(key).some((id) => this.#contested.has(id));
  }

  /** The assignment to exactly this key, if there is one. */
  to(key: Steps): Assignment | undefined {
    const claim = this.#claims.get(JSON.stringify(key));
    return claim?.key.length === key.length ? claim : undefined;
  }

  /** Adds an assignment, unless it clashes with an earlier one. */
  add(assignment: Assignment): Clash | undefined {
    const { key, variable, value } = assignment;
    const ids = prefixIdsOf(key);
    for (const [at, id] of ids.entries()) {
      const rival = this.#claims.get(id);
      const [endsHere, rivalEndsHere] = [at + 1 === key.length, at + 1 === rival?.key.length];
      if (!rival || (!endsHere && !rivalEndsHere)) continue;
      // An empty variable loses to one with a value, since tools pass on unset variables as empty.
      if (endsHere && rivalEndsHere && (value === '') !== (rival.value === '')) {
        if (value !== '') Object.assign(rival, { variable, value });
        return undefined;
      }
      if (endsHere && rivalEndsHere && equal(rival.value, value)) {
        // The two agree. Line and name decide which is the origin, and not the order in which they
        // came, because equality and patches ignore that order.
        if (compareVariables(variable, rival.variable) > 0) rival.variable = variable;
        return undefined;
      }
      this.#contested.add(id);
      const part = key.slice(0, at + 1);
      const problem = `and ${spelling(rival.variable)} both set ${showPath(part)}. Keep one`;
      return { key: part, problem };
    }
    for (const id of ids) if (!this.#claims.has(id)) this.#claims.set(id, assignment);
    this.#all.push(assignment);
    return undefined;
  }

  /** The assignments to apply. Appended array items come last, by index, so as to leave no gap. */
  inOrder(): Assignment[] {
    const all = this.#all.filter(({ key }) => !this.isContested(key));
    const appended = all.filter(({ isAppended }) => isAppended).sort(compareByKey);
    return [...all.filter(({ isAppended }) => !isAppended), ...appended];
  }
}

/** Whether `value` is a list that was written as `a,b` or `a`, and not as JSON. */
export function isPlainList({ text }: Variable, value: unknown): value is unknown[] {
  return Array.isArray(value) && !isJsonLike(text!);
}

/** The JSON of each ancestor of `key`, outermost first, and then of `key` itself. */
function prefixIdsOf(key: Steps): string[] {
  return key.map((_, at) => JSON.stringify(key.slice(0, at + 1)));
}

function compareVariables(a: Variable, b: Variable): number {
  return (a.line ?? 0) - (b.line ?? 0) || compareKeys(a.name, b.name);
}

function compareByKey({ key: a }: Assignment, { key: b }: Assignment): number {
  const at = a.findIndex((step, index) => step !== b[index]);
  return at < 0 ? 0 : compareKeys(a[at], b[at]);
}
