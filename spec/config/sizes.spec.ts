import fc from 'fast-check';
import { Config, deserialize, diff, patch, serialize, UNSET } from 'immutable-scopes';
import { runVersions, scriptOf } from '../support/arbitraries';
import { runs } from '../support/runs';

// An object is stored in one way up to 31 keys, and in another beyond. These grow and shrink past that.

const value = fc.constantFrom(0, -0, NaN, 1, 'x', undefined);
// 'Aa' and 'BB' have one hash.
const key = fc.nat(44).map((n) => ['Aa', 'BB', 'constructor'][n] ?? `k${n}`);
const entriesOf = (values) =>
  fc.uniqueArray(fc.tuple(key, values), { selector: ([name]) => name, maxLength: 40, size: 'max' });

const operation = fc.oneof(
  fc.tuple(fc.constant('setDefault'), entriesOf(value)),
  fc.tuple(fc.constant('deleteDefault'), entriesOf(value)),
  fc.tuple(fc.constant('push'), entriesOf(fc.oneof(value, fc.constant(UNSET)))),
  fc.tuple(fc.constant('pop'), fc.constant([])),
);

function apply({ config, own, layers }, [method, entries]) {
  if (method === 'pop') return { config: config.pop(), own, layers: layers.slice(0, -1) };
  if (method === 'push') {
    const layer = Config.from({ group: Object.fromEntries(entries) });
    return { config: config.push(layer), own, layers: [...layers, entries] };
  }
  const next = new Map(own);
  for (const [name, item] of entries) {
    config = config[method](['group', name], item);
    next[method === 'setDefault' ? 'set' : 'delete'](name, item);
  }
  return { config, own: next, layers };
}

function merged({ own, layers }) {
  const all = new Map(own);
  for (const [name, item] of layers.flat()) all[item === UNSET ? 'delete' : 'set'](name, item);
  return [...all];
}

test('objects of any size keep their values and order, through edits, patches and snapshots', () => {
  fc.assert(
    fc.property(entriesOf(value), scriptOf(operation, 8), (own, script) => {
      const config = Config.from({ group: Object.fromEntries(own) });
      const versions = runVersions({ config, own, layers: [] }, script, apply);
      const loaded = deserialize(serialize(versions.map((version) => version.config)));
      const last = versions.at(-1);
      versions.forEach((version, at) => {
        expect(Object.entries(version.config.get('group'))).toEqual(merged(version));
        expect(Object.entries(loaded[at].get('group'))).toEqual(merged(version));
        const [was, is] = [version, last].map((one) => ({
          group: Object.fromEntries(merged(one)),
        }));
        expect(last.config.changesSince(version.config)).toEqual(diff(was, is));
        expect(patch(version.config, diff(version.config, last.config)).equals(last.config)).toBe(
          true,
        );
      });
    }),
    runs(90),
  );
});

test.each([3, 40])(
  'among %i keys, a layer that changes nothing leaves the object as it is',
  (size) => {
    const group = Object.fromEntries(Array.from({ length: size }, (_, n) => [`k${n}`, n || NaN]));
    const config = Config.from({ group });
    expect(config.push(Config.from({ group })).get('group')).toBe(config.get('group'));
  },
);
