// All that `node/config/` may use of `config/`, as the linter ensures. That folder reads files and
// watches them, and knows nothing of a config's parts. This one knows nothing of a disk.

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
