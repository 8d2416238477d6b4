import fc from 'fast-check';
import { List, Map as ImmutableMap } from 'immutable';
import { Config, History, merge3 } from 'immutable-scopes';
import { attempt } from '../../support/errors';
import { runs } from '../../support/runs';

// A merge invents nothing and loses nothing. A side is a list of `{ name, ours, theirs }`, whose
// last two fields say who has edited it, so what a merge should give can be read off the sides.

const fresh = (name) => ({ name, ours: 0, theirs: 0 });
const numbered = (size) => Array.from({ length: size }, (_, n) => fresh(`n${n}`));
const namesOf = (items) => items.map(({ name }) => name);

const stepOf = (...ops) => fc.tuple(fc.constantFrom(...ops), fc.nat(), fc.nat());
const ALL = ['move', 'move', 'edit', 'remove', 'add', 'addShared'];

function apply(base, side, steps) {
  const items = [...base];
  steps.forEach(([op, i, j], n) => {
    const at = i % items.length;
    if (op.startsWith('add')) {
      const name = op === 'add' ? `${side}${n}` : `shared${j % 2}`;
      if (!namesOf(items).includes(name)) items.splice(i % (items.length + 1), 0, fresh(name));
    } else if (items.length === 0) return;
    else if (op === 'remove') items.splice(at, 1);
    else if (op === 'move') items.splice(j % items.length, 0, ...items.splice(at, 1));
    else if (items[at].name.startsWith('n')) items[at] = { ...items[at], [side]: 1 };
  });
  return items;
}

const sidesOf = (size, mine, yours = mine) =>
  fc.tuple(size, mine, yours).map(([length, ours, theirs]) => {
    const base = numbered(length);
    return [base, apply(base, 'ours', ours), apply(base, 'theirs', theirs)];
  });
const few = (...ops) => fc.array(stepOf(...ops), { maxLength: 4 });
const hundreds = (...ops) =>
  fc.array(stepOf(...ops), { minLength: 200, maxLength: 700, size: 'max' });
const [short, long] = [fc.nat(7), fc.integer({ min: 1000, max: 3000 })];

/** The forms in which users keep such lists. Each makes new objects, as a trip through JSON does. */
const FORMS = {
  'records with an id': {
    to: (items) => items.map(({ name, ...rest }) => ({ id: name, ...rest })),
    from: (items) => items.map(({ id, ...rest }) => ({ name: id, ...rest })),
  },
  'a List of Maps known by a field': {
    to: (items) => List(items.map((item) => ImmutableMap(item))),
    from: (items) => items.toArray().map((item) => item.toObject()),
    options: { id: 'name' },
  },
  'unique names': { to: namesOf, from: (names) => names.map(fresh), isScalar: true },
};

function merged({ to, from, options }, sides) {
  const { value, conflicts } = merge3(...sides.map(to), options);
  return { items: from(value), conflicts };
}

function expectLawful(form, sides) {
  const { items, conflicts } = merged(form, sides);
  const [base, ours, theirs, result] = [...sides, items].map(
    (list) => new Map(list.map((item) => [item.name, item])),
  );
  expect(result.size).toBe(items.length);

  const reported = JSON.stringify(conflicts.filter(({ path }) => path.length > 0));
  const isReported = (name) => reported.includes(`"${name}"`);
  const expected = new Map();
  for (const name of new Set([...ours.keys(), ...theirs.keys()])) {
    const [mine, other] = [ours.get(name), theirs.get(name)];
    if (mine && other) expected.set(name, { ...mine, theirs: other.theirs });
    else if (base.has(name)) {
      // One side removed it.
      const wasEdited = Boolean(mine?.ours || other?.theirs);
      if (isReported(name) !== wasEdited && !form.isScalar) throw new Error(`Wrong for ${name}`);
      if (mine && wasEdited) expected.set(name, mine);
    } else if (mine || !isReported(name)) expected.set(name, mine ?? other);
  }
  expect(Object.fromEntries(result)).toEqual(Object.fromEntries(expected));
}

const inOrderOf = (model, items) => {
  const names = new Set(namesOf(items));
  return namesOf(model).filter((name) => names.has(name));
};

