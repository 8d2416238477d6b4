import { equal } from '../../core/compare/equal.js';
import { hasCode } from '../../core/errors.js';
import { BASE, eachSide, OURS, type Spot, THEIRS, type Sides } from '../../core/records/spot.js';
import { kindOf, type HasParts, type KeyPath } from '../../core/structure/protocol.js';
import { childAt, commonContainer } from '../../core/values/containers.js';
import type { PlainObject } from '../../core/values/values.js';
import { changeAt } from '../../diff/change.js';
import { sealFrom } from '../../diff/sealed.js';
import { liesUnder, patch } from '../patch.js';
import { mergeKeyed } from './merge-keyed.js';
import type { Walk } from './walk.js';

/** Each repair of a structure may expose another fault. After this many, ours stands whole. */
const MOST_REPAIRS = 256;

/** Merges the parts of three versions of a structure, and puts ours back wherever they would break it. */
export function mergeStructures(spots: Sides<Spot>, walk: Walk): unknown {
  const { conflicts } = walk;
  const [earlier, { depth }] = [conflicts.list.length, spots[BASE]];
  const merged = rebuilt(spots, walk);
  sealFrom(
    conflicts.list,
    earlier,
    depth,
    spots.map(({ value }) => value as HasParts),
  );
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
  for (const full of blamed) {
    let [current, spots, depth] = [parts, roots, 0];
    const ourValue = (): unknown => (depth === 0 ? spots[OURS].inside : spots[OURS].value);
    for (; depth < full.length && commonContainer(current, ourValue()) !== 'whole'; depth++) {
      const key = full[depth];
      [current, spots] = [childAt(current, key), eachSide(spots, (spot) => spot.child(key))];
    }
    if (equal(current, ourValue())) continue;
    const ours = depth === 0 ? ourValue() : walk.keep(spots[OURS]);
    try {
      parts = patch(parts, [changeAt(full.slice(0, depth), current, ours)]);
    } catch (error) {
      if (hasCode(error, 'PATCH_CONFLICT')) continue;
      throw error;
    }
    walk.dropped.add(spots[THEIRS]);
    conflicts.report(
      spots[BASE].path,
      spots.map((spot) => (depth === 0 ? spot.inside : spot.value)),
      spots,
    );
  }
  const paths = conflicts.list.slice(earlier).map(({ path }) => path);
  conflicts.list = conflicts.list.filter(
    ({ path }, index) => index >= earlier || !paths.some((at) => liesUnder([...path, 0], at)),
  );
  return parts;
}
