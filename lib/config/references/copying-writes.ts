import { equal } from '../../core/compare/equal.js';
import { PARTS } from '../../core/structure/protocol.js';
import type { Dict } from '../../core/values/dict.js';
import { ABSENT, isReference, same } from '../../core/values/values.js';
import { DERIVED, mergedOf, VIEW, WITH, type Layer, type Parts } from '../config-parts.js';
import { parseSecrets, toPattern } from '../keys/key-patterns.js';
import { isPosition, type Segments, type Steps } from '../keys/keys.js';
import {
  adopt,
  childOf,
  mapChildren,
  readIn,
  withPositions,
  writeIn,
} from '../keys/stored-values.js';
import { touches, withOverride } from '../layers/overrides.js';
import { Secrets } from '../secrets/secrets.js';
import { maskOf } from './built-secrets.js';
import { escaped, isTemplate } from './templates.js';

// Some writes copy what was read into an override: `update`, and a `set` of one item or of a key inside
// a reference. Such a copy keeps the templates that it can, is not expanded again, and stays secret.

/** Whether a write to a config with these parts needs {@link withCopyingWrite}. */
export function mayCopySecrets({ expand, outline, naming }: Parts): boolean {
  return !!expand || !!(outline ?? naming?.secretFiles);
}

/** How many segments of `key` lead to the array or reference that a write to it copies; -1 if none. */
export function copiedLength(config: Layer, key: Segments): number {
  return key.findIndex((segment, at) => {
    const [seen, stored] = [config[VIEW], mergedOf(config)].map((x) => readIn(x, key.slice(0, at)));
    return (
      (Array.isArray(seen) && isPosition(segment)) || (isTemplate(stored) && isReference(seen))
    );
  });
}

/** `config` with `value` as the override of `key`. `ABSENT` deletes. */
export function withCopyingWrite(
  config: Layer,
  key: Segments,
  value: unknown,
  wasRead: boolean,
): Layer {
  const [view, found] = [config[VIEW], copiedLength(config, key)];
  const whole = found < 0 ? key : key.slice(0, found);
  if (wasRead) value = asWritten(config, key, value);
  if (found >= 0) {
    // With a hole in it, nothing on the way to the key is taken for the template that it came of.
    const opened = writeIn(readIn(view, whole), key, Symbol(), found);
    value = writeIn(asWritten(config, whole, opened), key, value, found);
  }
  const overrides = withOverride(config[PARTS]().overrides, ABSENT, whole, value);
  const next = config[WITH]({ overrides });
  return wasRead || found >= 0 ? withSecretsKept(config, next, whole) : next;
}

/** The settings of `config` as overrides would have to say them. */
export function writtenView(config: Layer): Dict {
  return asWritten(config, [], config[VIEW]) as Dict;
}

/** What to store so that `key` reads as `value`, which was made from what it reads as now. */
function asWritten(config: Layer, key: Segments, value: unknown): unknown {
  if (!config[PARTS]().expand) return value;
  const { merged, expanded } = config[DERIVED]!;
  function visit(is: unknown, [read, stored]: unknown[]): unknown {
    if (stored !== ABSENT && equal(is, read)) return stored;
    if (!isReference(is)) return escaped(is);
    const places = Array.isArray(read) && new Map(read.map((item, at) => [item, at]));
    return mapChildren(is, (child, step) => {
      const hasMoved = places && !same(child, childOf(read, String(step)));
      const from = String(hasMoved ? (places.get(child) ?? step) : step);
      return visit(child, [childOf(read, from), childOf(stored, from)]);
    });
  }
  // Data that cannot be stored is refused before it is walked.
  if (key.length > 0) adopt(value, undefined, key.length);
  return visit(value, [readIn(expanded, key), readIn(merged, key)]);
}

/**
 * `next`, declaring each secret that its override of `key` has copied. What made it secret may go: the
 * reference that built it, or the variable that named its file.
 */
function withSecretsKept(before: Layer, next: Layer, key: Segments): Layer {
  const [{ secrets, naming }, copy] = [before[PARTS](), readIn(mergedOf(next), key)];
  const isAsStored = equal(readIn(before[VIEW], key), readIn(mergedOf(before), key));
  if (isAsStored && !naming?.secretFiles) return next;
  const [declared, steps] = [Secrets.of(secrets), withPositions(next[VIEW], key)];
  const copied: Segments[] = [];
  const note = (secret: unknown, at: Steps): unknown => {
    const isKeptTemplate =
      isTemplate(secret) &&
      secret === readIn(mergedOf(before), at.map(String)) &&
      !naming?.secretFiles;
    if (!isKeptTemplate && !declared.at(at).covers) copied.push(toPattern(at));
    return secret;
  };
  maskOf(before).at(steps).replace(copy, note, steps);
  return copied.length > 0 ? next[WITH]({ secrets: parseSecrets([...secrets, ...copied]) }) : next;
}

/** The patterns that such copies may have brought, which have to last as long as those overrides. */
export function secretsOfOverrides(parts: Parts): Segments[] {
  return mayCopySecrets(parts) ? parts.secrets.filter((key) => touches(parts.overrides, key)) : [];
}
