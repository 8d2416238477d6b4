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
import { nonSecretPartOf, secretKeysOf, withoutSecrets, withSecretsOf } from '../secret-values.js';
import { checkPositionalSecrets } from './positional-secrets.js';
import { orIfRefused, withPins } from './renewal.js';
import { asLayerValues } from './layer-values.js';

/**
 * `current` with the settings of `old`, but still with its own secrets. `old` is the config of step
 * `id`, and may come from a journal. Returns `current` itself if no setting would change. O(size).
 */
export function rolledBack(current: Config, old: Config, id: number): Config {
  const rollback = new Rollback(current, old, id);
  // First pin each old override and default whose key the schema does not convert. The schema may
  // still refuse one as input, and then all of them are restored as overrides instead.
  const next = orIfRefused(
    () =>
      rollback.result(
        (key) => !touches(current[PARTS]().converted, key) && !touches(old[PARTS]().converted, key),
      ),
    () => rollback.withSecretHint(() => rollback.result(() => false)),
  );
  return equal(withStandIns(next[VIEW]), withStandIns(current[VIEW])) ? current : (next as Config);
}

/**
 * Computes one rollback. Values that came from layers are pinned as they were written, so today's
 * schema converts them. Values that came from an override or a schema default are already in the
 * schema's output form. Each of those is pinned if `canPin` accepts its key, and otherwise becomes
 * an override.
 */
class Rollback {
  readonly #patterns: readonly Segments[];
  readonly #secrets: Secrets;
  /** The secrets, and also the values that are built from them. */
  readonly #mask: Secrets;
  /** The keys that had the value of an override at the old step. */
  readonly #overridden: readonly Segments[];
  /** The keys that had the schema's default. */
  readonly #defaulted: readonly Segments[];
  /** The settings at the old step, overrides and defaults included, in the form of layer values. */
  readonly #oldValues: Dict;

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
    this.#oldValues = asLayerValues(old, schemaDefaults, this.#mask);
  }

  result(canPin: (key: Segments) => boolean): Layer {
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
      const wanted = this.#wanted(now, canPin);
      checkPositionalSecrets(current, now, wanted, this.#secrets);
      return untouched.reduce((rest, key) => copied(now, rest, key), wanted);
    });
    const traced = this.#withOrigins(pinned);
    const kept = settled(traced, traced[WITH](afterWrites(traced, writes)));
    return settled(kept, kept[WITH](afterWrites(kept, this.#overridesToMake(kept))));
  }

  /**
   * Runs `attempt`. If the schema complains about a secret, adds a hint on why it may be missing.
   */
  withSecretHint(attempt: () => Layer): Layer {
    try {
      return attempt();
    } catch (error) {
      if (!hasCode(error, 'INVALID_CONFIG')) throw error;
      if (!error.problems.some(({ path }) => this.#secrets.at(path).covers)) throw error;
      const note = `A rollback has only today's secrets, so give any that has been removed again first.`;
      throw reworded(error, [...linesOf(error), note]);
    }
  }

  /** The values that the layers should give, secrets aside. Without a rollback they give `now`. */
  #wanted(now: Dict, canPin: (key: Segments) => boolean): Dict {
    const { old } = this;
    const { overrides, schemaDefaults } = old[PARTS]();
    // A default needs a pin only if something else would take its place.
    const isDisplaced = (key: Segments): boolean =>
      readIn(now, key) !== ABSENT || this.#hasOtherDefault(key);
    const defaults = this.#defaulted
      .filter((key) => isDisplaced(key) && canPin(key))
      .reduce((done, key) => copied(schemaDefaults!, done, key), Dict.EMPTY);
    const fitting = this.#overridden
      .filter((key) => !canPin(key))
      .reduce((rest, key) => pruned(rest, key), overrides);
    return nonSecretPartOf(
      asLayerValues(old[WITH]({ overrides: fitting }), defaults, this.#mask),
      this.#secrets,
    );
  }

  #hasOtherDefault(key: Segments): boolean {
    const [was, is] = [this.old, this.current].map((one) =>
      readIn(one[PARTS]().schemaDefaults, key),
    );
    return is !== ABSENT && !equal(withStandIns(was), withStandIns(is));
  }

  /**
   * The current overrides that survive: those that set a secret, and those that already give the
   * old value. The keys of the second kind are returned as `untouched`, and get no pin, since the
   * override would hide it. An override that only contains secrets keeps them, with the old values
   * around them.
   */
  #overridesToKeep(): { writes: Write[]; untouched: Segments[] } {
    const todays = asLayerValues(this.current, this.current[PARTS]().schemaDefaults, this.#mask);
    const [then, now] = [this.#oldValues, todays].map((tree) =>
      nonSecretPartOf(tree, this.#secrets),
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

  /** Overrides that restore the old overrides and defaults that the pins in `config` did not. */
  #overridesToMake(config: Layer): Write[] {
    const { old } = this;
    const hasValue = (key: Segments): boolean => {
      const value = readIn(config[VIEW], key);
      // A journal has only the text of a default that is a class instance.
      return value !== ABSENT && Object.is(withStandIns(value), value);
    };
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
          withoutSecrets(readIn(this.#oldValues, path), secrets),
          secrets,
        );
        return { path, kind: 'set', value };
      },
    );
  }

  /** Gives each pin its old origin, so that `getPath` still resolves from that file's folder. */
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

/** `into` with the value that `from` has at `key`. If `from` has none, the key is removed. */
function copied(from: Dict, into: Dict, key: Segments): Dict {
  const value = readIn(from, key);
  return value === ABSENT ? pruned(into, key) : (writeIn(into, key, value) as Dict);
}
