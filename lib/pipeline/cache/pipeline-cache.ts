import { Map as ImmutableMap } from 'immutable';
import { show } from '../../core/errors.js';
import { PRICE, type Meter } from '../../core/meter.js';
import { drawTree } from '../../core/structure/drawing.js';
import {
  checkRecord,
  KIND,
  PARTS,
  type KeyPath,
  type Kind,
  type Owner,
} from '../../core/structure/protocol.js';
import { Structure } from '../../core/structure/structure.js';
import { isBoolean, isMap, isString } from '../../core/values/guards.js';
import type { PlainObject } from '../../core/values/values.js';
import { showId } from '../items/item-ids.js';
import type { Memory } from '../run/memo.js';
import { memosFrom, needsFormat3, savedSteps, type SavedStep } from './cache-parts.js';

interface CacheParts {
  readonly strict: boolean;
  readonly steps: ImmutableMap<string, SavedStep>;
  /** The caches of the steps that are pipelines. */
  readonly nested: ImmutableMap<string, PipelineCache>;
}

/**
 * The reads and results of the steps that have a `version`, from `run.toCache()`. Save it with
 * `serialize` or `saveSnapshot`, and pass it as `previous` in any process. It holds no functions.
 *
 * A step's entry is ignored, and left out of the next cache, if the step is gone or the pipeline
 * has become strict or ceased to be. `diff` and `merge3` treat a cache as one value. `console.log`
 * and `toJSON` show its steps, but none of their values.
 *
 * @example
 * const pipeline = Pipeline.strict<{ n: number }>()
 *   .step('double', (s) => ({ twice: s.get('n') * 2 }), { version: 1 })
 *   .goal('all', { from: ['double'] });
 * const text = serialize(pipeline.run({ n: 1 }).toCache());
 * pipeline.run({ n: 1 }, { previous: deserialize<PipelineCache>(text) }).ran; // => []
 */
export class PipelineCache extends Structure {
  /** @internal */
  static readonly [KIND]: Kind<PipelineCache> = {
    name: 'PipelineCache',
    // A merge of two caches could pair the reads of one run with the results of another.
    atomic: true,
    formatOf: (parts) => ((parts.steps as CacheParts['steps']).some(needsFormat3) ? 3 : 2),
    exact: (cache, path) => cache.#ownerOf(path),
    rebuild(parts, _base, _provenance, meter) {
      const isNested = (cache: unknown, name: unknown): boolean =>
        isString(name) && cache instanceof PipelineCache;
      const cache = new PipelineCache(
        checkRecord<CacheParts>(parts, {
          strict: isBoolean,
          steps: isMap,
          nested: (nested) => isMap(nested) && nested.every(isNested),
        }),
      );
      PipelineCache.memoryOf(cache, meter);
      return cache;
    },
    draw(cache, format) {
      const label = ({ step, items }: Summary): string =>
        items === undefined ? format(step) : `${format(step)} (${items} items)`;
      return drawTree('PipelineCache', cache.#summaries(), ({ steps = [] }) => steps, label);
    },
  };

  readonly #parts: CacheParts;
  #memory: Memory | undefined;

  private constructor(parts: CacheParts) {
    super();
    this.#parts = parts;
  }

  /** @internal */
  static of({ strict, memos, nested }: Memory): PipelineCache {
    const inner = [...nested]
      .map(([name, memory]) => [name, PipelineCache.of(memory)] as [string, PipelineCache])
      .filter(([, cache]) => cache.#parts.steps.size + cache.#parts.nested.size > 0);
    return new PipelineCache({ strict, steps: savedSteps(memos), nested: ImmutableMap(inner) });
  }

  /** @internal */
  static memoryOf(cache: PipelineCache, meter?: Meter): Memory {
    const { strict, steps, nested } = cache.#parts;
    meter?.spend(nested.size, PRICE.checked);
    return (cache.#memory ??= {
      strict,
      memos: memosFrom(steps, meter),
      nested: ImmutableMap(
        Array.from(nested, ([name, inner]): [string, Memory] => [name, this.memoryOf(inner)]),
      ),
    });
  }

  /** The steps that it holds, with the number of their items. Only `serialize` keeps the rest. */
  toJSON(): unknown {
    return { steps: this.#summaries() };
  }

  /** @internal */
  [PARTS](): PlainObject {
    return { ...this.#parts };
  }

  #summaries(): Summary[] {
    const { steps, nested } = this.#parts;
    return [...new Set([...steps.keys(), ...nested.keys()])].sort().map((step) => {
      const [items, inner] = [steps.get(step)?.items, nested.get(step)];
      return {
        step,
        ...(items && { items: items.ids.length }),
        ...(inner && { steps: inner.#summaries() }),
      };
    });
  }

  /**
   * Describes the value at `path` in the parts, for the error if it cannot be saved. For a nested
   * pipeline the field `step` is the outermost step, as in the error of a failed run.
   */
  #ownerOf([part, name, ...rest]: KeyPath): Owner | undefined {
    const step = name as string;
    if (rest.length === 0) return undefined;
    if (part === 'nested') {
      const inner = this.#parts.nested.get(step)!.#ownerOf(rest);
      return inner && { words: `${inner.words} within ${show(step)}`, fields: { step } };
    }
    const { items, reads } = this.#parts.steps.get(step)!;
    const [field, place, index] = rest;
    const who = `the step ${show(step)}`;
    if (field === 'former')
      return { words: `The id of a removed item of ${who}`, fields: { step } };
    if (field === 'outputs' || index === undefined)
      return { words: `The result of ${who}`, fields: { step } };
    if (field === 'reads') {
      const { key } = reads[place as number] as { key: string };
      return { words: `The value of ${show(key)} that ${who} read`, fields: { step, key } };
    }
    const item = items?.ids[index as number];
    const which = showId(item);
    const what =
      { results: 'The result for the', reads: 'A read of the' }[place as string] ?? 'The';
    return { words: `${what} item ${which} of ${who}`, fields: { step, item } };
  }
}

interface Summary {
  readonly step: string;
  readonly items?: number;
  readonly steps?: readonly Summary[];
}
