import convict from 'convict';
import { defu } from 'defu';
import { freeze, produce } from 'immer';
import { Config } from 'immutable-scopes';
import { create } from 'mutative';
import nconf from 'nconf';
import { scratchFiles } from '../files.js';
import { cycle, sample, times } from '../inputs.js';
import { row, type Row, type Side, type Task } from '../row.js';

type Settings<Leaf = number> = Record<string, Record<string, Record<string, Leaf>>>;
type Key = readonly [section: string, group: string, name: string];

interface Stack {
  readonly keys: Key[];
  /** Defaults for every key, then four layers that each override a fifth of them. */
  readonly layers: Settings[];
}

const BATCH = 10_000;

function settingsOf<Leaf>(keys: readonly Key[], leaf: (index: number) => Leaf): Settings<Leaf> {
  const settings: Settings<Leaf> = {};
  for (const [index, [a, b, c]] of keys.entries())
    ((settings[a] ??= {})[b] ??= {})[c] = leaf(index);
  return settings;
}

function stackOf(size: number): Stack {
  const keys = times(size, (n): Key => [
    `section${Math.floor(n / 400)}`,
    `group${Math.floor(n / 20) % 20}`,
    `setting${n % 20}`,
  ]);
  const layers = times(5, (layer) =>
    settingsOf(
      keys.filter((_, n) => layer === 0 || n % 5 === layer),
      (n) => n + layer,
    ),
  );
  return { keys, layers };
}

function configOf([defaults, ...others]: Settings[]): Config {
  const layers = others.map((values, n) => Config.from<object>(values, { name: `layer${n}` }));
  return Config.from<object>(defaults!).push(...layers) as Config;
}

function merged(layers: Settings[]): Settings {
  return layers.reduce((under, over) => defu(over, under));
}

function reading(open: (stack: Stack) => Getter | Promise<Getter>, separator = '.'): Side<Stack> {
  return async (stack) => {
    const config = await open(stack);
    const reads = sample(BATCH, stack.keys).map((key) => key.join(separator));
    return () => reads.reduce((sum, key) => sum + (config.get(key) as number), 0);
  };
}

interface Getter {
  get(key: string): unknown;
}

async function nodeConfig({ layers }: Stack): Promise<Getter> {
  const names = ['default', 'production', 'local', 'local-production'];
  const folder = scratchFiles(names.map((name, n) => [`${name}.json`, JSON.stringify(layers[n])]));
  process.env.NODE_CONFIG_DIR = folder;
  process.env.NODE_CONFIG = JSON.stringify(layers[4]);
  return (await import('config')).default;
}

function convictConfig({ keys, layers }: Stack): Getter {
  const config = convict<unknown>(
    settingsOf(keys, () => ({ format: Number, default: 0 })) as never,
  );
  for (const layer of layers) config.load(layer);
  return config as Getter;
}

function nconfConfig({ layers }: Stack): Getter {
  const provider = new nconf.Provider({});
  layers.toReversed().forEach((store, n) => provider.add(`layer${n}`, { type: 'literal', store }));
  return provider;
}

/** How many writes a chain has behind it when the timing starts. */
const WORN_IN = 100_000;

/** Batches of writes to one chain, which goes on from batch to batch and reaches every key. */
function writing<K>(keys: readonly K[], write: (key: K, value: number) => number): Task {
  const next = cycle(sample(WORN_IN, keys));
  let count = 0;
  const batch = (size: number): number => {
    let sum = 0;
    while (size-- > 0) sum += write(next(), -++count);
    return sum;
  };
  batch(WORN_IN);
  return () => batch(1000);
}

// The peers are given each key already split, as a program with literal keys would have it.
function drafting(
  edit: (state: Settings, recipe: (draft: Settings) => void) => Settings,
  prepare: (state: Settings) => Settings = (state) => state,
): Side<Stack> {
  return ({ keys, layers }) => {
    let state = prepare(merged(structuredClone(layers)));
    return writing(keys, ([a, b, c], value) => {
      state = edit(state, (draft) => void (draft[a]![b]![c] = value));
      return state[a]![b]![c]!;
    });
  };
}

