/** The name of a flavor, as snapshots store it. */
export type FlavorName = 'posix' | 'win32' | 'mac' | 'os2' | 'vms';

/** The one model of a path that every flavor reads into and prints from. */
export interface Model<Segments> {
  /** `C:`, `\\host\share`, `HD:`, `node::device:`, or empty. Independent of `rooted`: `C:a`, `\a`. */
  readonly volume: string;
  readonly rooted: boolean;
  /** Written with a leading current directory, as `./f` is. */
  readonly dotted: boolean;
  /** Names as the flavor spells them. Its `upDir`, which is never a name, stands for a step up. */
  readonly segments: Segments;
  readonly isDir: boolean;
  /** Names a device itself, as `\\.\COM1` does, where a final separator would name its root. */
  readonly isDevice: boolean;
}

/** The model on an array, for work that has to visit every segment anyway. */
export type Parsed = Model<readonly string[]>;

/** A volume, a directory and a file name, each as written and possibly empty. */
export type SplitPath = [volume: string, directory: string, file: string];

/** A name cut in three, which together spell it. Only `vms` has a version. */
export type NameParts = [stem: string, extension: string, version: string];

/** Environment variables, as in `process.env`. */
export type Variables = Readonly<Record<string, string | undefined>>;

/** Patterns that let the commonest texts and names skip parsing. They never change a result. */
export interface Shortcuts {
  readonly separator: string;
  /** A name that prints as itself wherever it stands. */
  readonly plainName: RegExp;
  /** A path of such names that is already spelt as it would be printed. */
  readonly plainPath: RegExp;
}

/** All that sets one flavor apart. The algorithms are shared, and ask only this. */
export interface Syntax {
  readonly name: FlavorName;
  readonly curDir: string;
  readonly upDir: string;
  readonly rootDir: string;
  readonly devNull: string;
  readonly caseTolerant: boolean;
  /** The system itself cancels a name against the up that follows it, so the model always does. */
  readonly folds: boolean;
  /** Whether the model's `dotted` shows in the text: always, before a bare file name, or never. */
  readonly showsDot: 'always' | 'beforeFile' | 'never';
  /** The text says whether it is a file or a directory. */
  readonly marksKind?: boolean;
  /** There is no canonical form: cleaning leaves a path as it was written. */
  readonly keepsSpelling?: boolean;
  /** An up at the root is a fault, where other systems stay at the root. */
  readonly strictRoot?: boolean;
  readonly shortcuts?: Shortcuts;
  /** For a flavor that spells names with escapes, and those of files unlike those of directories. */
  readonly escapes?: {
    /** The segment for a name, or `undefined` if there can be none. */
    encode(name: string, isDir: boolean): string | undefined;
    /** The name that a segment stands for, or `undefined` if it holds more than a name. */
    decode(segment: string): string | undefined;
    split(segment: string): NameParts;
  };
  /** For a flavor with several spellings of a volume: the usual one. */
  usualVolume?(volume: string): string;
  /** Whether a child of this directory may be the root of a device, which ends in a separator. */
  holdsDevices?(directory: string): boolean;
  /** What the system may take, or `surely` takes, `name` on `volume` for, if not for just that file. */
  misreads?(name: string, volume: string, surely?: boolean): string | undefined;

  /** Reads a whole path in O(n), keeping every up. With `asDir` its last name is a directory. */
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
  /** The places for temporary files, best first. Some may be unset, but not the last. */
  tmpDirs(env: Variables): (string | undefined)[];
}

/** Whether names mean the same on two spellings of a volume, as `nul` does not. */
export function keepsMeaning(syntax: Syntax, { volume, segments }: Parsed, other: string): boolean {
  return segments.every(
    (name) => syntax.misreads?.(name, volume) === syntax.misreads?.(name, other),
  );
}

/** A name or volume in the form in which the flavor compares it. */
export function comparable(syntax: Syntax, text: string): string {
  // Lower-casing picks one of two sigmas by what follows, which is no part of the name.
  return syntax.caseTolerant ? text.toLowerCase().replaceAll('ς', 'σ') : text;
}
