// An *outline* describes the text of a file in a way that is the same for JSON, YAML and TOML: a
// tree of `Collection`s and `Entry`s with their positions. The planner compares the old and new
// values along this tree. The outline then turns the planner's decisions into `Splice`s of the
// text.

/** A key. A number in it is a position in a list. */
export type Path = readonly (string | number)[];

/** A plain object. */
export type Section = Readonly<Record<string, unknown>>;

/** The characters from `start` up to `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/**
 * Replaces a span with `text`. Among splices at the same position, those marked `last` are applied
 * after the others.
 */
export interface Splice extends Span {
  readonly text: string;
  readonly last?: boolean;
}

/** A key with its value, or an item of a list. */
export interface Entry extends Span {
  /**
   * The key: one name, or several if it is dotted. It is empty for a list item and for a YAML `<<`.
   */
  readonly names: readonly string[];
  /** Its value, if that has entries which can be edited one by one. */
  readonly inner?: Collection;
  /** Whether the function for a YAML tag made its value. */
  readonly isTagged?: boolean;
  /** For a YAML alias, the entry that has the anchor. */
  readonly anchor?: Entry;
  /**
   * The value's text, where a copy of the value must be written the same way: `1.10`, `!env HOME`
   * or `*base`.
   */
  readonly spelling?: string;
  /**
   * Replaces the value. An entry without this method, such as a TOML table, has to be removed and
   * added again.
   */
  readonly replace?: (value: unknown) => Splice[];
}

/** The text of a section or a list. */
export interface Collection {
  readonly entries: readonly Entry[];
  /** The anchors that a YAML `<<` in it merges, strongest first. */
  readonly merges?: readonly Entry[];
  /**
   * Whether this list can hold `items`. A TOML `[[array]]` holds only tables. By default a list
   * holds anything.
   */
  readonly takes?: (items: readonly unknown[]) => boolean;
  /** The splices that remove and add the entries in `plan`. */
  readonly rearrange: (plan: Plan) => Splice[];
}

/** The entries that one collection loses and gains. */
export interface Plan {
  readonly removed: Set<Entry>;
  readonly added: Addition[];
}

/** A new entry. */
export interface Addition {
  /**
   * The existing entry that it follows, even if that is being removed. If `undefined`, it comes
   * first.
   */
  readonly after: Entry | undefined;
  readonly names: readonly string[];
  readonly value: unknown;
  /** For a list item that has moved: its old entry, whose text and comment are reused. */
  readonly from?: Entry;
}

/** A value to be written as exactly this text. */
export class Verbatim {
  constructor(readonly text: string) {}
}

/** A YAML map that merges an alias, and has some keys of its `own`. */
export class Merge {
  constructor(
    readonly alias: Verbatim,
    readonly own: Section,
  ) {}
}

/** The file that is being edited. */
export interface Context {
  readonly file: string;
  /** The file's text, normalised so that every line, even the last, ends in `\n`. */
  readonly text: string;
  /** Which of its YAML documents is edited, from 0. */
  readonly document: number;
  /** The number that the user of the command typed, such as `1.20`. */
  readonly numeral: string | undefined;
  /**
   * Splits a key of the file into segments if the option `dotted` is set. Otherwise it is one
   * segment.
   */
  readonly namesIn: (key: string) => readonly string[];
  /** The reverse of `namesIn`. */
  readonly keyFor: (names: readonly string[]) => string;
  /** Throws the error for a key that cannot be written. */
  readonly refuse: (path: Path, reason: string) => never;
}

/** A copy of `section` with `map` applied to each value. */
export function mapValues(
  section: Section,
  map: (value: unknown, name: string) => unknown,
): Section {
  return Object.fromEntries(Object.entries(section).map(([name, one]) => [name, map(one, name)]));
}

/** Stands for no value. */
export const MISSING = Symbol('missing');

/** The own property `name` of `section`, or {@link MISSING}. */
export function valueIn(section: unknown, name: string | number): unknown {
  const has = typeof section === 'object' && section !== null && Object.hasOwn(section, name);
  return has ? (section as Section)[name] : MISSING;
}
