import fc from 'fast-check';
import { Scope } from 'immutable-scopes';
import { isDeepStrictEqual } from 'node:util';
import { AWKWARD_KEYS, runVersions, scriptOf } from '../support/arbitraries';
import { attempt } from '../support/errors';
import { changesBetween, refuse, sorted } from '../support/models';
import { runs } from '../support/runs';
import { inNamespace, scopeOperation } from '../support/scope-operations';

// The model is an array of levels, each a native Map of namespaces, copied whole for every edit.
const level = (entries, { name, local = false } = {}) => ({
  name,
  local,
  spaces: new Map([['default', new Map(entries)]]),
});

function bindingsOf(levels, { levels: reach, namespace } = {}) {
  const found = [];
  for (let depth = levels.length - 1; depth >= 0; depth--) {
    const { spaces, local, name } = levels[depth];
    for (const [space, bindings] of spaces) {
      if (namespace && namespace !== space) continue;
      const labels = { ...(name && { name }), ...(space !== 'default' && { namespace: space }) };
      for (const [key, value] of bindings) found.push({ key, value, depth, ...labels });
    }
    if (reach === 'local' ? local : levels.length - 1 - depth === reach) break;
  }
  return found;
}

const visible = (levels, options) =>
  new Map(
    bindingsOf(levels, options)
      .reverse()
      .map(({ key, value }) => [key, value]),
  );

function applyToModel(old, [method, ...args]) {
  const levels = old.map((l) => ({
    ...l,
    spaces: new Map([...l.spaces].map(([n, b]) => [n, new Map(b)])),
  }));
  const { spaces } = levels.at(-1);
  const options = method === 'extend' ? undefined : args.at(-1);
  const name = options?.namespace ?? 'default';
  const here = spaces.set(name, spaces.get(name) ?? new Map()).get(name);
  if (method === 'extend') levels.push(level(...args));
  if (method === 'exit') void (levels.length === 1 ? refuse('NO_PARENT') : levels.pop());
  if (method === 'set') here.set(args[0], args[1]);
  if (method === 'delete') here.delete(args[0]);
  if (method === 'withEntries')
    for (const space of options ? [here] : spaces.values()) space.clear();
  if (method === 'withEntries' || method === 'setAll')
    for (const pair of args[0]) here.set(...pair);
  if (method === 'assign') {
    const { depth, namespace = 'default' } =
      bindingsOf(levels, options).find(({ key }) => key === args[0]) ?? refuse('KEY_NOT_FOUND');
    levels[depth].spaces.get(namespace).set(args[0], args[1]);
  }
  for (const { spaces } of levels) {
    for (const [space, bindings] of spaces) {
      for (const [key, value] of bindings) {
        if (method === 'map') bindings.set(key, args[0](value, key));
        if (method === 'filter' && !args[0](value, key)) bindings.delete(key);
      }
      if (bindings.size === 0 && space !== 'default') spaces.delete(space);
    }
  }
  return levels;
}

test('every version of a scope matches its model, after all later edits', () => {
  const reach = fc.constantFrom(undefined, undefined, 0, 1, 2, 99, 'local');
  fc.assert(
    fc.property(scriptOf(scopeOperation), reach, inNamespace, (script, levels, namespace) => {
      const first = { scope: Scope.empty(), model: [level([])] };
      const versions = runVersions(first, script, ({ scope, model }, operation) => {
        const expected = attempt(() => applyToModel(model, operation));
        const actual = attempt(() => scope[operation[0]](...operation.slice(1)));
        expect(actual.code).toBe(expected.code);
        if (actual.code) return { scope, model };
        expect(actual.value === scope).toBe(isDeepStrictEqual(expected.value, model));
        return { scope: actual.value, model: expected.value };
      });
      const options = levels === undefined && !namespace ? undefined : { levels, ...namespace };
      for (const { scope, model } of versions) {
        const [all, seen, bindings] = [
          visible(model),
          visible(model, options),
          bindingsOf(model, options),
        ];
        const keys = ['a', 'b', 'c', 'k9', ...AWKWARD_KEYS];
        expect({
          reads: keys.map((key) => [
            scope.has(key, options),
            scope.get(key, options),
            scope.explain(key, options),
          ]),
          flat: sorted(scope.toMap(options)),
          lazy: [...scope.toSeq()],
          whole: [[...scope], scope.size, scope.isEmpty(), scope.depth, scope.name],
          outer: [[...(scope.parent ?? [])], [...scope.root]],
          changes: versions.at(-1).scope.changesSince(scope),
          inNamespace: versions.at(-1).scope.changesSince(scope, namespace),
        }).toEqual({
          reads: keys.map((key) => [
            seen.has(key),
            seen.get(key),
            bindings.filter((b) => b.key === key),
          ]),
          flat: sorted(seen),
          lazy: sorted(all),
          whole: [sorted(all), all.size, all.size === 0, model.length - 1, model.at(-1).name],
          outer: [sorted(visible(model.slice(0, -1))), sorted(visible(model.slice(0, 1)))],
          changes: changesBetween(all, visible(versions.at(-1).model)),
          inNamespace: changesBetween(
            visible(model, namespace),
            visible(versions.at(-1).model, namespace),
          ),
        });
      }
    }),
    runs(200),
  );
});
