import { hasCode, type ScopesError } from '../core/errors.js';
import type { Meter } from '../core/meter.js';
import {
  broken,
  PARTS,
  type KeyPath,
  type Kind,
  type Provenance,
} from '../core/structure/protocol.js';
import { Dict } from '../core/values/dict.js';
import { isString } from '../core/values/guards.js';
import type { PlainObject } from '../core/values/values.js';
import type { LogsChanges } from '../diff/change.js';
import type { HasSecrets } from '../diff/sealed.js';
import { checkParts } from './check-parts.js';
import { loggedChanges } from './config-changes.js';
import { formatOfParts, NO_PARTS, VIEW, WITH, type Layer, type Parts } from './config-parts.js';
import { conformers } from './conformers.js';
import { draw } from './draw-config.js';
import { parseSecrets } from './keys/key-patterns.js';
import { leadingKey } from './keys/stored-values.js';
import { withoutStaleNotes } from './layers/override-edits.js';
import { maskOf, secretsOf } from './references/built-secrets.js';
import { patternsLacking } from './secrets/pooling.js';
import { forSnapshot, type SavesSecrets } from './secrets/saving.js';
import { secretTestFor } from './secrets/sealing.js';
import { withSecretsNumbered } from './secrets/secret-parts.js';
import { checkReferences, settled } from './settle.js';
import { reread, withHandEdits } from './variables/reread.js';

type Base = Layer & { [WITH](changes: Parts, meter?: Meter): Layer };

/** Bookkeeping about the settings. A merge takes ours for these parts, and reports no conflict. */
const NOTES: readonly (keyof Parts)[] = [
  'origins',
  'spellings',
  'omitted',
  'schemaDefaults',
  'converted',
  'misfits',
  'edits',
  'replaced',
];

/** How diff, patch, merge, snapshots and test runners treat a config. */
export interface ConfigKind
  extends Kind<Layer>, HasSecrets<Layer>, SavesSecrets<Layer>, LogsChanges<Layer> {
  rebuild(parts: PlainObject, base?: Base, provenance?: Provenance, meter?: Meter): Layer;
}

/** The kind of `Config`. `bare` constructs a config from parts that have no layers or overrides. */
export function configKind(bare: (parts: Parts) => Base): ConfigKind {
  return {
    name: 'Config',
    addressing: 'path',
    keyAlong: (config, path, at) => {
      const key = leadingKey(config[VIEW], path.slice(at));
      return [key, at + key.length];
    },
    visibleKeys: settingAt,
    rebuild: (given, base, provenance, meter) => {
      const parts = checkParts(given, base?.[PARTS]() ?? NO_PARTS, meter);
      const start = base ?? bare({ ...NO_PARTS, values: parts.values });
      return provenance === 'verbatim'
        ? start[WITH](parts, meter)
        : edited(start, parts, provenance);
    },
    draw: (config, format) => draw(config[PARTS](), maskOf(config), format),
    printable: (config) => withSecretsNumbered(config[PARTS](), maskOf(config)),
    plain: (config, convert) => convert(maskOf(config, convert).mask(config[VIEW])),
    formatOf: (parts) => formatOfParts(parts as Parts),
    // Only in these parts does an empty object mean the same as a missing one.
    vacant: (path) =>
      ['overrides', 'spellings', 'converted', 'edits'].includes(path[0] as string) &&
      path.every(isString)
        ? Dict.EMPTY
        : undefined,
    incidental: ([part, , field = 'text']) =>
      NOTES.includes(part as keyof Parts) || (part === 'variables' && field !== 'text'),
    logChanges: loggedChanges,
    // A call, so that defining `Config` does not load the code for secrets.
    secretsIn: (...versions) => secretTestFor(...versions),
    beforeSave: (config, policy, notes) => forSnapshot(config, policy, bare(NO_PARTS), notes),
    namesOfSecrets: (config) => secretsOf(config).stored.map((key) => JSON.stringify(key)),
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

/**
 * The config key for a path into the parts: `['values', 'db', 'port']` gives `['db', 'port']`. A
 * layer adds nothing to the key. The other parts hold no settings, and give `undefined`.
 */
function settingAt([part, ...keys]: KeyPath): KeyPath | undefined {
  if (part === 'layers') return keys.length > 0 ? [] : undefined;
  if (part !== 'overrides') return part === 'values' ? keys : undefined;
  // An override that is an object or an array is boxed in an array of one.
  const box = keys.findIndex((key) => !isString(key));
  return keys.filter((_, at) => at !== box);
}

/**
 * The errors that variables, references or a schema can raise even if every part is well formed.
 */
const CONTENT_ERRORS = [
  'INVALID_ENV',
  'INVALID_FILE',
  'FILE_NOT_FOUND',
  'FILE_UNREADABLE',
  'INVALID_CONFIG',
  'KEY_NOT_FOUND',
  'WRONG_TYPE',
  'CYCLE',
  'TOO_LARGE',
] as const;

/**
 * The config that a patch or a merge gives, with its variables read again and its schema run. An
 * error becomes `INVALID_STRUCTURE`, which lists the parts that a merge should take from our side.
 */
function edited(base: Layer, parts: Parts, provenance: Provenance | undefined): Layer {
  const before = base[PARTS]();
  const blamed = [['layers'], ['values'], ['arrays']];
  try {
    const given = provenance === 'patch' ? withHandEdits(before, parts) : parts.layers;
    const layers = reread(base, { ...parts, layers: given });
    blamed.push(
      ['overrides'],
      ['expand'],
      ['env'],
      ['dotenv'],
      ['outline'],
      ['schemaDefaults'],
      ['converted'],
    );
    const next = base[WITH]({ ...parts, layers });
    // A patch that changes `converted` already holds the schema's result, so the schema need not
    // run.
    const isComplete = parts.converted !== before.converted || !conformers.has(parts.outline!);
    if (provenance !== 'patch') return withoutStaleNotes(settled(base, next));
    if (!isComplete) return settled(base, next);
    checkReferences(next, base);
    return next;
  } catch (error) {
    if (!CONTENT_ERRORS.some((code) => hasCode(error, code))) throw error;
    throw broken((error as ScopesError).message.replace(/\.$/, ''), ...blamed);
  }
}
