import fc from 'fast-check';
import { deleteIn, diff, equal, getIn, hasIn, setIn, updateIn } from 'immutable-scopes';
import { runVersions, scriptOf } from '../support/arbitraries';
import { anyModel, build, container, fits, isContainer, modelOf } from '../support/containers';
import { name, nesting, sortOf, stepFor } from '../support/containers';
import { attempt } from '../support/errors';
import { runs } from '../support/runs';

const NOTHING = Symbol('nothing');

const childOf = (model, key) => (model?.entries?.find(([own]) => own === key) ?? [0, NOTHING])[1];

/** Mostly the number of an entry that is there, and at times a name that may be new. */
const picks = fc.array(
  fc.oneof({ weight: 4, arbitrary: fc.nat() }, { weight: 1, arbitrary: name }),
  { minLength: 1, maxLength: 4 },
);

/** The keys that `chosen` stand for in `root`, and the path that names them. */
function follow(root, chosen) {
  const [keys, path] = [[], []];
  let model = root;
  for (const pick of chosen) {
    const entries = model?.entries ?? [];
    if (typeof pick === 'number' && entries.length === 0 && keys.length > 0) break;
    const isList = isContainer(model) && sortOf(model) === 'sequence';
    const fresh = isList && pick === 'a' ? entries.length : pick === '0' ? 'c' : String(pick);
    const key = typeof pick === 'number' ? (entries[pick % entries.length]?.[0] ?? 'a') : fresh;
    keys.push(fits(model?.kind, String(key)) ? key : 'c');
    path.push(stepFor(model, keys.at(-1)));
    model = childOf(model, keys.at(-1));
  }
  return { keys, path, found: model };
}

const refuse = (code) => {
  throw Object.assign(new Error(code), { code });
};

/** What a user expects of a write. To write `NOTHING` is to delete. */
function written(model, [key, ...rest], item) {
  if (key === undefined) return item;
  if (model === NOTHING) {
    return item === NOTHING ? model : written(container('object', []), [key, ...rest], item);
  }
  if (!isContainer(model)) refuse('WRONG_TYPE');
  const [sort, old] = [sortOf(model), childOf(model, key)];
  const child = written(old, rest, item);
  if (child === NOTHING && old === NOTHING) return model;
  const hasPlace = {
    keyed: true,
    sequence: typeof key === 'number',
    record: old !== NOTHING,
    set: child === key || child === NOTHING,
  };
  if (!hasPlace[sort]) refuse('INVALID_ARGUMENT');
  const entries = new Map(model.entries).set(
    key,
    child === NOTHING && sort === 'record' ? 0 : child,
  );
  return container(
    model.kind,
    [...entries].filter(([, value]) => value !== NOTHING),
  );
}

/** A config drops a section that only a deleted override had made, which the model of configs tests. */
function emptiesSection(root, keys) {
  const outer = keys.map((_, at) => keys.slice(0, at).reduce(childOf, root));
  const { kind, entries } = outer.at(-1) ?? {};
  return outer.some((one) => one?.kind === 'config') && kind === 'object' && entries.length === 1;
}

const operation = fc.record({
  op: fc.constantFrom('set', 'update', 'delete', 'join'),
  chosen: picks,
  item: anyModel,
});

test('every version reads and is written as its model says, whatever is done to later ones', () => {
  const property = fc.property(nesting, scriptOf(operation, 8), (first, script) => {
    const versions = runVersions([build(first), first], script, ([value, model], step) => {
      const { keys, path, found } = follow(model, step.chosen);
      const there = found === NOTHING ? undefined : found;
      expect([hasIn(value, path), modelOf(getIn(value, path))]).toEqual([found !== NOTHING, there]);

      if (step.op === 'delete' && emptiesSection(model, keys)) return [value, model];

      // To set a key at itself is what adds a member to a Set.
      const item = { delete: NOTHING, join: keys.at(-1) }[step.op] ?? step.item;
      const change = (old) => (expect(modelOf(old)).toEqual(there), build(item));
      const actual = attempt(() =>
        step.op === 'delete'
          ? deleteIn(value, path)
          : step.op === 'update'
            ? updateIn(value, path, change)
            : setIn(value, path, build(item)),
      );
      const expected = attempt(() => written(model, keys, item));
      expect(actual.code).toBe(expected.code);
      return actual.code ? [value, model] : [actual.value, expected.value];
    });
    expect(versions.map(([value]) => modelOf(value))).toEqual(versions.map(([, model]) => model));
  });
  fc.assert(property, runs(400));
});

/** A nesting, and a path in it that takes any value. */
const place = fc
  .tuple(nesting, picks)
  .map(([model, chosen]) => ({ model, ...follow(model, chosen) }))
  .filter(({ model, keys }) => !attempt(() => written(model, keys, 9)).code);

describe('the laws', () => {
  const holds = (...parts) => fc.assert(fc.property(...parts), runs(200));

  test('you get what you set', () => {
    holds(place, anyModel, ({ model, path }, item) => {
      expect(modelOf(getIn(setIn(build(model), path, build(item)), path))).toEqual(item);
    });
  });

  test('to set what you got, or delete what is not there, gives the same object', () => {
    holds(nesting, picks, (model, chosen) => {
      const [value, { path, keys, found }] = [build(model), follow(model, chosen)];
      fc.pre(!attempt(() => written(model, keys, found)).code);
      const next =
        found === NOTHING ? deleteIn(value, path) : setIn(value, path, getIn(value, path));
      expect(next).toBe(value);
      expect(updateIn(value, path, (old) => old)).toBe(value);
    });
  });

  test('the last set wins', () => {
    holds(place, anyModel, anyModel, ({ model, path }, first, last) => {
      const value = build(model);
      const twice = setIn(setIn(value, path, build(first)), path, build(last));
      expect(modelOf(twice)).toEqual(modelOf(setIn(value, path, build(last))));
      // A config also remembers that a key was overridden, even back to what it was.
      expect(equal(setIn(setIn(value, path, 8), path, 9), setIn(value, path, 9))).toBe(true);
    });
  });

  test('all beside the path is the same object, and the difference is one change', () => {
    holds(place, ({ model, path, keys, found }) => {
      const value = build(model);
      const next = setIn(value, path, 9);
      let [outer, isInConfig] = [model, false];
      keys.forEach((key, at) => {
        isInConfig ||= outer.kind === 'config';
        for (const [other] of outer.entries?.filter(([own]) => own !== key) ?? []) {
          const beside = [...path.slice(0, at), stepFor(outer, other)];
          // A config copies what it is given, and an override of an item holds its whole array.
          expect(getIn(next, beside))[isInConfig ? 'toEqual' : 'toBe'](getIn(value, beside));
        }
        outer = childOf(outer, key);
      });
      if (!isInConfig && found !== NOTHING) expect(diff(value, next)).toHaveLength(1);
    });
  });
});
