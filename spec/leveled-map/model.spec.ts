import fc from 'fast-check';
import { is } from 'immutable';
import { LeveledMap } from 'immutable-scopes';
import { runVersions, scriptOf } from '../support/arbitraries';
import { attempt } from '../support/errors';
import { runs } from '../support/runs';
import { callOf, operation } from './arbitraries';

// The model is a flat list of whole chains with their values.

const fail = (code) => {
  throw Object.assign(new Error(code), { code });
};
const depthOf = (rows) => Math.max(0, ...rows.map(({ chain }) => chain.length));
const rowAt = (rows, level, key) =>
  rows.find(({ chain }) => chain.length === level + 1 && is(chain[level], key));
const isWithin = (row, top) =>
  row.chain.length >= top.chain.length && top.chain.every((key, at) => is(row.chain[at], key));

function locate(rows, chain, start) {
  if (chain.length === 0) fail('KEY_CHAIN_EMPTY');
  if (start + chain.length > depthOf(rows)) fail('KEY_TOO_MANY');
  return chain
    .map((key, at) => {
      const row = rowAt(rows, start + at, key) ?? fail('KEY_NOT_EXIST');
      return at === 0 || is(row.chain.at(-2), chain[at - 1]) ? row : fail('KEY_CHAIN_INCORRECT');
    })
    .at(-1);
}

const above = (rows, chain, start) =>
  start + chain.length === 0 ? [] : locate(rows, chain, start).chain;

const MODEL = {
  set(rows, chain, value) {
    if (chain.length === 0) fail('KEY_CHAIN_EMPTY');
    return MODEL.setAll(rows, chain.slice(0, -1), [[chain.at(-1), value]], 0);
  },
  setAll(rows, chain, entries, start) {
    const parent = above(rows, chain, start);
    return entries.reduce((next, [key, value]) => {
      const old = rowAt(next, parent.length, key);
      if (old && !isWithin(old, { chain: parent })) fail('KEY_CHAIN_INCORRECT');
      return [...next.filter((row) => row !== old), { chain: [...parent, key], value }];
    }, rows);
  },
  update(rows, chain, updater, start) {
    const old = locate(rows, chain, start);
    return rows.map((row) => (row === old ? { ...row, value: updater(row.value) } : row));
  },
  take(rows, chain, start) {
    const top = locate(rows, chain, start);
    return rows.filter((row) => !isWithin(row, top));
  },
  delete: (rows, chain, start) => attempt(() => MODEL.take(rows, chain, start)).value ?? rows,
  rename(rows, chain, key, start) {
    const top = locate(rows, chain, start);
    const level = top.chain.length - 1;
    if ((rowAt(rows, level, key) ?? top) !== top) fail('INVALID_ARGUMENT');
    return rows.map((row) =>
      isWithin(row, top) ? { ...row, chain: row.chain.with(level, key) } : row,
    );
  },
  subtree(rows, chain, start) {
    const top = { chain: above(rows, chain, start) };
    return rows
      .filter((row) => isWithin(row, top))
      .map((row) => ({ ...row, chain: row.chain.slice(Math.max(0, top.chain.length - 1)) }));
  },
  map: (rows, change) => rows.map(({ chain, value }) => ({ chain, value: change(value, chain) })),
  filter: (rows, test) =>
    rows.filter((row) => rows.every((top) => !isWithin(row, top) || test(top.value, top.chain))),
  move(rows, chain, parentChain, start) {
    const top = locate(rows, chain, start);
    if (parentChain.length !== chain.length - 1) fail('INVALID_ARGUMENT');
    const parent = above(rows, parentChain, start);
    return rows.map((row) =>
      isWithin(row, top) ? { ...row, chain: [...parent, ...row.chain.slice(parent.length)] } : row,
    );
  },
};

function agrees({ map, rows }) {
  const depth = depthOf(rows);
  const counted = Array.from({ length: depth }, (_, level) => map.keys(level).size);
  expect([map.size, [...map].length, counted.reduce((a, b) => a + b, 0)]).toEqual(
    Array(3).fill(rows.length),
  );
  expect([map.depth, map.keys(depth)]).toEqual([depth, undefined]);
  const wrong = rows.filter((row) => {
    const [level, key] = [row.chain.length - 1, row.chain.at(-1)];
    const children = rows.filter((r) => r.chain.length === level + 2 && isWithin(r, row));
    const entry = map.getEntry([key], level);
    return !(
      Object.is(map.get(row.chain), row.value) &&
      is(entry.parent, row.chain.at(-2)) &&
      map.chainOf(key, level).every((step, at) => is(step, row.chain[at])) &&
      map.children(row.chain).size === children.length &&
      children.every(({ chain }) => map.children(row.chain).has(chain.at(-1)))
    );
  });
  expect(wrong).toEqual([]);
}

test('every version agrees with a list of chains, whatever is done to it later', () => {
  fc.assert(
    fc.property(scriptOf(operation, 40), (script) => {
      const first = { map: LeveledMap.empty(), rows: [] };
      const versions = runVersions(first, script, ({ map, rows }, step) => {
        const chains = rows.map(({ chain }) => chain);
        const [method, ...args] = callOf(step, chains);
        const actual = attempt(() => map[method](...args));
        const expected = attempt(() => MODEL[method](rows, ...args));
        expect(actual.code).toBe(expected.code);
        if (actual.code) return { map, rows };
        const next = {
          map: method === 'take' ? actual.value.map : actual.value,
          rows: expected.value,
        };
        expect(next.map === map).toBe(next.map.equals(map));
        agrees(next);
        return next;
      });
      versions.forEach(agrees);
      const { map, rows } = versions.at(-1);
      const rebuilt = LeveledMap.from(rows.map(({ chain, value }) => [chain, value]).reverse());
      expect(rebuilt).toEqual(map);
      const nested = LeveledMap.fromNested(map.toNested());
      expect(nested).toEqual(map);
      agrees({ map: nested, rows });
      expect(rebuilt.hashCode()).toBe(map.hashCode());
    }),
    runs(200),
  );
});