describe.each(Object.entries(FORMS))('%s', (_, form) => {
  const usable = (...ops) => ops.filter((op) => op !== 'edit' || !form.isScalar);

  test('no item is doubled, lost or revived, and each has the edits of both sides', () => {
    fc.assert(
      fc.property(sidesOf(short, few(...usable(...ALL))), (sides) => expectLawful(form, sides)),
      runs(1500, 2),
    );
  });

  test('so too with hundreds of changes among thousands', () => {
    fc.assert(
      fc.property(sidesOf(long, hundreds(...usable(...ALL))), (sides) => expectLawful(form, sides)),
      runs(3),
    );
  });

  test('if one side moves nothing, the order is that of the other', () => {
    const sides = sidesOf(short, few('move', 'remove'), few(...usable('edit', 'remove', 'add')));
    fc.assert(
      fc.property(sides, ([base, moving, still]) => {
        for (const pair of [
          [moving, still],
          [still, moving],
        ]) {
          const { items, conflicts } = merged(form, [base, ...pair]);
          expect(inOrderOf(items, moving)).toEqual(inOrderOf(moving, items));
          expect(conflicts.filter(({ path }) => path.length === 0)).toEqual([]);
        }
      }),
      runs(500),
    );
  });

  test('an order that both sides came to stands, whatever else they did', () => {
    const others = few('remove');
    fc.assert(
      fc.property(sidesOf(short, few('move')), others, others, ([base, moved], mine, yours) => {
        const sides = [base, apply(moved, 'ours', mine), apply(moved, 'theirs', yours)];
        const { items, conflicts } = merged(form, sides);
        expect([namesOf(items), conflicts]).toEqual([inOrderOf(moved, items), []]);
      }),
      runs(300),
    );
  });

  test('a swap of two neighbours holds, or is reported', () => {
    const sides = sidesOf(
      fc.integer({ min: 2, max: 6 }),
      fc.array(stepOf('move'), { maxLength: 1 }),
    );
    fc.assert(
      fc.property(sides, fc.nat(), fc.boolean(), ([base, moved], n, isOurs) => {
        const at = n % (base.length - 1);
        const pair = [base[at + 1], base[at]];
        const both = [base.toSpliced(at, 2, ...pair), moved];
        const { items, conflicts } = merged(form, [base, ...(isOurs ? both : both.toReversed())]);
        if (conflicts.length === 0) expect(inOrderOf(items, pair)).toEqual(namesOf(pair));
      }),
      runs(300),
    );
  });

  test('what a side added is in its order, unless a conflict is reported', () => {
    fc.assert(
      fc.property(sidesOf(fc.nat(3), few('add', 'addShared', 'remove')), (sides) => {
        const { items, conflicts } = merged(form, sides);
        fc.pre(conflicts.length === 0);
        for (const side of sides) expect(inOrderOf(items, side)).toEqual(inOrderOf(side, items));
      }),
      runs(500),
    );
  });

  test('moves in different parts of a list all hold', () => {
    const part = sidesOf(short, few('move', 'remove', 'add'));
    const fence = Array.from({ length: 9 }, (_, n) => fresh(`fence${n}`));
    const join = (start, end) => [...start, ...fence, ...end.map(({ name }) => fresh(`${name}'`))];
    fc.assert(
      fc.property(part, part, ([start, mine], [end, , yours]) => {
        expect(merged(form, [join(start, end), join(mine, end), join(start, yours)])).toEqual({
          items: join(mine, yours),
          conflicts: [],
        });
      }),
      runs(200),
    );
  });
});

test('when each side moves one item, and not the same, both land where they were put', () => {
  const base = namesOf(numbered(7));
  // Half a place, so that the two never aim at one spot and neither is a mere swap.
  const moves = base.flatMap((name, from) =>
    [...Array(8).keys()].filter((to) => to < from - 1 || to > from + 2).map((to) => [name, to]),
  );
  const after = (...done) => {
    const places = new Map([...base.map((name, at) => [name, at + 0.5]), ...done]);
    return base.toSorted((a, b) => places.get(a) - places.get(b));
  };
  const pairs = moves.flatMap((mine) =>
    moves.filter((yours) => yours[0] !== mine[0] && yours[1] !== mine[1]).map((x) => [mine, x]),
  );
  expect(pairs.map(([mine, yours]) => merge3(base, after(mine), after(yours)))).toEqual(
    pairs.map((both) => ({ value: after(...both), conflicts: [] })),
  );
});

