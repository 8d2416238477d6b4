// The public API of immutable-scopes/node: all that touches a disk.

export type { ConfigFile, ConfigFormat } from './config/file-options.js';
export { loadConfig, loadConfigSync, type LoadOptions } from './config/load-config.js';

export {
  lines,
  open,
  slurp,
  spew,
  type LinesOptions,
  type SlurpOptions,
  type SpewOptions,
} from './disk/file-content.js';
export {
  lstat,
  makeDir,
  realPath,
  remove,
  stat,
  touch,
  type RemoveOptions,
} from './disk/dir-entries.js';
export type { PathLike } from './disk/native-path.js';
export { children, walk, type ChildrenOptions, type WalkOptions } from './disk/walk-dir.js';

export { loadSnapshot, saveSnapshot } from './snapshot-files.js';
