import { Identities } from './identities.js';
import { RulesAt, type Rule, type Rules } from './rules.js';

/** What a user has said about the records of a state. */
export interface RecordSettings {
  /** The field that holds a record's id. */
  readonly idField: string;
  readonly rules: Rules | null;
}

/** The user's settings, and what the caller knows about the versions. */
export interface ReadingSettings extends RecordSettings {
  /**
   * Whether one side undoes or redoes a single step of a history. If a value leaves one container and
   * enters another within one step, it counts as moved even without an id. That applies to a string, a
   * number, and an object that keeps its key.
   */
  readonly isStep?: boolean;
}

/** The settings of one comparison or merge. All its versions share this, so an id has one number in all. */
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

  /**
   * How the items of a list with this rule are identified. Each `{ id }` rule numbers its ids
   * separately.
   */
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
