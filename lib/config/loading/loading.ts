// Everything that `node/config/` may import from `config/`, as the linter enforces. That folder
// reads and watches files, and never touches a config's parts. This folder never touches the disk.

// A load
export { needOptions, needType, notAConfig } from '../config-arguments.js';
export { Config } from '../config.js';
export { assemble } from './assemble.js';
export type { DottedKey, FileContent, Host, Parsed } from './file-content.js';
export { FileNotes } from './file-notes.js';
export { lastContentsOf } from './layer-contents.js';
export { ASSEMBLY_OPTIONS, type LayerOptions } from './options.js';

// The readers of formats
export { pathIn } from '../keys/keys.js';
export { frozen } from '../keys/stored-values.js';
export type { OriginNode } from '../layers/origins.js';
export { isOutOfRange, isRealDay } from '../variables/from-text.js';
export { BARE_KEY } from '../variables/spellings.js';
export { Scales, WEIGHTS } from './weight.js';
export { faultOf, type Variable } from '../variables/variables.js';

// A watcher and its journal
export { asInJournal, assembleLastGood, filledFilesOf } from './last-good/last-good.js';
export { haveSecretsMoved } from './last-good/secret-places.js';
export { withEditsOf } from './restart.js';
export { rolledBack } from './rollback/rollback.js';
export { hasNewSecrets, saveable, writtenTo } from './saveable.js';
export { asSuccessor, checkKeptOverrides, makesStep, sourcesChanged } from './successors.js';

// An edit of a file
export type { EnvOptions } from '../variables/variables.js';
export { valuesToWrite, variablesIn, wordsIn } from './written-values.js';
