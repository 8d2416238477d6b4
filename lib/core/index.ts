export type { Entries } from './arguments.js';
export type { Change } from './change.js';
export type { Check, Schema } from './check.js';
export { diff } from './diff.js';
export { equal } from './equal.js';
export { ScopesError, type ErrorCode } from './errors.js';
export type { ArrayMerge, MergeStrategy } from './merge.js';
