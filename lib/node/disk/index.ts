export {
  lines,
  open,
  slurp,
  spew,
  type LinesOptions,
  type SlurpOptions,
  type SpewOptions,
} from './content.js';
export { lstat, makeDir, realPath, remove, stat, touch, type RemoveOptions } from './entries.js';
export { children, walk, type ChildrenOptions, type WalkOptions } from './walk.js';
