import type { Meter } from '../core/meter.js';
import { Dict } from '../core/values/dict.js';
import { ABSENT } from '../core/values/values.js';
import { NO_PARTS, withChanges, type Derived, type Parts } from './config-parts.js';
import { placeOf, stackOf, type Source } from './layers/stack.js';
import { ViewMerge } from './layers/view.js';
import { hasReferences, withTextEscaped } from './references/literal-text.js';
import { NO_REFERENCES, updateReferences } from './references/references.js';
import { PartsAround } from './references/surroundings.js';

// The view of a config is made in up to three stages: merge the layers, expand the references, and
// apply what the schema converted. Each stage updates its result from the previous version. Most
// configs need only the first stage, and have no `Derived`.

interface State {
  readonly parts: Parts;
  readonly view: Dict;
  readonly derived: Derived | undefined;
}

/** The parts that references depend on directly, and not only through the merged view. */
const SURROUNDINGS = ['values', 'layers', 'env', 'dotenv', 'outline', 'omitted'] as const;

/**
 * The state for `parts`, updated from the `old` one. A broken reference is recorded, not thrown.
 */
export function nextState(old: State, parts: Parts, meter?: Meter): State {
  const merge = new ViewMerge(meter);
  const [before, after] = [stackOf(old.parts, undefined, meter), stackOf(parts, undefined, meter)];
  const [expands, hasSchema] = [hasReferences(after), parts.outline !== undefined];
  const was = old.derived ?? { merged: old.view, expanded: old.view, converted: Dict.EMPTY };
  const merged = merge.view(was.merged, withTextEscaped(before), withTextEscaped(after));
  if (!expands && !hasSchema) return { parts, view: merged, derived: undefined };

  let references;
  if (expands) {
    const around = new PartsAround(parts, meter);
    const views = [was.references ? was.merged : Dict.EMPTY, merged] as const;
    const layersDiffer = SURROUNDINGS.some((part) => parts[part] !== old.parts[part]);
    references = updateReferences(was.references ?? NO_REFERENCES, views, layersDiffer, around);
    parts = withChanges(parts, { env: around.env, dotenv: around.dotenv });
  }
  const over = (view: Dict, older: Pair, newer: Pair): Dict =>
    newer[1]?.size ? merge.view(view, sourcesOf(older), sourcesOf(newer)) : newer[0];
  const expanded = over(
    was.expanded,
    [was.merged, was.references?.values],
    [merged, references?.values],
  );
  const converted = notOverridden(
    [parts.converted ?? Dict.EMPTY, parts.overrides],
    old.derived ? [old.parts.converted ?? Dict.EMPTY, old.parts.overrides, was.converted] : NOTHING,
  );
  const view = over(old.view, [was.expanded, was.converted], [expanded, converted]);
  return { parts, view, derived: { merged, references, expanded, converted } };
}

/** A view, and a tree in the form of overrides to apply to it. */
type Pair = readonly [view: Dict, branch: Dict | undefined];

function sourcesOf([view, branch = Dict.EMPTY]: Pair): Source[] {
  const place = placeOf(NO_PARTS);
  return [
    { place, override: false, branch: false, value: view },
    { place, override: true, branch: true, value: branch },
  ];
}

type Known = readonly [converted: Dict, overrides: Dict, result: Dict];
const NOTHING: Known = [Dict.EMPTY, Dict.EMPTY, Dict.EMPTY];

/**
 * The conversions without the keys that are overridden, since an override has to read back as
 * written. `known` is the input and result of an earlier call; only what differs is visited.
 */
function notOverridden([converted, overrides]: readonly [Dict, Dict], known: Known): Dict {
  if (converted.size === 0) return Dict.EMPTY;
  const changes = [converted, overrides].flatMap((is, at) => known[at]!.changesTo(is));
  const entries = changes.reduce((kept, [key]) => {
    const [value, override] = [converted.get(key), overrides.get(key)];
    if (override === ABSENT && value !== ABSENT) return kept.set(key, value);
    if (!(value instanceof Dict && override instanceof Dict)) return kept.set(key, ABSENT);
    const inner = known.map((tree) => tree.get(key));
    const usable = inner.every((tree) => tree instanceof Dict);
    return kept.set(
      key,
      notOverridden([value, override], usable ? (inner as unknown as Known) : NOTHING),
    );
  }, known[2].entries);
  return entries === known[2].entries && converted === known[0]
    ? known[2]
    : Dict.ordered(entries, () => converted.keys());
}
