import fc from 'fast-check';
import { ScopeTree } from 'immutable-scopes';
import { runVersions, scriptOf } from '../support/arbitraries';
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

test('every scope of every version of a tree matches its model, after all later edits', () => {
  fc.assert(
    fc.property(scriptOf(treeOperation, 40), fc.boolean(), (steps, linear) => {
      const root = { id: 0, top: layer(undefined, [['a', 0]]) };
      const first = { tree: ScopeTree.from({ a: 0 }), model: { scopes: [root], focus: root } };
      // Layers are merged only after a run of forks and drops, which a branching script seldom makes.
      const script = linear ? steps.map(([, operation]) => [null, operation]) : steps;
      const versions = runVersions(first, script, ({ tree, model }, [method, ...args]) => {
        const expected = attempt(() => applyToModel(model, [method, ...args]));
        const actual = attempt(() =>
          method === 'at' ? tree.at(expected.value.focus.id) : tree[method](...args),
        );
        expect(actual.code).toBe(expected.code);
        if (actual.code) return { tree, model };
        expect(actual.value.id).toBe((expected.value.focus.id ??= actual.value.id));
        expect(actual.value === tree).toBe(actual.value.equals(tree));
        return { tree: actual.value, model: expected.value };
      });
      const last = versions.at(-1);
      const keys = ['a', 'b', 'c', 'constructor', '__proto__'];
      for (const { tree, model } of versions) {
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
        expect(last.tree.changesSince(tree)).toEqual(
          changesBetween(visible(model.focus), visible(last.model.focus)),
        );
      }
    }),
    runs(200),
  );
});
