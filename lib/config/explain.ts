import { runSchema, type Schema } from '../core/check.js';
import { Dict } from '../core/dict.js';
import { equal } from '../core/equal.js';
import { showPath } from '../core/errors.js';
import { ABSENT } from '../core/values.js';
import type { Segments } from './keys.js';
import { originAt } from './origins.js';
import { setsSomething, unbox, valuesOf } from './overrides.js';
import type { Parts } from './parts.js';
import type { Secrets } from './secrets.js';
import { join, namesOf, narrow, policyAt, stackOf, type Source } from './stack.js';
import { childOf, isUnset, readIn, withPositions } from './tree.js';

/** Where a value was written. */
export interface Origin {
  /** The names that lead to its layer, outermost first. Empty for the config itself. */
  readonly layer: readonly string[];
  /** Present if `set`, `update` or `delete` wrote it. */
  readonly override?: true;
  /** The absolute path of its file. */
  readonly file?: string;
  /** Its line in that file, from 1. TOML has none. */
  readonly line?: number;
  /** Its environment variable. */
  readonly variable?: string;
}

/** A value with its origin, and the other values for that key. Secrets are masked. */
export interface Explanation extends Origin {
  readonly value: unknown;
  /** Present if the key is absent because this origin took it away. */
  readonly removed?: true;
  /** What the other active layers say, strongest first. */
  readonly shadowed: readonly (Origin & { readonly value: unknown })[];
}

/** One thing that a schema found wrong with a config. */
export interface ConfigProblem {
  /** The key for people to read, such as `db.port` or `hosts["a.b"]`. */
  readonly key: string;
  /** The key as segments, for `get` and `explain`. */
  readonly path: readonly (string | number)[];
  /** The schema's words, without secrets. */
  readonly message: string;
  /** Who set the value or removed it. Absent if nobody gave one. */
  readonly origin?: Origin;
}

/** A source with the path at which it holds its value, which differs in a joined array. */
interface Found extends Source {
  readonly path: Segments;
}

/** The strongest source of the value at `path`, and the arrays that were joined on the way. */
function trace(stack: Source[], path: Segments): { winner?: Found; joined?: Source[] } {
  let live = stack;
  let at = 0;
  while (at < path.length && live[0]?.value instanceof Dict) live = narrow(live, path[at++]!);
  if (at === path.length) {
    const source = live.findLast(({ branch, value }) =>
      branch ? setsSomething(value as Dict) : at > 0 || (value as Dict).size > 0,
    );
    return { winner: source && { ...source, path } };
  }
  if (!Array.isArray(live[0]?.value)) return {};

  const [arrayPath, rest] = [path.slice(0, at), path.slice(at + 1)];
  const items = live.reduce<readonly Found[]>((older, source) => {
    const newer = (source.value as unknown[]).map((value, index) => ({
      ...source,
      value,
      path: [...arrayPath, String(index), ...rest],
    }));
    const policy = source === live[0] ? 'replace' : policyAt(source.place, arrayPath);
    return join(older, newer, policy, ({ value }) => value);
  }, []);
  const item = childOf(items, path[at]!) as Found | typeof ABSENT;
  const value = item === ABSENT ? ABSENT : readIn(item.value, rest);
  if (item === ABSENT || value === ABSENT) return {};

  if (item.override) {
    // Setting one item overrides the whole array, but the items that it left alone keep their origin.
    const weaker = trace(
      stack.filter((source) => !isSameSource(source, item)),
      path,
    );
    if (weaker.winner && equal(weaker.winner.value, value)) {
      return { winner: weaker.winner, joined: [item, ...(weaker.joined ?? [])] };
    }
  }
  const joined = live.filter((source) => items.some((other) => isSameSource(other, source)));
  return { winner: { ...item, value }, joined };
}

function isSameSource(a: Source, b: Source): boolean {
  return a.place === b.place && a.override === b.override;
}

/** What one source of the top level holds at `path`, and whether it rules out weaker values there. */
function lookIn(source: Source, path: Segments): Found & { readonly blocks: boolean } {
  let { value, branch } = source;
  let blocks = false;
  let reached = 0;
  for (const segment of path) {
    value = childOf(value, segment);
    if (value === ABSENT) break;
    reached++;
    blocks ||= !(value instanceof Dict) || (!branch && isUnset(value));
    if (branch && !(value instanceof Dict)) [value, branch] = [unbox(value), false];
  }
  if (branch && value instanceof Dict) value = setsSomething(value) ? valuesOf(value) : ABSENT;
  return { ...source, value, blocks, path: path.slice(0, reached) };
}

function originOf({ place, override, path }: Found): Origin {
  const layer = namesOf(place);
  if (override) return { layer, override };
  const { file, origins } = place.parts;
  const written = originAt(origins, path);
  return { layer, ...(written && file !== null && { file }), ...written };
}

/** The origin of the value at `path` and what it shadows, unmasked. O(layers × segments). */
function account(parts: Parts, path: Segments): { decider: Found; others: Found[] } | undefined {
  const stack = stackOf(parts);
  const { winner, joined = [] } = trace(stack, path);
  const said = stack.map((source) => lookIn(source, path)).reverse();
  const decider = winner ?? said.find(({ blocks }) => blocks);
  if (!decider) return undefined;
  const others = said.filter(
    (found) =>
      found.value !== ABSENT && ![decider, ...joined].some((one) => isSameSource(one, found)),
  );
  return winner || others.length > 0 ? { decider, others } : undefined;
}

/** Who set or removed the value at `path`. */
export function originIn(parts: Parts, path: Segments): Origin | undefined {
  const found = account(parts, path);
  return found && originOf(found.decider);
}

/** See `Config.explain`. */
export function explain(
  parts: Parts,
  view: Dict,
  secrets: Secrets,
  path: Segments,
): Explanation | undefined {
  const found = account(parts, path);
  if (!found) return undefined;
  const value = readIn(view, path);
  // Where a weaker layer has an array and the view an object, both readings of the path count.
  const here = secrets.at(withPositions(view, path));
  const loosely = secrets.at(withPositions(ABSENT, path));
  return {
    value: value === ABSENT ? undefined : here.mask(value),
    ...(value === ABSENT && { removed: true }),
    ...originOf(found.decider),
    shadowed: found.others.map((other) => ({
      value: loosely.mask(other.value),
      ...originOf(other),
    })),
  };
}

/** See `Config.validate`. */
export function validate(
  parts: Parts,
  view: Dict,
  secrets: Secrets,
  schema: Schema,
): ConfigProblem[] {
  const { issues = [] } = runSchema(schema, view.toObject());
  const scrub = secrets.scrubber(view);
  return issues.map((issue) => {
    const segments = Array.from(issue.path ?? [], (step) =>
      String(typeof step === 'object' ? step.key : step),
    );
    const path = withPositions(view, segments);
    // A schema may quote part of a value, which no search for the whole would find.
    const hidden = secrets.at(path).covers && readIn(view, segments) !== ABSENT;
    const message = hidden ? 'The secret value does not fit the schema.' : scrub(issue.message);
    const origin = segments.length > 0 ? originIn(parts, segments) : undefined;
    return { key: showPath(path), path, message, ...(origin && { origin }) };
  });
}
