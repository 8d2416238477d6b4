import { equal } from '../../../core/compare/equal.js';
import { showPath } from '../../../core/errors.js';
import { PARTS } from '../../../core/structure/protocol.js';
import { Dict } from '../../../core/values/dict.js';
import { isOfEnvironment, type Layer } from '../../config-parts.js';
import { isSection, readIn } from '../../keys/stored-values.js';
import { namesOf, policyAt, stackOf } from '../../layers/stack.js';
import { Tracer } from '../../layers/tracer.js';
import { ViewMerge } from '../../layers/view.js';
import { withBlanks } from '../../secrets/omitted.js';
import { Secrets } from '../../secrets/secrets.js';
import { isFile } from '../layer-places.js';
import { secretKeysOf, secretsIn } from '../secret-values.js';

/** The names of the layers that give one secret. `null` stands for the defaults. */
export interface SecretPlace {
  readonly layers: readonly (string | null)[];
  /**
   * Whether several layers may each give a part of it, as for a section. If not, there is one
   * layer.
   */
  readonly isShared: boolean;
}

/**
 * For each secret key, the loaded layers that give it. The result is the same for a config whose
 * secrets a snapshot has left out. O(size).
 */
export function secretPlaces(config: Layer, secrets: Secrets): Map<string, SecretPlace> {
  if (secrets.isEmpty) return new Map();
  const parts = config[PARTS]();
  const layers = parts.layers.filter((layer) => isFile(layer) || isOfEnvironment(layer[PARTS]()));
  const stack = stackOf({ ...parts, layers })
    .filter(({ override, place }) => !override && !place.role)
    .map(withBlanks);
  const [view, tracer] = [new ViewMerge().view(Dict.EMPTY, [], stack), new Tracer(stack)];
  return new Map(
    secretsIn(view, secrets).map(([key, secret]) => {
      const path = key.map(String);
      const winner = tracer.winnerOf(path)!;
      // A variable may set one item of the array beneath it.
      const extendsArray =
        !!winner.place.parts.variables || policyAt(winner.place, path) !== 'replace';
      const isShared = secret instanceof Dict || (Array.isArray(secret) && extendsArray);
      const givers = isShared
        ? stack.filter(({ value }) => isSection(readIn(value, path)))
        : [winner];
      const names = givers.map(({ place }) => namesOf(place)[0] ?? null);
      return [showPath(key), { layers: names, isShared }];
    }),
  );
}

/** Whether a secret has come, gone or moved to another layer. Its value does not count. O(size). */
export function haveSecretsMoved(older: Layer, newer: Layer): boolean {
  const secrets = Secrets.of(secretKeysOf(older, newer));
  return !equal(secretPlaces(older, secrets), secretPlaces(newer, secrets));
}
