import { unsharedItems } from '../../core/records/child-pairs.js';
import { LONGEST_NAME } from '../../core/records/names.js';
import { Reading, type RecordSettings } from '../../core/records/reading.js';
import { PARTS, type HasParts } from '../../core/structure/protocol.js';
import { adapterOf, areOfOneKind, containerOf } from '../../core/values/containers.js';
import { changesBetween, listedKeys, valueAt, type Keyed } from '../../core/values/keyed.js';
import { itemAt, lengthOf, type Sequence } from '../../core/values/sequence.js';
import { ABSENT, isReference } from '../../core/values/values.js';

/**
 * Adds to `spellings` the `String` form of every id, key and value in `states` that can be part of
 * the name of a place. It skips what each state shares with the previous one, and yields amounts of
 * work done.
 */
export function* collectSpellings(
  states: Iterable<unknown>,
  settings: RecordSettings,
  spellings: Set<string>,
): Generator<number, void> {
  const reading = new Reading(settings);
  const rules = [undefined, ...Object.values(settings.rules ?? {})];
  const identities = new Set(rules.map((rule) => reading.identities(rule)));
  const note = (name: unknown): unknown => isReference(name) || spellings.add(String(name));
  const seen = new WeakSet<object>();
  let last: unknown = ABSENT;
  for (const state of states) {
    // Containers wait on a stack, so that no depth can overflow the call stack.
    const waiting: Iterator<Change, void>[] = [[['', last, state] as const].values()];
    last = state;
    for (let changes; (changes = waiting.at(-1)); yield 1) {
      const next = changes.next();
      if (next.done) {
        waiting.pop();
        continue;
      }
      const [key, before, after] = next.value;
      note(key);
      if (typeof after !== 'string' || after.length <= LONGEST_NAME) note(after);
      if (!isReference(after) || seen.has(after)) continue;
      seen.add(after);
      // Ids are noted apart, since they have no limit on length, and the walk does not enter
      // instances of classes.
      for (const known of identities) note(known.rawIdOf(after));
      waiting.push(changesIn(before, after));
      // Comparing two arrays takes a pass over them, however little differs.
      if (Array.isArray(after)) yield after.length / 16;
    }
  }
}

type Change = readonly [key: unknown, before: unknown, after: unknown];

/**
 * The children of `after` that `before` does not share. Each comes with a child of `before` that is
 * probably its older version, so that the walk can skip what those two share.
 */
function* changesIn(before: unknown, after: unknown): Generator<Change, void> {
  const isAlike = areOfOneKind(before, after);
  if (containerOf(after) === 'structure') {
    const partsOf = (value: unknown): unknown => (value as HasParts)[PARTS]();
    yield ['', isAlike ? partsOf(before) : ABSENT, partsOf(after)];
    return;
  }
  const adapter = adapterOf(after);
  if (!adapter) return;
  const [was, is] = [isAlike && adapter.view(before), adapter.view(after)];
  if (adapter.sort !== 'sequence') {
    if (was) return yield* changesBetween(was as Keyed, is as Keyed);
    for (const key of listedKeys(is as Keyed)) yield [key, ABSENT, valueAt(is as Keyed, key)];
  } else if (was) {
    const [olds, news] = unsharedItems(was as Sequence, is as Sequence);
    for (const [n, at] of news.entries())
      yield ['', itemAt(was as Sequence, olds[n] ?? 0), itemAt(is as Sequence, at)];
  } else {
    for (let at = 0; at < lengthOf(is as Sequence); at++)
      yield ['', ABSENT, itemAt(is as Sequence, at)];
  }
}
