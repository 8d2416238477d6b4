/**
 * Every structure, and the functions that compare, merge and save them. It needs only `immutable`,
 * and runs in browsers.
 *
 * @module immutable-scopes
 */

// Whatever an entry lists has to keep working in every later release.

export type { Entries } from './core/arguments.js';
export type { Change } from './diff/change.js';
export type { Check, Schema } from './core/value-checks.js';
export { diff } from './diff/diff.js';
export { equal } from './core/compare/equal.js';
export { ScopesError, type ErrorCode, type ScopesErrorOf } from './core/errors.js';
export type { ArrayMerge, MergeStrategy } from './core/values/deep-merge.js';

export type { Resolution } from './databoard/boards.js';
export { Databoard, type BoardOptions } from './databoard/databoard.js';
export type { MergeOptions, ScopeOptions } from './scope/level.js';
export {
  parseKey,
  parsePointer,
  type ParsedKey,
  type ParsedPointer,
} from './databoard/pointers.js';
export type { Binding, LevelsOption, NamespaceOption, ReadOptions } from './scope/scope-reads.js';
export { ScopeTree } from './scope-tree/scope-tree.js';
export { Scope, type TypedScope } from './scope/scope.js';

export { LeveledMap, type LeveledEntry, type Taken } from './leveled-map/leveled-map.js';
export type { LeveledNode } from './leveled-map/nested-nodes.js';

export { BasedPath, type BasedPathOptions } from './path/based-path.js';
export { mac, os2, posix, vms, win32, type VmsFlavor } from './path/exported-flavors.js';
export {
  PathCapsule,
  type CapsuleMoveOptions,
  type PathCapsuleOptions,
} from './path/path-capsule.js';
export { Path, type ConversionOptions, type Flavor } from './path/path.js';
export type { FlavorName } from './path/flavors/syntax.js';
export {
  VirtualPath,
  type PathVector,
  type VirtualPathOptions,
  type VirtualTextOptions,
} from './path/virtual-path.js';

export { Config } from './config/config.js';
export type { EnvOptions } from './config/variables/variables.js';
export type { Explanation, Origin } from './config/layers/explain.js';
export type { ConfigKey, Frozen } from './config/keys/key-types.js';
export type { ConfigOptions } from './config/config-parts.js';
export type { ArrayPolicy } from './config/keys/key-patterns.js';
export type { TracedChange } from './config/config-changes.js';
export type { ConfigProblem } from './config/problems.js';
export { UNSET } from './config/keys/stored-values.js';

export { Phases, type PhaseOptions, type PhaseRuns } from './phases/phases.js';
export { PipelineCache } from './pipeline/cache/pipeline-cache.js';
export { Pipeline, PipelineRun, type Action, type RunOptions } from './pipeline/pipeline.js';
export type {
  AsyncOptions,
  LookupScope,
  PipelineOptions,
  Reason,
  StepEvent,
  StepOptions,
  StepScope,
} from './pipeline/step-types.js';
export type { Wiring } from './pipeline/wiring-types.js';

export { History, type LogEntry } from './history/history.js';
export type { HistoryStep } from './history/step-views.js';
export type { HistoryOptions, PushOptions } from './history/history-options.js';
export { undoable, type HistoryAction, type UndoableOptions } from './history/undoable.js';
export { applyJsonPatch } from './versions/apply-json-patch.js';
export { toJsonPatch, type JsonPatchOperation } from './versions/json-patch.js';
export type { Conflict } from './versions/merge3/conflicts.js';
export { merge3, type Merge3Options, type Merged } from './versions/merge3/merge3.js';
export { deleteIn, getIn, hasIn, setIn, updateIn } from './versions/nested-values.js';
export { invert, patch } from './versions/patch.js';
export type { Codec } from './snapshot/codec.js';
export { deserialize, serialize, SnapshotLog } from './snapshot/snapshot.js';
export type { DeserializeOptions, SerializeOptions } from './snapshot/snapshot-text.js';
