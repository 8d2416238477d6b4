import fc from 'fast-check';
import { List } from 'immutable';
import { VirtualPath } from 'immutable-scopes';
import nodePath from 'node:path';
import { inspect } from 'node:util';
import { attempt, codeOf, thrown } from '../support/errors';

const PIECES = ['..', '..', '..', '.', '/', '\\', ':', 'C:', '\0', ' ', '\t', '%2e', '?', '|', 'x'];
const hostile = fc.oneof(
  fc.constantFrom('a', 'b', '..'),
  fc.array(fc.constantFrom(...PIECES), { maxLength: 5 }).map((pieces) => pieces.join('')),
);
const vector = fc.oneof(hostile, fc.array(hostile, { maxLength: 4 }));
const delimiter = fc.constantFrom('/', '\\', ':', '.', '|', '..', '::', 'x', '/.', ' ');
const operations = fc.array(
  fc.oneof(
    { weight: 5, arbitrary: fc.tuple(fc.constant('chdir'), vector) },
    fc.tuple(fc.constant('with'), fc.record({ path: vector, delimiter }, { requiredKeys: [] })),
    fc.tuple(fc.constant('withElement'), fc.integer({ min: -2, max: 3 }), hostile),
    fc.tuple(fc.constant('chroot')),
  ),
  { maxLength: 25, size: 'max' },
);

/** Every physical text that the operations lead to. A refused operation is left out. */
function placesFrom(start, steps) {
  let current = start;
  return steps.flatMap(([method, ...args]) => {
    const { value, code } = attempt(() => current[method](...args));
    if (code) expect(code).toMatch(/^(ESCAPES_ROOT|INVALID_PATH|INVALID_ARGUMENT)$/);
    current = value ?? current;
    return [current.physical(), current.physical({ trailing: true })];
  });
}

describe('no sequence of operations leaves the root', () => {
  // Each judge is the code that would really be given the text.
  const underBy = (node) => (root, text) => {
    const way = node.relative(root, text);
    return !text.includes('\0') && !node.isAbsolute(way) && way.split(node.sep)[0] !== '..';
  };
  const underUrl = (root, text) => `${new URL(text).href}/`.startsWith(`${root}/`);
  // On Classic Mac OS, and wherever else, an up or a new start takes an empty name or `..`.
  const underAny = (root, text, separator) => {
    const names = text.slice(root.length).split(separator).slice(1, -1);
    return text.startsWith(root) && names.every((step) => step !== '' && step !== '..');
  };

  test.each([
    ['/srv/site', '/', underBy(nodePath.posix)],
    ['/srv/site/', '/', underBy(nodePath.posix)],
    ['C:\\site', '\\', underBy(nodePath.win32)],
    ['C:/site', '/', underBy(nodePath.win32)],
    ['\\\\nas\\docs\\site', '\\', underBy(nodePath.win32)],
    ['https://example.org/site', '/', underUrl],
    ['HD:site', ':', underAny],
    ['site', '.', underAny],
    ['site', '::', underAny],
  ])('%s with %s', (root, physicalDelimiter, isUnder) => {
    fc.assert(
      fc.property(delimiter, operations, (virtualDelimiter, steps) => {
        const start = VirtualPath.from({ root, physicalDelimiter, delimiter: virtualDelimiter });
        const outside = (text) => !isUnder(root, text, physicalDelimiter);
        expect(placesFrom(start, steps).filter(outside)).toEqual([]);
      }),
    );
  });
});

test.each([
  ['C:\\site', ['a\\..\\..\\b', 'D:', 'f:stream', '.. ', 'NUL', 'com1.txt', 'a\0']],
  ['https://example.org/site', ['%2e%2E', '.%2e', '.\t.', '..?x', '..#', '..;', 'a%2f..']],
])('under %s, what its own system would read as more than a name is refused', (root, names) => {
  for (const segment of names) {
    const error = thrown(() => VirtualPath.from({ root }).chdir([segment]));
    expect(error).toMatchObject({ code: 'ESCAPES_ROOT', segment, root });
  }
});

test('names that are special only elsewhere are kept, until the root moves there', () => {
  const virtual = VirtualPath.from({ root: '/srv', path: 'nul/a:b/%2e%2e' });
  expect(virtual.physical()).toBe('/srv/nul/a:b/%2e%2e');
  for (const change of [{ root: 'C:' }, { root: 'http://h/a' }, { physicalDelimiter: ':' }]) {
    expect(codeOf(() => virtual.with(change))).toBe('ESCAPES_ROOT');
  }
});

describe('a place', () => {
  const virtual = VirtualPath.from({ root: '/srv', path: List(['a', 'b']) });

  test('has elements that can be read, replaced and added to', () => {
    expect([0, 1, -1, 3].map((index) => virtual.element(index))).toEqual(['', 'a', 'b', undefined]);
    expect([-2, 3].map((index) => `${virtual.withElement(index, 'x')}`)).toEqual([
      '/x/b',
      '/a/b/x',
    ]);
  });

  test('is the same object after a move that goes nowhere', () => {
    const moves = ['', '.', 'x/..', '/a/b', virtual.elements].map((to) => virtual.chdir(to));
    for (const same of [...moves, virtual.with({}), virtual.withLevel(0)])
      expect(same).toBe(virtual);
  });

  test('keeps its physical root out of JSON', () => {
    expect(JSON.stringify(virtual)).toBe('"/a/b"');
    expect(inspect(virtual)).toBe('VirtualPath(/a/b at /srv/a/b)');
  });

  test('refuses arguments that make no sense', () => {
    const actions = [
      () => virtual.chdir(7),
      () => virtual.chdir([7]),
      () => virtual.element(0.5),
      () => virtual.withElement(0, 'x'),
      () => virtual.withElement(4, 'x'),
      () => virtual.with({ delimiter: '' }),
      () => virtual.with({ physicalDelimiter: './' }),
      () => virtual.with({ rot: '/' }),
      () => virtual.physical(true),
    ];
    for (const action of actions) expect(codeOf(action)).toBe('INVALID_ARGUMENT');
  });
});
