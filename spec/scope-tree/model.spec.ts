import fc from 'fast-check';
import { deserialize, diff, patch, ScopeTree, serialize } from 'immutable-scopes';
import { entries, runVersions, scriptOf } from '../support/arbitraries';
import { attempt } from '../support/errors';
import { changesBetween, refuse, sorted } from '../support/models';
import { runs } from '../support/runs';
import { treeOperation } from '../support/scope-operations';

// The model is mutable layers that point at one another. Nothing is indexed, merged or freed.
const layer = (below, entries, sameScope = false) => ({
  below,
  sameScope,
  own: new Map(entries),
  deleted: new Set(),
});

function holderOf(top, key, localOnly = false) {
  for (let at = top, skipping = false; at; at = at.below) {
    if (!skipping && at.own.has(key)) return at;
    skipping = at.sameScope && (skipping || at.deleted.has(key));
    if (localOnly && !at.sameScope) break;
  }
}

function refusalOf(top, key) {
  const holder = holderOf(top, key);
  if (!holder) return 'KEY_NOT_FOUND';
  for (let at = top; at !== holder; at = at.below) if (at.readonly) return 'READ_ONLY';
  return holder.locked ? 'KEY_LOCKED' : undefined;
}

function visible({ top }) {
  const keys = new Set();
  for (let at = top; at; at = at.below) for (const key of at.own.keys()) keys.add(key);
  return new Map(
    [...keys]
      .filter((key) => holderOf(top, key))
      .map((key) => [key, holderOf(top, key).own.get(key)]),
  );
}

const parentOf = (scope) => (scope.parent?.dropped ? parentOf(scope.parent) : scope.parent);
const living = (model) => model.scopes.filter(({ dropped }) => !dropped);

function applyToModel(old, [method, first, second]) {
  const model = structuredClone(old);
  const scope = model.focus;
  const { top } = scope;
  const grow = (parent, newTop) => model.scopes.push((model.focus = { parent, top: newTop }));
  const set = (key, value) => top.own.set(key, value);
  const refusal = () => refusalOf(top, first);
  if (method === 'assignOrSet') method = refusal() ? 'set' : 'assign';
  if (top.locked && ['set', 'setAll', 'delete'].includes(method)) refuse('SCOPE_LOCKED');
  ({
    at: () => (model.focus = living(model)[first % living(model).length]),
    extend: () => grow(scope, layer(top, first)),
    fork: () => [grow(scope, layer(top, first)), (scope.top = layer(top, [], true))],
    clone: () =>
      grow(scope.parent, { ...top, own: new Map(top.own), deleted: new Set(top.deleted) }),
    drop: () => [(model.focus = parentOf(scope) ?? refuse('NO_PARENT')), (scope.dropped = true)],
    set: () => set(first, second),
    setAll: () => first.forEach((pair) => set(...pair)),
    delete: () => [top.own.delete(first), top.deleted.add(first)],
    assign: () => (refusal() ? refuse(refusal()) : holderOf(top, first).own.set(first, second)),
    lock: () => (top.locked = true),
    unlock: () => (top.locked = false),
    readonly: () => (top.readonly = true),
  })[method]();
  return model;
}

function start() {
  const root = { id: 0, top: layer(undefined, [['a', 0]]) };
  return { tree: ScopeTree.from({ a: 0 }), model: { scopes: [root], focus: root } };
}

function applyToBoth({ tree, model }, [method, ...args]) {
  const expected = attempt(() => applyToModel(model, [method, ...args]));
  const actual = attempt(() =>
    method === 'at' ? tree.at(expected.value.focus.id) : tree[method](...args),
  );
  expect(actual.code).toBe(expected.code);
  if (actual.code) return { tree, model };
  expect(actual.value.id).toBe((expected.value.focus.id ??= actual.value.id));
  return { tree: actual.value, model: expected.value };
}

