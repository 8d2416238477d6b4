import { equal } from '../../../core/compare/equal.js';
import { hasCode, linesOf, reworded } from '../../../core/errors.js';
import { PARTS } from '../../../core/structure/protocol.js';
import { Dict, revealed } from '../../../core/values/dict.js';
import { ABSENT } from '../../../core/values/values.js';
import { mergedOf, VIEW, WITH, type Layer } from '../../config-parts.js';
import { Config } from '../../config.js';
import { outsideArrays, type Segments } from '../../keys/keys.js';
import { childOf, isSection, isUnset, leavesOf, pruned } from '../../keys/stored-values.js';
import { readIn, withPositions, writeIn } from '../../keys/stored-values.js';
import { overrideWrites, withNotes, type Write } from '../../layers/edit-notes.js';
import { originsIn } from '../../layers/explain.js';
import { withDistinctNames } from '../../layers/layers.js';
import type { OriginNode } from '../../layers/origins.js';
import { afterWrites } from '../../layers/override-edits.js';
import { touches, valuesOf } from '../../layers/overrides.js';
import { isRollback } from '../../layers/pins.js';
import { secretsOf } from '../../references/built-secrets.js';
import { Secrets } from '../../secrets/secrets.js';
import { settled } from '../../settle.js';
import { withStandIns } from '../../stand-ins.js';
import { edit } from '../edit-parts.js';
import { openPartOf, secretKeysOf, withoutSecrets, withSecretsOf } from '../secret-values.js';
import { checkPositionalSecrets } from './positional-secrets.js';
import { orIfRefused, withPins } from './renewal.js';
import { stated } from './stated.js';

/**
 * `current` with the settings of `old`, which is the step `id` and may be from a journal, and with its
 * own secrets. It is `current` if those are its settings already. O(size).
 */
export function rolledBack(current: Config, old: Config, id: number): Config {
  const rollback = new Rollback(current, old, id);
  // A value of an override or a default need not be one that the schema takes from a layer.
  const next = orIfRefused(
    () =>
      rollback.result(
        (key) => !touches(current[PARTS]().converted, key) && !touches(old[PARTS]().converted, key),
      ),
    () => rollback.explaining(() => rollback.result(() => false)),
  );
  return equal(withStandIns(next[VIEW]), withStandIns(current[VIEW])) ? current : (next as Config);
}

/**
 * What the layers gave at the old step is pinned as they gave it, so today's schema converts it. What
 * an override or the schema gave then is a result already. It is pinned too if it `fitsLayer`, which is
 * so if the schema leaves it as it is, and otherwise it becomes an override.
 */
class Rollback {
  readonly #patterns: readonly Segments[];
  readonly #secrets: Secrets;
  /** Also what is built from a secret. */
  readonly #mask: Secrets;
  /** The keys that had the value of an override at the old step. */
  readonly #overridden: readonly Segments[];
  /** The keys that had the schema's default. */
  readonly #defaulted: readonly Segments[];

