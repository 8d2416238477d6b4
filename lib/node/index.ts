export * from './config/index.js';
export * from './disk/index.js';
export { loadSnapshot, saveSnapshot } from './snapshot-files.js';
