import { List } from 'immutable';
import { Config, History, serialize } from 'immutable-scopes';
import { loadConfigSync } from 'immutable-scopes/node';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createTravels } from 'travels';
import { parse } from 'yaml';
import { z } from 'zod';
import {
  builtins,
  evaluate,
  type Environment,
  type Value,
} from '../../examples/interpreter/evaluate.js';
import { run, start } from '../../examples/interpreter/machine.js';
import { read } from '../../examples/interpreter/read.js';
import { scratchFiles } from '../files.js';
import { scattered, times } from '../inputs.js';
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

const service = (n: number): string => `service${n}:
  # Reached through the gateway.
  host: host-${n}.internal
  port: ${8000 + n}
  enabled: ${n % 3 > 0}
  tags: [web, "zone ${n % 7}"]
  pool:
    min: 1
    max: ${n % 50}
    timeout: 2.5
`;

export const jobRows: Row[] = [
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
        is: (forms) => () => [
          evaluate(forms, mutable, {
            bindings: new Map(Object.entries(builtins)),
            parent: undefined,
          }),
        ],
      },
    ],
  }),
  row({
    id: '19a',
    work: 'load 5,000 lines of YAML, with origins, and read them all',
    size: 5000,
    input: (size) =>
      join(scratchFiles([['app.yaml', times(size / 10, service).join('')]]), 'app.yaml'),
    operations: 1,
    ours: (file) => () => {
      const config = loadConfigSync(file);
      return [config.toObject(), config];
    },
    essence: (result) => (result as unknown[])[0],
    rivals: [
      { name: 'the bare `yaml` parser', is: (file) => () => [parse(readFileSync(file, 'utf8'))] },
    ],
  }),
  row({
    id: '19b',
    work: 'load 960 `.env` files of 10 variables',
    size: 960,
    input: (size) => {
      const files = times(size, (n): [string, string] => [
        `${n}.env`,
        times(10, (key) => `SERVICE${n}_KEY${key}=1`).join('\n'),
      ]);
      return { cwd: scratchFiles(files), names: files.map(([name]) => name) };
    },
    operations: 1,
    ours:
      ({ cwd, names }) =>
      () =>
        loadConfigSync(names, { cwd }),
    essence: (config) => (config as Config).getOrThrow('service239Key9'),
    rivals: [{ name: '240 files', is: { size: 240 }, target: { worse: 6 } }],
    scaleFrom: 240,
  }),
  row({
    id: '19c',
    work: '`validate` with 6,400 problems and as many `**` secrets, then `toJSON`',
    size: 6400,
    input: (size) => ({ servers: times(size, (n) => ({ port: 'high', password: `secret${n}` })) }),
    operations: 1,
    ours: (values) => {
      const config = Config.from(values, { secrets: ['**.password'] });
      const schema = z.object({ servers: z.array(z.object({ port: z.number() })) });
      return () => [config.validate(schema), config.toJSON()];
    },
    essence: (result) => (result as unknown[][])[0]![1599],
    rivals: [{ name: '1,600 of each', is: { size: 1600 }, target: { worse: 6 } }],
  }),
  row({
    id: '20',
    work: '10,000 edits to 1,000 lines, an undo after every 20th, then a save to text',
    size: 10_000,
    input: (size) => ({
      lines: times(1000, (n) => `This is line ${n} of the document.`),
      edits: scattered(size, 1000),
    }),
    operations: 1,
    ours:
      ({ lines, edits }) =>
      () => {
        let history = History.of(List(lines));
        for (const [n, at] of edits.entries()) {
          history = history.update((state) => state.set(at, `${state.get(at)}x`));
          if (n % 20 === 19) history = history.undo();
        }
        return [history.present.toArray(), history, serialize(history)];
      },
    essence: (result) => (result as unknown[])[0],
    rivals: [
      {
        name: 'travels',
        is:
          ({ lines, edits }) =>
          () => {
            const travels = createTravels({ lines }, { maxHistory: edits.length });
            for (const [n, at] of edits.entries()) {
              travels.setState((draft) => void (draft.lines[at] += 'x'));
              if (n % 20 === 19) travels.back();
            }
            return [travels.getState().lines, travels, JSON.stringify(travels.serialize())];
          },
      },
    ],
  }),
];
