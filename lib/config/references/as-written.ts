import { equal } from '../../core/compare/equal.js';
import { PARTS } from '../../core/structure/protocol.js';
import type { Dict } from '../../core/values/dict.js';
import { ABSENT, isReference, same } from '../../core/values/values.js';
import { DERIVED, VIEW, WITH, type Layer } from '../config-parts.js';
import { parseSecrets, toPattern } from '../keys/key-patterns.js';
import { isPosition, type Segments } from '../keys/keys.js';
import { adopt, childOf, readIn, withPositions, writeIn } from '../keys/stored-values.js';
import { withOverride } from '../layers/overrides.js';
import { Secrets } from '../secrets/secrets.js';
import { secretsOf } from './built-secrets.js';
import { escaped, isTemplate, mapChildren } from './templates.js';

// Some writes copy what was read into an override: `update`, and a `set` of one item or of a key inside
// a reference. Such a copy keeps the templates that it can, is not expanded again, and stays secret.

/** `config`, which has `expand`, with `value` as the override of `key`. `ABSENT` deletes. */
export function withExpandable(
  config: Layer,
  key: Segments,
  value: unknown,
  wasRead: boolean,
): Layer {
  const [view, { merged }] = [config[VIEW], config[DERIVED]!];
  const found = key.findIndex((segment, at) => {
    const [seen, stored] = [view, merged].map((tree) => readIn(tree, key.slice(0, at)));
    return (
      (Array.isArray(seen) && isPosition(segment)) || (isTemplate(stored) && isReference(seen))
    );
  });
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
  return config[PARTS]().expand ? (asWritten(config, [], config[VIEW]) as Dict) : config[VIEW];
}

/** What to store so that `key` reads as `value`, which was made from what it reads as now. */
function asWritten(config: Layer, key: Segments, value: unknown): unknown {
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
  adopt(value, undefined, key.length);
  return visit(value, [readIn(expanded, key), readIn(merged, key)]);
}

/** `next`, declaring each secret at or beneath `key` that it no longer knows to be built from one. */
function withSecretsKept(before: Layer, next: Layer, key: Segments): Layer {
  const { stored, shown } = secretsOf(before);
  if (shown.length === stored.length) return next;
  const [was, is] = [Secrets.of(shown), Secrets.of(secretsOf(next).shown)];
  const lost: Segments[] = [];
  const steps = withPositions(next[VIEW], key);
  was
    .at(steps)
    .replace(
      readIn(next[VIEW], key),
      (secret, at) => (is.at(at).covers || lost.push(toPattern(at)), secret),
      steps,
    );
  if (lost.length === 0) return next;
  return next[WITH]({ secrets: parseSecrets([...next[PARTS]().secrets, ...lost]) });
}
