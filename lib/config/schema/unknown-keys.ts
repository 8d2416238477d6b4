import { VIEW, type Layer } from '../config-parts.js';
import { lettersOf, type Steps } from '../keys/keys.js';
import { childOf } from '../keys/stored-values.js';
import { originsIn, type Origin } from '../layers/explain.js';
import type { ConfigProblem } from '../problems.js';
import { namedIn, takes, type Outline } from '../variables/outline.js';
import { isEarlierUse, listVariables, unusedBy } from '../variables/variables.js';
import { showPath } from '../../core/errors.js';
import { PARTS } from '../../core/structure/protocol.js';
import { Dict } from '../../core/values/dict.js';
import { keysOf, type ObjectLike } from '../../core/values/keyed.js';
import { shapeOf } from '../../core/values/shape.js';
import { ABSENT } from '../../core/values/values.js';

/** Each suggestion compares with every known key, so only so many problems get one. */
const MAX_SUGGESTIONS = 50;

/**
 * The problems for `unknown: 'error'`: each key of `settings` that is neither in `outline` nor in
 * the option `defaults`, and each flag that matched no key.
 */
export function unknownKeysIn(
  config: Layer,
  settings: Dict,
  outline: Outline | undefined,
): ConfigProblem[] {
  const parts = config[PARTS]();
  const [known, unknown]: [Steps[], [key: Steps, value: unknown][]] = [[], []];

  function visit(value: unknown, node: Outline | undefined, defaults: unknown, key: Steps): void {
    if (Array.isArray(value)) {
      value.forEach((item, at) => {
        const inner = namedIn(node, at) ?? node?.rest;
        if (inner) visit(item, inner, ABSENT, [...key, at]);
      });
      return;
    }
    const listed = defaults instanceof Dict ? defaults.keys() : [];
    // An empty object in `defaults` accepts any key.
    const isOpen = node ? !node.keys && !node.rest : listed.length === 0 && key.length > 0;
    // The outline of a tuple has `keys` too, but those are positions.
    if (isOpen || takes(node, 'object') === false) return;
    const names = new Set([...Object.keys(node?.keys ?? {}), ...listed]);
    const own = shapeOf(value) === 'object' ? keysOf(value as ObjectLike) : [];
    for (const name of new Set([...own, ...names])) {
      const [child, inner] = [childOf(value, name), [...key, name]];
      if (!names.has(name) && !node?.rest) {
        unknown.push([inner, child]);
        continue;
      }
      known.push(inner);
      visit(child, namedIn(node, name) ?? node?.rest, childOf(defaults, name), inner);
    }
  }
  visit(settings, outline, parts.values, []);

  const originOf = originsIn(parts, config[VIEW]);
  const keys = unknown.map(([path, value]) => ({
    key: showPath(path),
    path,
    origin: writerOf(path, value, originOf),
  }));
  const flags = parts.layers.toArray().flatMap((layer) => {
    const { name, naming, active } = layer[PARTS]();
    const unused = active && naming?.flags ? listVariables(unusedBy.get(naming)) : [];
    return unused
      .filter((flag) => !isEarlierUse(flag.name))
      .map((flag) => ({
        key: flag.name,
        path: [],
        origin: { layer: [name], variable: flag.name },
      }));
  });
  return [...keys, ...flags].map(({ key, path, origin }, at) => {
    const isFlag = path.length === 0;
    const near =
      at < MAX_SUGGESTIONS && nearest(isFlag ? [key.replace(/^--(?:no-)?/, '')] : path, known);
    const guess = near && (isFlag ? `--${near.join('.')}` : showPath(near));
    let hint = guess ? ` Did you mean ${guess}?` : '';
    if (key === 'extends') hint = ' To follow it, give the file the option extends.';
    return {
      key,
      path,
      message: `Unknown ${isFlag ? 'flag' : 'key'}.${hint}`,
      ...(origin && { origin }),
    };
  });
}

/**
 * The origin of `key`. A section that a variable created has none, so its first value's is used.
 */
function writerOf(
  key: Steps,
  value: unknown,
  originOf: (key: string[]) => Origin | undefined,
): Origin | undefined {
  const origin = originOf(key.map(String));
  const name =
    origin?.line === undefined &&
    origin?.variable === undefined &&
    value instanceof Dict &&
    value.keys()[0];
  return typeof name === 'string'
    ? writerOf([...key, name], childOf(value, name), originOf)
    : origin;
}

/** The known key that is spelt most like `key`, or one with the same name in another section. */
function nearest(key: Steps, known: readonly Steps[]): Steps | undefined {
  const [letters, name] = [lettersOf(key.join('')), lettersOf(String(key.at(-1)))];
  let [best, least]: [Steps | undefined, number] = [undefined, Math.max(2, name.length / 2) + 1];
  for (const other of known) {
    const theirs = lettersOf(other.join(''));
    const far = Math.abs(theirs.length - letters.length) >= least || theirs.length > 200;
    const edits = far ? Infinity : distance(letters, theirs);
    const cost = lettersOf(String(other.at(-1))) === name ? Math.min(edits, 1.5) : edits;
    if (cost < least) [best, least] = [other, cost];
  }
  return best;
}

/** The edit distance, in which swapping two adjacent letters counts as one edit. */
function distance(a: string, b: string): number {
  let [older, last]: [number[], number[]] = [[], Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const changed = last[j - 1]! + Number(a[i - 1] !== b[j - 1]);
      row[j] = Math.min(
        last[j]! + 1,
        row[j - 1]! + 1,
        changed,
        isSwap ? older[j - 2]! + 1 : Infinity,
      );
    }
    [older, last] = [last, row];
  }
  return last[b.length]!;
}
