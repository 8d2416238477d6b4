import { Map as ImmutableMap, Set as ImmutableSet } from 'immutable';
import { Dict } from '../../core/values/dict.js';
import { withMember } from '../../core/values/keyed.js';
import { outsideArrays, type Segments, type Steps } from '../keys/keys.js';
import { pruned, readIn } from '../keys/stored-values.js';
import { box } from '../layers/overrides.js';
import { Expander } from './expander.js';
import { idOf, READ_OF_LAYERS, readOf, readThrough, type References } from './expansions.js';
import type { PartsAround } from './surroundings.js';
import { replaceTemplates, templatesIn, type Template } from './templates.js';

// Each version expands only the templates that are new, or that read something which has changed. A
// failure is recorded and not thrown, because a load builds its config in steps, and a later layer
// may supply the missing key. `checkReferences` throws it at the end.

/** The references of an empty view. */
export const NO_REFERENCES: References = {
  expansions: /* @__PURE__ */ ImmutableMap(),
  readers: /* @__PURE__ */ ImmutableMap(),
  failed: /* @__PURE__ */ ImmutableSet(),
  values: Dict.EMPTY,
  size: 0,
  renewed: [],
};

/**
 * The references of the merged view `after`, given the `old` ones of `before`. Costs what differs
 * between the views, and the templates that read it. A template in an array costs that whole array.
 */
export function updateReferences(
  old: References,
  [before, after]: readonly [Dict, Dict],
  layersDiffer: boolean,
  surroundings: PartsAround,
): References {
  const { gone, stale } = staleIn(old, before, after, layersDiffer);
  let { expansions, readers, failed, values, size } = old;
  for (const id of new Set([...gone, ...stale.keys()])) {
    const was = expansions.get(id);
    if (!was) continue;
    for (const read of was.reads) readers = withMember(readers, read, id, false);
    if (gone.has(id)) values = pruned(values, outsideArrays(was.key));
    [expansions, failed, size] = [expansions.delete(id), failed.delete(id), size - was.size];
  }

  const expander = new Expander(after, surroundings, expansions, old.expansions, size);
  for (const [key, text] of stale.values()) expander.expand(key, text);
  const renewed: Steps[] = [];
  const outermost = new Map<string, Segments>();
  for (const [id, is] of expander.done) {
    for (const read of is.reads) readers = withMember(readers, read, id, true);
    [expansions, size] = [expansions.set(id, is), size + is.size];
    if (is.failure) failed = failed.add(id);
    const was = gone.has(id) ? undefined : old.expansions.get(id);
    if (was && Object.is(was.value, is.value)) continue;
    renewed.push(is.key);
    outermost.set(idOf(outsideArrays(is.key)), outsideArrays(is.key));
  }
  for (const key of outermost.values()) {
    const whole = replaceTemplates(
      readIn(after, key),
      (_, at) => expansions.get(idOf(at))!.value,
      key,
    );
    surroundings.meter?.spend(Array.isArray(whole) ? whole.length : 1);
    values = withBoxed(values, key, whole);
  }
  return { expansions, readers, failed, values, size, renewed };
}

/**
 * `gone` are the templates of `before` at keys that changed. `stale` are the templates of `after`
 * to expand: those at keys that changed, and those that depend on a change, directly or not.
 */
function staleIn(
  { expansions, readers }: References,
  before: Dict,
  after: Dict,
  layersDiffer: boolean,
): { gone: Set<string>; stale: Map<string, Template> } {
  const [gone, stale] = [new Set<string>(), new Map<string, Template>()];
  const reads = new Set(layersDiffer ? [READ_OF_LAYERS] : []);
  (function compare(was: unknown, is: unknown, key: Segments): void {
    if (readers.size > 0 && before !== after) reads.add(readOf(key));
    if (was instanceof Dict && is instanceof Dict) {
      for (const [name, x, y] of was.changesTo(is)) compare(x, y, [...key, name]);
      return;
    }
    if (readers.size > 0) reads.add(readThrough(key));
    for (const [at] of templatesIn(was, key)) gone.add(idOf(at));
    for (const template of templatesIn(is, key)) stale.set(idOf(template[0]), template);
  })(before, after, []);

  for (const read of reads) {
    for (const id of readers.get(read) ?? []) {
      if (gone.has(id) || stale.has(id)) continue;
      const { key, text } = expansions.get(id)!;
      stale.set(id, [key, text]);
      key.forEach((_, at) => reads.add(readOf(key.slice(0, at + 1))));
      reads.add(readThrough(key));
    }
  }
  return { gone, stale };
}

function withBoxed(branch: Dict, key: Segments, value: unknown, at = 0): Dict {
  const old = branch.get(key[at]!);
  if (at === key.length - 1) return branch.set(key[at]!, box(value, old));
  const inner = old instanceof Dict ? old : Dict.EMPTY;
  return branch.set(key[at]!, withBoxed(inner, key, value, at + 1));
}
