import { equal } from '../../core/compare/equal.js';
import { PARTS } from '../../core/structure/protocol.js';
import type { Dict } from '../../core/values/dict.js';
import { ABSENT, isReference, same } from '../../core/values/values.js';
import { DERIVED, mergedOf, VIEW, WITH, type Layer, type Parts } from '../config-parts.js';
import { parseSecrets, toPattern } from '../keys/key-patterns.js';
import { isPosition, type Segments } from '../keys/keys.js';
import {
  adopt,
  childOf,
  mapChildren,
  readIn,
  withPositions,
  writeIn,
} from '../keys/stored-values.js';
import { allLayers } from '../layers/layers.js';
import { touches, withOverride } from '../layers/overrides.js';
import { Secrets } from '../secrets/secrets.js';
import { maskOf } from './built-secrets.js';
import { escaped, isTemplate } from './templates.js';

// Some writes copy what was read into an override: `update`, and a `set` of one item or of a key inside
// a reference. Such a copy keeps the templates that it can, is not expanded again, and stays secret.

/** Whether a write to `config` needs {@link withCopyingWrite}. */
export function mayCopySecrets(config: Layer): boolean {
  return !!(config[DERIVED] ?? config[PARTS]().naming?.secretFiles);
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
  if (!wasRead && found < 0) return next;
  return next[WITH]({ secrets: secretsAfterCopy(config, next, whole) });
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
export function secretsAfterCopy(before: Layer, next: Layer, key: Segments): readonly Segments[] {
  const [{ secrets, naming }, copy] = [before[PARTS](), readIn(mergedOf(next), key)];
  const isAsStored = equal(readIn(before[VIEW], key), readIn(mergedOf(before), key));
  if (copy === ABSENT || (isAsStored && !naming?.secretFiles)) return secrets;
  const [declared, steps] = [Secrets.of(secrets), withPositions(next[VIEW], key)];
  const copied: Segments[] = [];
  for (const [secret, at] of maskOf(before).at(steps).find(copy, steps)) {
    const isKeptTemplate =
      isTemplate(secret) &&
      secret === readIn(mergedOf(before), at.map(String)) &&
      !naming?.secretFiles;
    if (!isKeptTemplate && !declared.at(at).covers) copied.push(toPattern(at));
  }
  return copied.length > 0 ? parseSecrets([...secrets, ...copied]) : secrets;
}

/**
 * The patterns that {@link secretsAfterCopy} may have added. A reload that gives a new `secrets`
 * option has to keep these, because it keeps the overrides that they protect.
 */
export function secretsOfOverrides(parts: Parts): Segments[] {
  const { outline, naming, secrets, overrides } = parts;
  const mayHaveCopies =
    outline ?? naming?.secretFiles ?? allLayers(parts).some(({ expand }) => expand);
  return mayHaveCopies ? secrets.filter((key) => touches(overrides, key)) : [];
}
