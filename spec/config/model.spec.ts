import fc from 'fast-check';
import { Config, equal } from 'immutable-scopes';
import { runVersions, scriptOf } from '../support/arbitraries';
import { attempt } from '../support/errors';
import { runs } from '../support/runs';
import {
  build,
  editConfig,
  editModel,
  GONE,
  hasOverrides,
  isObject,
  model,
  operationOf,
  read,
  viewOf,
} from './model';

/** Objects as lists of entries, so that key order counts and no key is special. */
function spelt(x, sort = false) {
  if (Array.isArray(x)) return x.map((item) => spelt(item, sort));
  if (!isObject(x)) return x;
  const keys = sort ? Object.keys(x).sort() : Object.keys(x);
  return { entries: keys.map((key) => [key, spelt(x[key], sort)]) };
}

function pathsIn(x, path = []) {
  const keys = typeof x === 'object' && x !== null ? Object.keys(x) : [];
  return keys.flatMap((key) => [[...path, key], ...pathsIn(x[key], [...path, key])]);
}

function expectShared(before, after) {
  if (equal(spelt(before), spelt(after))) expect(Object.is(after, before)).toBe(true);
  else if (isObject(before) && isObject(after)) {
    for (const key of Object.keys(after)) expectShared(read(before, [key]), after[key]);
  }
}

/** Runs `check` on each step of random scripts, and `finish` on all their versions at the end. */
function forScripts({ check = () => {}, finish = () => {} }) {
  fc.assert(
    fc.property(model, scriptOf(operationOf(model), 20), (start, script) => {
      const versions = runVersions([build(start), start], script, ([config, naive], o) => {
        const [next, wanted] = [
          attempt(() => editConfig(config, o)),
          attempt(() => editModel(naive, o)),
        ];
        expect(next.code).toBe(wanted.code);
        if (next.code) return [config, naive];
        check(config, next.value, o);
        return [next.value, wanted.value];
      });
      for (const [config, naive] of versions) finish(config, naive);
    }),
    runs(200),
  );
}

test('every version, old ones too, has the view of a naive full merge', () => {
  forScripts({
    finish(config, naive) {
      const sort = hasOverrides(naive);
      expect(spelt(config.toObject(), sort)).toEqual(spelt(viewOf(naive), sort));
    },
  });
});

test('an edit leaves every unchanged subtree the same object', () => {
  forScripts({
    check(before, after, { kind }) {
      if (kind !== 'replace') expectShared(before.toObject(), after.toObject());
    },
  });
});

test('an override reads back as written, and reset brings back what is beneath', () => {
  forScripts({
    check(before, after, { kind, route, path, value }) {
      if (kind !== 'set' || route.length > 0) return;
      expect(spelt(after.get(path))).toEqual(spelt(value));
      expect(
        spelt(after.push(before.setActive(true), Config.from({ [path[0]]: { a: 9 } })).get(path)),
      ).toEqual(spelt(value));
      expect(after.set(path, value)).toBe(after);
      const bare = before.reset(path.slice(0, 1));
      const again = attempt(() => bare.set(path, value)).value ?? bare;
      if (bare.has(path)) expect(again.reset(path).equals(bare)).toBe(true);
    },
  });
});

test('explain names a layer that has the value', () => {
  forScripts({
    finish(config) {
      for (const path of pathsIn(config.toObject())) {
        const { value, layer, removed } = config.explain(path);
        expect([value === config.get(path) || value !== value, removed]).toEqual([true, undefined]);
        const inArray = path.some((_, at) => Array.isArray(config.get(path.slice(0, at))));
        if (layer.length === 0 || inArray || (typeof value === 'object' && value)) continue;
        const own = read(config.layer(...layer).toObject(), path);
        expect([own !== GONE, own]).toEqual([true, value]);
      }
    },
  });
});
