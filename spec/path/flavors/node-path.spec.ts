import fc from 'fast-check';
import { posix, win32 } from 'immutable-scopes';
import nodePath from 'node:path';

const step = fc.constantFrom('a', 'b', 'B', '.', '..', '..', '', '...', '..a', 'a.b', '.c', '日本');

const systems = [
  { flavor: posix, separators: ['/'], roots: ['/', '//'], starts: ['', './'] },
  {
    flavor: win32,
    separators: ['\\', '/'],
    roots: ['C:\\', 'C:/', 'D:\\', '\\\\host\\share\\', '//host/share/'],
    starts: ['', '.\\', '\\', 'C:'],
  },
];

describe.each(systems)(
  '$flavor.name against node:path',
  ({ flavor, separators, roots, starts }) => {
    const node = nodePath[flavor.name];
    const from = (heads) =>
      fc
        .tuple(
          fc.constantFrom(...heads),
          step.filter((first) => first !== ''),
          fc.array(fc.tuple(fc.constantFrom(...separators), step), { maxLength: 7 }),
        )
        .map((pieces) => pieces.flat(2).join(''));
    const [absolute, any] = [from(roots), from([...roots, ...starts])];

    // The deliberate differences of spelling, as docs/paths.md and the TSDoc of win32 list them.
    function respelt(text) {
      if (/^(\w:)?[\\/]$/.test(text)) return text;
      return text.replace(/[\\/]$/, '').replace(/^(\w:)\.$/, '$1') || '.';
    }

    test('normalize', () => {
      fc.assert(
        fc.property(any, (text) => {
          expect(`${flavor.parse(text).normalize()}`).toBe(respelt(node.normalize(text)));
          expect(flavor.parse(text).isAbsolute).toBe(node.isAbsolute(text));
        }),
      );
    });

    test('join and resolve', () => {
      fc.assert(
        fc.property(absolute, from(starts), from(['']), (base, text, tail) => {
          expect(`${flavor.dir(base, tail).normalize()}`).toBe(respelt(node.join(base, tail)));
          fc.pre(!text.startsWith('C:') || base.startsWith('C:'));
          const resolved = flavor.parse(text).absolute(base).normalize();
          expect(`${resolved}`).toBe(respelt(node.resolve(base, text)));
        }),
      );
    });

    test('relative', () => {
      fc.assert(
        fc.property(absolute, absolute, (base, text) => {
          const way = flavor.parse(text).normalize().relative(base);
          expect(`${way}`).toBe(respelt(node.relative(base, text)));
        }),
      );
    });

    test('basename and extension', () => {
      fc.assert(
        fc.property(any, (text) => {
          const path = flavor.parse(text).normalize();
          fc.pre(!path.segments.isEmpty());
          expect(path.basename()).toBe(node.basename(`${path}`));
          expect(path.extension).toBe(node.extname(`${path}`));
        }),
      );
    });
  },
);

describe('joining on Windows, where the manual says how it differs', () => {
  test.each([
    [['C:', 'a'], 'C:\\a', 'C:\\a'],
    [['C:', ''], 'C:.', 'C:\\'],
    [['', 'a'], 'a', '\\a'],
    [['a', 'D:\\b'], undefined, 'a\\D:\\b'],
    [['\\', '\\host', 'share'], '\\host\\share', '\\host\\share'],
    [['a', '..', 'C:b'], undefined, '.\\C:b'],
    [['\\\\?\\C:\\', '..', 'a'], undefined, '\\\\?\\C:\\a'],
  ])('%j', (parts, ofNode, ours) => {
    // Where no result of Node's is given, its releases differ.
    if (ofNode) expect(nodePath.win32.join(...parts)).toBe(ofNode);
    expect(`${win32.dir(...parts).normalize()}`).toBe(ours);
  });

  test('a host and its share are one part, and a bare drive keeps its working directory', () => {
    expect(() => win32.dir('\\\\host', 'share')).toThrow(/both a host and a share/);
    expect(`${win32.dir('C:').file('a')}`).toBe('C:a');
  });
});
