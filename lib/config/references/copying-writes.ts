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

// Some writes copy existing values into an override: `update`, a `set` of one item of an array, and
// a `set` of a key inside a reference. In such a copy, an unchanged value keeps its template, other
// text is escaped so that it is not expanded twice, and a secret stays secret.

/** Whether a write to `config` needs {@link withCopyingWrite}. */
export function mayCopySecrets(config: Layer): boolean {
  return !!(config[DERIVED] ?? config[PARTS]().naming?.secretFiles);
}

/**
 * If a write to `key` copies an array or a reference, the length of that value's key. Otherwise -1.
 */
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
    // Put a unique placeholder at `key` first. If `replica` is `'${db}'` and we write
    // `replica.port`, `asWritten` would otherwise find `replica` unchanged and return the template,
    // not an object.
    const opened = writeIn(readIn(view, whole), key, Symbol(), found);
    value = writeIn(asWritten(config, whole, opened), key, value, found);
  }
  const overrides = withOverride(config[PARTS]().overrides, ABSENT, whole, value);
  const next = config[WITH]({ overrides });
  if (!wasRead && found < 0) return next;
  return next[WITH]({ secrets: secretsAfterCopy(config, next, whole) });
}

/** The settings of `config` in the form in which an override has to store them; see `asWritten`. */
export function writtenView(config: Layer): Dict {
  return asWritten(config, [], config[VIEW]) as Dict;
}

/**
 * What to store so that `key` reads as `value`, which was derived from its current value. Parts
 * that are unchanged, or only moved in an array, keep their templates. Other text is escaped.
 */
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
 * The `secrets` part for `next`, whose override of `key` was copied from `before`. Each secret in
 * the copy is declared, because the reason that it was secret may go away: the reference that built
 * it, or the variable that named its secret file.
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
