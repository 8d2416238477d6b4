import { PARTS } from '../../core/structure/protocol.js';
import { revealed } from '../../core/values/dict.js';
import type { Config } from '../config.js';
import { variablesGivenTo } from './environment/environment.js';
import type { FileContent, Parsed } from './file-content.js';

// When a file or a source cannot be read, a load can be given what its layer was made of before. The
// result is then a load like any other.

/** What the layer of a file or a source was made of, less any secrets that a snapshot left out. */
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
  const layers = (config?.[PARTS]().layers.toArray() ?? []) as Config[];
  return layers.filter((one) => one[PARTS]().source && one[PARTS]().file === name).map(contentOf);
}
