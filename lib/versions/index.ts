export {
  History,
  type HistoryOptions,
  type HistoryStep,
  type PushOptions,
} from './history/history.js';
export { undoable, type HistoryAction, type UndoableOptions } from './history/undoable.js';
export { merge3, type Conflict, type Merged } from './merge3.js';
export { invert, patch, toJsonPatch, type JsonPatchOperation } from './patch.js';
export type { Codec } from './snapshot/codec.js';
export {
  deserialize,
  serialize,
  type DeserializeOptions,
  type SerializeOptions,
} from './snapshot/serialize.js';
