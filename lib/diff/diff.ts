import { checkOptions, checkType } from '../core/arguments.js';
import { align } from '../core/compare/align.js';
import { equal, isSmallCopy } from '../core/compare/equal.js';
import { locatingCycles } from '../core/compare/hash.js';
import { sortedByKey } from '../core/compare/key-order.js';
import { withoutTwins } from '../core/compare/twins.js';
import { Trail } from '../core/depth.js';
import { Identities } from '../core/records/identities.js';
import { alignById } from '../core/records/line-up.js';
import { kindOf, PARTS, type HasParts, type KeyPath } from '../core/structure/protocol.js';
import { adapterOf, commonContainer } from '../core/values/containers.js';
import { isMap } from '../core/values/guards.js';
import { changesBetween, type Keyed } from '../core/values/keyed.js';
import { itemAt, type Sequence } from '../core/values/sequence.js';
import { shapeOf } from '../core/values/shape.js';
import type { KeyChange } from '../core/values/shared-nodes.js';
import { ABSENT, same, isPlainObject } from '../core/values/values.js';
import { beneath, changeAt, notInJson, type Change } from './change.js';
import { sealFrom, type HasSecrets, type SecretTest } from './sealed.js';

/**
 * The changes that turn `a` into `b`, with the records of each list lined up by the field that the
 * option `id` names, or by their `id` if they lack that field. No record is then reported as an edit of
 * another, and one that moved is a removal and an addition. Costs as the plain `diff` does.
 *
 * @example
 * diff([{ id: 1 }, { id: 2 }], [{ id: 2, n: 0 }], { id: 'id' }).map(({ op }) => op); // => ['remove', 'add']
 */
export function diff(
  a: unknown,
  b: unknown,
  options: { readonly id?: string | undefined } | undefined,
): Change[];
/**
 * The changes that turn `a` into `b`, to be applied in order. It works on every structure of this
 * library, on Lists, on Immutable and native Maps and Sets, on plain data, and on any nesting of them.
 *
 * Shared parts are skipped, even inside one Map or List: O(c log n) for c changes between related
 * versions. A plain object, array or native collection that changed costs its own length. Between two
 * lists it finds the fewest edits, up to 512. Beyond that the diff is still exact, but may be longer.
 *
 * @example
 * diff({ a: [1, 2] }, { a: [0, 1, 2] }); // => [{ op: 'add', path: ['a', 0], after: 0 }]
 */
export function diff(a: unknown, b: unknown): Change[];
export function diff(a: unknown, b: unknown, options?: unknown): Change[] {
  // When `diff` is the callback of a method such as `map`, its third argument may be an index. That is
  // ignored.
  const given = isPlainObject(options) ? (options as { readonly id?: string }) : {};
  const { id } = checkOptions(given, ['id']);
  const identities = id === undefined ? id : new Identities(checkType('id', id, 'string'));
  return diffBy(a, b, { identitiesAt: () => identities });
}

/** The internal options of {@link diff}. */
export interface DiffRules {
  /**
   * Gives the changes between two versions of a structure. If it returns `undefined`, their parts are
   * compared.
   */
  readonly ofStructures?: (before: HasParts, after: HasParts) => Change[] | undefined;
  /** How to identify the items of the list at `path`, if they are to be lined up by id. */
  readonly identitiesAt?: (path: KeyPath, list: Sequence) => Identities | undefined;
  /**
   * A Set or native Map that passes this test is replaced whole, since a path into it would reveal its
   * keys.
   */
  readonly isSecret?: SecretTest;
}

