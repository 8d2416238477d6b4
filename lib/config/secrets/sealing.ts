import { PARTS, type KeyPath } from '../../core/structure/protocol.js';
import { spliced } from '../../core/values/arrays.js';
import { revealed } from '../../core/values/dict.js';
import { isList } from '../../core/values/guards.js';
import { shapeOf } from '../../core/values/shape.js';
import type { SecretTest } from '../../diff/sealed.js';
import type { Layer, Parts } from '../config-parts.js';
import { allLayers } from '../layers/layers.js';
import { secretsOf } from '../references/built-secrets.js';
import { listVariables } from '../variables/variables.js';
import { formOf, type Form } from './holders.js';
import { atSpelling, isSecretSpelling, isSecretVariable } from './secret-parts.js';
import { Secrets } from './secrets.js';

/**
 * The test by which `diff` and `merge3` decide which reported values to seal. Their paths lead
 * through the parts, as in `['layers', 0, 'values', 'db', 'password']`.
 */
export function secretTestFor(configs: readonly Layer[]): SecretTest | undefined {
  const versions = configs.map((config) => config[PARTS]());
  const patterns = configs.flatMap((config) => secretsOf(config).shown);
  if (patterns.length === 0) return undefined;
  const secrets = Secrets.of(patterns);
  let names: Set<unknown> | undefined;

  function inValue(keys: KeyPath, value: unknown): boolean {
    const here = secrets.at(keys);
    // A conflict may report several adjacent items as one array, at the index of the first.
    const run = typeof keys.at(-1) === 'number' && Array.isArray(value);
    return here.areIn(value) || (run && value.some((item) => here.areIn(item)));
  }

  function inOverride(keys: KeyPath, value: unknown): boolean {
    // The keys of branches are strings, so the first number in the path is the index into a box.
    const box = keys.findIndex((key) => typeof key === 'number');
    if (box >= 0) {
      const inner = spliced(keys, box);
      const run = box === keys.length - 1 && Array.isArray(value);
      return inValue(inner, value) || (run && inOverride(inner, value));
    }
    if (Array.isArray(value)) return value.some((held) => inValue(keys, held));
    if (shapeOf(value) !== 'object') return inValue(keys, value);
    const branch = Object.entries(revealed(value) as object);
    return branch.some(([key, override]) => inOverride([...keys, key], override));
  }

  function inVariables([name, field = 'text']: KeyPath, value: unknown): boolean {
    const secret = (names ??= secretVariables(versions, secrets));
    if (name !== undefined) return field === 'text' && secret.has(name);
    return Object.keys(revealed(value) ?? {}).some((one) => secret.has(one));
  }

  function inLayers(value: unknown): boolean {
    if (Array.isArray(value) || isList(value)) return [...(value as unknown[])].some(inLayers);
    return Object.entries((value as Layer)[PARTS]()).some(([part, own]) => isSecret([part], own));
  }

  const byForm: Record<Form, (keys: KeyPath, value: unknown) => boolean> = {
    values: inValue,
    overrides: inOverride,
    variables: inVariables,
    // Another version may use any of these variables for a secret.
    referred: ([, field = 'text']) => field === 'text',
    spellings: (keys, value) => inSpellings(atSpelling(secrets, keys), value),
  };

  function isSecret([part, ...keys]: KeyPath, value: unknown): boolean {
    const form = formOf(part);
    if (form) return byForm[form](keys, value);
    if (part !== undefined && part !== 'layers') return false;
    return keys.length > 1 ? isSecret(keys.slice(1), value) : inLayers(value);
  }

  return isSecret;
}

/** The names of the variables that hold a secret in any version. */
function secretVariables(versions: readonly Parts[], secrets: Secrets): Set<string> {
  const all = versions.flatMap(allLayers).flatMap(({ variables }) => listVariables(variables));
  return new Set(all.filter((one) => isSecretVariable(secrets, one)).map(({ name }) => name));
}

function inSpellings(secrets: Secrets, notes: unknown): boolean {
  if (secrets.covers || shapeOf(notes) !== 'object')
    return notes !== undefined && isSecretSpelling(secrets, [notes].flat());
  const branch = Object.entries(revealed(notes) as object);
  return branch.some(([key, inner]) => inSpellings(atSpelling(secrets, [key]), inner));
}