  constructor(
    private readonly current: Layer,
    private readonly old: Layer,
    private readonly id: number,
  ) {
    this.#patterns = secretKeysOf(current, old);
    this.#secrets = Secrets.of(this.#patterns);
    this.#mask = Secrets.of([
      ...this.#patterns,
      ...secretsOf(current).shown,
      ...secretsOf(old).shown,
    ]);
    const { overrides, schemaDefaults } = old[PARTS]();
    const given = mergedOf(old[WITH]({ schemaDefaults: undefined }));
    this.#overridden = leavesOf(valuesOf(overrides));
    this.#defaulted = leavesOf(schemaDefaults).filter((key) => readIn(given, key) === ABSENT);
  }

  result(fitsLayer: (key: Segments) => boolean): Layer {
    const { current, id } = this;
    const parts = current[PARTS]();
    const { writes, untouched } = this.#overridesToKeep();
    const layer = Config.empty({ name: `rollback to #${id}` })[WITH]({
      rollback: id,
      secrets: this.#patterns,
    });
    const bare = current[WITH]({
      layers: withDistinctNames(parts.layers.filterNot(isRollback).push(layer)),
      overrides: Dict.EMPTY,
      edits: withNotes(parts, 'overrides', Dict.EMPTY),
    });
    const pinned = withPins(current, bare, (now) => {
      const wanted = this.#wanted(now, fitsLayer);
      checkPositionalSecrets(current, now, wanted, this.#secrets);
      return untouched.reduce((rest, key) => copied(now, rest, key), wanted);
    });
    const traced = this.#withOrigins(pinned);
    const kept = settled(traced, traced[WITH](afterWrites(traced, writes)));
    return settled(kept, kept[WITH](afterWrites(kept, this.#overridesToMake(kept))));
  }

  /** What `attempt` gives. If the schema misses a secret, its error is told why that is absent. */
  explaining(attempt: () => Layer): Layer {
    try {
      return attempt();
    } catch (error) {
      if (!hasCode(error, 'INVALID_CONFIG')) throw error;
      if (!error.problems.some(({ path }) => this.#secrets.at(path).covers)) throw error;
      const note = `A rollback has only today's secrets, so give any that has been removed again first.`;
      throw reworded(error, [...linesOf(error), note]);
    }
  }

  /** What the layers are to state, if they state `now` without a rollback. */
  #wanted(now: Dict, fitsLayer: (key: Segments) => boolean): Dict {
    const { old, current } = this;
    const { overrides, schemaDefaults } = old[PARTS]();
    // A default needs a pin only if something else would take its place.
    const isDisplaced = (key: Segments): boolean =>
      readIn(now, key) !== ABSENT || this.#hasOtherDefault(current, key);
    const defaults = this.#defaulted
      .filter((key) => isDisplaced(key) && fitsLayer(key))
      .reduce((done, key) => copied(schemaDefaults!, done, key), Dict.EMPTY);
    const fitting = this.#overridden
      .filter((key) => !fitsLayer(key))
      .reduce((rest, key) => pruned(rest, key), overrides);
    return openPartOf(
      stated(old[WITH]({ overrides: fitting }), defaults, this.#mask),
      this.#secrets,
    );
  }

  #hasOtherDefault(config: Layer, key: Segments): boolean {
    const [was, is] = [this.old, config].map((one) => readIn(one[PARTS]().schemaDefaults, key));
    return is !== ABSENT && !equal(withStandIns(was), withStandIns(is));
  }

  /**
   * Today's overrides stay where they give the old value, or a secret. A pin beneath one of those would
   * never show, so their keys are left `untouched`.
   */
  #overridesToKeep(): { writes: Write[]; untouched: Segments[] } {
    const [then, now] = [this.old, this.current].map((config) =>
      openPartOf(stated(config, config[PARTS]().schemaDefaults, this.#mask), this.#secrets),
    );
    const untouched: Segments[] = [];
    const writes = overrideWrites(this.current[PARTS]()).flatMap((write): Write | [] => {
      const steps = withPositions(this.current[VIEW], write.path);
      const [secrets, key] = [this.#secrets.at(steps), outsideArrays(steps)];
      if (secrets.covers) return write;
      if (equal(readIn(then, key), readIn(now, key))) return (untouched.push(key), write);
      if (write.kind !== 'set' || !secrets.areIn(write.value)) return [];
      const value = withSecretsOf(write.value, readIn(then, write.path), secrets);
      return value === ABSENT ? [] : { ...write, value };
    });
    return { writes, untouched };
  }

  /** The old overrides and defaults that pins have not brought back to `config`. */
  #overridesToMake(config: Layer): Write[] {
    const { old } = this;
    const hasValue = (key: Segments): boolean => {
      const value = readIn(config[VIEW], key);
      // A journal has only the text of a default that is a class instance.
      return value !== ABSENT && Object.is(withStandIns(value), value);
    };
    const then = stated(old, old[PARTS]().schemaDefaults, this.#mask);
    return [...this.#overridden, ...this.#defaulted.filter(hasValue)].flatMap(
      (path): Write | [] => {
        const [was, is] = [old, config].map((one) => readIn(one[VIEW], path));
        const isBack = equal(
          withoutSecrets(was, this.#mask.at(path)),
          withoutSecrets(is, this.#mask.at(path)),
        );
        if (isBack || was === ABSENT) return [];
        const secrets = this.#secrets.at(path);
        const value = withSecretsOf(
          readIn(mergedOf(config), path),
          withoutSecrets(readIn(then, path), secrets),
          secrets,
        );
        return { path, kind: 'set', value };
      },
    );
  }

  /** Each pin tells where it was written, so that `getPath` still starts from the folder of that file. */
  #withOrigins(config: Layer): Layer {
    const originOf = originsIn(this.old[PARTS](), this.old[VIEW]);
    function nodeOf(pin: unknown, key: Segments): OriginNode {
      const { file, line, variable } = (key.length > 0 && !isUnset(pin) && originOf(key)) || {};
      const names = isSection(pin) && !isUnset(pin) ? Object.keys(revealed(pin) as object) : [];
      const keys = names.map((name) => [name, nodeOf(childOf(pin, name), [...key, name])] as const);
      return {
        ...(file !== undefined && { file }),
        ...(line !== undefined && { line }),
        ...(variable !== undefined && { variable }),
        ...(keys.length > 0 && { keys: Object.fromEntries(keys) }),
      };
    }
    const layers = config[PARTS]().layers.map((layer) =>
      isRollback(layer)
        ? edit(layer as Config, { origins: nodeOf(layer[PARTS]().values, []) })
        : layer,
    );
    return config[WITH]({ layers });
  }
}

/** `into` with what `from` has at `key`, which may be nothing. */
function copied(from: Dict, into: Dict, key: Segments): Dict {
  const value = readIn(from, key);
  return value === ABSENT ? pruned(into, key) : (writeIn(into, key, value) as Dict);
}
