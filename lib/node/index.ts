/**
 * All that touches a disk: config files, snapshot files, and reading and writing.
 *
 * @module immutable-scopes/node
 */

export { editConfigFile, type EditOptions } from './config/edit/edit-config-file.js';
export type { ConfigFile, ConfigFormat } from './config/files/file-options.js';
export { loadConfig, loadConfigSync } from './config/load-config.js';
export type { LoadOptions, SchemaOptions } from './config/load-options.js';
export type { LiveConfig } from './config/watch/live-config.js';
export { watchConfig, type WatchOptions } from './config/watch/watch-config.js';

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
export { tmpDir } from './disk/tmp-dir.js';
export { children, walk, type ChildrenOptions, type WalkOptions } from './disk/walk-dir.js';

export { loadSnapshot, saveSnapshot } from './snapshot-files.js';
