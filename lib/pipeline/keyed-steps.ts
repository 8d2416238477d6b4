import type { Step } from './graph/graph.js';
import { eachFrom } from './graph/step-options.js';
import type * as E from './items/item-types.js';
import { Outline } from './outline.js';
import type { Pipeline } from './pipeline.js';
import type * as T from './pipeline-types.js';
import type * as S from './wiring-types.js';

/** A pipeline with one more keyed step, which outputs an `Output` under its name. */
type WithKeyed<
  Values,
  Names,
  W,
  Name extends string,
  From extends T.Sources,
  Verdict,
  Output,
  Note,
> = Pipeline<
  T.With<Values, T.Maybe<Record<Name, Output>, Verdict>>,
  Names & Record<Name, 'step'>,
  S.WithStep<W, Name, S.OutputsFrom<Record<Name, Output>, Verdict>, S.EdgesFrom<W, From>> & Note
>;

/** The part of a `Pipeline` that adds keyed steps: those that work through a collection item by item. */
export abstract class KeyedSteps<
  /* eslint-disable @typescript-eslint/ban-ts-comment -- As for `Pipeline`. */
  /** @ts-ignore */
  out Values,
  out Names,
  /** @ts-ignore */
  out W,
  /* eslint-enable @typescript-eslint/ban-ts-comment */
> extends Outline<Names, W> {
  /**
   * Adds a keyed step, which calls `action` for each item of the array, List, Map, Set or object at
   * `key`, and outputs the results under `name`, in the same shape and order. An item runs again only
   * if it, or something that it read, has changed. Finding those costs O(changes · log n) in an
   * Immutable Map or Set, or a List that was edited in place, and otherwise one pass.
   *
   * @throws `DUPLICATE_STEP`
   * @example
   * const pipeline = Pipeline.strict<{ words: string[] }>()
   *   .each('sizes', 'words', (word) => word.length)
   *   .goal('all', { from: ['sizes'] });
   * pipeline.run({ words: ['a', 'few'] }).outputs.all.sizes; // => [1, 3]
   */
  each<
    Name extends string,
    Key extends keyof T.Sight<Values, W, From, Own> & string,
    Result,
    Own extends object = T.NoNames,
    From extends T.Sources = [],
    Verdict extends boolean | undefined = never,
  >(
    name: Name,
    key: Key,
    action: E.ItemAction<T.Sight<Values, W, From, Own>[Key], T.Sight<Values, W, From, Own>, Result>,
    options?: T.KeyedOptions<Values, Names, W, From, Own, Key, Verdict>,
  ): WithKeyed<
    Values,
    Names,
    W,
    Name,
    From,
    Verdict,
    E.Mapped<T.Sight<Values, W, From, Own>[Key], Awaited<Result>>,
    E.Noted<Name, T.Sight<Values, W, From, Own>[Key], { gives: Awaited<Result> }>
  > {
    return this.adding(name, eachFrom({ key }, action, options, ['from']), options);
  }

  /**
   * As `each`, but it outputs the items that pass `test`, in the same shape and order. A type guard narrows them.
   *
   * @example
   * const odd = Pipeline.strict<{ all: number[] }>().filter('odd', 'all', (n) => n % 2 === 1);
   * odd.run({ all: [1, 2, 3] }, { goals: ['odd'] }).get('odd', 'odd'); // => [1, 3]
   */
  filter<
    Name extends string,
    Key extends keyof T.Sight<Values, W, From, Own> & string,
    Own extends object = T.NoNames,
    From extends T.Sources = [],
    Verdict extends boolean | undefined = never,
    Kept = E.ItemOf<T.Sight<Values, W, From, Own>[Key]>,
  >(
    name: Name,
    key: Key,
    test:
      | E.ItemGuard<T.Sight<Values, W, From, Own>[Key], T.Sight<Values, W, From, Own>, Kept>
      | E.ItemAction<T.Sight<Values, W, From, Own>[Key], T.Sight<Values, W, From, Own>, unknown>,
    options?: T.KeyedOptions<Values, Names, W, From, Own, Key, Verdict>,
  ): WithKeyed<
    Values,
    Names,
    W,
    Name,
    From,
    Verdict,
    E.Filtered<T.Sight<Values, W, From, Own>[Key], Kept>,
    E.Noted<Name, T.Sight<Values, W, From, Own>[Key], { keeps: Kept }>
  > {
    return this.adding(name, eachFrom({ key, kind: 'filter' }, test, options, ['from']), options);
  }

  /**
   * As `each`, but it outputs an Immutable Map from each group to its items, which are in the input's shape and
   * order. `groupsOf` gives an item's group, or an array of them. A group that did not change stays the same object.
   *
   * @example
   * const sizes = Pipeline.strict<{ all: string[] }>().groupBy('by', 'all', (word) => word.length);
   * sizes.run({ all: ['a', 'to', 'be'] }, { goals: ['by'] }).get('by', 'by')?.get(2); // => ['to', 'be']
   */
  groupBy<
    Name extends string,
    Key extends keyof T.Sight<Values, W, From, Own> & string,
    Result,
    Own extends object = T.NoNames,
    From extends T.Sources = [],
    Verdict extends boolean | undefined = never,
  >(
    name: Name,
    key: Key,
    groupsOf: E.ItemAction<
      T.Sight<Values, W, From, Own>[Key],
      T.Sight<Values, W, From, Own>,
      Result
    >,
    options?: T.KeyedOptions<Values, Names, W, From, Own, Key, Verdict>,
  ): WithKeyed<
    Values,
    Names,
    W,
    Name,
    From,
    Verdict,
    E.Grouped<T.Sight<Values, W, From, Own>[Key], E.GroupOf<Awaited<Result>>>,
    E.Noted<
      Name,
      T.Sight<Values, W, From, Own>[Key],
      { gives: E.GroupOf<Awaited<Result>> | readonly E.GroupOf<Awaited<Result>>[] }
    >
  > {
    return this.adding(
      name,
      eachFrom({ key, kind: 'groupBy' }, groupsOf, options, ['from']),
      options,
    );
  }

  /**
   * As `each`, but it outputs one value: what `map` gives for the items, joined in their order by
   * `combine`. A changed item costs one call of `map`, and O(log n) of `combine`.
   *
   * @example
   * const work = { map: (word: string) => word.length, combine: (a: number, b: number) => a + b, empty: 0 };
   * const size = Pipeline.strict<{ all: string[] }>().reduce('size', 'all', work);
   * size.run({ all: ['a', 'few'] }, { goals: ['size'] }).get('size', 'size'); // => 4
   */
  reduce<
    Name extends string,
    Key extends keyof T.Sight<Values, W, From, Own> & string,
    Total,
    Own extends object = T.NoNames,
    From extends T.Sources = [],
    Verdict extends boolean | undefined = never,
  >(
    name: Name,
    key: Key,
    work: E.Reducer<T.Sight<Values, W, From, Own>[Key], T.Sight<Values, W, From, Own>, Total>,
    options?: T.KeyedOptions<Values, Names, W, From, Own, Key, Verdict>,
  ): WithKeyed<
    Values,
    Names,
    W,
    Name,
    From,
    Verdict,
    Total,
    E.Noted<Name, T.Sight<Values, W, From, Own>[Key], { total: Total }>
  > {
    return this.adding(name, eachFrom({ key, kind: 'reduce' }, work, options, ['from']), options);
  }

  /** @internal */
  protected abstract adding<V, N, X>(
    name: string,
    step: Step,
    options?: { from?: unknown },
  ): Pipeline<V, N, X>;
}
