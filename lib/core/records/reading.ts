import { Identities } from './identities.js';
import { RulesAt, type Rule, type Rules } from './rules.js';

/** What a user has said about the records of a state. */
export interface RecordSettings {
  /** The field that records are known by. */
  readonly idField: string;
  readonly rules: Rules | null;
}

/** Those, and what is known of the versions that are read. */
export interface ReadingSettings extends RecordSettings {
  /**
   * Whether one side is a single step of a history, taken back or repeated. What leaves one container in it
   * and comes to another has then moved even without an id: a string, a number, or an object under one key.
   */
  readonly isStep?: boolean;
}

/** The settings, ready for one comparison or merge. The versions in it number their ids alike. */
export class Reading {
  readonly rules: RulesAt;
  readonly isStep: boolean;
  readonly #idField: string;
  readonly #identities = new Map<Rule | undefined, Identities>();

  constructor({ idField, rules, isStep = false }: ReadingSettings) {
    this.isStep = isStep;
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