function smallLayers(keys: Key[]): () => { layer: Settings; key: Key } {
  const picks = sample(1000, keys);
  return cycle(
    times(100, (n) => ({
      layer: settingsOf(picks.slice(10 * n, 10 * n + 10), () => -n - 1),
      key: picks[10 * n]!,
    })),
  );
}

export const configRows: Row[] = [
  row({
    id: '9a',
    work: '`Config.get`, repeated, 10,000 dotted keys in 5 layers',
    size: 10_000,
    input: stackOf,
    operations: BATCH,
    ours: reading(({ layers }) => configOf(layers)),
    rivals: [
      { name: 'node-config', isLibrary: true, is: reading(nodeConfig), target: { better: 10 } },
      { name: 'convict', isLibrary: true, is: reading(convictConfig), target: { better: 10 } },
      { name: 'nconf', isLibrary: true, is: reading(nconfConfig, ':'), target: { better: 10 } },
    ],
  }),
  row({
    id: '9b',
    work: 'the same config made from objects, and each key read once',
    size: 10_000,
    input: stackOf,
    operations: 1,
    ours: ({ keys, layers }) => {
      const reads = keys.map((key) => key.join('.'));
      return () => {
        const config = configOf(layers);
        return [config, reads.reduce((sum, key) => sum + (config.get(key) as number), 0)];
      };
    },
    essence: (result) => (result as unknown[])[1],
    rivals: [
      {
        name: 'nconf',
        isLibrary: true,
        target: { better: 1 },
        is: (stack) => {
          const reads = stack.keys.map((key) => key.join(':'));
          return () => {
            const config = nconfConfig(stack);
            return [config, reads.reduce((sum, key) => sum + (config.get(key) as number), 0)];
          };
        },
      },
    ],
  }),
  row({
    id: '10',
    work: '`Config.set` then `get` of that key, on one chain of over 100,000 writes',
    size: 10_000,
    input: stackOf,
    operations: 1000,
    ours: ({ keys, layers }) => {
      let config = configOf(layers);
      return writing(
        keys.map((key) => key.join('.')),
        (key, value) => (config = config.set(key, value)).get(key) as number,
      );
    },
    rivals: [
      {
        name: 'immer',
        isLibrary: true,
        is: drafting(produce, (state) => freeze(state, true)),
        target: { better: 1.5 },
      },
      {
        name: 'mutative',
        isLibrary: true,
        is: drafting((state, recipe) => create(state, recipe)),
        target: { better: 1.5 },
      },
    ],
  }),
  row({
    id: '10b',
    work: '`Config.set` with `expand`, then `get` of what refers to it, 40,000 references',
    size: 40_000,
    input: stackOf,
    operations: 1000,
    ours: ({ keys, layers: [values] }) => {
      const texts = settingsOf(keys, (n) => `is \${values.${keys[n]!.join('.')}}`);
      const start = Config.from<unknown>({ values, texts }, { expand: true });
      const writes = sample(1000, keys).map((key) => key.join('.'));
      return () => {
        let config = start;
        return writes
          .map((key, n) => (config = config.set(`values.${key}`, -n)).get(`texts.${key}`))
          .at(-1);
      };
    },
    rivals: [{ name: 'with 400', is: { size: 400 }, target: { worse: 3 } }],
  }),
  row({
    id: '11',
    work: 'push a 10-key layer on 100,000 keys, then `get`',
    size: 100_000,
    input: stackOf,
    operations: 1,
    ours: ({ keys, layers }) => {
      const [config, next] = [configOf(layers), smallLayers(keys)];
      return () => {
        const { layer, key } = next();
        return config.push(Config.from(layer, { name: 'extra' })).get(key.join('.'));
      };
    },
    rivals: [
      {
        name: 'merging all layers again with defu',
        isLibrary: true,
        target: { better: 100 },
        is: ({ keys, layers }) => {
          const next = smallLayers(keys);
          return () => {
            const { layer, key } = next();
            return merged([...layers, layer])[key[0]]![key[1]]![key[2]];
          };
        },
      },
      {
        name: 'defu of just that layer onto a kept merge',
        isLibrary: true,
        is: ({ keys, layers }) => {
          const [base, next] = [merged(layers), smallLayers(keys)];
          return () => {
            const { layer, key } = next();
            return defu(layer, base)[key[0]]![key[1]]![key[2]];
          };
        },
      },
    ],
  }),
];
