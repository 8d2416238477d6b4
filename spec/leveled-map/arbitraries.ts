import fc from 'fast-check';
import { List } from 'immutable';
import { key as stringKey, scalar } from '../support/arbitraries';
import { mapper, predicate } from '../support/scope-operations';

const LIST_KEY = List([1]);

export const key = fc.oneof(
  { weight: 5, arbitrary: stringKey },
  { weight: 1, arbitrary: fc.constantFrom(null, undefined, NaN, 0, LIST_KEY) },
);

/** A chain that is usually right: which entry it leads to, where it starts, and a key to spoil it. */
const target = fc.record({
  pick: fc.nat(),
  skip: fc.oneof(fc.constant(0), fc.nat(3)),
  spoil: fc.oneof(
    { weight: 5, arbitrary: fc.constant(null) },
    { weight: 1, arbitrary: fc.tuple(fc.nat(4), key) },
  ),
});

export const operation = fc.oneof(
  { weight: 6, arbitrary: fc.record({ op: fc.constant('add'), target, key, value: scalar }) },
  {
    weight: 2,
    arbitrary: fc.record({
      op: fc.constant('setAll'),
      target,
      entries: fc.array(fc.tuple(key, scalar), { maxLength: 12 }),
    }),
  },
  fc.record({ op: fc.constantFrom('set', 'update'), target, value: scalar }),
  fc.record({ op: fc.constantFrom('delete', 'take'), target }),
  fc.record({ op: fc.constant('rename'), target, key }),
  fc.record({ op: fc.constantFrom('subtree', 'map', 'filter'), target, mapper, predicate }),
  { weight: 2, arbitrary: fc.record({ op: fc.constant('move'), target, to: fc.nat() }) },
);

/** The method and arguments that `operation` stands for in a map that has these chains. */
export function callOf(operation, chains) {
  const { op, target, key, value, entries, to } = operation;
  const whole = [...[[], ...chains][target.pick % (chains.length + 1)]];
  if (target.spoil) whole[Math.min(target.spoil[0], whole.length)] = target.spoil[1];
  const [chain, start] = [whole.slice(target.skip), target.skip];
  if (op === 'add') return ['set', [...whole, key], value];
  if (op === 'set') return ['set', whole, value];
  if (op === 'setAll') return ['setAll', chain, entries, start];
  if (op === 'rename') return ['rename', chain, key, start];
  if (op === 'map') return ['map', operation.mapper];
  if (op === 'filter') return ['filter', operation.predicate];
  if (op === 'update') return ['update', chain, () => value, start];
  if (op !== 'move') return [op, chain, start];
  const parents = chains.filter((other) => other.length === whole.length - 1);
  return ['move', chain, (parents[to % parents.length] ?? []).slice(start), start];
}
