export * from './config/index.js';
export * from './disk/index.js';
