import { equal } from '../../core/compare/equal.js';
import { hasCode } from '../../core/errors.js';
import { BASE, eachSide, OURS, type Spot, THEIRS, type Sides } from '../../core/records/spot.js';
import { kindOf, type HasParts, type KeyPath } from '../../core/structure/protocol.js';
import { commonContainer, draftOf } from '../../core/values/containers.js';
import { ABSENT, same, type PlainObject } from '../../core/values/values.js';
import { sealFrom } from '../../diff/sealed.js';
import { liesUnder } from '../patch.js';
import { mergeKeyed } from './merge-keyed.js';
import type { Walk } from './walk.js';

/** Each repair of a structure may expose another fault. After this many, our whole structure is kept. */
const MOST_REPAIRS = 256;

/** Merges the parts of three versions of a structure, and puts ours back wherever they would break it. */
export function mergeStructures(spots: Sides<Spot>, walk: Walk): unknown {
  const { conflicts } = walk;
  const earlier = conflicts.list.length;
  const merged = rebuilt(spots, walk);
  const versions = spots.map(({ value }) => value as HasParts);
  sealFrom(conflicts.list, earlier, spots[BASE].depth, versions);
  return merged;
}

function rebuilt(spots: Sides<Spot>, walk: Walk): unknown {
  const [{ depth }, ours, theirs] = spots;
  const { conflicts, openKinds } = walk;
  const kind = kindOf(ours.value as HasParts);
  const earlier = conflicts.list.length;
  const provenance = openKinds.includes(kind) ? 'verbatim' : undefined;
  openKinds.push(kind);
  let parts = mergeKeyed(spots, walk);
  openKinds.pop();
  // Two changes to the counter of free ids are no conflict. The greater value wins, so that no id is
  // reused.
  const isCounter = (path: KeyPath): boolean => !!kind.counter && path[depth] === kind.counter;
  if (conflicts.list.slice(earlier).some(({ path }) => isCounter(path))) {
    const [mine, other] = [ours, theirs].map((side) => side.child(kind.counter).value as number);
    if (other! > mine!) parts = { ...(parts as PlainObject), [kind.counter!]: other };
  }
  conflicts.list = conflicts.list.filter(
    ({ path }, at) => at < earlier || !(isCounter(path) || kind.incidental?.(path.slice(depth))),
  );
  for (let repairs = 0; repairs < MOST_REPAIRS; repairs++) {
    if (parts === ours.inside) return ours.value;
    try {
      return kind.rebuild(parts as PlainObject, ours.value as HasParts, provenance);
    } catch (error) {
      if (!hasCode(error, 'INVALID_STRUCTURE')) throw error;
      const repaired = restored(parts, spots, error.paths, walk);
      if (repaired === parts) break;
      parts = repaired;
    }
  }
  conflicts.list.length = earlier;
  conflicts.reportAt(spots);
  walk.dropped.add(theirs);
  return walk.keep(ours);
}

/** Puts our side back at each of the `blamed` places in `parts`, and reports a conflict there. */
function restored(
  parts: unknown,
  roots: Sides<Spot>,
  blamed: readonly KeyPath[],
  walk: Walk,
): unknown {
  const { conflicts } = walk;
  const earlier = conflicts.list.length;
  // This does not call `patch`, which would add all of that function to every bundle of History.
  function restoredAt(path: KeyPath, merged: unknown, spots: Sides<Spot>): unknown {
    const values = eachSide(spots, (spot) => (spots === roots ? spot.inside : spot.value));
    const goesOn = path.length > 0 && commonContainer(merged, values[OURS]) !== 'whole';
    const draft = goesOn && draftOf(merged);
    if (draft) {
      const [key, ...rest] = path;
      const old = draft.get(key);
      if (old === ABSENT && !draft.hasRoom(key)) return merged;
      const children = eachSide(spots, (spot) => spot.child(key));
      const child = restoredAt(rest, old, children);
      if (same(child, old)) return merged;
      draft.set(key, child);
      return draft.done();
    }
    if (equal(merged, values[OURS])) return merged;
    walk.dropped.add(spots[THEIRS]);
    const ours = spots === roots ? values[OURS] : walk.keep(spots[OURS]);
    conflicts.report(spots[BASE].path, values, spots);
    return ours;
  }
  for (const path of blamed) parts = restoredAt(path, parts, roots);
  // The new conflicts replace the earlier ones at or beneath their paths.
  const paths = conflicts.list.slice(earlier).map(({ path }) => path);
  conflicts.list = conflicts.list.filter(
    ({ path }, index) => index >= earlier || !paths.some((at) => liesUnder([...path, 0], at)),
  );
  return parts;
}
