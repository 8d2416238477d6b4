export { Config } from './config.js';
export type { EnvOptions } from './env.js';
export type { ConfigProblem, Explanation, Origin } from './explain.js';
export type { ConfigKey } from './key-types.js';
export type { ConfigOptions } from './parts.js';
export type { ArrayPolicy } from './patterns.js';
export { UNSET } from './tree.js';