/** {@link diff} with internal options. */
export function diffBy(a: unknown, b: unknown, rules: DiffRules): Change[] {
  const { ofStructures, identitiesAt } = rules;
  let { isSecret } = rules;
  const changes: Change[] = [];
  const trail = new Trail();
  const path: unknown[] = [];

  function visitAt(key: unknown, before: unknown, after: unknown): void {
    path.push(key);
    visit(before, after);
    path.pop();
  }

  function visit(before: unknown, after: unknown): void {
    if (same(before, after)) return;
    const container = commonContainer(before, after);
    const isNativeMap = container === 'keyed' && shapeOf(before) === 'nativeMap';
    const isHidden =
      (isNativeMap || container === 'set') && [before, after].some((one) => isSecret?.(path, one));
    if (container === 'whole' || isHidden) {
      if (!equal(before, after)) changes.push(changeAt([...path], before, after));
      return;
    }
    trail.enter(before);
    const earlier = changes.length;
    if (container === 'structure') {
      const [x, y] = [before as HasParts, after as HasParts];
      const told = ofStructures?.(x, y);
      if (told) for (const change of beneath(path, told)) changes.push(change);
      else visitParts(x, y);
    } else if (container === 'sequence') {
      visitItems(before as Sequence, after as Sequence);
    } else if (container === 'keyed') {
      const changed = withoutTwins(changesBetween(before as Keyed, after as Keyed), equal);
      for (const [key, x, y] of sortedByKey(withoutCopies(changed))) {
        const start = changes.length;
        visitAt(key, x, y);
        if (sharesName(key, before, after))
          markFrom(start, 'a Map in which two keys have one name');
      }
      if (isNativeMap) markFrom(earlier, 'a change to a native Map, whose JSON is empty');
    } else {
      const [x, y] = [before, after].map((set) => adapterOf(set)!.view(set) as Keyed);
      const changed = withoutTwins(changesBetween(x!, y!), equal);
      for (const [member, had, has] of sortedByKey(changed)) {
        if (had === ABSENT) visitAt(member, ABSENT, member);
        else if (has === ABSENT) visitAt(member, member, ABSENT);
      }
      markFrom(earlier, 'a change to a Set, whose members have no position');
    }
    trail.leave();
  }

  function visitParts(before: HasParts, after: HasParts): void {
    const [earlier, depth, outer] = [changes.length, path.length, isSecret];
    isSecret = (at, value) =>
      !!outer?.(at, value) ||
      !!kindOf<HasSecrets>(before).secretsIn?.([before, after])?.(at.slice(depth), value);
    visit(before[PARTS](), after[PARTS]());
    isSecret = outer;
    sealFrom(changes, earlier, depth, [before, after]);
    markFrom(earlier, `the parts of a ${kindOf(before).name}, which its JSON does not show`);
  }

  function markFrom(start: number, reason: string): void {
    for (const change of changes.slice(start)) notInJson.set(change.path, reason);
  }

  function visitItems(before: Sequence, after: Sequence): void {
    const identities = identitiesAt?.(path, before);
    const hunks = identities ? alignById(before, after, identities) : align(before, after, equal);
    for (const { from, removed, to, added } of hunks) {
      const paired = Math.min(removed, added);
      for (let i = 0; i < added; i++) {
        visitAt(to + i, i < paired ? itemAt(before, from + i) : ABSENT, itemAt(after, to + i));
      }
      // Last first, so that each removal leaves the indices of the next ones alone.
      for (let i = removed - 1; i >= paired; i--) visitAt(to + i, itemAt(before, from + i), ABSENT);
    }
  }

  locatingCycles([a, b], () => visit(a, b));
  return changes;
}

/**
 * Drops the entries that are only copies of small records. When many values are not shared, as after
 * `JSON.parse`, most are such copies, and this saves sorting and visiting them.
 */
function withoutCopies(changes: readonly KeyChange[]): readonly KeyChange[] {
  if (changes.length <= FEW) return changes;
  return changes.filter((change) => !isSmallCopy(change[1], change[2]));
}

const FEW = 8;

/**
 * Whether one of these Maps also has `key` in its other type, as `'1'` beside `1`. JSON cannot tell
 * those apart.
 */
function sharesName(key: unknown, ...containers: unknown[]): boolean {
  if (typeof key !== 'string' && typeof key !== 'number') return false;
  const other = typeof key === 'string' ? Number(key) : String(key);
  return (
    String(other) === String(key) &&
    containers.some((container) => isMap(container) && container.has(other))
  );
}
