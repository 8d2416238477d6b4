import type { List } from 'immutable';
import { hasCode } from '../core/errors.js';
import { broken, PARTS } from '../core/structure/protocol.js';
import type { Kind, Provenance, ToPlain } from '../core/structure/protocol.js';
import { Dict } from '../core/values/dict.js';
import { isString } from '../core/values/guards.js';
import type { PlainObject } from '../core/values/values.js';
import type { HasSecrets } from '../diff/sealed.js';
import { checkParts } from './check-parts.js';
import { hasNewerParts, NO_PARTS, VIEW, WITH, type Layer, type Parts } from './config-parts.js';
import { draw } from './draw-config.js';
import { parseSecrets } from './keys/key-patterns.js';
import type { ViewMerge } from './layers/view.js';
import { patternsLacking } from './secrets/pooling.js';
import { forSnapshot, type SavesSecrets } from './secrets/saving.js';
import { secretTestFor } from './secrets/sealing.js';
import { numbered, patternsOf } from './secrets/secret-parts.js';
import { Secrets } from './secrets/secrets.js';
import { reread, withHandEdits } from './variables/reread.js';

type Base = Layer & { [WITH](changes: Parts, merge?: ViewMerge): Layer };

/** How diff, patch, merge, snapshots and test runners treat a config. */
export interface ConfigKind extends Kind<Layer>, HasSecrets<Layer>, SavesSecrets<Layer> {
  rebuild(parts: PlainObject, base?: Base, provenance?: Provenance, merge?: ViewMerge): Layer;
}

/** `bare` makes the config of parts that have no layers and no overrides. */
export function configKind(bare: (parts: Parts) => Base): ConfigKind {
  return {
    name: 'Config',
    addressing: 'path',
    rebuild: (given, base, provenance, merge) => {
      const parts = checkParts(given, base?.[PARTS]() ?? NO_PARTS);
      const start = base ?? bare({ ...NO_PARTS, values: parts.values });
      const layers = provenance === 'verbatim' ? parts.layers : layersOf(start, parts, provenance);
      return start[WITH]({ ...parts, layers }, merge);
    },
    draw: (config, format) => draw(config[PARTS](), secretsOf(config), format),
    printable: (config) => numbered(config[PARTS](), secretsOf(config)),
    plain: (config, convert) => convert(secretsOf(config, convert).mask(config[VIEW])),
    formatOf: (parts) => (hasNewerParts(parts) ? 2 : 1),
    // Only in these trees does a branch mean the same whether it is empty or missing.
    vacant: (path) =>
      (path[0] === 'overrides' || path[0] === 'spellings') && path.every(isString)
        ? Dict.EMPTY
        : undefined,
    incidental: ([part, , field = 'text']) =>
      ['origins', 'spellings', 'omitted'].includes(part as string) ||
      (part === 'variables' && field !== 'text'),
    secretsIn: (versions) => secretTestFor(versions.map((config) => config[PARTS]())),
    beforeSave: (config, policy) => forSnapshot(config, policy, bare(NO_PARTS)),
    shareSecrets: (saved) =>
      patternsLacking(saved.map(([config, series]) => [config[PARTS](), series])).flatMap(
        (lacking, at) => {
          if (lacking.length === 0) return [];
          const [config] = saved[at]!;
          const secrets = parseSecrets([...config[PARTS]().secrets, ...lacking]);
          return [[config, config[WITH]({ secrets })] as const];
        },
      ),
  };
}

const secretsOf = (config: Layer, convert?: ToPlain): Secrets =>
  Secrets.of(patternsOf(config[PARTS]()), convert);

/** The layers of a patched or merged config, read again over what is beneath them now. */
function layersOf(base: Layer, parts: Parts, provenance: Provenance | undefined): List<Layer> {
  try {
    const before = base[PARTS]();
    const layers = provenance === 'patch' ? withHandEdits(before, parts) : parts.layers;
    return reread(base[VIEW], before, { ...parts, layers });
  } catch (error) {
    if (!hasCode(error, 'INVALID_ENV')) throw error;
    throw broken(error.message.slice(0, -1), ['layers'], ['values'], ['arrays']);
  }
}
