// Each system's way of writing paths is a `Syntax`. It reads text into a `Model`, which is the same
// for all systems, and prints a model back. The algorithms in `text/` work on models.
//
// Comments in `path/` write `..` for a segment that goes up one directory, however the system
// spells it; the code calls it an *up*. To *fold* a path is to cancel each name against a `..`
// after it.

/** The name of a flavor, as snapshots store it. */
export type FlavorName = 'posix' | 'win32' | 'mac' | 'os2' | 'vms';

/** A parsed path, in a form that all flavors share. */
export interface Model<Segments> {
  /** `C:`, `\\host\share`, `HD:`, `node::device:`, or empty. Independent of `rooted`: `C:a`, `\a`. */
  readonly volume: string;
  readonly rooted: boolean;
  /** Written with a leading current directory, as `./f` is. */
  readonly dotted: boolean;
  /**
   * The names, spelt as the flavor does. A step up is the flavor's `upDir`, which is never a valid
   * name.
   */
  readonly segments: Segments;
  readonly isDir: boolean;
  /**
   * The path is a device, such as `\\.\COM1`. With a trailing separator it would be the root
   * directory of that device.
   */
  readonly isDevice: boolean;
}

/** A model with its segments in an array, for work that visits every segment anyway. */
export type Parsed = Model<readonly string[]>;

/** A volume, a directory and a file name, each as written and possibly empty. */
export type SplitPath = [volume: string, directory: string, file: string];

/** The three parts of a file name, which joined give the name. Only `vms` has a version. */
export type NameParts = [stem: string, extension: string, version: string];

/** Environment variables, as in `process.env`. */
export type Variables = Readonly<Record<string, string | undefined>>;

/** Patterns that let the commonest texts and names skip parsing. They never change a result. */
export interface Shortcuts {
  readonly separator: string;
  /** Matches a single name that needs no escaping or cleaning in any position. */
  readonly plainName: RegExp;
  /** Matches a path of such names that is already spelt as it would be printed. */
  readonly plainPath: RegExp;
}

/** Everything that differs between flavors. */
export interface Syntax {
  readonly name: FlavorName;
  readonly curDir: string;
  readonly upDir: string;
  readonly rootDir: string;
  readonly devNull: string;
  readonly caseTolerant: boolean;
  /** The system itself treats `a/..` as `.`, so paths of this flavor are always folded. */
  readonly folds: boolean;
  /** Whether the model's `dotted` shows in the text: always, before a bare file name, or never. */
  readonly showsDot: 'always' | 'beforeFile' | 'never';
  /** The text says whether it is a file or a directory. */
  readonly marksKind?: boolean;
  /** The flavor has no canonical form, so cleaning leaves a path as it was written. */
  readonly keepsSpelling?: boolean;
  /** `..` at the root is an error, whereas other systems stay at the root. */
  readonly strictRoot?: boolean;
  readonly shortcuts?: Shortcuts;
  /**
   * Present if names have escapes, and a file name is escaped differently from a directory name
   * (`vms`).
   */
  readonly escapes?: {
    /** The segment for a name, or `undefined` if the system cannot have that name. */
    encode(name: string, isDir: boolean): string | undefined;
    /** The name that a segment stands for, or `undefined` if the segment also has a version. */
    decode(segment: string): string | undefined;
    split(segment: string): NameParts;
  };
  /**
   * The usual spelling of a volume that has several, such as `C:` for `\\?\C:`. Only flavors with
   * drives have it.
   */
  usualVolume?(volume: string): string;
  /**
   * Whether a child of this directory may be the root of a device, which is printed with a trailing
   * separator.
   */
  mayHoldDevices?(directory: string): boolean;
  /**
   * If the system may not treat `name` on `volume` as an ordinary file, a phrase for what it names
   * instead, such as `'a device'` for `nul`. With `surely`, only what holds on every version of the
   * system counts.
   */
  specialMeaning?(name: string, volume: string, surely?: boolean): string | undefined;

  /** Reads a whole path in O(n), keeping every `..`. With `asDir`, its last name is a directory. */
  read(text: string, asDir: boolean): Parsed;
  /** Reads a part that follows another, and so cannot start with a volume. */
  readTail(text: string, asDir: boolean): Parsed;
  /** Text that `read` turns back into the same path. */
  print(path: Parsed): string;

  isAbsolute(text: string): boolean;
  splitPath(text: string, noFile: boolean): SplitPath;
  splitDir(text: string): string[];
  catPath(volume: string, directory: string, file: string): string;
  searchPath(env: Variables): string[];
  /** The candidates for a temporary directory, best first. Any but the last may be unset. */
  tmpDirs(env: Variables): (string | undefined)[];
}

/**
 * Whether every name in a path would mean the same if its volume were spelt as `other`. For
 * example, `\\?\C:\nul` is a file, but `C:\nul` is a device.
 */
export function keepsMeaning(syntax: Syntax, { volume, segments }: Parsed, other: string): boolean {
  return segments.every(
    (name) => syntax.specialMeaning?.(name, volume) === syntax.specialMeaning?.(name, other),
  );
}

/** A name or volume in the form in which the flavor compares it. */
export function comparable(syntax: Syntax, text: string): string {
  // `toLowerCase` turns Σ into ς at the end of a word and into σ elsewhere, so make the two equal.
  return syntax.caseTolerant ? text.toLowerCase().replaceAll('ς', 'σ') : text;
}
