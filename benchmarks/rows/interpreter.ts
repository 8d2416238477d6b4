import {
  builtins,
  evaluate,
  type Environment,
  type Value,
} from '../../examples/interpreter/evaluate.js';
import { run, start } from '../../examples/interpreter/machine.js';
import { read } from '../../examples/interpreter/read.js';
import { row, type Row } from '../row.js';

interface Frame {
  readonly bindings: Map<string, Value<Frame>>;
  readonly parent: Frame | undefined;
}

function holderOf(frame: Frame, name: string): Frame {
  while (!frame.bindings.has(name)) frame = frame.parent!;
  return frame;
}

const mutable: Environment<Frame> = {
  get: (frame, name) => holderOf(frame, name).bindings.get(name)!,
  define: (frame, name, value) => void frame.bindings.set(name, value),
  assign: (frame, name, value) => void holderOf(frame, name).bindings.set(name, value),
  enter: (parent, bindings) => ({ bindings: new Map(bindings), parent }),
  release: () => undefined,
};

const program = (leaves: number): string => `
  (define counter (lambda (n) (lambda (by) (set! n (+ n by)))))
  (define total (counter 0))
  (define spread (lambda (size)
    (if (< size 2)
      (total ((counter size) 2))
      (+ (spread (* size 0.5)) (spread (* size 0.5))))))
  (spread ${leaves})`;

export const interpreterRows: Row[] = [
  row({
    id: '18',
    work: 'an interpreter on `ScopeTree`: 5,000 calls, 1,000 closures',
    size: 1024,
    input: (size) => read(program(size)),
    operations: 1,
    ours: (forms) => () => run(forms, start),
    essence: (result) => (result as unknown[])[0],
    rivals: [
      {
        name: 'a mutable environment',
        target: { better: 0.17 },
        is: (forms) => () => [
          evaluate(forms, mutable, {
            bindings: new Map(Object.entries(builtins)),
            parent: undefined,
          }),
        ],
      },
    ],
  }),
];
