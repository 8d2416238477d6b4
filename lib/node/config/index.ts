export type { ConfigFile, ConfigFormat } from './files.js';
export { loadConfig, loadConfigSync, type LoadOptions } from './load.js';
