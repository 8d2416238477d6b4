import type { Tools } from '../tools.js';

// What every format says of its text, so that one planner can turn any difference into splices.

/** A key. A number in it is a position in a list. */
export type Path = readonly (string | number)[];

/** A plain object. */
export type Section = Readonly<Record<string, unknown>>;

/** The characters from `start` up to `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** New text for a span. Of those at one place, the ones that are `last` follow the others. */
export interface Splice extends Span {
  readonly text: string;
  readonly last?: boolean;
}

/** A key with its value, or an item of a list. */
export interface Entry extends Span {
  /** One name, or several for a dotted key. An item has none, and nor has a YAML `<<`. */
  readonly names: readonly string[];
  /** Its value, if that has entries which can be edited one by one. */
  readonly inner?: Collection;
  /** Whether the function for a YAML tag made its value. */
  readonly isTagged?: boolean;
  /** For a YAML alias, the entry that has the anchor. */
  readonly anchor?: Entry;
  /** Its value as written, if a copy has to be written so too: `1.10`, `!env HOME` or `*base`. */
  readonly spelling?: string;
  /** Puts another value in its place. An entry that lacks this is removed, and another added. */
  readonly replace?: (value: unknown) => Splice[];
}

/** The text of a section or a list. */
export interface Collection {
  readonly entries: readonly Entry[];
  /** The anchors that a YAML `<<` in it merges, strongest first. */
  readonly merges?: readonly Entry[];
  /** Whether a list of this kind can have these items. By default it can. */
  readonly takes?: (items: readonly unknown[]) => boolean;
  readonly rearrange: (plan: Plan) => Splice[];
}

/** The entries that one collection loses and gains. */
export interface Plan {
  readonly removed: Set<Entry>;
  readonly added: Addition[];
}

/** A new entry. */
export interface Addition {
  /** The entry that it follows, which may be a removed one. With none it comes first. */
  readonly after: Entry | undefined;
  readonly names: readonly string[];
  readonly value: unknown;
  /** For an item that has moved, the removed entry whose text it takes along. */
  readonly from?: Entry;
}

/** A value that is written as just this text. */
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

/** The file that is being edited, with the tools to edit it. */
export interface Context extends Tools {
  readonly file: string;
  /** Every line of it ends in `\n`. */
  readonly text: string;
  /** Which of its YAML documents is edited, from 0. */
  readonly document: number;
  readonly numeral: string | undefined;
  /** The segments that a key of a JSON, YAML or TOML file stands for, by the option `dotted`. */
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

/** What `section` has of its own under `name`, or {@link MISSING}. */
export function valueIn(section: unknown, name: string | number): unknown {
  const has = typeof section === 'object' && section !== null && Object.hasOwn(section, name);
  return has ? (section as Section)[name] : MISSING;
}
