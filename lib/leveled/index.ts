export { LeveledMap, type LeveledEntry, type Taken } from './leveled-map.js';
