export type { Resolution } from './boards.js';
export { Databoard, type BoardOptions } from './databoard.js';
export type { MergeOptions, ScopeOptions } from './level.js';
export { parseKey, parsePointer, type ParsedKey, type ParsedPointer } from './pointers.js';
export type { Binding, LevelsOption, NamespaceOption, ReadOptions } from './reads.js';
export { ScopeTree } from './scope-tree.js';
export { Scope } from './scope.js';
