import { Identities } from './identities.js';
import { RulesAt, type Rule, type Rules } from './rules.js';

/** What a user has said about the records of a state. */
export interface RecordSettings {
  /** The field that records are known by. */
  readonly idField: string;
  readonly rules: Rules | null;
}

/** Those settings, ready for one comparison or merge. The versions in it number their ids alike. */
export class Reading {
  readonly rules: RulesAt;
  readonly #idField: string;
  readonly #identities = new Map<Rule | undefined, Identities>();

  constructor({ idField, rules }: RecordSettings) {
    this.rules = RulesAt.of(rules);
    this.#idField = idField;
  }

  /** What the items of a list with this rule are known by. Each `{ id }` rule has ids of its own. */
  identities(rule?: Rule): Identities {
    const own = typeof rule === 'object' ? rule : undefined;
    let identities = this.#identities.get(own);
    if (!identities) {
      identities = new Identities(own?.id ?? this.#idField, this.#idField);
      this.#identities.set(own, identities);
    }
    return identities;
  }
}
