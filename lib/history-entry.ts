/**
 * The part of the main entry that undo needs: `History`, `undoable`, comparing, patching and
 * merging, `setIn` and its relatives, and snapshots. It leaves the other structures out of a bundle.
 *
 * @module immutable-scopes/history
 */

export { equal } from './core/compare/equal.js';
export { ScopesError, type ErrorCode, type ScopesErrorOf } from './core/errors.js';
export type { Change } from './diff/change.js';
export { diff } from './diff/diff.js';
export { History, type LogEntry } from './history/history.js';
export type { HistoryOptions, PushOptions } from './history/history-options.js';
export type { HistoryStep } from './history/step-views.js';
export { undoable, type HistoryAction, type UndoableOptions } from './history/undoable.js';
export type { Codec } from './snapshot/codec.js';
export { deserialize, serialize, SnapshotLog } from './snapshot/history-snapshot.js';
export type { DeserializeOptions, SerializeOptions } from './snapshot/snapshot-text.js';
export { applyJsonPatch } from './versions/apply-json-patch.js';
export { toJsonPatch, type JsonPatchOperation } from './versions/json-patch.js';
export type { Conflict } from './versions/merge3/conflicts.js';
export { merge3, type Merge3Options, type Merged } from './versions/merge3/merge3.js';
export { deleteIn, getIn, hasIn, setIn, updateIn } from './versions/nested-values.js';
export { invert, patch } from './versions/patch.js';
