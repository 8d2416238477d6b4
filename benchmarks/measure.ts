import { deepStrictEqual } from 'node:assert/strict';
import { Bench } from 'tinybench';
import { times } from './inputs.js';
import type { Finding, Row, Task } from './row.js';

const ROUNDS = 5;

function median(figures: readonly number[]): number {
  return figures.toSorted((a, b) => a - b)[figures.length >> 1]!;
}

function liveHeap(): number {
  gc!();
  gc!();
  return process.memoryUsage().heapUsed;
}

/** Results are parked here, so that the compiler cannot find the work useless. */
const kept: unknown[] = [];

/** Nanoseconds for each task. They take turns, so that a busy moment hits all alike. */
async function timesOf(tasks: readonly Task[], async = false): Promise<number[]> {
  const beforeAll = (): void => {
    // With no result alive, V8 throws away the code that it compiled for one. Whole builds are too large to keep.
    if (async) kept.length = 0;
    gc!();
  };
  const rounds: number[][] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const bench = new Bench({
      time: 200,
      iterations: 1,
      warmup: round === 0,
      warmupIterations: 1,
      throws: true,
    });
    for (const [index, task] of tasks.entries()) {
      const run = async
        ? async () => void (kept[0] = await task())
        : () => void (kept[index] = task());
      bench.add(String(index), run, { async, beforeAll });
    }
    const done = await bench.run();
    // The mean, because a median of single calls would leave out garbage collection.
    rounds.push(done.map(({ result }) => ('latency' in result ? result.latency.mean * 1e6 : NaN)));
  }
  return tasks.map((_, index) => median(rounds.map((round) => round[index]!)));
}

/** The bytes that one result of `make` keeps alive. Small results are weighed many at a time. */
async function heapOf(make: () => unknown): Promise<number> {
  for (let copies = 1; ; copies *= 4) {
    kept.length = 0;
    const before = liveHeap();
    while (kept.length < copies) kept.push(await make());
    const bytes = liveHeap() - before;
    if (bytes > 2e6 || copies >= 1024) return bytes / copies;
  }
}

async function figuresOf(tasks: readonly Task[], metric: Row['metric']): Promise<number[]> {
  if (!metric) return timesOf(tasks);
  if (metric === 'length') return tasks.map((task) => Buffer.byteLength(task() as string));
  if (metric === 'reported') {
    const rounds = times(5 * ROUNDS, () => tasks.map((task) => task() as number));
    return tasks.map((_, index) => median(rounds.map((round) => round[index]!)));
  }
  const weights = [];
  for (const task of tasks) weights.push(await heapOf(task));
  return weights;
}

/** Our side of a row beside each rival, once all have been seen to give the same result. */
export async function compare(row: Row): Promise<Finding[]> {
  const { id, work, metric, operations, essence = (result) => result } = row;
  const input = row.input(row.size);
  const tasks = [await row.ours(input)];
  const expected = essence(tasks[0]!());
  for (const { name, is } of row.rivals) {
    if ('figure' in is) continue;
    const task = await ('size' in is ? row.ours(row.input(is.size)) : is(input));
    deepStrictEqual(essence(task()), expected, `In row ${id}, ${name} gives another result.`);
    tasks.push(task);
  }

  const figures = await figuresOf(tasks, metric);
  const [ours, ...theirs] = figures.map((figure) => figure / operations);
  return row.rivals.map(({ name, isLibrary, is, target }) => ({
    id,
    work,
    against: name,
    isLibrary,
    unit: metric === 'heap' || metric === 'length' ? 'B' : 'ns',
    ours: ours!,
    theirs: 'figure' in is ? is.figure : theirs.shift()!,
    target,
  }));
}

/** Nanoseconds for our side of a row with no rival, which keeps a profile clean. */
export async function alone(row: Row): Promise<number> {
  const task = await row.ours(row.input(row.size));
  return median(await timesOf([task, task, task])) / row.operations;
}

/** Time and memory to build our side of a row and run one batch, at ten times the size. */
export async function scale(row: Row): Promise<Finding[]> {
  const size = row.scaleFrom ?? row.size;
  const builds = [10 * size, size].map((count) => {
    const input = row.input(count);
    return async () => {
      const task = await row.ours(input);
      return [task, task()];
    };
  });
  const figures = {
    ns: await timesOf(builds, true),
    B: [await heapOf(builds[0]!), await heapOf(builds[1]!)],
  };
  return (['ns', 'B'] as const).map((unit) => ({
    id: '17',
    work: row.id,
    against: size.toLocaleString('en'),
    unit,
    ours: figures[unit][0]!,
    theirs: figures[unit][1]!,
    target: { worse: 15 },
  }));
}
