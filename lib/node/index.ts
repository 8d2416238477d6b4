// The public API of immutable-scopes/node: all that touches a disk.

export type { ConfigFile, ConfigFormat } from './config/files.js';
export { loadConfig, loadConfigSync, type LoadOptions } from './config/load.js';

export {
  lines,
  open,
  slurp,
  spew,
  type LinesOptions,
  type SlurpOptions,
  type SpewOptions,
} from './disk/content.js';
export {
  lstat,
  makeDir,
  realPath,
  remove,
  stat,
  touch,
  type RemoveOptions,
} from './disk/entries.js';
export type { PathLike } from './disk/native.js';
export { children, walk, type ChildrenOptions, type WalkOptions } from './disk/walk.js';

export { loadSnapshot, saveSnapshot } from './snapshot-files.js';
