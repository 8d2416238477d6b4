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

/** Two variables that cannot both have their way with `key`. */
export interface Clash {
  readonly key: Steps;
  readonly problem: string;
}

/** What the variables of one layer assign, with at most one assignment at or above any key. */
export class Assignments {
  readonly #all: Assignment[] = [];
  /** For each key, and each key on the way to one, the first assignment that reached it. */
  readonly #claims = new Map<string, Assignment>();
  /** The keys that variables clashed over. None of them has its way, so that their order does not count. */
  readonly #contested = new Set<string>();

  /** Whether `key` is, or lies beneath, one that variables clashed over. */
  isContested(key: Steps): boolean {
    return this.#contested.size > 0 && idsOf(key).some((id) => this.#contested.has(id));
  }

  /** The assignment to just this key, if there is one. */
  to(key: Steps): Assignment | undefined {
    const claim = this.#claims.get(JSON.stringify(key));
    return claim?.key.length === key.length ? claim : undefined;
  }

  /** Adds an assignment, unless it clashes with an earlier one. */
  add(assignment: Assignment): Clash | undefined {
    const { key, variable, value } = assignment;
    const ids = idsOf(key);
    for (const [at, id] of ids.entries()) {
      const rival = this.#claims.get(id);
      const [isOurs, isTheirs] = [at + 1 === key.length, at + 1 === rival?.key.length];
      if (!rival || (!isOurs && !isTheirs)) continue;
      // An empty variable beside one with a value is one that was passed on without being set.
      if (isOurs && isTheirs && (value === '') !== (rival.value === '')) {
        if (value !== '') Object.assign(rival, { variable, value });
        return undefined;
      }
      if (isOurs && isTheirs && equal(rival.value, value)) {
        // Equality and patches do not see the order of variables, so it must not decide the origin.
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

  /** New items come last and by position, since each has to follow the one before it. */
  inOrder(): Assignment[] {
    const all = this.#all.filter(({ key }) => !this.isContested(key));
    const appended = all.filter(({ isAppended }) => isAppended).sort(compareKeysOf);
    return [...all.filter(({ isAppended }) => !isAppended), ...appended];
  }
}

/** Whether `value` is a list that `variable` gave as items, and not as JSON. */
export function isItems({ text }: Variable, value: unknown): value is unknown[] {
  return Array.isArray(value) && !isJsonLike(text!);
}

/** An id for each key from the top down to `key` itself, for use in a Map. */
function idsOf(key: Steps): string[] {
  return key.map((_, at) => JSON.stringify(key.slice(0, at + 1)));
}

function compareVariables(a: Variable, b: Variable): number {
  return (a.line ?? 0) - (b.line ?? 0) || compareKeys(a.name, b.name);
}

function compareKeysOf({ key: a }: Assignment, { key: b }: Assignment): number {
  const at = a.findIndex((step, index) => step !== b[index]);
  return at < 0 ? 0 : compareKeys(a[at], b[at]);
}
