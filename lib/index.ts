// The public API. Whatever is listed here has to keep working in every later release.

export type { Entries } from './core/arguments.js';
export type { Change } from './core/change.js';
export type { Check, Schema } from './core/check.js';
export { diff } from './core/diff.js';
export { equal } from './core/equal.js';
export { ScopesError, type ErrorCode } from './core/errors.js';
export type { ArrayMerge, MergeStrategy } from './core/merge.js';

export type { Resolution } from './scope/boards.js';
export { Databoard, type BoardOptions } from './scope/databoard.js';
export type { MergeOptions, ScopeOptions } from './scope/level.js';
export { parseKey, parsePointer, type ParsedKey, type ParsedPointer } from './scope/pointers.js';
export type { Binding, LevelsOption, NamespaceOption, ReadOptions } from './scope/reads.js';
export { ScopeTree } from './scope/scope-tree.js';
export { Scope } from './scope/scope.js';

export { LeveledMap, type LeveledEntry, type Taken } from './leveled/leveled-map.js';

export { BasedPath, type BasedPathOptions } from './path/based-path.js';
export type { Flavor, VmsFlavor } from './path/flavor.js';
export { mac, os2, posix, vms, win32 } from './path/flavors/index.js';
export {
  PathCapsule,
  type CapsuleMoveOptions,
  type PathCapsuleOptions,
} from './path/path-capsule.js';
export { Path, type ConversionOptions } from './path/path.js';
export type { FlavorName } from './path/syntax.js';
export {
  VirtualPath,
  type PathVector,
  type VirtualPathOptions,
  type VirtualTextOptions,
} from './path/virtual-path.js';

export { Config } from './config/config.js';
export type { EnvOptions } from './config/env.js';
export type { Explanation, Origin } from './config/explain.js';
export type { ConfigKey, Frozen } from './config/key-types.js';
export type { ConfigOptions } from './config/parts.js';
export type { ArrayPolicy } from './config/patterns.js';
export type { ConfigProblem } from './config/problems.js';
export { UNSET } from './config/tree.js';

export { Phases, type PhaseOptions, type PhaseRuns } from './pipeline/phases.js';
export { Pipeline, type Action } from './pipeline/pipeline.js';
export { PipelineRun } from './pipeline/run.js';
export type {
  AsyncOptions,
  PipelineOptions,
  Reason,
  RunOptions,
  StepEvent,
  StepOptions,
  StepScope,
} from './pipeline/types.js';

export {
  History,
  type HistoryOptions,
  type HistoryStep,
  type PushOptions,
} from './history/history.js';
export { undoable, type HistoryAction, type UndoableOptions } from './history/undoable.js';
export { toJsonPatch, type JsonPatchOperation } from './versions/json-patch.js';
export { merge3, type Conflict, type Merge3Options, type Merged } from './versions/merge/merge3.js';
export { invert, patch } from './versions/patch.js';
export type { Codec } from './snapshot/codec.js';
export {
  deserialize,
  serialize,
  type DeserializeOptions,
  type SerializeOptions,
} from './snapshot/snapshot.js';
