import { PARTS } from '../../core/structure/protocol.js';
import { revealed } from '../../core/values/dict.js';
import type { Config } from '../config.js';
import { layersOf } from './edit-parts.js';
import { variablesGivenTo } from './environment/environment.js';
import type { FileContent, Parsed } from './file-content.js';

// Turns a layer back into the input of a load. When a file or source cannot be read, an ordinary
// load can then be given its previous content.

/**
 * The content that a file's or source's layer was built from, less secrets that a snapshot left
 * out.
 */
export function contentOf(layer: Config): FileContent {
  const { name, file, source, expand, variables, values, origins, spellings } = layer[PARTS]();
  const content = variables
    ? variablesGivenTo(layer).filter(({ text }) => text !== null)
    : {
        value: values.toObject(),
        keys: (revealed(origins) as Parsed | null)?.keys,
        spelling: spellings?.toObject(),
      };
  return { file: file!, source, name, baseName: name, expand, content };
}

/** What the source `name` last gave to `config`: one content for each of its documents. */
export function lastContentsOf(config: Config | undefined, name: string): FileContent[] {
  return layersOf(config)
    .filter((one) => one[PARTS]().source && one[PARTS]().file === name)
    .map(contentOf);
}