function expectMatch(tree, model) {
  const keys = ['a', 'b', 'c', 'constructor', '__proto__'];
  const actual = living(model)
    .map(({ id }) => tree.at(id))
    .map((scope) => ({
      reads: keys.map((key) => [
        scope.has(key),
        scope.get(key),
        scope.explain(key)[0]?.value,
        scope.getLocal(key),
      ]),
      refusals: keys.slice(0, 3).map((key) => attempt(() => scope.assign(key, 1)).code),
      family: [scope.parent?.id, scope.children.map(({ id }) => id), scope.isLocked],
      flat: sorted(scope.toMap()),
    }));
  const expected = living(model).map((scope) => {
    const all = visible(scope);
    const children = living(model).filter((other) => parentOf(other) === scope);
    return {
      reads: keys.map((key) => [
        all.has(key),
        all.get(key),
        all.get(key),
        holderOf(scope.top, key, true)?.own.get(key),
      ]),
      refusals: keys.slice(0, 3).map((key) => refusalOf(scope.top, key)),
      family: [parentOf(scope)?.id, children.map(({ id }) => id), !!scope.top.locked],
      flat: sorted(all),
    };
  });
  expect(actual).toEqual(expected);
  expect([...tree.toScope()]).toEqual(sorted(visible(model.focus)));
}

function expectChanges(older, newer) {
  expect(newer.tree.changesSince(older.tree)).toEqual(
    changesBetween(visible(older.model.focus), visible(newer.model.focus)),
  );
}

test('every scope of every version of a tree matches its model, after all later edits', () => {
  fc.assert(
    fc.property(scriptOf(treeOperation, 40), fc.boolean(), (steps, linear) => {
      // Layers are merged only after a run of forks and drops, which a branching script seldom makes.
      const script = linear ? steps.map(([, operation]) => [null, operation]) : steps;
      const versions = runVersions(start(), script, (old, operation) => {
        const next = applyToBoth(old, operation);
        expect(next.tree === old.tree).toBe(next.tree.equals(old.tree));
        return next;
      });
      for (const version of versions) {
        expectMatch(version.tree, version.model);
        expectChanges(version, versions.at(-1));
      }
    }),
    runs(200),
  );
});

// Deep scopes are indexed and shallow ones are not, and new ones are kept apart until a tree is compared.
test('so do trees that are deep or wide, and are not looked at as they grow', () => {
  const growth = fc.oneof(
    { weight: 4, arbitrary: fc.tuple(fc.constantFrom('extend', 'fork'), entries) },
    { weight: 1, arbitrary: fc.tuple(fc.constant('at'), fc.nat()) },
  );
  const some = (operation) => fc.array(operation, { maxLength: 40, size: 'max' });
  fc.assert(
    fc.property(some(growth), some(treeOperation), fc.nat(), (first, then, pick) => {
      const script = [...first, ...then].map((operation) => [null, operation]);
      const versions = runVersions(start(), script, applyToBoth);
      const [old, last] = [versions[pick % versions.length], versions.at(-1)];
      expectMatch(last.tree, last.model);
      expectMatch(old.tree, old.model);
      expectChanges(old, last);
      expectMatch(patch(last.tree, diff(last.tree, old.tree)), old.model);
      expectMatch(deserialize(serialize([old.tree, last.tree]))[1], last.model);
    }),
    runs(60),
  );
});

test('scopes stay right as they come nearer to the root, and go away from it again', () => {
  for (let forks = 1; forks <= 9; forks++) {
    const run = (version, ...operations) => operations.reduce(applyToBoth, version);
    let far = start();
    for (let n = 0; n < forks; n++)
      far = run(far, ['set', n === 1 ? 'b' : 'a', n], ['fork', []], ['at', 0]);
    far = run(far, ['extend', [['c', 1]]], ['fork', []], ['extend', [['constructor', 2]]]);
    let near = far;
    for (let n = 0; n < forks; n++) near = run(near, ['at', 1], ['drop']);
    expectMatch(near.tree, near.model);
    const loaded = deserialize(serialize(near.tree));
    const back = { tree: patch(loaded, diff(near.tree, far.tree)), model: far.model };
    expectMatch(back.tree, back.model);
    expectChanges(start(), back);
    expectChanges(back, run(back, ['assign', 'a', 'assigned']));

    let grown = run(near, ['at', 3], ['extend', [['c', 'shadow']]]);
    for (let n = 0; n < 6; n++) grown = run(grown, ['extend', []]);
    expectMatch(grown.tree, grown.model);
  }
});
