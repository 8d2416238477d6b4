import { ScopeTree } from 'immutable-scopes';
import { builtins, evaluate, type Environment, type Value } from './evaluate.js';
import type { Form } from './read.js';

/** Every variable of a running program. A frame is a scope, and a closure holds the id of one. */
export type Machine = ScopeTree<string, Value<number>>;

export const start: Machine = ScopeTree.from<Value<number>>(builtins);

/** The value of `program`, and the machine after it. The machine before it stays as it was. */
export function run(program: readonly Form[], before: Machine): [Value<number>, Machine] {
  let tree = before;
  const at = (frame: number): Machine => (tree = tree.at(frame));
  const environment: Environment<number> = {
    get: (frame, name) => at(frame).getOrThrow(name),
    define: (frame, name, value) => void (tree = at(frame).set(name, value)),
    assign: (frame, name, value) => void (tree = at(frame).assign(name, value)),
    enter: (parent, bindings) => (tree = at(parent).extend(bindings)).id,
    release: (frame) => void (tree = at(frame).drop()),
  };
  return [evaluate(program, environment, before.id), at(before.id)];
}
