export type { TypedScope } from './scope.js';
