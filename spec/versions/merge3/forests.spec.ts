import fc from 'fast-check';
import { diff, equal, merge3, patch } from 'immutable-scopes';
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
    const [base, , theirs] = forests;
    const told = JSON.stringify(merged);
    const written = [...theirs].filter(([id, { title }]) => title !== base.get(id)?.title);
    expect(written.filter(([, { title }]) => !told.includes(`"${title}"`))).toEqual([]);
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

test('where ids collide or have no row, all that a side wrote is in the result or in a conflict', () => {
  const folds = fc.integer({ min: 1, max: 4 });
  fc.assert(
    fc.property(styles, seeds, someEdits, someEdits, folds, (style, seed, mine, others, fold) => {
      const grove = new Grove({ ...style, fenced: false, numbered: false, immutable: false });
      const base = grove.plant(seed);
      const after = (list) => list.reduce((done, edit) => grove.edit(done, edit), base);
      // Records come to share a few ids, and a table loses the rows for some of its ids.
      const texts = [base, after(mine), after(others)].map((forest) =>
        JSON.stringify(grove.write(forest)).replace(
          style.layout === 'table' ? /"r(\d+)":/g : /"r(\d+)",/g,
          (text, number) => text.replace(number, number % fold),
        ),
      );
      const states = texts.map((text) => JSON.parse(text));
      const merged = merge3(...states, grove.options);
      const [old, ours, theirs, kept, told] = [...states, merged.value, merged].map(
        (state) => JSON.stringify(state).match(/"t\d+"/g) ?? [],
      );
      const lost = (side, found) =>
        side.filter((title) => !old.includes(title) && !found.includes(title));
      expect([lost(ours, kept), lost(theirs, told)]).toEqual([[], []]);
    }),
    runs(300),
  );
});

test('a diff by id never tells one record as an edit of another, and patch applies it', () => {
  fc.assert(
    fc.property(styles, seeds, someEdits, (style, seed, chosen) => {
      const grove = new Grove({ ...style, fenced: false });
      const first = grove.plant(seed);
      const last = chosen.reduce((done, edit) => grove.edit(done, edit), first);
      const [before, after] = [first, last].map((forest) => grove.write(forest));
      const changes = diff(before, after, { id: 'id' });
      expect(changes.filter(({ path }) => path.at(-1) === 'id')).toEqual([]);
      expect(equal(patch(before, changes), after)).toBe(true);
    }),
    runs(150),
  );
});
