import fc from 'fast-check';
import { Map } from 'immutable';
import { deserialize, posix, serialize, vms } from 'immutable-scopes';
import { attempt, codeOf } from '../../support/errors';
import {
  absoluteIn,
  anyFlavor,
  directoryOf,
  FLAVORS,
  modelOf,
  name,
  pathIn,
  relativeIn,
  ROOTS,
  shareRunsAmong,
  textIn,
  upIn,
} from '../arbitraries';

shareRunsAmong(FLAVORS.length);

const holds = (...args) => fc.assert(fc.property(...args));

function expectReadsBack(path) {
  const parsed = path.flavor.parse(path.toString());
  // The text of a directory need not say that it is one.
  expect({ ...modelOf(parsed), isDir: path.isDir }).toEqual(modelOf(path));
  expect(parsed.equals(path)).toBe(true);
  expect(parsed.hashCode()).toBe(path.hashCode());
  expect(modelOf(deserialize(serialize(path)))).toEqual(modelOf(path));
}

describe.each(FLAVORS)('$name keeps the contract of flavors', (flavor) => {
  const [root] = ROOTS[flavor.name];
  const path = pathIn(flavor);
  // On vms an up at the root is kept, and such a path is nowhere.
  const real = absoluteIn(flavor).filter((p) => p.normalize().segments.first() !== flavor.upDir);

  test('printing and then parsing is the identity', () => holds(path, expectReadsBack));

  test('whatever an operation gives reads back too, and what it refuses has a known code', () => {
    const withText = [
      'dir',
      'file',
      'push',
      'append',
      'prepend',
      'withName',
      'relative',
      'absolute',
    ];
    const method = fc.constantFrom(...withText, 'pop', 'shift', 'cleanup', 'normalize');
    holds(path, fc.array(fc.tuple(method, textIn(flavor)), { maxLength: 4 }), (current, steps) => {
      for (const [call, text] of steps) {
        const { value, code } = attempt(() => current[call](text));
        if (code) expect(code).toMatch(/^(INVALID_PATH|NOT_A_DIRECTORY|NOT_RELATIVE|NO_BASE)$/);
        else expectReadsBack((current = value));
      }
    });
  });

  test('relative and then absolute returns to the start', () => {
    holds(real, real.map(directoryOf), (start, base) => {
      const way = start.relative(base);
      // A volume is the same place in its long spelling.
      const short = (path) =>
        flavor.parse(`${path}`.replace(/^\\\\\?\\(UNC)?/, (_, unc) => (unc ? '\\' : '')));
      expect(way.isAbsolute).toBe(short(start).volume !== short(base).volume);
      expect(short(way.absolute(base)).normalize()).toEqual(short(start).normalize());
    });
  });

  test('a round trip through another flavor is exact, or an error', () => {
    holds(path, anyFlavor, (start, other) => {
      const { value: there, code } = attempt(() => start.as(other));
      if (code) return void expect(code).toBe('NOT_CONVERTIBLE');
      expectReadsBack(there);
      // These two systems cancel a name against an up, so that much spelling cannot come back.
      const folds = other.name === 'win32' || other === vms;
      const back = there.as(flavor);
      expect(back).toEqual(folds && other !== flavor ? start.normalize() : start);
      expect(back.isDir).toBe(start.isDir);
    });
  });

  test('a relative path of plain names converts to every flavor', () => {
    holds(fc.array(name, { minLength: 1 }), anyFlavor, (names, other) => {
      expect(modelOf(flavor.file(...names).as(other))).toEqual(modelOf(other.file(...names)));
    });
  });

  test('a child is the same whether it is made from text or from segments', () => {
    holds(path.map(directoryOf), name, (directory, child) => {
      for (const kind of ['dir', 'file']) {
        const made = directory[kind](child);
        expect(modelOf(made)).toEqual(modelOf(directory[kind]('', child)));
        expect(made.basename()).toBe(child);
        expect(made.parent).toEqual(directory);
      }
    });
  });

  test('a directory contains just what lies under it once ups are folded', () => {
    const folded = (p) =>
      p.normalize().segments.map((s) => (flavor === posix ? s : s.toLowerCase()));
    holds(real.map(directoryOf), relativeIn(flavor), (outer, way) => {
      const inner = directoryOf(way).absolute(outer);
      const [above, below] = [folded(outer), folded(inner)];
      const under = below.take(above.size).equals(above) && !below.includes(flavor.upDir);
      expect(outer.contains(inner)).toBe(under);
    });
  });

  test('splitPath and catPath keep the path', () => {
    holds(path, (start) => {
      expect(flavor.parse(flavor.catPath(...flavor.splitPath(`${start}`)))).toEqual(start);
      expect(flavor.isAbsolute(`${start}`)).toBe(start.isAbsolute);
    });
  });

  test('paths are Map keys by the case rule of the flavor', () => {
    const found = Map([[flavor.file(root, 'Ab', 'ΟΔΟΣ'), 1]]).has(flavor.file(root, 'aB', 'οδοσ'));
    expect([found, flavor.caseTolerant]).toEqual([flavor !== posix, flavor !== posix]);
  });

  test('the names 日本, _ and 0 are kept', () => {
    expect([...flavor.dir(root, '日本', '_', '0').segments]).toEqual(['日本', '_', '0']);
  });

  test('an edit that changes nothing gives the same object', () => {
    const directory = flavor.dir(root, 'a');
    const same = [
      directory.dir(),
      directory.push(),
      directory.cleanup(),
      directory.normalize(),
      directory.withName('a'),
      directory.absolute(root),
      directory.as(flavor),
    ];
    for (const result of same) expect(result).toBe(directory);
  });

  test('an empty name, a NUL and another flavor are refused', () => {
    const directory = flavor.dir('a');
    const foreign = (flavor === posix ? vms : posix).dir('a');
    const makers = [flavor.parse, flavor.file];
    const methods = (...names) => names.map((method) => (part) => directory[method](part));
    const named = [...makers, ...methods('file', 'append', 'prepend', 'withName', 'contains')];
    const joins = [flavor.dir, ...methods('dir', 'push', 'absolute', 'relative')];
    const textual = [flavor.canonPath, flavor.catDir, flavor.catFile, flavor.splitDir];
    for (const take of named) expect(codeOf(() => take(''))).toBe('INVALID_PATH');
    for (const take of [...named, ...joins, ...textual]) {
      expect(codeOf(() => take('a\0b'))).toBe('INVALID_PATH');
      expect(codeOf(() => take(7))).toBe('INVALID_ARGUMENT');
    }
    for (const take of [...joins, ...methods('file', 'append', 'prepend', 'contains')]) {
      expect(codeOf(() => take(foreign))).toBe('WRONG_FLAVOR');
    }
    expect(codeOf(() => directory.withName(upIn(flavor)))).toBe('INVALID_PATH');
    expect(codeOf(() => flavor.dir(root).withName('a'))).toBe('INVALID_PATH');
  });
});
