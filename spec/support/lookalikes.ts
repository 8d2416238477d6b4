import fc from 'fast-check';
import { isImmutable, List, Map, OrderedMap, Record, Set, Stack } from 'immutable';
import { Config, History, Scope, win32 } from 'immutable-scopes';

const [TAG, OTHER_TAG] = [Symbol('tag'), Symbol('other')];
class Rows extends Array {}
class Instant extends Date {}
const RECORDS = [Record({ x: 0 }, 'Point'), Record({ x: 0 }, 'Point')];
const withHole = () => Object.assign(Array(2), { 1: 1 });
const hiding = (value, key, held) => Object.defineProperty(value, key, { value: held });

/** Each function of a family builds a new value. All are `equal`, yet any two can be told apart. */
export const FAMILIES = {
  'the sign of zero': [() => 0, () => -0],
  'key order': [() => ({ a: 1, b: 2 }), () => ({ b: 2, a: 1 })],
  'a symbol key': [
    () => ({ a: 1 }),
    () => ({ a: 1, [TAG]: 1 }),
    () => ({ a: 1, [TAG]: 2 }),
    () => ({ a: 1, [OTHER_TAG]: 1 }),
  ],
  'a hidden property': [() => ({}), () => ({ [TAG]: 1 }), () => hiding({}, TAG, 1)],
  'a hidden property of an array': [
    () => [1],
    () => Object.assign([1], { count: 1 }),
    () => hiding([1], 'count', 1),
    () => hiding([1], 'count', 2),
    () => hiding([1], TAG, 1),
  ],
  'a hidden property of a Date': [() => new Date(1), () => hiding(new Date(1), 'zone', 'UTC')],
  'a hidden property of bytes': [() => Buffer.of(1), () => hiding(Buffer.of(1), TAG, 1)],
  'a prototype': [() => ({}), () => Object.create(null)],
  'a match': [() => ['b'], () => 'b'.match(/b/), () => 'ab'.match(/b/), () => Rows.of('b')],
  'a hole': [() => [undefined, 1], withHole, () => Object.assign(withHole(), { total: 1 })],
  'a class of bytes': [
    () => Uint8Array.of(1),
    () => Buffer.of(1),
    () => Object.assign(Buffer.of(1), { name: 'f' }),
  ],
  'a class of Date': [
    () => new Date(1),
    () => new Instant(1),
    () => Object.assign(new Date(1), { zone: 'UTC' }),
  ],
  'a class of Record': RECORDS.map((make) => () => make()),
  'the order of a Map': [() => Map({ a: 1, b: 2 }), () => Map({ b: 2, a: 1 })],
  'the order of a Set': [() => Set([1, 2]), () => Set([2, 1])],
  'the order of a config': [() => Config.from({ a: 1, b: 2 }), () => Config.from({ b: 2, a: 1 })],
  'the case of a path': [() => win32.file('a'), () => win32.file('A')],
  'the spelling of a key': ['a', 'A'].map((name) => () => Map([[win32.file(name), 1]])),
};

const PADDING = Array.from({ length: 12 }, (_, n) => [`k${n}`, n]);
const padded = (value) => [...PADDING, ['v', value]];

/** The places in which a value may lie. The larger are ones that a snapshot writes as differences. */
export const HOLDERS = [
  (value) => ({ value }),
  (value) => Object.fromEntries(padded(value)),
  (value) => [1, 2, 3, 4, 5, 6, value],
  (value) => List([1, 2, 3, 4, 5, 6, value]),
  (value) => Stack([value]),
  (value) => Map(padded(value)),
  (value) => OrderedMap(padded(value).reverse()),
  (value) => Set([...PADDING.map(([key]) => key), value]),
  (value) => Scope.from(PADDING).extend(padded(value)),
  (value) => History.of(value),
];

/** Two or more values, built anew, that are alike or differ as the members of a family do. */
export const lookalikesOf = (families) =>
  fc
    .tuple(
      fc.constantFrom(...families.map((name) => FAMILIES[name])),
      // The order of a large Set depends on which objects it holds, and not on their content.
      fc.array(fc.constantFrom(...HOLDERS.filter((hold) => !Set.isSet(hold(0)))), { maxLength: 2 }),
      fc.array(fc.nat(), { minLength: 2, maxLength: 4 }),
    )
    .map(([family, holders, picks]) =>
      picks.map((n) => holders.reduce((value, hold) => hold(value), family[n % family.length]())),
    );

export const lookalikes = lookalikesOf(Object.keys(FAMILIES));

/** All that a program can see of a value without `===`, as text. */
export function portrait(value) {
  if (typeof value !== 'object' || value === null) {
    return Object.is(value, -0) ? '-0' : `${typeof value} ${String(value)}`;
  }
  if (value instanceof Config) return `Config ${portrait(value.toObject())}`;
  if (value instanceof History) return `History ${portrait(value.present)}`;
  if (value instanceof Scope) return `Scope ${portrait([...value])}`;
  if (value.flavor) return `Path ${value}`;
  const name = `${value.constructor?.name}${RECORDS.indexOf(value.constructor)}`;
  if (isImmutable(value)) return `${name} ${portrait([...value])}`;
  if (value instanceof globalThis.Map || value instanceof globalThis.Set) {
    return `native ${name} ${portrait([...value])}`;
  }
  const properties = Reflect.ownKeys(value).map((key) => {
    const { enumerable } = Object.getOwnPropertyDescriptor(value, key);
    return `${String(key)}${enumerable ? ':' : '='} ${portrait(value[key])}`;
  });
  return `${name} ${value.getTime?.()} {${properties}}`;
}
