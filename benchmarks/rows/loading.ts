import { Config } from 'immutable-scopes';
import { loadConfigSync } from 'immutable-scopes/node';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { z } from 'zod';
import { scratchFiles } from '../files.js';
import { times } from '../inputs.js';
import { row, type Row, type Side } from '../row.js';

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

/** The start of Node itself is left out, since it would bring every ratio near 1. */
function requiring(name: string): Side<string[]> {
  return (files) => () =>
    Number(execFileSync(process.execPath, ['benchmarks/time-require.cjs', name, ...files]));
}

export const loadingRows: Row[] = [
  row({
    id: '27',
    work: "`require('immutable-scopes/node')` in a new process, Immutable included",
    size: 1,
    input: (): string[] => [],
    operations: 1,
    metric: 'reported',
    ours: requiring('immutable-scopes/node'),
    essence: (time) => (time as number) > 0,
    rivals: [
      { name: "`require('immutable')`", is: requiring('immutable'), target: { better: 0.33 } },
    ],
  }),
  row({
    id: '27b',
    work: 'the same, and a first read of a small JSON file',
    size: 1,
    input: () => [join(scratchFiles([['app.json', '{ "port": 80 }']]), 'app.json')],
    operations: 1,
    metric: 'reported',
    ours: requiring('immutable-scopes/node'),
    essence: (time) => (time as number) > 0,
    rivals: [{ name: 'nconf', isLibrary: true, is: requiring('nconf') }],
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
];
