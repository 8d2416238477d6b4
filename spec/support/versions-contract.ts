import fc from 'fast-check';
import { Map } from 'immutable';
import {
  deserialize,
  diff,
  equal,
  History,
  invert,
  merge3,
  patch,
  serialize,
} from 'immutable-scopes';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inspect } from 'node:util';
import { runVersions, scriptOf } from './arbitraries';
import { attempt } from './errors';
import { runs } from './runs';
import { logOf, tamperings } from './snapshots';

/**
 * What every structure promises about its versions. `edit` generates functions from one version to
 * the next, and `invariant` asserts what has to hold for a value however it was made.
 */
export function describeVersions(
  name,
  { start, edit, invariant = (value) => void value, save = {} },
) {
  const family = fc
    .tuple(start, scriptOf(edit, 14))
    .map(([first, script]) => runVersions(first, script, (value, change) => change(value)));
  const pick = (versions, n) => versions[n % versions.length];
  const pair = fc.oneof(
    fc.tuple(family, fc.nat(), fc.nat()).map(([all, i, j]) => [pick(all, i), pick(all, j)]),
    fc.tuple(family, family).map(([these, those]) => [these.at(-1), those.at(-1)]),
  );
  const edits = fc.array(edit, { maxLength: 4 });
  const edited = (value, changes) => changes.reduce((version, change) => change(version), value);
  const copyOf = (value) => deserialize(serialize(value, save), save);
  const expectSame = (actual, expected) => {
    expect(equal(actual, expected)).toBe(true);
    invariant(actual);
  };

  describe(`${name} keeps the contract of versions`, () => {
    test('patch applies a diff, and invert undoes it', () => {
      fc.assert(
        fc.property(pair, ([a, b]) => {
          const changes = diff(a, b);
          expect(changes.length === 0).toBe(equal(a, b));
          expectSame(patch(a, changes), b);
          expectSame(patch(b, invert(changes)), a);
        }),
      );
    });

    test('a patched or loaded value behaves like the original from then on', () => {
      fc.assert(
        fc.property(pair, edits, ([a, b], later) => {
          const expected = edited(b, later);
          expectSame(edited(patch(a, diff(a, b)), later), expected);
          expectSame(edited(copyOf([a, b])[1], later), expected);
        }),
      );
    });

    test('merge3 takes a lone side whole, and keeps the invariants otherwise', () => {
      fc.assert(
        fc.property(family, edits, edits, (all, mine, yours) => {
          const base = all.at(-1);
          const [ours, theirs] = [edited(base, mine), edited(base, yours)];
          for (const sides of [
            [copyOf(base), theirs],
            [theirs, copyOf(base)],
            [copyOf(theirs), theirs],
          ]) {
            const lone = merge3(base, ...sides);
            expect(lone.conflicts).toEqual([]);
            expectSame(lone.value, theirs);
          }
          const { value, conflicts } = merge3(base, ours, theirs);
          invariant(value);
          expectSame(copyOf(value), value);
          if (equal(value, ours) && conflicts.length === 0) {
            expectSame(merge3(base, value, theirs).value, ours);
          }
        }),
      );
    });

    test('a snapshot loads equal, and a version saved twice loads as one', () => {
      fc.assert(
        fc.property(family, (all) => {
          const loaded = copyOf([...all, all[0]]);
          all.forEach((version, index) => expectSame(loaded[index], version));
          expect(loaded.at(-1)).toBe(loaded[0]);
        }),
      );
    });

    test('a log gives each version back as it is added', () => {
      fc.assert(
        fc.property(family, (all) => {
          const texts = logOf(all, save);
          for (const at of [all.length >> 1, all.length - 1])
            expectSame(deserialize(texts[at], save), all[at]);
        }),
        runs(20, 2),
      );
    });

    test('a wrong structure under a right checksum is refused, or is a valid value', () => {
      fc.assert(
        fc.property(family, tamperings, (all, tamper) => {
          const { value, code } = attempt(() => deserialize(tamper(serialize(all, save)), save));
          if (code === 'UNKNOWN_CODEC' && 'codecs' in save) return;
          if (code) return void expect(code).toBe('BAD_SNAPSHOT');
          inspect(value);
          const again = attempt(() => copyOf(value));
          expect(again.code ?? equal(again.value, value)).toBe(true);
        }),
      );
    });

    test('equal values hash alike and pass toEqual, and different ones fail it', () => {
      fc.assert(
        fc.property(pair, ([a, b]) => {
          if (typeof a?.pipe !== 'function') return void expect(equal(copyOf(a), a)).toBe(true);
          const copy = copyOf(a);
          expect(copy.hashCode()).toBe(a.hashCode());
          expect(Map([[a, 'found']]).get(copy)).toBe('found');
          expect(copy).toEqual(a);
          if (a.equals(b)) expect(a).toEqual(b);
          else expect(a).not.toEqual(b);
        }),
      );
    });

    test('a history gives every version back', () => {
      fc.assert(
        fc.property(family, fc.boolean(), (all, compact) => {
          const distinct = all.filter((version, i) => i === 0 || !equal(version, all[i - 1]));
          const history = copyOf(
            all.reduce((h, version) => h.push(version), History.of(all[0], { compact })),
          );
          distinct
            .toReversed()
            .forEach((version, n) => expectSame(history.undo(n).present, version));
        }),
      );
    });
  });
}

/**
 * Checks that the saved `spec/snapshot/fixtures/format-<format>/<name>.json` still opens as `build()`.
 * A fixture stands for files that users have, so it is never written again. To add a new one, run
 * its test once with NEW_FIXTURES=1.
 */
export function describeFixture(name, build, save = {}, format = 1) {
  test(`the format-${format} snapshot "${name}" opens`, () => {
    const file = join(__dirname, '..', 'snapshot', 'fixtures', `format-${format}`, `${name}.json`);
    if (process.env.NEW_FIXTURES && !existsSync(file)) {
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, serialize(build(), save));
    }
    const text = readFileSync(file, 'utf8');
    const loaded = deserialize(text, save);
    expect(JSON.parse(text).version).toBe(format);
    expect(diff(loaded, build())).toEqual([]);
    // Types and key order, which `diff` overlooks, show in the text.
    expect(serialize(loaded, save)).toBe(serialize(build(), save));
  });
}
