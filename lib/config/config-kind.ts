import { hasCode } from '../core/errors.js';
import { broken, PARTS, type Kind, type Provenance } from '../core/structure/protocol.js';
import { Dict } from '../core/values/dict.js';
import { isString } from '../core/values/field-tests.js';
import type { PlainObject } from '../core/values/values.js';
import type { HasSecrets } from '../diff/sealed.js';
import type { Config } from './config.js';
import { checkParts, hasNewerParts, partsFrom, withChanges } from './config-parts.js';
import { parseSecrets } from './keys/key-patterns.js';
import { numbered } from './secrets/numbering.js';
import { patternsLacking } from './secrets/pooling.js';
import { forSnapshot, type Maker, type SavesSecrets } from './secrets/saving.js';
import { secretTestFor } from './secrets/sealing.js';
import { patternsOf } from './secrets/secret-parts.js';
import { Secrets } from './secrets/secrets.js';
import { followed, withHandEdits } from './variables/reread.js';

/** What the kind needs of the private side of the class. */
export interface Internals extends Maker {
  readonly is: (value: unknown) => boolean;
  readonly secretsOf: (config: Config) => Secrets;
}

/** How diff, patch, merge, snapshots and test runners treat a config. */
export function configKind(
  internals: Internals,
): Kind<Config> & HasSecrets<Config> & SavesSecrets<Config> {
  return {
    name: 'Config',
    addressing: 'path',
    rebuild: (given, base, provenance) => rebuild(internals, given, base, provenance),
    printable: (config) => numbered(config[PARTS](), internals.secretsOf(config)),
    plain: (config, convert) =>
      convert(Secrets.of(patternsOf(config[PARTS]()), convert).mask(internals.viewOf(config))),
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
    beforeSave: (config, policy) => forSnapshot(config, policy, internals),
    shareSecrets: (saved) =>
      patternsLacking(saved.map(([config, series]) => [config[PARTS](), series])).flatMap(
        (lacking, at) => {
          if (lacking.length === 0) return [];
          const [config] = saved[at]!;
          const secrets = parseSecrets([...config[PARTS]().secrets, ...lacking]);
          return [[config, internals.edit(config, { secrets })] as const];
        },
      ),
  };
}

function rebuild(
  { is, bare, edit, viewOf }: Internals,
  given: PlainObject,
  base: Config | undefined,
  provenance: Provenance | undefined,
): Config {
  const known = base?.[PARTS]() ?? partsFrom({}, {});
  const parts = checkParts(given, known, is);
  const start = base ?? bare(withChanges(known, { values: parts.values }));
  if (provenance === 'verbatim') return edit(start, parts);
  try {
    const before = start[PARTS]();
    const layers = provenance === 'patch' ? withHandEdits(before, parts, edit) : parts.layers;
    return edit(start, {
      ...parts,
      layers: followed(viewOf(start), before, { ...parts, layers }, edit),
    });
  } catch (error) {
    if (!hasCode(error, 'INVALID_ENV')) throw error;
    throw broken(error.message.slice(0, -1), ['layers'], ['values'], ['arrays']);
  }
}
