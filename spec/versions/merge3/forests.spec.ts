import fc from 'fast-check';
import { merge3 } from 'immutable-scopes';
import { differIn, edits, Grove, mergeForests, seeds, styles } from '../../support/forests';
import { runs } from '../../support/runs';

const someEdits = fc.array(edits, { minLength: 1, maxLength: 4 });

/** Checks merges of two sides that each made some edits. The base has a few too, to fill the clipboard. */
function forEachMerge(count, check) {
  fc.assert(
    fc.property(
      styles,
      seeds,
      fc.array(edits, { maxLength: 2 }),
      someEdits,
      someEdits,
      (style, seed, earlier, mine, others) => {
        const grove = new Grove(style);
        const after = (forest, list) => list.reduce((done, edit) => grove.edit(done, edit), forest);
        const base = after(grove.plant(seed), earlier);
        const forests = [base, after(base, mine), after(base, others)];
        const states = forests.map((forest) => grove.write(forest));
        const merged = merge3(...states, { ...grove.options, additions: 'both' });
        check(grove, forests, merged);
        grove.check(states[1], forests[1]);
      },
    ),
    runs(count),
  );
}

test('a merge is well formed, keeps all that we did, and is what the model gives', () => {
  forEachMerge(600, (grove, forests, merged) => {
    checkNothingLost([...forests, grove.read(merged.value)], merged.conflicts);
    checkAgainstModel(grove, forests, merged);
  });
});

/** What we did stands. What they alone did stands too, or else there is a conflict and ours is kept. */
function checkNothingLost(forests, conflicts) {
  const wrong = [...new Set(forests.flatMap((forest) => [...forest.keys()]))].flatMap((id) =>
    ['parent', 'title', 'n'].flatMap((part) => {
      const [old, mine, other, got] = forests.map((forest) => forest.get(id)?.[part]);
      const isRight =
        got === mine
          ? mine !== old || got === other || conflicts.length > 0
          : mine === old && got === other;
      return isRight ? [] : `${part} of ${id} is ${got}`;
    }),
  );
  expect(wrong).toEqual([]);
}

function checkAgainstModel(grove, [base, ours, theirs], { value, conflicts }) {
  const { forest, disputed, isTangled } = mergeForests(base, ours, theirs);
  if (isTangled) return;
  const isShared = (list) =>
    [ours, theirs].every((side) => differIn(list, base, side)) ||
    [...disputed].some((id) => ours.get(id)?.parent === list);
  grove.check(value, forest, isShared);
  // Without fences, two moves in one list may undo each other, which is a conflict too.
  const mayClash = !grove.style.fenced && [...forest.values()].some((r) => isShared(r.parent));
  if (!mayClash) expect(conflicts.length > 0).toBe(disputed.size > 0);
}
