import type { Form } from './read.js';

export interface Closure<Frame> {
  readonly parameters: readonly string[];
  readonly body: readonly Form[];
  readonly frame: Frame;
}

export type Builtin = (a: number, b: number) => number;
export type Value<Frame> = number | Builtin | Closure<Frame>;

/** Where variables live. */
export interface Environment<Frame> {
  get(frame: Frame, name: string): Value<Frame>;
  define(frame: Frame, name: string, value: Value<Frame>): void;
  assign(frame: Frame, name: string, value: Value<Frame>): void;
  enter(parent: Frame, bindings: [string, Value<Frame>][]): Frame;
  /** Says that nothing refers to `frame` any more. */
  release(frame: Frame): void;
}

export const builtins: Readonly<Record<string, Builtin>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '<': (a, b) => Number(a < b),
};

/** Evaluates `define`, `set!`, `if`, `lambda` and calls, and gives the value of the last form. */
export function evaluate<Frame>(
  program: readonly Form[],
  environment: Environment<Frame>,
  global: Frame,
): Value<Frame> {
  const captured = new Set<Frame>();

  function all(forms: readonly Form[], frame: Frame): Value<Frame> {
    return forms.reduce<Value<Frame>>((_, form) => one(form, frame), 0);
  }

  function one(form: Form, frame: Frame): Value<Frame> {
    if (typeof form === 'number') return form;
    if (typeof form === 'string') return environment.get(frame, form);
    const [head, first, second, third] = form as [Form, Form, Form, Form];
    switch (head) {
      case 'define':
      case 'set!': {
        const value = one(second, frame);
        environment[head === 'define' ? 'define' : 'assign'](frame, first as string, value);
        return value;
      }
      case 'if':
        return one(one(first, frame) ? second : third, frame);
      case 'lambda':
        captured.add(frame);
        return { parameters: first as string[], body: form.slice(2), frame };
      default: {
        const [callee, ...args] = form.map((item) => one(item, frame));
        return call(callee!, args);
      }
    }
  }

  function call(callee: Value<Frame>, args: Value<Frame>[]): Value<Frame> {
    if (typeof callee === 'number') throw new TypeError(`${callee} is not a function.`);
    if (typeof callee === 'function') return callee(args[0] as number, args[1] as number);
    const frame = environment.enter(
      callee.frame,
      callee.parameters.map((name, index) => [name, args[index] ?? 0]),
    );
    const result = all(callee.body, frame);
    if (!captured.delete(frame)) environment.release(frame);
    return result;
  }

  return all(program, global);
}