test('whatever order the other side makes, a moved item has passed something or is reported', () => {
  const ordersOf = (names) =>
    names.length < 2
      ? [names]
      : names.flatMap((name, at) =>
          ordersOf(names.toSpliced(at, 1)).map((rest) => [name, ...rest]),
        );
  const base = [...'abcde'];
  const moves = base.flatMap((name, from) =>
    [...base.keys()]
      .filter((to) => Math.abs(to - from) > 1)
      .map((to) => ({ name, moved: base.toSpliced(from, 1).toSpliced(to, 0, name) })),
  );
  const hasPassed = (name, list) =>
    list.some((other, at) => (at < list.indexOf(name) ? other > name : other < name));
  const undone = moves.flatMap(({ name, moved }) =>
    ordersOf(base)
      .flatMap((other) => [merge3(base, moved, other), merge3(base, other, moved)])
      .filter(({ value, conflicts }) => conflicts.length === 0 && !hasPassed(name, value)),
  );
  expect(undone).toEqual([]);
});

test('revert takes back just what its step did to the records, or refuses', () => {
  fc.assert(
    fc.property(short, few(...ALL), few(...ALL), (size, step, later) => {
      const first = numbered(size);
      const second = apply(first, 'theirs', step);
      const third = apply(second, 'ours', later);
      const history = History.of(first, { id: 'name' }).push(second);
      fc.pre(history.canUndo);
      const { value, code } = attempt(() => history.push(third).revert(1).present);
      if (code) return void expect([code, later.length > 0]).toEqual(['PATCH_CONFLICT', true]);
      const has = (items, { name }) => namesOf(items).includes(name);
      const expected = [
        ...third.filter((item) => has(first, item) || !has(second, item)),
        ...first.filter((item) => !has(second, item)),
      ].map((item) => ({ ...item, theirs: 0 }));
      const byName = (items) => items.toSorted((a, b) => a.name.localeCompare(b.name));
      expect(byName(value)).toEqual(byName(expected));
    }),
    runs(500),
  );
});

describe.each([
  ['an object', (object) => object, (object) => object],
  ['a config', (object) => Config.from(object), (config) => config.toObject()],
])('the keys of %s', (_, to, from) => {
  const objectOf = (items) =>
    to(Object.fromEntries(items.map(({ name, ...rest }) => [name, rest])));
  const keysAfter = (sides) => Object.keys(from(merge3(...sides.map(objectOf)).value));

  test('one that a side added lands beside a neighbour that it had there', () => {
    fc.assert(
      fc.property(sidesOf(short, few('edit', 'move'), few('add')), ([base, mine, yours]) => {
        for (const pair of [
          [mine, yours],
          [yours, mine],
        ]) {
          const keys = keysAfter([base, ...pair]);
          expect(keys.toSorted()).toEqual(namesOf(yours).sort());
          expect(keys.filter((key) => key.startsWith('n'))).toEqual(namesOf(mine));
          if (String(namesOf(mine)) === String(namesOf(base))) expect(keys).toEqual(namesOf(yours));
        }
      }),
      runs(300),
    );
  });

  test('it follows neighbours that the other side moved', () => {
    const sides = ['acdef', 'defac', 'abcdef'].map((text) => [...text].map(fresh));
    expect(keysAfter(sides).join('')).toBe('defabc');
  });
});

test('in lists of anything, a side that changed nothing has no effect', () => {
  const item = fc.oneof(
    fc.nat(3),
    fc.record({ id: fc.option(fc.nat(3)), n: fc.nat(1) }, { noNullPrototype: true }),
    fc.record({ name: fc.nat(5), n: fc.nat(1) }, { noNullPrototype: true }),
    fc.array(fc.nat(1), { maxLength: 2 }),
  );
  const copyOf = (value) => JSON.parse(JSON.stringify(value));
  fc.assert(
    fc.property(fc.array(item), fc.array(item), (base, side) => {
      for (const pair of [
        [copyOf(base), side],
        [side, copyOf(base)],
        [side, copyOf(side)],
      ]) {
        expect(merge3(base, ...pair)).toEqual({ value: side, conflicts: [] });
        expect(merge3(List(base), ...pair.map((x) => List(x))).value.toArray()).toEqual(side);
      }
    }),
    runs(500),
  );
});
