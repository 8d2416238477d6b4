export * from './config/index.js';
export * from './core/index.js';
export * from './leveled/index.js';
export * from './path/index.js';
export * from './pipeline/index.js';
export * from './scope/index.js';
export * from './versions/index.js';
