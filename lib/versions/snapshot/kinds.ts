import * as config from '../../config/index.js';
import { KIND, type Kind } from '../../core/protocol.js';
import * as leveled from '../../leveled/index.js';
import * as path from '../../path/index.js';
import * as pipeline from '../../pipeline/index.js';
import * as scope from '../../scope/index.js';
import { History } from '../history/history.js';

/** The kind of this name, if snapshots know it. */
export function kindNamed(name: unknown): Kind | undefined {
  return [scope, leveled, path, config, pipeline, { History }]
    .flatMap((area) => Object.values(area) as unknown[])
    .map((exported) => (exported as { [KIND]?: Kind })[KIND])
    .find((kind) => kind && kind.name === name);
}
