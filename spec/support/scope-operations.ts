import fc from 'fast-check';
import { entries, key, scalar } from './arbitraries';

// Operations as `[method, ...arguments]`, for the models and the contract suite.

const call = (name, ...args) => fc.tuple(fc.constant(name), ...args);
const often = (weight, arbitrary) => ({ weight, arbitrary });

export const inNamespace = fc
  .constantFrom(undefined, undefined, undefined, 'default', 'n', 'm')
  .map((namespace) => namespace && { namespace });

/** Callbacks for `map` and `filter`, which go by the value and by the key. */
export const mapper = fc.constantFrom(
  (value) => (typeof value === 'number' ? value + 1 : value),
  (value, key) => (String(key).length === 1 ? String(key) : value),
  () => undefined,
);
export const predicate = fc.constantFrom(
  (value) => value,
  (value) => value !== 1 && value !== null,
  (_, key) => !['a', 'aa'].includes(String(key)),
);

export const scopeOperation = fc.oneof(
  often(
    3,
    call(
      'extend',
      entries,
      fc.record({ name: fc.constantFrom('f', 'g'), local: fc.boolean() }, { requiredKeys: [] }),
    ),
  ),
  often(4, call('set', key, scalar, inNamespace)),
  often(3, call('assign', key, scalar, inNamespace)),
  often(2, call('exit')),
  often(2, call('delete', key, inNamespace)),
  call('setAll', entries, inNamespace),
  call('withEntries', entries, inNamespace),
  call('map', mapper),
  call('filter', predicate),
);

export const treeOperation = fc.oneof(
  often(3, call('at', fc.nat())),
  often(2, call('extend', entries)),
  often(4, call('fork', entries)),
  often(4, call('drop')),
  often(3, call('set', key, scalar)),
  often(2, call('delete', key)),
  often(2, call('assign', key, scalar)),
  call('assignOrSet', key, scalar),
  call('setAll', entries),
  call('clone'),
  fc.constantFrom(['lock'], ['unlock'], ['readonly']),
);

export const boardKey = fc.constantFrom(
  'a',
  'b',
  'c',
  '@a',
  '@b',
  '_a',
  '_b',
  '__proto__',
  'constructor',
  '',
);
const rule = fc.constantFrom('{a}', '{b}', '{=}', '{@a}', '{_b}', '{constructor}', 'text', 7);

export const boardOperation = fc.oneof(
  often(2, call('at', fc.nat())),
  often(
    3,
    call(
      'extend',
      fc.record({
        autoRemap: fc.boolean(),
        remap: fc.array(fc.tuple(fc.constantFrom('a', 'b', 'c', 'constructor'), rule), {
          maxLength: 3,
        }),
      }),
    ),
  ),
  often(5, call('set', boardKey, scalar)),
  call('setAll', fc.array(fc.tuple(boardKey, scalar), { maxLength: 3 })),
  call('delete', boardKey),
  call('drop'),
);

/** The ids of every scope or board that is reachable from the focus. */
export function idsOf(tree) {
  const found = [tree.root];
  for (const node of found) found.push(...node.children);
  return found.map(({ id }) => id).sort((a, b) => a - b);
}

/** An operation as an edit that leaves the value alone where it is refused. */
export const asEdit = ([method, ...args]) =>
  Object.assign(
    (value) => {
      try {
        if (method !== 'at') return value[method](...args);
        const ids = idsOf(value);
        return value.at(ids[args[0] % ids.length]);
      } catch (error) {
        if (error.name === 'ScopesError') return value;
        throw error;
      }
    },
    { [fc.toStringMethod]: () => fc.stringify([method, ...args]) },
  );

// `toMap` walks the levels and `get` asks the index, so they agree only if the index is right.
export function expectReadsAgree(value) {
  const flat = value.toMap();
  const keys = [...new Set([...flat.keys(), 'a', 'b', 'c', 'constructor'])];
  const reads = (source) => keys.map((key) => [source.has(key), source.get(key)]);
  expect(reads(value)).toEqual(reads(flat));
}

export const expectEveryFocusAgrees = (tree) =>
  idsOf(tree).forEach((id) => expectReadsAgree(tree.at(id)));
