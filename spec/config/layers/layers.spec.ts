import { Config, UNSET } from 'immutable-scopes';
import { codeOf, thrown } from '../../support/errors';

const named = (name, values = {}, options = {}) => Config.from(values, { name, ...options });
const namesOf = (config) => config.layers.toArray().map((layer) => layer.name);
const over = (weaker, stronger, options = {}) =>
  Config.from(weaker, options).push(Config.from(stronger));

describe('merging', () => {
  test('arrays replace unless a policy joins them', () => {
    const merged = (arrays) =>
      over({ a: [1, { x: 2 }] }, { a: [{ x: 2 }, 3] }, { arrays }).get('a');
    expect(merged({})).toEqual([{ x: 2 }, 3]);
    expect(merged({ a: 'concat' })).toEqual([1, { x: 2 }, { x: 2 }, 3]);
    expect(merged({ '*': 'union' })).toEqual([1, { x: 2 }, 3]);
    expect(merged({ '*': 'union', a: 'replace' })).toEqual([{ x: 2 }, 3]);
  });

  test('a policy reaches nested layers, and the nearest one wins', () => {
    const root = Config.from({ a: [1] }, { arrays: { a: 'concat' } });
    const group = named('group', { a: [2] });
    expect(root.push(group.push(named('x', { a: [3] }))).get('a')).toEqual([1, 2, 3]);
    expect(root.push(named('x', { a: [3] }, { arrays: { a: 'replace' } })).get('a')).toEqual([3]);
    expect(root.set('a', [9]).get('a')).toEqual([9]);
  });

  test('null is a value, and UNSET removes', () => {
    expect(over({ p: { u: 1 } }, { p: null }).get('p')).toBeNull();
    expect(over({ p: { u: 1 } }, { p: { $unset: true } }).has('p')).toBe(false);
    expect(Config.from({ p: { u: UNSET } }).toObject()).toEqual({ p: {} });
  });

  test('only an object that is exactly UNSET, outside arrays, removes', () => {
    const data = { a: { $unset: false }, b: { $unset: true, x: 1 }, c: [UNSET] };
    expect(Config.from(data).toObject()).toEqual(data);
  });

  test('UNSET in a nested layer removes what any weaker layer gave', () => {
    const group = named('group').push(named('clear', { p: UNSET }), named('fill', { p: { v: 2 } }));
    expect(
      Config.from({ p: { u: 1 } })
        .push(group)
        .get('p'),
    ).toEqual({ v: 2 });
  });

  test("a layer's overrides edit what it gives, and no more", () => {
    const config = over({ db: { host: 'a', port: 1 } }, { db: { port: 2 } });
    const edited = (change) => config.updateLayer('config', change).get('db');
    expect(edited((layer) => layer.delete('db.port'))).toEqual({ host: 'a', port: 1 });
    expect(edited((layer) => layer.set('db', { host: 'b' }))).toEqual({ host: 'b', port: 1 });
    expect(edited((layer) => layer.set('db.port', UNSET))).toEqual({ host: 'a' });
  });

  test('keys are in first-written order, whatever was switched on the way', () => {
    const config = Config.from({ z: 0 }).push(
      named('x', { b: 1, c: 1 }),
      named('y', { a: 1, c: 1, b: 1 }),
    );
    const off = config.updateLayer('x', (layer) => layer.setActive(false));
    const on = off.updateLayer('x', (layer) => layer.setActive(true));
    const orders = [config, off, on].map((version) => Object.keys(version.toObject()).join(''));
    expect(orders).toEqual(['zbca', 'zacb', 'zbca']);
  });
});

describe('layers', () => {
  const config = named('root').push(named('a').push(named('b', { x: 1 })), named('c'));

  test('are reached, edited and removed by their names', () => {
    expect(config.layer('a', 'b').get('x')).toBe(1);
    expect(config.updateLayer(['a', 'b'], (layer) => layer.setDefault('x', 2)).get('x')).toBe(2);
    expect(config.removeLayer('a', 'b').has('x')).toBe(false);
    expect(namesOf(config.removeLayer('a'))).toEqual(['c']);
  });

  test('an unknown name is reported with the choices', () => {
    expect(thrown(() => config.removeLayer('a', 'q', 'r'))).toMatchObject({
      code: 'LAYER_NOT_FOUND',
      layer: ['a', 'q'],
      message: 'There is no layer "q" in "a". Choose from "b".',
    });
    expect(thrown(() => Config.empty().layer('q')).message).toContain('Push it first');
  });

  test('of two siblings with one name the later is renumbered', () => {
    const pushed = (...names) => namesOf(Config.empty().push(...names.map((name) => named(name))));
    expect(pushed('x', 'y', 'x', 'x(1)', 'x')).toEqual(['x', 'y', 'x(2)', 'x(1)', 'x(3)']);
    expect(pushed('x(007)', 'x(007)', 'x()', 'x()')).toEqual(['x(007)', 'x(8)', 'x()', 'x()(1)']);
    expect(namesOf(config.updateLayer('a', (layer) => layer.rename('c')))).toEqual(['c', 'c(1)']);
  });

  test('thousands stand side by side, but nesting is limited', () => {
    const many = Config.empty().push(...Array.from({ length: 5000 }, (_, n) => named('x', { n })));
    expect([many.get('n'), many.pop().explain('n').layer]).toEqual([4999, ['x(4998)']]);
    const nest = (depth) =>
      Array.from({ length: depth }).reduce((inner) => named('x').push(inner), named('x'));
    expect(nest(64).equals(nest(64))).toBe(true);
    expect(codeOf(() => nest(65))).toBe('TOO_DEEP');
  });
});
