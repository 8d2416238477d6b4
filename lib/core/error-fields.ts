// Every error code, with the fields that an error of that code has. Causes are in docs/errors.md.

/**
 * The types of error fields that are defined outside `core`, which cannot import them. The file
 * that defines such a type adds it to this interface with `declare module`.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface OuterTypes {}

type Outer<Name> = Name extends keyof OuterTypes ? OuterTypes[Name] : unknown;

type Keys = readonly unknown[];

/** The place of an error in a config file. */
type InFile = { file?: string; line?: number };

/** The origin of the config value, or of the reference in it, that caused an error. */
type InValue = InFile & { origin?: Outer<'origin'>; variable?: string };

/** The index of the row or node that `LeveledMap.fromRows` or `fromNested` refused. */
type InRows = { index?: number };

type ThroughPhases = {
  /** In a run by phases, the one that failed. */
  phase?: string;
  /** In a run by phases, the runs so far. Pass them as `previous`. */
  runs?: Readonly<Record<string, Outer<'run'>>>;
};

type InStep = ThroughPhases & {
  /** The id of the item that failed. */
  item?: unknown;
  /** The source of the edge that failed, or a step that outputs the missing key. */
  source?: string;
  /** Every failure of the run, if it had `keepGoing`. */
  errors?: Outer<'stepError'>[];
};

/** The fields of an error, by its code. */
export interface ErrorFields {
  // Any structure
  INVALID_ARGUMENT: InFile &
    InRows & { argument?: string; value?: unknown; path?: Keys; step?: string };
  INVALID_STRUCTURE: { paths: readonly Keys[] };
  KEY_NOT_FOUND: InValue & InRows & { key: unknown; step?: string };
  WRONG_TYPE: InValue & { key: unknown; path?: Keys };
  TOO_DEEP: InValue & { limit?: number; key?: readonly string[] };
  TOO_LARGE: InValue & { limit?: number; key?: readonly string[] };
  CYCLE: InValue &
    InRows & { path?: Keys; key?: unknown; step?: string; cycle?: readonly string[] };
  // Scopes and boards
  NO_PARENT: { id?: number; path?: string };
  UNKNOWN_SCOPE: { id: number };
  SCOPE_LOCKED: { id: number };
  KEY_LOCKED: { key: unknown; id: number };
  READ_ONLY: { key: unknown; id: number };
  CONSTANT_KEY: { key: string };
  INVALID_RULE: { key: string; rule: unknown };
  // Leveled maps
  KEY_CHAIN_EMPTY: unknown;
  KEY_TOO_MANY: { level: number; depth: number };
  KEY_NOT_EXIST: { level: number; key: unknown };
  KEY_CHAIN_INCORRECT: { level: number; key: unknown; parent: unknown };
  // Paths
  INVALID_PATH: { path: string };
  WRONG_FLAVOR: { flavor: unknown; path?: string; expected?: string };
  NOT_CONVERTIBLE: { path: string; flavor: string };
  NOT_A_DIRECTORY: { path: string };
  NOT_RELATIVE: { path: string };
  NO_BASE: { flavor: string; path?: string; base?: string };
  ESCAPES_ROOT: { segment: string; root: string };
  // Configs
  LAYER_NOT_FOUND: { layer: readonly string[] };
  INVALID_ENV: InValue & { variable: string; key?: readonly string[] };
  INVALID_CONFIG: InValue & { problems: readonly Outer<'problem'>[]; key?: readonly string[] };
  FILE_NOT_FOUND: InFile & { file: string; variable?: string };
  FILE_UNREADABLE: InFile & { file: string };
  INVALID_FILE: InFile & { file: string; key?: readonly string[] };
  UNKNOWN_FILE_TYPE: InFile & { file: string };
  SOURCE_FAILED: { source: string; line?: number };
  // Pipelines and phases
  UNKNOWN_STEP: { step: string | number | Date };
  DUPLICATE_STEP: { step: string };
  UNKNOWN_EDGE: { source: string; target: string };
  MISSING_INPUT: InStep & { step: string; key: string };
  AMBIGUOUS_INPUT: InStep & { step?: string; key: string | symbol; sources?: readonly string[] };
  STEP_FAILED: InStep & { step: string; tries?: number };
  ASYNC_STEP: InStep & { step: string };
  IMPURE_STEP: InStep & { step: string; key?: string };
  ABORTED: ThroughPhases & Pick<InStep, 'errors'>;
  UNKNOWN_PHASE: { phase: string };
  // Versions
  PATCH_CONFLICT: { path: Keys; id?: number; index?: number };
  NOT_SERIALIZABLE: { path?: Keys; step?: string };
  HAS_SECRETS: { secrets?: readonly Keys[]; path?: Keys; file?: string };
  UNKNOWN_CODEC: { codec: string; file?: string };
  BAD_SNAPSHOT: { file?: string };
  UNSUPPORTED_FORMAT: { version: number; file?: string };
}
